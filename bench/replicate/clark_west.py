"""Clark and West (2007), Tables 1 to 6 and Chong-Hendry on long samples, at the 10% level."""

import functools
from types import SimpleNamespace

import numpy as np

import outsample as oos
from bench.replicate.ledger import Ledger, options, published

FORECASTS = {1: (120, 240, 360, 720), 2: (40, 80, 120, 160)}
MODELS = {
    1: {"small": oos.Linear({}), "large": oos.Linear({"z": 1})},
    2: {"small": oos.Linear({"y": 1}), "large": oos.Linear({"y": 1, "z": 4})},
}

# The size of Chong and Hendry's test in DGP 1 with P = R, from their text.
LONG = {120: 0.040, 240: 0.050, 1000: 0.078, 3000: 0.092}


def run_of(rng, dgp, errors, scheme, horizon, first, forecasts, strength):
    train = first + (1 if dgp == 1 else 4)
    data = oos.processes.clark_west(
        train + forecasts, dgp, strength=strength, errors=errors, rng=rng
    )
    return oos.backtest(
        data, "y", MODELS[dgp], train=train, horizon=horizon, scheme=scheme, cumulative=True
    )


def trial(cell, tests, law, rng):
    run = run_of(rng, *cell)
    pair = (run, "small", "large")
    adjusted = oos.clark_west(*pair)
    hac = oos.HAC(lags=round(adjusted.details["bandwidth"]) - 1)
    results = {
        "adjusted": adjusted,
        "normal": oos.diebold_mariano(*pair, alternative="greater", hac=hac, small_sample=False),
    }
    if "ccs" in tests:
        results |= {"chong-hendry": oos.chong_hendry(*pair), "ccs": oos.chao_corradi_swanson(*pair)}
        if law is None:
            results["simulated"] = oos.nested_test(
                *pair, statistic="enc-t", method="asymptotic", n_resamples=99, rng=rng
            )
        else:
            pvalue = 1 - np.searchsorted(law, adjusted.statistic) / len(law)
            results["simulated"] = SimpleNamespace(statistic=adjusted.statistic, pvalue=pvalue)
    return results


def shared_law(cell):
    """With one extra predictor or one-step homoskedastic errors, every trial has the same law."""
    if cell[0] == 2 and cell[3] > 1:
        return None
    test = oos.nested_test(
        run_of(0, *cell),
        "small",
        "large",
        statistic="enc-t",
        method="asymptotic-iid",
        n_resamples=50_000,
        rng=0,
    )
    return np.sort(test.null_distribution)


def long_trial(forecasts: int, rng: np.random.Generator) -> oos.Result:
    run = run_of(rng, 1, "normal", "recursive", 1, forecasts, forecasts, 0)
    return oos.chong_hendry(run, "small", "large")


def long_samples(ledger: Ledger) -> None:
    for forecasts, paper in LONG.items():
        label = f"DGP 1, recursive, R = P = {forecasts}, chong-hendry"
        rate = ledger.rates(label, functools.partial(long_trial, forecasts), 0.1).item()
        ledger.record(label, rate, ledger.settings.trials, paper, "Long samples", 0.02)


def published_tables(ledger: Ledger) -> None:
    settings, table = ledger.settings, published("clark_west")
    for setting, rows in table.groupby(["dgp", "errors", "scheme", "horizon", "R"], sort=False):
        for position, forecasts in enumerate(FORECASTS[setting[0]]):
            label = "DGP {}, {}, {}, h = {}, R = {}".format(*setting) + f", P = {forecasts}"
            tests, studies = set(rows["test"]), []
            law = shared_law((*setting, forecasts, 0)) if "simulated" in tests else None
            for strength in (0, 1) if 4 in set(rows["table"]) else (0,):
                cell = functools.partial(trial, (*setting, forecasts, strength), tests, law)
                studies.append(ledger.simulate(f"{label}, {strength}", cell))
            for row in rows.itertuples(index=False):
                study = studies[row.table in (4, 5)]
                rates = (
                    study.size_adjusted_power(studies[0], 0.1)
                    if row.table == 4
                    else study.rejection_rate(0.1)
                )
                kind = "power" if row.table in (4, 5) else "size"
                ledger.record(
                    f"Table {row.table}, {label}, {row.test}",
                    rates[row.test],
                    settings.trials,
                    row[position - 4],
                    ["All", f"All, {kind}", f"{row.test}, {kind}"],
                    0.02,
                )


def main():
    parts = {"1-6": published_tables, "long": long_samples}
    ledger = Ledger(options(__doc__, 2500, list(parts)).parse_args())
    for name in ledger.settings.tables:
        parts[name](ledger)
    ledger.summarise()


if __name__ == "__main__":
    main()
