"""The default bootstrap when the target is persistent."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from tests import samples
from tests.reference import draws, nested
from tests.reference.regressions import Setting

WALK, AR = oos.Linear({}, intercept=False, offset="y"), oos.Linear(["y"])
LARGER = oos.Linear({"y": 2, "x": 1})
CASES = {
    "random walk": (Setting(40, 2, 3), WALK, oos.Linear({"y": 2, "x": 1}, intercept=False)),
    "with drift": (Setting(40, 2, 2, "fixed"), oos.Linear({}, offset="y"), LARGER),
    "one step": (Setting(40, 2), AR, LARGER),
    "levels": (Setting(40, 2, 3, "rolling", window=25), AR, LARGER),
    "tied predictor": (Setting(40, 2, 2), AR, LARGER),
    "cumulative": (Setting(40, 2, 3, cumulative=True), AR, LARGER),
    "own predictor": (Setting(40, 2, 3), oos.Linear(["y", "x"]), LARGER),
    "other offset": (Setting(40, 2, 2), oos.Linear({"y": 1}, offset="x"), LARGER),
}


def levels(n=70):
    own, other = np.random.default_rng(3).normal(size=(2, n))
    return {"y": 50 + own.cumsum(), "x": (0.6 * own + other).cumsum()}


def walk_test(data, **options):
    run = oos.backtest(data, "y", {"walk": WALK, "large": LARGER}, train=40, horizon=3)
    return oos.nested_test(run, "walk", "large", **(samples.DRAWS | options))


@pytest.mark.parametrize("case", CASES)
def test_it_equals_numpy_on_the_same_draws(case):
    (setting, small, large), data = CASES[case], levels()
    if case == "tied predictor":
        data["x"] = data["y"] + np.diff(data["x"], prepend=0)
    run, extras = setting.run(data, {0: small, 1: large}), nested.extra_terms(small, large)
    drawn = list(nested.path_samples(setting, data, small, extras, 4, 9, 5))
    k = drawn[0][0].shape[1] - len(extras)
    for name in ("mse-f", "enc-t", "in-sample-f"):
        result = oos.nested_test(run, 0, 1, statistic=name, block_length=4, n_resamples=9, rng=5)
        null = np.array([nested.statistic(name, setting, *sample, k) for sample in drawn])
        assert result.details["resampled"] == "one-step residuals"
        assert_allclose(result.null_distribution, null, rtol=1e-7, atol=1e-7)
        assert result.pvalue == draws.pvalue(result.statistic, null)


def test_only_the_papers_hybrid_warns():
    assert not walk_test(levels()).notes
    with pytest.warns(oos.ValidityWarning, match="persistent.*residual-block"):
        walk_test(levels(), method="hybrid")


def test_clark_west_points_here():
    run = oos.backtest(levels(), "y", {"walk": WALK, "ar": AR}, train=40, horizon=3)
    assert "nested_test" in oos.clark_west(run, "walk", "ar").notes[0]
    assert not oos.clark_west(samples.nested_run(horizon=2), "small", "large").notes


def test_the_reported_block_length_and_any_workers_repeat_the_result():
    first = walk_test(levels(), n_resamples=3000, workers=1)
    length = first.details["block_length"]
    second = walk_test(levels(), n_resamples=3000, workers=3, block_length=length)
    assert_array_equal(first.null_distribution, second.null_distribution)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(-140, 140), st.integers(-140, 140), st.floats(-1e6, 1e6))
def test_it_does_not_depend_on_units(first, second, shift):
    data = levels()
    moved = {"y": (data["y"] + shift) * 10.0**first, "x": (data["x"] - shift) * -(10.0**second)}
    assert_allclose(
        walk_test(moved).null_distribution, walk_test(data).null_distribution, 1e-5, 1e-5
    )


@samples.ignore_validity
@pytest.mark.parametrize("kind", ["trend", "step", "next value"])
def test_predictors_without_noise_give_finite_draws(kind):
    y, dates = levels()["y"], np.arange(70.0)
    x = {"trend": dates, "step": dates > 50, "next value": np.append(y[1:], 0)}[kind]
    null = walk_test({"y": y, "x": x}).null_distribution
    assert np.isfinite(null).all() and 1 < null.std() < 100
