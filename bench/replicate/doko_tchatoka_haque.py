"""Doko Tchatoka and Haque (2020): Tables 1 and 3, their power designs, and our default's size.

All are at the 5% level. The default's cells, and those of Table 1's panel for T = 500, get four
times the trials.
"""

import functools
import itertools

import outsample as oos
from bench.replicate import printed_wald
from bench.replicate.ledger import Ledger, options, published

# The paper scales its own statistics by a long-run variance.
LIMIT, HYBRID = (
    {f"{label} {s}": {"statistic": s, "method": method, "scale": "hac"} for s in ("mse-f", "wald")}
    for label, method in (("limit", "asymptotic-iid"), ("hybrid", "hybrid"))
)
TESTS = {
    "1": LIMIT,
    "1-long": LIMIT,
    "3": HYBRID | {"fixed-regressor mse-f": {"method": "fixed-regressor"}},
    "power": LIMIT | HYBRID | {"residual-block": {}},
    "default": {"residual-block": {}, "hybrid": {"method": "hybrid"}},
}

PRINTED = {"limit wald": printed_wald.by_limit_law, "hybrid wald": printed_wald.by_bootstrap}
# Only these sizes of the F test at T = 500 could be read, from the text: the largest over pi, by
# horizon and DGPs.
LONG = {(1, (3,)): 0.059, (4, (3,)): 0.116, (4, (3, 4)): 0.121}
RATIOS = (0.2, 0.8, 1.4, 2.0)


def trial(table, dates, pi, horizon, dgp, predictors, beta, rng):
    data = oos.processes.doko_tchatoka_haque(
        dates + horizon, dgp, horizon=horizon, n_predictors=predictors, beta=beta, rng=rng
    )
    first = round(dates / (1 + pi))

    def tester(lag, horizon):
        models = {0: oos.Linear({"y": [lag]}), 1: oos.Linear({name: [lag] for name in data})}
        run = oos.backtest(data, "y", models, train=first + lag, horizon=horizon)
        return functools.partial(oos.nested_test, run, 0, 1, n_resamples=99, rng=rng)

    test = tester(1, horizon)
    results = {name: test(**settings) for name, settings in TESTS[table].items()}
    if table == "1" and horizon > 1:
        # Two other readings. The second fits on all targets before the one that it forecasts.
        limit_f = LIMIT["limit mse-f"]
        results["limit mse-f, prewhitened"] = test(hac=oos.HAC(prewhiten=True), **limit_f)
        results["limit mse-f, dated t - 1"] = tester(horizon, 1)(**limit_f)
    for name, printed in PRINTED.items():
        if name in results:
            for reading, outcome in printed(data, first, horizon, 99, rng).items():
                results[f"{name}, {reading}"] = outcome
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


def long_panel(ledger: Ledger) -> None:
    rates, trials = {}, 4 * ledger.settings.trials
    for horizon, dgp, pi in itertools.product((1, 4), range(1, 5), RATIOS):
        label = f"Table 1, T = 500, pi = {pi}, h = {horizon}, DGP {dgp}"
        cell = functools.partial(trial, "1-long", 500, pi, horizon, dgp, 1, 0)
        rates[horizon, dgp, pi] = ledger.rates(label, cell, 0.05, 4)
        for test, rate in rates[horizon, dgp, pi].items():
            ledger.record(f"{label}, {test}", rate, trials)
    for (horizon, dgps), paper in LONG.items():
        largest = max(rates[horizon, dgp, pi]["limit mse-f"] for dgp in dgps for pi in RATIOS)
        label = f"Table 1, T = 500, h = {horizon}, largest in DGPs {list(dgps)}, limit mse-f"
        ledger.record(label, largest, trials, paper, "Table 1, T = 500, from the text", 0.02)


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
    if "1-long" in settings.tables:
        long_panel(ledger)
    if "power" in settings.tables:
        other_cells(ledger, "power", (50, 200), [1], (0.2, 0.5), times=1)
    if "default" in settings.tables:
        other_cells(ledger, "default", (100, 200), (1, 2), [0], times=4)
    ledger.summarise()


if __name__ == "__main__":
    main()
