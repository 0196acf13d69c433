"""`unbiasedness` and `mincer_zarnowitz`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, signal, stats
from statsmodels.regression.linear_model import OLS

import outsample as oos
from tests import samples
from tests.panel_samples import cross_validation, hub

TESTS = {"unbiasedness": oos.unbiasedness, "mincer_zarnowitz": oos.mincer_zarnowitz}


def sample(n=150, seed=0, horizon=3):
    known, shocks = np.random.default_rng(seed).normal(size=(2, n))
    forecast = 2 + signal.lfilter([1], [1, -0.7], known)
    return 0.3 + 0.9 * forecast + signal.lfilter(np.ones(horizon), [1], shocks), forecast


def wrapped(actual, forecast, horizon=3):
    return oos.Forecasts(actual, {"f": forecast}, horizon=horizon)


def cosine_error(values, count):
    terms = fft.dct(values, norm="ortho")[1 : count + 1]
    return np.sqrt(np.mean(terms**2) / len(values))


@pytest.mark.parametrize("lags", [0, 2, 9])
def test_with_newey_west_they_equal_statsmodels(lags):
    actual, forecast = sample()
    robust = {"cov_type": "HAC", "cov_kwds": {"maxlags": lags, "use_correction": False}}
    mean = OLS(actual - forecast, np.ones(150)).fit(**robust)
    result = oos.unbiasedness(wrapped(actual, forecast), "f", hac=oos.HAC(lags=lags))
    expected = mean.tvalues[0], mean.pvalues[0], mean.params[0]
    assert (result.statistic, result.pvalue, result.details["bias"]) == pytest.approx(
        expected, 1e-9
    )

    line = OLS(actual, np.column_stack([np.ones(150), forecast])).fit(**robust)
    wald = line.wald_test((np.eye(2), [0, 1]), use_f=False, scalar=True)
    result = oos.mincer_zarnowitz(wrapped(actual, forecast), "f", hac=oos.HAC(lags=lags))
    found = result.statistic, result.pvalue, result.details["intercept"], result.details["slope"]
    assert found == pytest.approx((wald.statistic, wald.pvalue, *line.params), 1e-9)


def test_the_defaults_equal_numpy():
    actual, forecast = sample()
    errors, data = actual - forecast, wrapped(actual, 1.5 * forecast - 1)
    result = oos.unbiasedness(wrapped(actual, forecast), "f")
    count = int(result.details["bandwidth"])
    ratio = errors.mean() / cosine_error(errors, count)
    assert (result.statistic, result.pvalue) == pytest.approx(
        (ratio, 2 * stats.t.sf(abs(ratio), count))
    )

    result, forecast = oos.mincer_zarnowitz(data, "f"), data.values[:, 0]
    errors, count = actual - forecast, int(result.details["bandwidth"])
    distances = forecast - np.cumsum(forecast) / np.arange(1, 151)
    leverage = np.sqrt(np.sum(np.convolve(distances, np.ones(3) / 3) ** 2) / 150)
    both = cosine_error(errors * distances, count), leverage * cosine_error(errors, count)
    ratio = abs(np.mean(errors * distances)) / np.sqrt(np.average(np.square(both), weights=[3, 1]))
    assert ratio > abs(errors.mean()) / cosine_error(errors, count)
    ratio = stats.t.isf(stats.t.sf(ratio, 1.5 * count), count)
    sidak = 1 - (1 - 2 * stats.t.sf(ratio, count)) ** 2
    assert (result.statistic, result.pvalue) == pytest.approx((ratio, sidak))


@samples.each(TESTS)
@given(st.integers(0, 99), st.sampled_from([1e-120, -3.0, 1e120]), st.floats(-50, 50))
def test_units_and_a_common_shift_change_nothing(test, seed, unit, shift):
    actual, forecast = sample(seed=seed)
    moved = wrapped(unit * (actual + shift), unit * (forecast + shift))
    assert test(moved, "f").pvalue == pytest.approx(test(wrapped(actual, forecast), "f").pvalue)


@samples.each(TESTS)
@pytest.mark.parametrize("hac", [None, oos.HAC(lags=2), oos.HAC("cosine")])
def test_the_critical_values_agree_with_the_pvalue(test, hac):
    for seed in range(30):
        result = test(wrapped(*sample(seed=seed)), "f", hac=hac)
        for level in (0.1, 0.05, 0.01):
            bound = result.critical_values[level]
            assert (abs(result.statistic) >= bound) == (result.pvalue <= level)


@samples.each(TESTS)
@pytest.mark.parametrize("hac", [None, oos.HAC(lags=2)])
def test_rounding_is_no_evidence_and_a_constant_error_is_sure(test, hac):
    actual = sample()[0]
    assert test(wrapped(actual, (actual + 10) - 10), "f", hac=hac).pvalue == 1
    assert test(wrapped(actual, actual + 0.1), "f", hac=hac).pvalue == 0


def test_a_constant_forecast_has_only_a_bias():
    data = wrapped(sample()[0], np.full(150, 2.0))
    result = oos.mincer_zarnowitz(data, "f")
    assert result.pvalue == oos.unbiasedness(data, "f").pvalue and "no slope" in result.notes[0]
    assert result.to_dict()["details"]["slope"] is None


@pytest.mark.parametrize(
    ("scheme", "factor"), [("recursive", 1), ("fixed", 1 + 50 / 39), ("rolling", 2 * 39 / 150)]
)
def test_a_backtest_gets_west_and_mccrackens_factor(scheme, factor):
    walk = oos.Linear({}, intercept=False, offset="y")
    models = {"mean": oos.Linear({}), "walk": walk, "bare": oos.Linear(["y"], intercept=False)}
    run = oos.backtest(samples.series(), "y", models, train=40, scheme=scheme)
    bare = oos.Forecasts(run.actual, run.values, names=run.names)
    for name, expected in {"mean": factor, "walk": 1, "bare": max(factor, 1)}.items():
        ratio = oos.unbiasedness(bare, name).statistic / oos.unbiasedness(run, name).statistic
        assert ratio**2 == pytest.approx(expected)


@pytest.mark.parametrize("strength", [0, 1])
def test_a_rolling_backtest_never_hides_a_slope_that_its_bare_forecasts_show(strength):
    x, noise = np.random.default_rng(3).normal(size=(2, 400))
    data = {"y": strength * np.roll(x, 1) * np.linspace(1, 3, 400) + noise, "x": x}
    run = oos.backtest(data, "y", {"f": oos.Linear({"x": 1})}, train=40, scheme="rolling")
    own, bare = (
        oos.mincer_zarnowitz(given, "f")
        for given in (run, wrapped(run.actual, run.values[:, 0], 1))
    )
    if strength:  # an effect that grows is no noise of estimation, so the smaller variance applies
        assert own.statistic > 2 * bare.statistic
    else:
        assert own.statistic == pytest.approx(bare.statistic) and own.pvalue < 0.01


def test_one_rare_event_where_four_were_due_is_no_fault():
    chances = 0.02 + np.random.default_rng(0).uniform(-0.001, 0.001, 200)
    data = wrapped(1.0 * (np.arange(200) == 90), chances, 1)
    assert stats.binom.cdf(1, 200, 0.02) > 0.05
    assert oos.mincer_zarnowitz(data, "f").pvalue > 0.05


@samples.each(TESTS)
def test_a_panel_of_one_series_is_that_series_in_any_order(test):
    frame = cross_validation(series=1, origins=80, steps=1)
    expected = test(wrapped(frame.y, frame.new, 1), "f").pvalue
    assert test(oos.Panel(frame.sample(frac=1, random_state=0)), "new").pvalue == expected


def test_a_panel_is_tested_on_its_weighted_sums_at_each_origin():
    frame = cross_validation(origins=60).sample(frac=0.8, random_state=0)
    frame["w"] = np.random.default_rng(0).uniform(1, 3, len(frame))
    panel, errors = oos.Panel(frame, weight="w"), frame.y - frame.new
    result, sums = oos.unbiasedness(panel, "new"), (frame.w * errors).groupby(frame.cutoff).sum()
    ratio = sums.mean() / cosine_error(sums.to_numpy(), int(result.details["bandwidth"]))
    assert result.statistic == pytest.approx(ratio) and result.details["horizon"] == 3
    assert result.details["bias"] == pytest.approx(np.average(errors, weights=frame.w))
    slope = np.polyfit(frame.new, frame.y, 1, w=np.sqrt(frame.w))[0]
    assert oos.mincer_zarnowitz(panel, "new").details["slope"] == pytest.approx(slope)


def test_one_window_is_tested_across_series_and_says_so():
    frame = cross_validation(series=30, origins=1)
    result = oos.unbiasedness(oos.Panel(frame), "new")
    expected = stats.ttest_1samp((frame.y - frame.new).groupby(frame.unique_id).sum(), 0)
    assert result.pvalue == pytest.approx(expected.pvalue) and "this period" in result.notes[0]
    with pytest.raises(ValueError, match="one window of one series"):
        oos.unbiasedness(oos.Panel(cross_validation(series=1, origins=1)), "new")


def test_a_hubs_medians_stand_in_for_point_forecasts():
    output, oracle = hub()
    assert "medians" in oos.unbiasedness(oos.Panel(output, outcomes=oracle), "team").notes[0]


@samples.each(TESTS)
def test_refusals_and_warnings(test):
    actual, forecast = sample()
    with pytest.raises(TypeError, match="needs the forecasts themselves"):
        test(oos.Losses(pd.DataFrame({"f": forecast})), "f")
    with pytest.raises(ValueError, match="'g'"):
        test(wrapped(actual, forecast), "g")
    with pytest.raises(TypeError, match="HAC"):
        test(wrapped(actual, forecast), "f", hac=4)
    with pytest.warns(oos.ValidityWarning, match="too little evidence"):
        test(wrapped(actual, forecast, 50), "f")
