"""Rejection rates of the tests that no paper's table covers. The test suite runs these briefly."""

import functools
from types import SimpleNamespace

import numpy as np
from scipy import signal

import outsample as oos
from bench.replicate.ledger import Ledger, options


def draws(rng):
    return {"n_resamples": 199, "rng": rng}


def autoregressions(rng, count, n, coefficient):
    shocks = rng.standard_normal((count, n + 50)) * np.sqrt(1 - coefficient**2)
    return signal.lfilter([1], [1, -coefficient], shocks)[:, 50:]


def equal_losses(rng, models, horizon):
    return oos.Losses(
        oos.processes.equal_accuracy(200, models, horizon=horizon, rng=rng), horizon=horizon
    )


def equal_predictors(rng, count, horizon, train, forecasts):
    """The target is the sum of the predictors, and each model has one of them."""
    n = train + forecasts + horizon - 1
    x = autoregressions(rng, count, n + horizon, 0.3)
    data = {f"x{i}": row[horizon:] for i, row in enumerate(x)}
    target = x.sum(axis=0)[:n] + 0.5 * rng.standard_normal(n)
    return oos.backtest(
        data | {"y": target}, "y", oos.subsets(list(data), 1), train=train, horizon=horizon
    )


def useless_predictors(rng, horizon):
    y, *x = autoregressions(rng, 6, 299 + horizon, 0.5)
    data = {f"x{i}": row for i, row in enumerate(x)}
    return oos.backtest(
        data | {"y": y},
        "y",
        oos.subsets(list(data), [0, 1], base=oos.Linear(["y"])),
        train=100,
        horizon=horizon,
    )


def compare_branches(horizon, rng):
    return {
        "SPA branch": oos.compare(equal_losses(rng, 5, horizon), 0, **draws(rng)).overall,
        "nested branch": oos.compare(
            useless_predictors(rng, horizon), "base", **draws(rng)
        ).overall,
        "recursive branch": oos.compare(
            equal_predictors(rng, 6, horizon, 100, 200), "x0", loss="absolute", **draws(rng)
        ).overall,
    }


def pairwise(horizon, rng):
    pair, cosine = (equal_losses(rng, 1, horizon), 0, 1), oos.HAC("cosine")
    return {
        "diebold_mariano": oos.diebold_mariano(*pair),
        "diebold_mariano, cosine": oos.diebold_mariano(*pair, hac=cosine),
        "giacomini_white": oos.giacomini_white(*pair),
        "giacomini_white, cosine": oos.giacomini_white(*pair, hac=cosine),
        "fluctuation": oos.fluctuation(*pair, n_resamples=99, rng=rng),
    }


def family_wise(horizon, rng):
    """Ten models are equally good. The p-value is the smallest that any of them gets."""
    values = oos.processes.equal_accuracy(200, 19, horizon=horizon, rng=rng)
    shift = np.where(np.arange(20) < 10, 0, 1.5)
    better, worse = (oos.Losses(values + sign * shift, horizon=horizon) for sign in (-1, 1))
    results = {"step_m, any false discovery": oos.step_m(better, 0, **draws(rng))}
    for statistic in ("range", "max"):
        results[f"{statistic} confidence set, any best model lost"] = oos.model_confidence_set(
            worse, statistic=statistic, **draws(rng)
        )
    return {
        name: SimpleNamespace(statistic=r.statistic, pvalue=r.pvalues[r.pvalues.index < 10].min())
        for name, r in results.items()
    }


def recursive(rng):
    run = equal_predictors(rng, 2, 1, 100, 300)
    return {
        "recursive_reality_check": oos.recursive_reality_check(
            run, "x0", loss=oos.Linex(0.5), block_length=4, **draws(rng)
        )
    }


def random_walk(rng):
    models = {"walk": oos.Linear({}, intercept=False, offset="y"), "ar": oos.Linear(["y"])}
    run = oos.backtest({"y": rng.standard_normal(240).cumsum()}, "y", models, train=100, horizon=4)
    return {
        m: oos.nested_test(run, "walk", "ar", method=m, **draws(rng))
        for m in ("residual-block", "kilian")
    }


def trading_rules(trades, edge, rng):
    """Each rule makes about so many trades in 1,000 days; the first earns `edge` on each."""
    returns = rng.standard_normal((1000, len(trades)))
    returns[:, 0] += edge
    data = oos.Losses.from_returns(returns * (rng.random(returns.shape) < np.divide(trades, 1000)))
    return {
        kind: oos.spa(data, np.zeros(1000), studentize=kind, block_length=5, **draws(rng))
        for kind in ("sample", "resample")
    }


STUDIES = {
    **{f"compare, h = {h}": (functools.partial(compare_branches, h), 0.05) for h in (1, 4)},
    **{f"Two models, h = {h}": (functools.partial(pairwise, h), 0.05) for h in (1, 4)},
    **{f"Twenty models, h = {h}": (functools.partial(family_wise, h), 0.05) for h in (1, 4)},
    "Linex scores of least squares": (recursive, 0.10),
    "Random walk, h = 4": (random_walk, 0.05),
    "Rules with 20 trades, size": (functools.partial(trading_rules, [20] * 20, 0), 0.05),
    "Rules with 20 trades, power": (functools.partial(trading_rules, [20] * 20, 1), 0.05),
    "One rule with 3 trades, size": (functools.partial(trading_rules, [3], 0), 0.05),
    "A daily winner among rules with 3 trades, power": (
        functools.partial(trading_rules, [1000] + [3] * 19, 0.1),
        0.05,
    ),
}


def main():
    settings = options(__doc__, 3000).parse_args()
    ledger = Ledger(settings)
    for label, (trial, level) in STUDIES.items():
        for test, rate in ledger.simulate(label, trial).rejection_rate(level).items():
            ledger.record(f"{label}, {test}, at {level:.0%}", rate, settings.trials)


if __name__ == "__main__":
    main()
