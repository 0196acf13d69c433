"""Corradi and Swanson's ICM paper (2001 draft), Tables 1 to 3, at the 10% level.

Size cells get four times the trials. The predictor's own coefficient stays at 0.2 as a2 varies,
unless --printed is given.
"""

import functools
import math

import outsample as oos
from bench.replicate.ledger import Ledger, options, published


def trial(row, columns, a2_x, rng):
    data = oos.processes.corradi_swanson_2001(
        row["T"], row["design"], a2=row["a2"], a2_x=a2_x, rng=rng
    )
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
    parser = options(__doc__, 100, ["1", "2", "3"])
    parser.add_argument("--printed", action="store_true", help="x has the coefficient a2 too")
    settings = parser.parse_args()
    a2_x = None if settings.printed else 0.2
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
            ledger.simulate(label, functools.partial(trial, row, columns, a2_x), times)
            .rejection_rate(0.1)
            .items()
        ):
            parts = ("all", f"a2 = {row['a2']}", f"blocks of {column.split()[1]}")
            ledger.record(
                f"{label}, {column}",
                rate,
                times * settings.trials,
                row[column],
                [f"Table {row['table']}, {kind}, {part}" for part in parts],
                tolerance,
            )
    ledger.summarise()


if __name__ == "__main__":
    main()
