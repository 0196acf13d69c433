"""Doko Tchatoka and Haque (2020): Tables 1 and 3, their power designs, and our default's size.

All are at the 5% level. The default's cells get four times the trials.
"""

import functools
import itertools

import outsample as oos
from bench.replicate.ledger import Ledger, options, published

# The paper scales its own statistics by a long-run variance.
LIMIT, HYBRID = (
    {f"{label} {s}": {"statistic": s, "method": method, "scale": "hac"} for s in ("mse-f", "wald")}
    for label, method in (("limit", "asymptotic-iid"), ("hybrid", "hybrid"))
)
TESTS = {
    "1": LIMIT,
    "3": HYBRID | {"fixed-regressor mse-f": {"method": "fixed-regressor"}},
    "power": LIMIT | HYBRID | {"residual-block": {}},
    "default": {"residual-block": {}, "hybrid": {"method": "hybrid"}},
}


def trial(table, dates, pi, horizon, dgp, predictors, beta, rng):
    data = oos.processes.doko_tchatoka_haque(
        dates + horizon, dgp, horizon=horizon, n_predictors=predictors, beta=beta, rng=rng
    )

    def tester(lag, horizon):
        models = {0: oos.Linear({"y": [lag]}), 1: oos.Linear({name: [lag] for name in data})}
        run = oos.backtest(data, "y", models, train=round(dates / (1 + pi)) + lag, horizon=horizon)
        return functools.partial(oos.nested_test, run, 0, 1, n_resamples=99, rng=rng)

    test = tester(1, horizon)
    results = {name: test(**settings) for name, settings in TESTS[table].items()}
    if table == "1" and horizon > 1:
        # Two other readings. The second fits on all targets before the one that it forecasts.
        limit_f = LIMIT["limit mse-f"]
        results["limit mse-f, prewhitened"] = test(hac=oos.HAC(prewhiten=True), **limit_f)
        results["limit mse-f, dated t - 1"] = tester(horizon, 1)(**limit_f)
    return results


def published_sizes(ledger, table, predictors):
    for row in published("doko_tchatoka_haque").to_dict("records"):
        cell = [row[key] for key in ("T", "pi", "horizon", "dgp")]
        label = "Table {}, T = {}, pi = {}, h = {}, DGP {}".format(table, *cell)
        rates = ledger.rates(label, functools.partial(trial, table, *cell, predictors, 0), 0.05)
        for test, rate in rates.items():
            groups = [f"Table {table}, h = {row['horizon']}, {test}"]
            if row["horizon"] > 1 and row["dgp"] > 2:
                groups += [f"{groups[0]}, DGPs 3-4", f"{groups[0]}, DGPs 3-4, pi = {row['pi']}"]
            paper = row[test.split(",")[0]] / 100
            ledger.record(f"{label}, {test}", rate, ledger.settings.trials, paper, groups, 0.02)


def other_cells(ledger, table, lengths, predictors, betas, times):
    for dates, horizon, dgp, extra, beta in itertools.product(
        lengths, (1, 4), range(1, 5), predictors, betas
    ):
        label = f"T = {dates}, h = {horizon}, DGP {dgp}, {extra} extra, beta = {beta}"
        cell = functools.partial(trial, table, dates, 0.8, horizon, dgp, extra, beta)
        for test, rate in ledger.rates(label, cell, 0.05, times).items():
            ledger.record(f"{label}, {test}", rate, times * ledger.settings.trials)


def main():
    settings = options(__doc__, 500, list(TESTS)).parse_args()
    ledger = Ledger(settings)
    for table, predictors in (("1", 1), ("3", 2)):
        if table in settings.tables:
            published_sizes(ledger, table, predictors)
    if "power" in settings.tables:
        other_cells(ledger, "power", (50, 200), [1], (0.2, 0.5), times=1)
    if "default" in settings.tables:
        other_cells(ledger, "default", (100, 200), (1, 2), [0], times=4)
    ledger.summarise()


if __name__ == "__main__":
    main()
