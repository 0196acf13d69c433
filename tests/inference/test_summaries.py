"""The summaries that the checks of the input read, against NumPy."""

import numpy as np
import pytest

import outsample as oos
from outsample import _core
from outsample._data.profiles import Fit

LENGTHS = [7, 16, 37, 500]  # below, at and beyond the widths of the core's passes


def forecasts(dates, level=3.0):
    actual, noise = np.random.default_rng(dates).normal(size=(2, dates))
    return level + actual, level + 0.2 + 0.5 * actual + noise


def persistence(errors):
    changes = np.mean(np.diff(errors) ** 2) / 2
    return 1 - changes / errors.var(ddof=1), 1 - changes / np.mean(errors**2)


@pytest.mark.parametrize("dates", LENGTHS)
@pytest.mark.parametrize(("level", "unit"), [(3, 1), (-1e6, 1), (3, 1e200), (3, 1e-200)])
def test_a_forecasts_profile_equals_numpy(dates, level, unit):
    y, f = forecasts(dates, level)
    fit = Fit(*_core.forecast_profile(unit * y, unit * f, None))
    expected = {
        "rmse": np.sqrt(np.mean((y - f) ** 2)) * unit,
        "size": np.linalg.norm(f) / np.linalg.norm(y),
        "likeness": y @ f / np.linalg.norm(f) / np.linalg.norm(y),
        "correlation": np.corrcoef(y, f)[0, 1],
        "slope": np.cov(y, f)[0, 1] / f.var(ddof=1),
        "offset": abs((y - f).mean()) / max(y.std(), (y - f).std()),
    }
    if dates > 20:
        now, made = y[2:-1], f[2:-1]
        expected |= {"now": np.var(now - made) / now.var()}
        expected |= {"after": np.var(y[3:] - made) / now.var()}
    found = {name: getattr(fit, name) for name in expected}
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("dates", LENGTHS)
@pytest.mark.parametrize("unit", [1, 1e300, 1e-310])
def test_the_persistence_of_errors_equals_numpy(dates, unit):
    y, f = forecasts(dates)
    assert _core.error_persistence(unit * y, unit * f) == pytest.approx(persistence(y - f))


def test_a_panels_is_the_mean_over_the_series_whose_errors_vary():
    paths = [forecasts(dates) for dates in (9, 40, 1, 23)] + [(np.arange(5.0), np.arange(1.0, 6))]
    lengths = [len(y) for y, _ in paths]
    series, dates = np.repeat(range(5), lengths), np.concatenate([range(n) for n in lengths])
    order = np.random.default_rng(0).permutation(len(series))
    y, f = np.hstack(paths)[:, order]
    [found] = _core.panel_persistence(y, [f], (series[order], 5), (dates[order], 40))
    expected = [persistence(paths[own][0] - paths[own][1]) for own in (0, 1, 3)]
    assert found == pytest.approx(np.mean(expected, axis=0))


@pytest.mark.parametrize("flaw", [np.nan, np.inf, -np.inf])
def test_a_value_that_is_spoilt_after_wrapping_is_found_in_any_row(flaw):
    for row in range(19):
        values = np.random.default_rng(0).random((19, 2))
        losses = oos.Losses(values)
        values[row, 1] = flaw
        with pytest.raises(ValueError, match="not finite"):
            oos.diebold_mariano(losses, 0, 1)
