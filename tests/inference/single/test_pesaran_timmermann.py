import numpy as np
import pytest
from scipy import signal, stats
from statsmodels.stats import diagnostic

import outsample as oos
from tests.panel_samples import cross_validation


def sample(seed=0, root=0.8):
    first, second = signal.lfilter(
        [1], [1, -root], np.random.default_rng(seed).normal(size=(2, 99))
    )
    return 0.3 + first + 0.3 * second, second


def result_of(actual, forecast, **options):
    return oos.pesaran_timmermann(oos.Forecasts(actual, {"f": forecast}), "f", **options)


def test_the_statistic_equals_statsmodels():
    if not hasattr(diagnostic, "pesaran_timmermann"):
        pytest.skip("needs statsmodels 0.15")
    actual, forecast = sample()
    expected = diagnostic.pesaran_timmermann(actual - 0.5, forecast - 0.5).statistic
    result = result_of(actual, forecast, threshold=0.5)
    assert result.statistic == pytest.approx(expected, 1e-9)
    assert result.details["hit_rate"] == pytest.approx(np.mean((actual > 0.5) == (forecast > 0.5)))


def test_the_pvalue_is_that_of_a_correlation_on_the_effective_dates():
    actual, forecast = sample()
    first, second = (stats.zscore(1.0 * (values > 0)) for values in (actual, forecast))
    products = [
        first[k:] @ first[:-k] * (second[k:] @ second[:-k]) / (99 - k) for k in range(1, 20)
    ]
    degrees, correlation = 99 / (1 + 2 * sum(products) / 99) - 2, first @ second / 99
    assert degrees < 60
    expected = stats.t.sf(correlation * np.sqrt(degrees / (1 - correlation**2)), degrees)
    assert result_of(actual, forecast).pvalue == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_critical_values_agree_with_the_pvalue(seed):
    panel = oos.Panel(cross_validation(origins=30, steps=2, seed=seed, new=8.0))
    for result in (result_of(*sample(seed)), oos.pesaran_timmermann(panel, "new", threshold=10)):
        for level in (0.1, 0.05, 0.01):
            assert (result.statistic >= result.critical_values[level]) == (result.pvalue <= level)


def test_only_the_sides_matter():
    actual, forecast = sample()
    assert result_of(actual**3, np.sign(forecast)).pvalue == result_of(actual, forecast).pvalue
    assert result_of(actual, actual).pvalue < 1e-12 < 0.999 < result_of(actual, -actual).pvalue


def test_values_all_on_one_side_are_no_evidence():
    actual, forecast = sample()
    result = result_of(actual + 100, forecast)
    assert (result.statistic, result.pvalue) == (0, 1) and "changes and not" in result.notes[0]
    assert oos.pesaran_timmermann(oos.Panel(cross_validation(steps=1)), "new").pvalue == 1


def test_copies_of_a_series_add_no_evidence():
    actual, forecast = sample(seed=2, root=0)
    copy, date = (axis.ravel() for axis in np.mgrid[:50, :99])
    frame = {"unique_id": copy, "cutoff": date, "ds": date + 1, "y": actual[date]}
    result = oos.pesaran_timmermann(oos.Panel(frame | {"f": forecast[date]}), "f")
    assert result.statistic == pytest.approx(50**0.5 * result_of(actual, forecast).statistic)
    assert result.pvalue > result_of(actual, forecast).pvalue / 3


@pytest.mark.parametrize("threshold", [np.nan, "0", None])
def test_the_threshold_is_a_number(threshold):
    with pytest.raises((TypeError, ValueError), match="threshold"):
        result_of(*sample(), threshold=threshold)
