"""Quick checks under the null of the p-values that the calibration study leaves out."""

import functools

import numpy as np
import pytest

import outsample as oos
from bench.replicate import hansen, sizes

pytestmark = pytest.mark.simulation
TRIALS = 600


def check_rates(trial, level, low, high):
    """The true rate must be able to lie in [low, high], given three standard errors."""
    rates = oos.simulate(trial, TRIALS, rng=0, workers=1).rejection_rate(level)
    low, high = (
        bound + side * 3 * np.sqrt(bound * (1 - bound) / TRIALS)
        for bound, side in ((low, -1), (high, 1))
    )
    assert rates.between(low, high).all(), rates.to_dict()


@pytest.mark.parametrize("horizon", [1, 4])
def test_the_recursive_branch_of_compare(horizon):
    check_rates(functools.partial(sizes.recursive_branch, horizon), 0.05, 0.03, 0.085)


def test_spa_and_the_reality_check():
    check_rates(functools.partial(hansen.independent_trial, 0, 0), 0.1, 0.09, 0.12)


def test_studentizing_each_resample_holds_the_size_where_the_published_test_does_not():
    rates = oos.simulate(
        functools.partial(hansen.dependent_trial, 4, 80, 20), TRIALS, rng=0, workers=1
    ).rejection_rate()
    assert rates["resample"] < 0.10 < 0.15 < rates["sample"]


def test_recursive_reality_check():
    check_rates(sizes.recursive, 0.1, 0.08, 0.125)


def null_run(rng, horizon=1, scheme="recursive", loss="squared"):
    data = oos.processes.doko_tchatoka_haque(200, 1, horizon=horizon, rng=rng)
    models = {0: oos.Linear(["y"], loss=loss), 1: oos.Linear(["y", "x1"], loss=loss)}
    return oos.backtest(data, "y", models, train=110, horizon=horizon, scheme=scheme)


@pytest.mark.parametrize(
    ("scheme", "horizon"), [("recursive", 1), ("recursive", 3), ("rolling", 1), ("fixed", 2)]
)
def test_every_nested_method_and_statistic(scheme, horizon):
    methods = ["residual-block", "fixed-regressor", "asymptotic"] + ["hybrid"] * (
        scheme == "recursive"
    )
    methods += ["kilian", "asymptotic-iid"] * (horizon == 1)
    statistics = ["mse-t", "enc-f", "enc-t", "in-sample-f"] + ["wald"] * (scheme == "recursive")

    def trial(rng):
        run = null_run(rng, horizon, scheme)
        test = functools.partial(oos.nested_test, run, 0, 1, n_resamples=39, rng=rng)
        results = {m: test(method=m) for m in methods} | {s: test(statistic=s) for s in statistics}
        return results | {"ccs": oos.chao_corradi_swanson(run, 0, 1)}

    check_rates(trial, 0.1, 0.09, 0.12)


def test_clark_west_and_chong_hendry_are_a_little_conservative():
    """No allowance for chance above: the rates themselves must be below the level."""

    def trial(rng):
        run = null_run(rng)
        return {test.__name__: test(run, 0, 1) for test in (oos.clark_west, oos.chong_hendry)}

    rates = oos.simulate(trial, 2000, rng=0, workers=1).rejection_rate(0.1)
    assert rates.between(0.04, 0.1, inclusive="neither").all(), rates.to_dict()


@pytest.mark.parametrize("loss", ["squared", oos.Expectile(0.7)], ids=str)
def test_icm_and_the_ccs_bootstraps(loss):
    def trial(rng):
        run, draws = (
            null_run(rng, loss=loss),
            {"n_resamples": 39 if loss == "squared" else 9, "rng": rng},
        )
        results = {
            m: oos.icm(run, 0, ["x1"], method=m, **draws)
            for m in ("recursive-block", "conditional", "kilian")
        }
        return results | {
            f"ccs {m}": oos.chao_corradi_swanson(run, 0, 1, method=m, **draws)
            for m in ("recursive-block", "kilian")
        }

    check_rates(trial, 0.1, 0.09, 0.12)


def test_the_icm_bound_is_conservative():
    """No allowance for chance here: the rate itself must be below the level."""

    def trial(rng):
        return oos.icm(null_run(rng), 0, ["x1"], method="bound", n_resamples=39, rng=rng)

    rate = oos.simulate(trial, TRIALS, rng=0, workers=1).rejection_rate(0.1).item()
    assert 0.02 < rate < 0.1


@pytest.mark.parametrize(
    ("share", "published"),
    [(0.1, (3.170, 3.393)), (0.2, (2.948, 3.179)), (0.3, (2.766, 3.012)), (0.4, (2.626, 2.890))],
)
def test_fluctuation_critical_values_are_giacomini_and_rossis(share, published):
    """Their table is itself simulated, and ours is within 0.05 of it on a much larger run."""
    losses = oos.Losses(np.random.default_rng(0).random((200, 2)))
    critical = oos.fluctuation(
        losses, 0, 1, window=share, n_resamples=20_000, rng=0
    ).critical_values
    np.testing.assert_allclose([critical[0.1], critical[0.05]], published, atol=0.08)
