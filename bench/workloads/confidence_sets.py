"""Model confidence sets"""

from functools import partial

import numpy as np

import outsample as oos
from bench.workloads import OURS, Workload, losses


def independent(models):
    return losses(500, models - 1) + np.linspace(0, 1, models)


def subsets():
    """The losses of 6,017 regressions on up to three of 33 predictors, five of which matter."""
    rng = np.random.default_rng(0)
    predictors = rng.standard_normal((601, 33)) + rng.standard_normal((601, 1))
    target = np.roll(predictors[:, :5].sum(axis=1), 1) / 10 + rng.standard_normal(601)
    data = {"y": target} | {f"x{i}": column for i, column in enumerate(predictors.T)}
    run = oos.backtest(data, "y", oos.subsets(list(data)[1:], [1, 2, 3]), train=101)
    return (run.values - target[101:, None]) ** 2


def our_set(values, resamples, **options):
    return oos.model_confidence_set(
        oos.Losses(values), n_resamples=resamples, rng=0, workers=1, progress=False, **options
    )


def both_methods(values, resamples):
    return {
        OURS: partial(our_set, values, resamples),
        'outsample, method="bootstrap"': partial(our_set, values, resamples, method="bootstrap"),
    }


def against_peer():
    from bankai_fast_mcs import ModelConfidenceSet

    values = independent(1000)

    def bankai():
        test = ModelConfidenceSet(values, seed=0, verbose=False)
        test.run(B=1000, b=10)
        return test.get_mcs(0.1)

    return {OURS: partial(our_set, values, 1000, block_length=10), "bankai-fast-mcs": bankai}


WORKLOADS = {
    "set": Workload("Range set: n = 500, m = 1,000, B = 1,000, blocks of 10", against_peer),
    "set-large": Workload(
        "Range set: n = 500, 10,000 independent models, B = 1,000",
        lambda: both_methods(independent(10_000), 1000),
    ),
    "set-subsets": Workload(
        "Range set: n = 500, a backtest of 6,017 subsets, B = 1,000",
        lambda: both_methods(subsets(), 1000),
    ),
    "set-defaults": Workload(
        "Range set: n = 500, 3,000 independent models, B = 9,999",
        lambda: both_methods(independent(3000), 9999),
    ),
}
