"""`diagnose`, in a frame, a report and the command line."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outsample as oos
from outsample.cli import main
from tests import samples
from tests.inference.test_abuse import HACS, check, outcome, tables
from tests.panel_samples import cross_validation, hub, with_bounds

FRAME = with_bounds(cross_validation(origins=40, steps=2), (50, 95))
PANEL = oos.Panel(FRAME)
SINGLE = {
    "unbiasedness": lambda data, hac: oos.unbiasedness(data, 0, hac=hac),
    "mincer_zarnowitz": lambda data, hac: oos.mincer_zarnowitz(data, 0, hac=hac),
    "pesaran_timmermann": lambda data, hac: oos.pesaran_timmermann(data, 0),
    "coverage": lambda data, hac: oos.coverage(data, 0, 0.2),
    "conditional": lambda data, hac: oos.coverage(data, 0, 0.9, kind="conditional"),
}


def test_each_column_is_that_of_its_own_test():
    errors = FRAME.y - FRAME.new
    inside = FRAME.y.between(FRAME["new-lo-95"], FRAME["new-hi-95"])
    expected = {
        "rmse": np.sqrt(np.mean(errors**2)),
        "mae": errors.abs().mean(),
        "bias": errors.mean(),
        "bias_pvalue": oos.unbiasedness(PANEL, "new").pvalue,
        "slope": np.polyfit(FRAME.new, FRAME.y, 1)[0],
        "slope_pvalue": oos.mincer_zarnowitz(PANEL, "new").pvalue,
        "coverage_50": FRAME.y.between(FRAME["new-lo-50"], FRAME["new-hi-50"]).mean(),
        "coverage_50_pvalue": oos.coverage(PANEL, "new", (0.25, 0.75)).pvalue,
        "coverage_95": inside.mean(),
        "coverage_95_pvalue": oos.coverage(PANEL, "new", (0.025, 0.975)).pvalue,
    }
    found = oos.diagnose(PANEL)
    assert list(found) == list(expected) and list(found.index) == ["naive", "new"]
    assert found.loc["new"].to_dict() == pytest.approx(expected)


def test_what_a_model_lacks_is_nan():
    bounds_alone = FRAME.drop(columns=["new", "naive-lo-50", "naive-hi-95"])
    found = oos.diagnose(oos.Panel(bounds_alone)).isna()
    assert found.loc["new"].tolist() == [True] * 6 + [False] * 4
    assert found.loc["naive"].tolist() == [False] * 6 + [True] * 4


@pytest.mark.pages
@pytest.mark.parametrize(("gap", "rows"), [(np.nan, 5), (np.inf, 5), (np.nan, len(FRAME))])
def test_a_gap_in_a_bound_that_was_not_scored_stops_nothing(gap, rows):
    frame = FRAME.copy()
    frame.loc[: rows - 1, "new-hi-95"] = gap
    report = oos.compare(oos.Panel(frame), "naive", **samples.DRAWS)
    inside = frame.y.between(frame["new-lo-95"], frame["new-hi-95"])[rows:].mean()
    restored = pickle.loads(pickle.dumps(report))
    assert restored.diagnostics.coverage_95["new"] == pytest.approx(inside, nan_ok=True)
    assert "actual coverage" in restored.to_html()


def test_the_true_quantile_of_a_count_is_plotted_on_the_diagonal(figures):
    counts = np.random.default_rng(0).poisson(0.3, 500)
    data = oos.Forecasts(counts, {"true": np.ones(500), "high": np.full(500, 2)})
    report = oos.compare(data, "true", loss=oos.Pinball(0.9), **samples.DRAWS)
    assert report.plot("coverage").lines[0].get_ydata() == pytest.approx(90)


def test_too_little_evidence_leaves_the_means_and_says_so():
    with pytest.warns(oos.ValidityWarning, match="too little evidence"):
        found = oos.diagnose(oos.Panel(cross_validation(series=1, origins=1)))
    assert found.rmse.notna().all() and found.filter(like="pvalue").isna().all(axis=None)


@pytest.mark.pages
@pytest.mark.parametrize("data", [PANEL, samples.nested_run()], ids=["panel", "backtest"])
def test_a_report_has_that_frame_even_after_a_pickle(data, figures):
    report = oos.compare(data, data.names[0], loss=lambda y, f: abs(y - f), **samples.DRAWS)
    for own in (pickle.loads(pickle.dumps(report)), report):
        pd.testing.assert_frame_equal(own.diagnostics, oos.diagnose(data))
        assert "Bias" in own.plot("bias").get_title()
    assert "Is each forecast sound?" in report.to_html()


def test_a_pickled_report_leaves_the_panel_out():
    panel = oos.Panel(cross_validation(series=60, origins=100))
    report = oos.compare(panel, "naive", **samples.DRAWS)
    assert len(pickle.dumps(report)) < len(pickle.dumps(panel)) / 10


def test_a_pickled_report_of_many_models_can_still_diagnose():
    values = np.random.default_rng(0).normal(size=(30, 211))
    data = oos.Forecasts(values[:, 0], values[:, 1:])
    report = pickle.loads(pickle.dumps(oos.compare(data, 0, **samples.DRAWS)))
    assert report.diagnostics.equals(oos.diagnose(data))


def test_losses_have_no_diagnostics():
    report = oos.compare(PANEL.losses(), "naive", **samples.DRAWS)
    assert report.diagnostics is None
    with pytest.raises(ValueError, match="kind"):
        report.plot("bias")


def test_the_coverage_plot_has_the_shares_below_each_quantile(figures):
    ax = oos.compare(PANEL, "naive", **samples.DRAWS).plot("coverage")
    bounds = FRAME[["new-lo-95", "new-lo-50", "new-hi-50", "new-hi-95"]]
    expected = np.column_stack([[2.5, 25, 75, 97.5], 100 * bounds.gt(FRAME.y, axis=0).mean()])
    np.testing.assert_allclose(ax.lines[0].get_xydata(), expected)


def test_a_value_at_risk_is_shown_by_its_coverage_and_not_its_bias(figures):
    returns = np.random.default_rng(0).normal(size=500)
    data = oos.Forecasts(returns, {"a": np.full(500, -1.6), "b": np.full(500, -2.0)})
    report = oos.compare(data, "a", loss=oos.Pinball(0.05), **samples.DRAWS)
    assert report.plot("coverage").lines[0].get_ydata() == 100 * np.mean(returns < -1.6)
    assert "actual coverage" in (page := report.to_html()) and "RMSE" not in page


def test_the_command_line(tmp_path, capsys):
    FRAME.rename(columns={"naive": "=1+1"}).to_csv(path := tmp_path / "cv.csv", index=False)

    def printed(*options):
        assert main(["diagnose", str(path), "--models", "=1+1", "new", *options]) == 0
        return capsys.readouterr().out

    expected = oos.diagnose(PANEL.select(start="2012")).loc["new"]
    row = json.loads(printed("--format", "json", "--start", "2012"))["table"][1]
    assert row.pop("model") == "new" and row == pytest.approx(expected.to_dict())
    assert list(pd.read_csv(io.StringIO(printed("--format", "csv"))).model) == ["'=1+1", "new"]
    assert "In 95%" in printed() and "Read as" in printed()
    assert r"In 95\%" in printed("--format", "latex")


def test_the_command_line_takes_one_model_or_a_hub(tmp_path, capsys):
    FRAME[["y", "new"]].to_csv(one := tmp_path / "one.csv", index=False)
    assert main(["diagnose", str(one)]) == 2 and "--actual COL" in capsys.readouterr().err
    assert main(["diagnose", str(one), "--actual", "y"]) == 0 and "RMSE" in capsys.readouterr().out
    for name, table in zip(("output", "oracle"), hub(), strict=True):
        table.to_csv(tmp_path / name, index=False)
    assert main(["diagnose", str(tmp_path / "output"), "--outcomes", str(tmp_path / "oracle")]) == 0
    assert "In 90%" in capsys.readouterr().out


@samples.each(SINGLE)
def test_a_result_prints_plots_and_pickles(test, figures):
    values = samples.losses(models=2) - 2
    result = test(oos.Forecasts(values[:, 1], values[:, :1]), None)
    restored = pickle.loads(pickle.dumps(result))
    assert json.dumps(restored.to_dict(), allow_nan=False) and str(restored) == str(result)
    assert len(restored.plot().lines[0].get_xdata()) > 100


@pytest.mark.sweep
@samples.ignore_validity
@samples.each(SINGLE)
@settings(max_examples=150)
@given(
    tables(models=(2,)), st.sampled_from([1, 2, 4]), st.sampled_from([None, *HACS]), st.booleans()
)
def test_any_table_gives_a_pvalue_or_a_clear_error(test, values, horizon, hac, as_panel):
    def wrapped():
        if not as_panel:
            return oos.Forecasts(values[:, 1], values[:, :1], horizon=horizon)
        date, series = np.divmod(np.arange(len(values)), 3)
        keys = {"unique_id": series, "cutoff": date, "ds": date + horizon}
        return oos.Panel(keys | {"y": values[:, 1].astype(float), 0: values[:, 0].astype(float)})

    check(lambda: test(wrapped(), hac))
    found = outcome(lambda: oos.diagnose(wrapped()))
    assert found is None or found[["rmse", "mae", "bias"]].notna().all(axis=None)
