"""What is particular to "robust-wald". test_nested.py checks its bootstraps against NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import outsample as oos
from tests import samples
from tests.reference import nested
from tests.reference.regressions import Setting

AR, LARGER = oos.Linear({"y": 1}), oos.Linear({"y": 2, "x": 1, "w": 1})


def robust_wald(data, horizon=1, large=LARGER, **options):
    run = Setting(40, 2, horizon).run(data, {"small": AR, "large": large})
    options = {"n_resamples": 19, "rng": 0} | options
    return oos.nested_test(run, "small", "large", statistic="robust-wald", **options)


@pytest.mark.parametrize(
    ("horizon", "hac", "lags"), [(1, None, 0), (4, None, 6), (1, oos.HAC(lags=3), 3)]
)
def test_it_equals_statsmodels(horizon, hac, lags):
    sm = pytest.importorskip("statsmodels.api")
    data = samples.series()
    x, y, _ = nested.rows(Setting(40, 2, horizon), data, AR, nested.extra_terms(AR, LARGER))
    fit = sm.OLS(y, x).fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})
    expected = fit.wald_test(np.eye(5)[2:], use_f=False, scalar=True).statistic
    result = robust_wald(data, horizon, hac=hac)
    assert result.statistic == pytest.approx(expected, rel=1e-9)
    assert (result.details["kernel"], result.details["bandwidth"]) == ("bartlett", lags + 1)


@pytest.mark.parametrize("method", ["asymptotic", "asymptotic-iid"])
@samples.ignore_validity
def test_its_limit_is_chi_squared_whatever_the_errors_variance(method):
    data = samples.series()
    data["y"] = data["y"] * np.roll(data["x"], 1)
    result = robust_wald(data, method=method, n_resamples=50_000)
    assert stats.kstest(result.null_distribution, stats.chi2(3).cdf).statistic < 0.008
    assert "chi-squared" in result.method
    with pytest.warns(oos.ValidityWarning, match="too often.*residual-block"):
        robust_wald(data, 2, method=method)


def test_its_limit_warns_on_short_samples_and_on_cosines():
    with pytest.warns(oos.ValidityWarning, match="fewer than 100 rows for each extra"):
        robust_wald(samples.series(), method="asymptotic")
    long = dict(zip("yxw", np.random.default_rng(0).normal(size=(3, 400)), strict=True))
    assert not robust_wald(long, method="asymptotic").notes
    with pytest.warns(oos.ValidityWarning, match="on a cosine variance"):
        robust_wald(long, method="asymptotic", hac=oos.HAC("cosine"))


@pytest.mark.parametrize("statistic", ["mse-f", "robust-wald"])
@pytest.mark.parametrize("dates", [1, 2])
def test_a_dummy_for_a_date_or_two_is_warned_of_unless_the_benchmark_has_it(statistic, dates):
    y, x = np.random.default_rng(3).normal(size=(2, 200))
    data = {"y": y, "x": x, "z": 1.0 * np.isin(np.arange(200), [50, 70][:dates])}
    models = {name: oos.Linear(list(name)) for name in ("y", "yz", "yzx")}
    run, options = oos.backtest(data, "y", models, train=100), {"statistic": statistic}
    with pytest.warns(UserWarning, match=f"takes up {100 // dates}% of its error"):
        oos.nested_test(run, "y", "yz", **options, **samples.DRAWS)
    notes = oos.nested_test(run, "yz", "yzx", **options, **samples.DRAWS).notes
    assert not any("of its error" in note for note in notes)


@samples.ignore_validity
def test_units_and_a_repeated_predictor_change_nothing():
    data = samples.series()
    expected = robust_wald(data, block_length=3)
    rescaled = data | {"y": 1e-80 * data["y"], "x": 1e90 * data["x"], "copy": 2 * data["w"]}
    found = robust_wald(rescaled, large=oos.Linear(LARGER.lags | {"copy": 1}), block_length=3)
    assert found.statistic == pytest.approx(expected.statistic)
    assert found.null_distribution == pytest.approx(expected.null_distribution)


@samples.ignore_validity
def test_a_dummy_that_a_resample_lacks_is_left_out_of_that_resample():
    data = samples.series() | {"w": np.isin(np.arange(90), [10, 11, 12])}
    result = robust_wald(data, block_length=5, n_resamples=99)
    assert result.details["failed_resamples"] == 0


def test_a_seed_gives_the_same_bits_on_any_number_of_threads():
    one, many = (robust_wald(samples.series(), 3, n_resamples=2000, workers=n) for n in (1, 3))
    assert_array_equal(one.null_distribution, many.null_distribution)


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        ({"scale": "hac"}, "Leave scale out"),
        ({"hac": oos.HAC("cosine", bandwidth=2)}, "larger bandwidth"),
        ({"hac": oos.HAC("truncated", lags=70)}, "not positive"),
    ],
)
def test_a_covariance_that_cannot_serve_is_refused(options, way_out):
    with pytest.raises(ValueError, match=way_out):
        robust_wald(samples.series(), **options)
