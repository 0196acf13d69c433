"""Averages, and forecasts made elsewhere."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from outsample._base.nouns import opened
from outsample._inference.refitting.nested_models import nested_obstacle
from tests import samples
from tests.reference import draws, nested
from tests.reference.regressions import Setting, bartlett, lstsq

AR = oos.Linear(["y"])
MODELS = {
    "ar": AR,
    "x": oos.Linear(["y", "x"]),
    "w": oos.Linear(["y", "w"]),
    "mean": oos.Average(["x", "w"]),
    "shrunk": oos.Average(["ar", "mean", "x"]),
    "copy": oos.Average(["ar"]),
}
# Of the columns: the constant, y, x and w.
MEMBERS = [[0, 1], [0, 1, 2], [0, 1, 3]]
WEIGHTS = {"x": [0, 1, 0], "mean": [0, 1 / 2, 1 / 2], "shrunk": [1 / 3, 1 / 2, 1 / 6]}
MADE = {"method": "asymptotic-iid", "train": 39, "scheme": "recursive", "extra": 1}


def blended(name, scale, setting, x, y):
    errors = np.array([setting.errors(x[:, c], y, setting.path(x[:, c], y)) for c in MEMBERS])
    residuals = np.array([y - x[:, c] @ lstsq(x[:, c], y) for c in MEMBERS])
    for weights in WEIGHTS.values():
        e1, e2 = errors[0], weights @ errors
        series = e1**2 - e2**2 if name == "mse-f" else e1 * (e1 - e2)
        if name == "enc-t":
            yield series.mean() / np.sqrt(bartlett(series, 0).item() / len(series))
        elif scale == "hac":
            yield series.sum() / oos.long_run_variance(weights @ residuals)
        else:
            yield series.sum() / np.mean(e2**2)


@pytest.mark.parametrize(("name", "scale"), [("mse-f", "mse"), ("mse-f", "hac"), ("enc-t", "mse")])
def test_an_averages_members_are_refitted_on_every_resample(name, scale):
    setting, data, extras = Setting(40, 1), samples.series(70, effect=0.25), [("x", 1), ("w", 1)]
    options = {"statistic": name, "scale": scale, "block_length": 3, "n_resamples": 19, "rng": 4}
    result = oos.nested_test(setting.run(data, MODELS), "ar", list(WEIGHTS), **options)
    everything = [
        nested.rows(setting, data, AR, extras)[:2],
        *nested.block_samples("residual-block", setting, data, AR, extras, 3, 19, 4),
    ]
    values = np.array([list(blended(name, scale, setting, x, y)) for x, y in everything])
    assert result.statistic == pytest.approx(values[0].max())
    assert_allclose(result.null_distribution, values[1:].max(axis=1), rtol=1e-8)
    assert_array_equal(result.pvalues, draws.step_down(values[0], values[1:]))


@pytest.mark.parametrize("method", ["residual-block", "hybrid", "fixed-regressor", "kilian"])
def test_every_bootstrap_takes_an_average_without_its_members(method):
    run = oos.backtest(samples.series(effect=0.8), "y", MODELS, train=40)
    result = oos.nested_test(run, "ar", "shrunk", method=method, **samples.DRAWS)
    small, large = run.losses().to_frame()[["ar", "shrunk"]].mean()
    assert result.statistic == pytest.approx(result.nobs * (small / large - 1))
    assert result.pvalue < 0.05


def test_an_average_of_the_benchmark_alone_is_the_benchmark():
    run = oos.backtest(samples.series(), "y", MODELS, train=40)
    copy = oos.nested_test(run, "ar", "copy")
    assert copy.pvalue == 1 and "identical" in copy.notes[0]
    first, second = (oos.nested_test(run, name, "x", **samples.DRAWS) for name in ("ar", "copy"))
    assert first.pvalue == second.pvalue


def test_obstacles_are_looked_for_among_an_averages_members():
    models = MODELS | {
        "ridge": oos.Linear(["y", "x"], ridge=1),
        "linex": oos.Linear(["y"], loss=oos.Linex(0.5)),
        "with ridge": oos.Average(["mean", "ridge"]),
    }
    fits = opened(oos.backtest(samples.series(), "y", models, train=40))
    reasons = {name: nested_obstacle(fits, position) for position, name in enumerate(models)}
    assert not any(reasons[name] for name in MODELS)
    assert "'ridge'" in reasons["with ridge"] and "least squares" in reasons["linex"]


def outside(run, unit=1.0, horizon=1):
    columns = {name: values.to_numpy() * unit for name, values in run.to_frame().items()}
    return oos.Forecasts(run.actual * unit, columns, horizon=horizon)


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
@pytest.mark.parametrize("name", ["mse-f", "mse-t", "enc-f", "enc-t"])
def test_outside_forecasts_get_the_result_of_their_backtest(name, scheme):
    models = {"ar": AR, "both": oos.Linear(["y", "x", "w"])}
    run = oos.backtest(samples.series(effect=0.2), "y", models, train=40, scheme=scheme)
    options = {"statistic": name, **samples.DRAWS}
    inside = oos.nested_test(run, "ar", "both", method="asymptotic-iid", **options)
    made = MADE | {"scheme": scheme, "extra": 2}
    result = oos.nested_test(outside(run), "ar", "both", **made, **options)
    assert result.statistic == pytest.approx(inside.statistic)
    assert (result.pvalue, dict(result.details)) == (inside.pvalue, dict(inside.details))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(-300, 300))
def test_outside_forecasts_may_have_any_unit(power):
    run = oos.backtest(samples.series(), "y", MODELS, train=40)
    first, second = (
        oos.nested_test(outside(run, unit), "ar", "x", **MADE, **samples.DRAWS)
        for unit in (1.0, 10.0**power)
    )
    assert first.statistic == pytest.approx(second.statistic) and first.pvalue == second.pvalue


@pytest.mark.parametrize(
    ("changes", "way_out"),
    [
        ({"train": None}, "train .* scheme .* extra"),
        ({"method": "kilian"}, "asymptotic-iid"),
        ({"statistic": "wald"}, "oos.backtest"),
        ({"scale": "hac"}, "oos.backtest"),
        ({"train": 0.5}, "whole number"),
        ({"extra": 0}, "at least 1"),
        ({"extra": 40}, "so many predictors"),
        ({"scheme": "expanding"}, "recursive"),
        ({"block_length": 3}, "no blocks"),
    ],
)
def test_what_outside_forecasts_cannot_have_is_refused(changes, way_out):
    data = outside(oos.backtest(samples.series(), "y", MODELS, train=40))
    with pytest.raises((TypeError, ValueError), match=way_out):
        oos.nested_test(data, "ar", "x", **(MADE | changes))


def test_outside_copies_perfect_forecasts_and_long_horizons():
    run = oos.backtest(samples.series(), "y", MODELS, train=40)
    assert oos.nested_test(outside(run), "ar", "copy", **MADE).pvalue == 1
    with pytest.warns(oos.ValidityWarning, match="one-step.*clark_west"):
        oos.nested_test(outside(run, horizon=2), "ar", "x", **MADE)
    perfect = oos.Forecasts(run.actual, {"zero": 0 * run.actual, "seer": run.actual})
    with pytest.raises(ValueError, match="equal the actual"):
        oos.nested_test(perfect, "zero", "seer", **MADE)
