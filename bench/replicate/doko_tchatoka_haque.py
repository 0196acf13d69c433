"""Doko Tchatoka and Haque (2020), Tables 1 and 3, and the size of our default, at the 5% level.

The default's cells, at pi = 0.8, get twice the trials.
"""

import functools
import itertools

import outsample as oos
from bench.replicate.ledger import Ledger, options, published

# The paper scales its own statistics by a long-run variance.
TESTS = {
    "1": {
        f"limit {s}": {"statistic": s, "method": "asymptotic-iid", "scale": "hac"}
        for s in ("mse-f", "wald")
    },
    "3": {
        f"hybrid {s}": {"statistic": s, "method": "hybrid", "scale": "hac"}
        for s in ("mse-f", "wald")
    }
    | {"fixed-regressor mse-f": {"method": "fixed-regressor"}},
    "default": {"residual-block": {}, "hybrid": {"method": "hybrid"}},
}


def trial(table, dates, pi, horizon, dgp, predictors, rng):
    data = oos.processes.doko_tchatoka_haque(
        dates + horizon, dgp, horizon=horizon, n_predictors=predictors, rng=rng
    )
    models = {"small": oos.Linear(["y"]), "large": oos.Linear(list(data))}
    run = oos.backtest(data, "y", models, train=round(dates / (1 + pi)) + 1, horizon=horizon)
    return {
        name: oos.nested_test(run, "small", "large", n_resamples=99, rng=rng, **test)
        for name, test in TESTS[table].items()
    }


def main():
    settings = options(__doc__, 2000, list(TESTS)).parse_args()
    ledger = Ledger(settings)
    for table, predictors in (("1", 1), ("3", 2)):
        for row in published("doko_tchatoka_haque").to_dict("records") * (table in settings.tables):
            cell = [row[key] for key in ("T", "pi", "horizon", "dgp")]
            label = "Table {}, T = {}, pi = {}, h = {}, DGP {}".format(table, *cell)
            rates = ledger.simulate(
                label, functools.partial(trial, table, *cell, predictors)
            ).rejection_rate(0.05)
            for test, rate in rates.items():
                ledger.record(
                    f"{label}, {test}",
                    rate,
                    settings.trials,
                    row[test] / 100,
                    f"Table {table}, h = {row['horizon']}, {test}",
                    0.02,
                )
    if "default" in settings.tables:
        for dates, horizon, dgp, predictors in itertools.product(
            (100, 200), (1, 4), range(1, 5), (1, 2)
        ):
            label = f"Size with T = {dates}, h = {horizon}, DGP {dgp}, {predictors} extra"
            cell = functools.partial(trial, "default", dates, 0.8, horizon, dgp, predictors)
            for test, rate in ledger.simulate(label, cell, 2).rejection_rate(0.05).items():
                ledger.record(f"{label}, {test}", rate, 2 * settings.trials)
    ledger.summarise()


if __name__ == "__main__":
    main()
