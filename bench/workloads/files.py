"""Reading files

pandas is asked for no more than its defaults: it leaves the dates as text, and does not always
round to the nearest float.
"""

import tempfile
from contextlib import nullcontext
from pathlib import Path

import numpy as np

import outsample as oos
from bench.workloads import OURS, Workload


def readers(labels, rows, columns, style):
    import pandas as pd

    folder = tempfile.TemporaryDirectory()
    values = np.random.default_rng(0).standard_normal((min(rows, 5000, 10**6 // columns), columns))
    numbers = [",".join(map(style.format, row)) for row in values.tolist()]
    with Path(folder.name, "table.csv").open("w") as file:
        print(*labels, *(f"model_{column}" for column in range(columns)), sep=",", file=file)
        for row, keys in enumerate(zip(*labels.values(), strict=True)):
            file.write(f"{','.join(keys)},{numbers[row % len(numbers)]}\n")

    def by_pandas(threads):
        # From version 3.1, pandas reads a large file on every core unless it is told not to.
        can_limit = "max_threads" in dir(pd.options.mode)
        with pd.option_context("mode.max_threads", threads) if can_limit else nullcontext():
            return pd.read_csv(Path(folder.name, "table.csv"))

    return {
        OURS: lambda: oos.read_table(Path(folder.name, "table.csv")),
        "pandas.read_csv": lambda: by_pandas(1),
        "pandas.read_csv, two threads": lambda: by_pandas(2),
    }


def written(steps, unit):
    return np.datetime_as_string(np.datetime64("2000-01-01", unit) + steps).tolist()


def wide(style):
    return readers({"date": written(np.arange(2500), "D")}, 2500, 2000, style)


def long_series(rows=1_000_000):
    return readers({"time": written(900 * np.arange(rows), "s")}, rows, 4, "{:.4f}")


def long_panel(rows=1_000_000):
    series, cell = np.divmod(np.arange(rows), 200)
    labels = {
        "unique_id": [f"item_{number}" for number in series.tolist()],
        "ds": written(cell + 1, "D"),
        "cutoff": written(cell - cell % 10, "D"),
    }
    return readers(labels, rows, 4, "{:.4f}")


WORKLOADS = {
    "csv-wide": Workload("CSV of 2,500 dates x 2,000 models, 4 decimals", lambda: wide("{:.4f}")),
    "csv-exact": Workload("The same with all 17 digits", lambda: wide("{!r}")),
    "csv-long": Workload("CSV of a million times x 4 models", long_series),
    "csv-panel": Workload("CSV of a million rows: series, date, cutoff and 4 models", long_panel),
}
