"""The default bootstrap when the data are persistent."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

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
    for name in ("mse-f", "enc-t", "in-sample-f", "robust-wald"):
        result = oos.nested_test(run, 0, 1, statistic=name, block_length=4, n_resamples=9, rng=5)
        null = np.array([nested.statistic(name, setting, *sample, k) for sample in drawn])
        assert result.details["resampled"] == "one-step residuals"
        assert_allclose(result.null_distribution, null, rtol=1e-7, atol=1e-7)
        assert result.pvalue == draws.pvalue(result.statistic, null)


def autoregression(shocks, *coefficients):
    return signal.lfilter([1], [1, *np.negative(coefficients)], shocks)


def slow_series(n=90, seed=4):
    """A target with a slow mean, an AR(2) that drives it, and a predictor tied to that."""
    noise, slow, own, other = np.random.default_rng(seed).normal(size=(4, n))
    z = autoregression(own + 0.4 * noise, 1.4, -0.6)
    y = 20 + 0.5 * slow.cumsum() + 0.2 * np.roll(z, 1) + noise
    return {"y": y, "z": z, "x": z + autoregression(other, 0.5)}


WITH_Z = oos.Linear({"y": 2, "z": 1, "x": 1})
LEARNED = {
    "slow mean": (Setting(40, 2), AR, LARGER),
    "mean": (Setting(40, 2, 2, "rolling", window=25), oos.Linear({}), LARGER),
    "random walk": CASES["random walk"],
    "with drift": CASES["with drift"],
    "cumulative": CASES["cumulative"],
    "own predictor": (Setting(40, 2, 4), oos.Linear(["y", "z"]), WITH_Z),
    "other offset": (Setting(40, 2, 2), oos.Linear({"y": 1}, offset="z"), WITH_Z),
}


@pytest.mark.parametrize("case", LEARNED)
def test_learned_equations_equal_numpy_on_the_same_draws(case):
    setting, small, large = LEARNED[case]
    data = {name: values for name, values in slow_series().items() if name in large.lags}
    run, extras = setting.run(data, {0: small, 1: large}), nested.extra_terms(small, large)
    result = oos.nested_test(run, 0, 1, n_resamples=9, rng=5)
    length = result.details["block_length"]
    null = [
        nested.statistic("mse-f", setting, x, y, x.shape[1] - len(extras))
        for x, y in nested.learned_path_samples(setting, data, small, extras, length, 9, 5)
    ]
    assert_allclose(result.null_distribution, null, rtol=1e-6, atol=1e-6)


def test_the_cases_above_reach_averages_lags_and_ties():
    small, extras = LEARNED["own predictor"][1], [("y", 2), ("x", 1)]
    learned = nested.LearnedEquations(slow_series(), np.arange(1, 89), small, extras).equations
    assert any(cause.decay for cause in learned["y"][0])
    assert nested.Cause("z", 2) in learned["z"][0] and nested.Cause("z") in learned["x"][0]


def test_a_slow_mean_under_noise_is_not_cut_into_rows():
    noise, slow, x = np.random.default_rng(1).normal(size=(3, 400))
    for y, way in [(noise + 0.3 * autoregression(slow, 0.97), "one-step residuals"), (x, "rows")]:
        assert np.corrcoef(y[1:], y[:-1])[0, 1] < 0.7
        run = oos.backtest({"y": y, "x": slow}, "y", {0: AR, 1: LARGER}, train=100)
        assert oos.nested_test(run, 0, 1, **samples.DRAWS).details["resampled"] == way


@pytest.mark.parametrize("extra", [{"y": 4}, {"y": 1, "smooth": 1}])
def test_memory_that_the_benchmark_misses_still_counts_for_a_rival(extra):
    y = slow_series(400)["y"]
    data = {"y": y, "smooth": autoregression(y - y[0], 0.7)}
    run = oos.backtest(data, "y", {0: AR, 1: oos.Linear(extra)}, train=150)
    result = oos.nested_test(run, 0, 1, n_resamples=199, rng=1)
    assert result.pvalue == 1 / 200 and np.median(result.null_distribution) < 0


def test_explosive_equations_give_way_to_the_benchmarks():
    data = slow_series()
    data["z"][-3:] = 30, 900, 27_000
    run = oos.backtest(data, "y", {0: oos.Linear(["y", "z"]), 1: WITH_Z}, train=40, horizon=3)
    first = oos.nested_test(run, 0, 1, **samples.DRAWS)
    second = oos.nested_test(run, 0, 1, block_length=first.details["block_length"], **samples.DRAWS)
    assert_array_equal(first.null_distribution, second.null_distribution)


def test_a_known_predictor_is_read_at_the_date_forecast():
    # Read at any other date, the holidays would be left in the one-step residuals.
    noise, x, days = np.random.default_rng(2).normal(size=(3, 200))
    holiday = (days > 1) * 1.0
    models = {0: oos.Linear([], known=["holiday"]), 1: oos.Linear(["x"], known=["holiday"])}

    def null(effect):
        data = {"y": noise.cumsum() + effect * holiday, "x": x.cumsum(), "holiday": holiday}
        run = oos.backtest(data, "y", models, train=80, horizon=4)
        return oos.nested_test(run, 0, 1, block_length=3, **samples.DRAWS).null_distribution

    assert_allclose(null(1), null(0), atol=1e-6)


def test_only_the_papers_hybrid_warns():
    assert not walk_test(levels()).notes
    with pytest.warns(oos.ValidityWarning, match="persistent.*residual-block"):
        walk_test(levels(), method="hybrid")


def test_clark_west_points_here():
    run = oos.backtest(levels(), "y", {"walk": WALK, "ar": AR}, train=40, horizon=3)
    assert "nested_test" in oos.clark_west(run, "walk", "ar").notes[0]
    assert not oos.clark_west(samples.nested_run(horizon=2), "small", "large").notes


def test_any_workers_repeat_the_result():
    first, second = (walk_test(slow_series(), n_resamples=3000, workers=w) for w in (1, 3))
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


@pytest.mark.parametrize("kind", ["trend", "step", "wave", "z"])
def test_the_benchmarks_predictors_may_have_any_units_and_no_noise(kind):
    data, dates = slow_series(), np.arange(90.0)
    z = {"trend": dates, "step": dates > 30, "wave": np.sin(dates / 2), "z": data["z"]}[kind]

    def null(z):
        models = {0: oos.Linear(["y", "z"]), 1: WITH_Z}
        run = oos.backtest(data | {"z": z}, "y", models, train=40, horizon=3)
        return oos.nested_test(run, 0, 1, **samples.DRAWS).null_distribution

    assert np.isfinite(null(z)).all()
    assert_allclose(null(z), null((z + 7.3) * -1e40), 1e-5, 1e-5)
