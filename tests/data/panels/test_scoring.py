"""A panel's losses against utilsforecast's and the definitions, and in the tests that take them."""

import functools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from utilsforecast import losses as theirs
from utilsforecast.evaluation import evaluate

import outsample as oos
from tests.panel_samples import MONTHS, cross_validation, hub, means, with_bounds

FRAME = with_bounds(cross_validation(series=5, origins=30), (50, 80))
MODELS = ["naive", "new"]
HISTORY = pd.DataFrame(
    [
        (f"s{i:02}", date, (1 + i) * np.sin(t + i))
        for i in range(6)
        for t, date in enumerate(MONTHS[:13])
    ],
    columns=["unique_id", "ds", "y"],
)


def their_means(metric, **options):
    table = evaluate(FRAME, [metric], models=MODELS, **options)
    return table.groupby("metric")[MODELS].mean()


@pytest.mark.parametrize("name", ["mse", "mae", "mape", "smape"])
def test_point_losses_equal_those_of_utilsforecast(name):
    assert_allclose([means(oos.Panel(FRAME), name)], their_means(getattr(theirs, name)), rtol=1e-12)


@pytest.mark.parametrize(("loss", "metric"), [("absolute", theirs.mase), ("mse", theirs.msse)])
def test_scaled_losses_equal_those_of_utilsforecast(loss, metric):
    expected = their_means(functools.partial(metric, seasonality=4), train_df=HISTORY)
    scaled = oos.Scaled(loss, HISTORY.sample(frac=1, random_state=0), season=4)
    assert_allclose([means(oos.Panel(FRAME), scaled)], expected, rtol=1e-12)


def test_quantile_losses_equal_those_of_utilsforecast():
    panel = oos.Panel(FRAME)
    ours = [means(panel, oos.Pinball(level)) for level in (0.1, 0.25, 0.75, 0.9)]
    assert_allclose(ours, their_means(theirs.quantile_loss, level=[50, 80]), rtol=1e-12)
    expected = 2 * their_means(theirs.mqloss, level=[50, 80])
    assert_allclose([means(panel, "crps")], expected, rtol=1e-12)


def test_wis_equals_the_weighted_sum_of_interval_scores():
    output, oracle = hub()
    cell = ["model_id", "location", "reference_date", "target_end_date"]
    wide = output.pivot(index=cell, columns="output_type_id", values="value").reset_index()
    wide = wide.merge(oracle)
    y = wide["oracle_value"]
    total = abs(y - wide["0.5"]) / 2
    for alpha, low, high in ((0.1, wide["0.05"], wide["0.95"]), (0.5, wide["0.25"], wide["0.75"])):
        outside = (low - y).clip(lower=0) + (y - high).clip(lower=0)
        total += alpha / 2 * (high - low + 2 / alpha * outside)
    expected = (total / 2.5).groupby(wide["model_id"]).mean()
    assert_allclose(means(oos.Panel(output, outcomes=oracle), "WIS"), expected, rtol=1e-12)


def test_crps_of_many_quantiles_is_near_that_of_their_distribution():
    from scipy.stats import norm

    levels, y = (np.arange(200) + 0.5) / 200, np.linspace(-2, 2, 9)
    rows = [(t, value, q, norm.ppf(q)) for t, value in enumerate(y) for q in levels]
    frame = pd.DataFrame(rows, columns=["t", "y", "level", "normal"])
    panel = oos.Panel(frame, actual="y", time="t", quantile="level")
    exact = y * (2 * norm.cdf(y) - 1) + 2 * norm.pdf(y) - 1 / np.sqrt(np.pi)
    assert_allclose(panel.losses("crps").values[:, 0], exact, rtol=1e-3)


def test_only_the_quantiles_that_all_models_have_are_scored():
    fewer = FRAME.drop(columns=["new-lo-50", "new-hi-50"])
    both = fewer.drop(columns=["naive-lo-50", "naive-hi-50"])
    assert_allclose(means(oos.Panel(fewer), "wis"), means(oos.Panel(both), "wis"))
    assert "0.25, 0.75 are not scored" in oos.spa(oos.Panel(fewer), "naive", loss="wis").notes[0]
    with pytest.raises(ValueError, match=r"no 0.25 quantile of 'new'.*0.1, 0.9"):
        oos.Panel(fewer).losses(oos.Pinball(0.25))
    with pytest.raises(ValueError, match="no quantile of 'point'"):
        oos.Panel(fewer.assign(point=1.0)).losses("wis")


def test_a_gap_in_a_bound_matters_only_to_a_loss_that_needs_it():
    frame = FRAME.assign(**{"new-hi-80": FRAME["new-hi-80"].where(FRAME.index > 0)})
    assert_allclose(means(oos.Panel(frame)), means(oos.Panel(FRAME)))
    with pytest.raises(ValueError, match="'new' is missing"):
        oos.Panel(frame).losses("wis")
    expected = means(oos.Panel(FRAME[1:]), "wis")
    assert_allclose(means(oos.Panel(frame, missing="drop"), "wis"), expected)


@pytest.mark.parametrize(
    "loss", [oos.Linex(0.3), oos.Pinball(0.3), "qlike", lambda y, f: (y - f) ** 4]
)
def test_one_series_and_step_gives_what_forecasts_give(loss):
    frame = cross_validation(series=1, origins=60, steps=1).astype({"new": np.float32})
    panel, plain = oos.Panel(frame), oos.Forecasts(frame["y"], frame[MODELS])
    for test in (oos.diebold_mariano, oos.giacomini_white):
        ours, expected = (test(data, *MODELS, loss=loss).pvalue for data in (panel, plain))
        assert ours == pytest.approx(expected, rel=1e-9)
    for test in (oos.spa, oos.reality_check, oos.step_m):
        ours, expected = (
            test(d, "naive", loss=loss, n_resamples=99, rng=1) for d in (panel, plain)
        )
        assert ours.pvalue == expected.pvalue
    for test, names in ((oos.model_confidence_set, ()), (oos.fluctuation, MODELS)):
        ours, expected = (test(d, *names, loss=loss, n_resamples=99, rng=1) for d in (panel, plain))
        assert ours.statistic == pytest.approx(expected.statistic, rel=1e-9)
        assert ours.pvalue == expected.pvalue


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.floats(1e-6, 1e6), min_size=5, max_size=5), st.booleans())
def test_scaled_losses_ignore_each_series_units(units, with_history):
    def rescaled(table):
        factors = table["unique_id"].map({f"s{i:02}": unit for i, unit in enumerate(units)})
        return table.assign(**{name: table[name] * factors for name in table.select_dtypes(float)})

    def losses(frame, history):
        return oos.Panel(frame).losses(oos.Scaled("wis", history if with_history else None)).values

    assert_allclose(losses(rescaled(FRAME), rescaled(HISTORY)), losses(FRAME, HISTORY), rtol=1e-9)


def test_a_series_that_cannot_be_scaled():
    flat = HISTORY.assign(y=HISTORY["y"].where(HISTORY["unique_id"] != "s01", 3))
    for history, why in ((flat, "a loss of 0"), (HISTORY[HISTORY["unique_id"] != "s01"], "no two")):
        loss = oos.Scaled("mae", history)
        with pytest.raises(ValueError, match=f"'s01' .*{why}"):
            oos.Panel(FRAME).losses(loss)
        result = oos.spa(oos.Panel(FRAME, missing="drop"), "naive", loss=loss, n_resamples=9)
        assert "1 of 5 series cannot be scaled" in result.notes[0]
    with pytest.raises(ValueError, match="history"):
        oos.Scaled("mae", season=12)
    with pytest.raises(TypeError, match="Panel"):
        oos.Forecasts([1, 2], [1, 3]).losses(oos.Scaled("mae"))


@pytest.mark.parametrize("origins", [1, 3, 10])
def test_few_windows_of_many_series_are_tested_across_series(origins):
    panel = oos.Panel(cross_validation(series=40, origins=origins, every=3))
    result = oos.diebold_mariano(panel, *MODELS)
    assert result.nobs == 40 and "across series" in result.notes[0]
    assert result.pvalue == oos.diebold_mariano(panel.losses(across="series"), *MODELS).pvalue
    with pytest.raises(ValueError, match="through time"):
        oos.fluctuation(panel.losses(across="series"), *MODELS)


def test_few_windows_of_few_series_warn_or_are_refused():
    with pytest.warns(oos.ValidityWarning, match="3 independent windows of 2 series"):
        oos.spa(oos.Panel(cross_validation(series=2, origins=3, every=3)), "naive", n_resamples=9)
    with pytest.raises(ValueError, match="across='series'"):
        oos.Panel(cross_validation(origins=1)).losses()
    with pytest.raises(ValueError, match="too little evidence"):
        oos.spa(oos.Panel(cross_validation(series=1, origins=3)), "naive")


def test_a_copy_to_rounding_ties_and_bad_losses_name_the_cell():
    frame = FRAME.assign(y=FRAME["y"] + 1e6, naive=FRAME["naive"] + 1e6)
    frame["new"] = frame["naive"] * (1 + 1e-15)
    assert oos.diebold_mariano(oos.Panel(frame), *MODELS).pvalue == 1
    with pytest.raises(ValueError, match=r"MAPE of 'naive'.*2011-03-01 \(series 's00'"):
        oos.Panel(FRAME.assign(y=FRAME["y"].where(FRAME.index != 1, 0))).losses("mape")
    with pytest.raises(ValueError, match="underflow"):
        oos.Panel(FRAME.assign(y=1e-200, naive=0.0, new=0.0)).losses()
