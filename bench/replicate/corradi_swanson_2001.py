"""Corradi and Swanson's ICM paper (2001 draft), Tables 1 to 3, at the 10% level.

Size cells get four times the trials.
"""

import functools
import math

import outsample as oos
from bench.replicate.ledger import Ledger, options, published


def trial(row, columns, rng):
    data = oos.processes.corradi_swanson_2001(row["T"], row["design"], a2=row["a2"], rng=rng)
    model = oos.Linear(["y"], loss=oos.Linex(1) if row["table"] == 3 else "squared")
    run = oos.backtest(data, "y", {"ar": model}, train=row["T"] // 2)
    as_printed = functools.partial(
        oos.icm,
        run,
        "ar",
        ["x", "y"],
        method="conditional",
        standardize=False,
        n_resamples=99,
        rng=rng,
    )
    return {c: as_printed(functional=c.split()[0], block_length=int(c.split()[1])) for c in columns}


def main():
    settings = options(__doc__, 500, ["1", "2", "3"]).parse_args()
    ledger = Ledger(settings)
    for row in published("corradi_swanson_2001").to_dict("records"):
        if str(row["table"]) not in settings.tables:
            continue
        label = "Table {table}, T = {T}, a2 = {a2}, {design}".format(**row)
        columns = [column for column in row if " " in column and not math.isnan(row[column])]
        kind, times, tolerance = (
            ("size", 4, 0.05) if row["design"].startswith("size") else ("power", 1, 0.1)
        )
        for column, rate in (
            ledger.simulate(label, functools.partial(trial, row, columns), times)
            .rejection_rate(0.1)
            .items()
        ):
            ledger.record(
                f"{label}, {column}",
                rate,
                times * settings.trials,
                row[column],
                f"Table {row['table']}, {kind}",
                tolerance,
            )
    ledger.summarise()


if __name__ == "__main__":
    main()
