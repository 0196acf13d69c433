"""Size of the recursive reality check, which no paper's table covers, alone and in `compare`."""

import functools

import numpy as np
from scipy import signal

import outsample as oos
from bench.replicate.ledger import Ledger, options


def draws(rng):
    return {"n_resamples": 199, "rng": rng}


def autoregressions(rng, count, n, coefficient):
    shocks = rng.standard_normal((count, n + 50)) * np.sqrt(1 - coefficient**2)
    return signal.lfilter([1], [1, -coefficient], shocks)[:, 50:]


def equal_predictors(rng, count, horizon, train, forecasts):
    """The target is the sum of the predictors, and each model has one of them."""
    n = train + forecasts + horizon - 1
    x = autoregressions(rng, count, n + horizon, 0.3)
    data = {f"x{i}": row[horizon:] for i, row in enumerate(x)}
    target = x.sum(axis=0)[:n] + 0.5 * rng.standard_normal(n)
    return oos.backtest(
        data | {"y": target}, "y", oos.subsets(list(data), 1), train=train, horizon=horizon
    )


def recursive_branch(horizon, rng):
    run = equal_predictors(rng, 6, horizon, 100, 200)
    return {"recursive branch": oos.compare(run, "x0", loss="absolute", **draws(rng)).overall}


def recursive(rng):
    run = equal_predictors(rng, 2, 1, 100, 300)
    return {
        "recursive_reality_check": oos.recursive_reality_check(
            run, "x0", loss=oos.Linex(0.5), block_length=4, **draws(rng)
        )
    }


STUDIES = {
    **{f"compare, h = {h}": (functools.partial(recursive_branch, h), 0.05) for h in (1, 4)},
    "Linex scores of least squares": (recursive, 0.10),
}


def main():
    settings = options(__doc__, 3000).parse_args()
    ledger = Ledger(settings)
    for label, (trial, level) in STUDIES.items():
        for test, rate in ledger.simulate(label, trial).rejection_rate(level).items():
            ledger.record(f"{label}, {test}, at {level:.0%}", rate, settings.trials)


if __name__ == "__main__":
    main()
