"""Size and power of every statistic under every method, on the hybrid's first design."""

import numpy as np
import pytest

import outsample as oos
from tests.samples import ignore_validity

STATISTICS = ["mse-f", "mse-t", "enc-f", "enc-t", "wald", "in-sample-f", "robust-wald"]
METHODS = ["residual-block", "hybrid", "fixed-regressor", "kilian", "asymptotic", "asymptotic-iid"]
MODELS = {0: oos.Linear(["y"]), 1: oos.Linear(["y", "x1"])}

pytestmark = [pytest.mark.simulation, ignore_validity]


def rates(trials, horizon, beta, tests, **options):
    """Rejections at 5%, which is the smallest p-value that 19 resamples can give."""

    def trial(rng):
        data = oos.processes.doko_tchatoka_haque(200 + horizon, horizon=horizon, beta=beta, rng=rng)
        run = oos.backtest(data, "y", MODELS, train=112, horizon=horizon)
        draws = {"n_resamples": 19, "rng": rng, **options}
        return {
            f"{statistic} {method}": oos.nested_test(
                run, 0, 1, statistic=statistic, method=method, **draws
            )
            for statistic, method in tests
        }

    return oos.simulate(trial, trials, rng=0, workers=1).rejection_rate(0.05)


@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.parametrize("method", METHODS)
def test_every_statistic_has_size_and_power(method, horizon):
    tests, trials = [(statistic, method) for statistic in STATISTICS], 150
    size, power = rates(trials, horizon, 0, tests), rates(30, horizon, 0.5, tests)
    assert size.mean() > 0 and size.max() < 0.075 + 2.5 * np.sqrt(0.075 * 0.925 / trials), size
    # The hybrid's resamples keep the signal in the errors that they score, which widens t-ratios.
    least = [0.5 if name == "mse-t hybrid" else 0.8 for name in power.index]
    assert (power >= least).all(), power


@pytest.mark.parametrize(("horizon", "block_length"), [(4, None), (1, 2)])
def test_the_hybrids_in_sample_statistics_are_not_conservative(horizon, block_length):
    tests = [("wald", "hybrid"), ("in-sample-f", "hybrid")]
    size = rates(800, horizon, 0, tests, block_length=block_length)
    assert size.between(0.025, 0.075).all(), size
    assert rates(100, horizon, 0.5, tests, block_length=block_length).min() >= 0.9
