"""The line that says how the data were read."""

import html
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from outsample.cli import main
from tests import result_samples as like
from tests.panel_samples import cross_validation, hub


def report_of(data, **options):
    return oos.compare(data, n_resamples=99, rng=1, **options)


def line(data, **options):
    return report_of(data, **options).to_dict()["read_as"]


def frame_of(*names, rows=40):
    values = np.random.default_rng(0).normal(size=(rows, len(names)))
    months = pd.period_range("2001-01", periods=rows, freq="M")
    return pd.DataFrame(values, columns=names).assign(month=months)


def test_forecasts_tell_the_outcome_models_order_overlap_and_what_was_left_out():
    frame = frame_of("gdp", "old", "new", "spare")[::-1]
    frame.loc[5, "new"] = np.nan
    data = oos.Forecasts.from_frame(
        frame, actual="gdp", models=["old", "new"], horizon=3, missing="drop"
    )
    assert line(data) == (
        "Read as: forecasts of 'gdp' by 'old', 'new'; 39 dates in 'month', from 2001-01 to "
        "2004-04; 3 rows ahead, so each row overlaps the next 2; left out: 'spare'. 1 date with "
        "missing values had to be dropped."
    )
    part = line(data.select(start="2002"))
    assert "28 dates in 'month', from 2002-01" in part and "'spare'" in part and "'gdp'" in part


def test_rows_without_dates_are_said_to_keep_their_order():
    values = np.random.default_rng(0).normal(size=(40, 2))
    for table in (values, pd.DataFrame(values), pd.DataFrame(values)[::-1]):
        assert "; 40 dates, in the order of the rows; 1 row ahead" in line(oos.Losses(table))
    assert line(oos.Losses.from_returns(values)).startswith("Read as: returns of 2 models")
    assert "40 cases, independent and in no order" in line(oos.Losses(values, ordered=False))


@pytest.mark.parametrize(
    "wrap",
    [
        oos.Losses,
        lambda frame: oos.Losses(frame.drop(columns="month"), ordered=False),
        lambda frame: oos.Forecasts(np.zeros(40), frame),
    ],
)
def test_weights_and_timings_are_no_models(wrap):
    with pytest.warns(UserWarning, match="'weight'|'fit_time'"):
        data = wrap(frame_of("a", "weight", "b", "fit_time"))
    assert data.names == ["a", "b"] and "left out: 'weight', 'fit_time'" in line(data)


def test_bounds_beside_forecasts_are_no_models_unless_they_are_named():
    frame = frame_of("yhat", "yhat_lower", "naive")
    with pytest.warns(UserWarning, match="'yhat_lower'"):
        assert oos.Forecasts(np.zeros(40), frame).names == ["yhat", "naive"]
    assert oos.Forecasts(np.zeros(40), frame, names=list("abc")).names == list("abc")


def test_a_backtest_tells_its_target_and_scheme():
    models = {"mean": oos.Linear({}), "ar": oos.Linear({"infl": 1})}
    run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80, scheme="rolling")
    assert "forecasts of 'infl' by 'mean', 'ar', from rolling fits" in line(run)


def test_a_panel_tells_its_columns_and_the_unit_of_its_steps():
    panel = oos.Panel(cross_validation(every=3).assign(area=2.0, note="x"), weight="area")
    assert line(panel).startswith(
        "Read as: forecasts of 'y' by 'naive', 'new', weighted by 'area'; 3 series in 'unique_id'; "
        "20 origins in 'cutoff', from 2011-01-01 to 2015-10-01, for the dates in 'ds'; steps 1 to "
        "3 in months, with no overlap."
    )
    assert "'note'" in line(panel) and "step 3 in months" in line(panel.select(steps=[3]))


def test_an_assumed_unit_is_stated_with_its_remedy():
    day, lead = (axis.ravel() for axis in np.mgrid[:60, 24:73:24])
    frame = frame_of("obs", "old", "new", rows=180).drop(columns="month")
    frame = frame.assign(init=pd.Timestamp("2020") + pd.to_timedelta(day, "D"), lead=lead)
    roles = {"actual": "obs", "origin": "init", "step": "lead"}
    report = report_of(oos.Panel(frame, **roles)).to_dict()
    assert "steps 24, 48, 72 in days" in report["read_as"] and "step_unit" in report["read_as"]
    assert "If the steps are not days, give step_unit" in report["verdict"]
    assert "steps 1 to 3 in days" in line(oos.Panel(frame, **roles, step_unit="h"))
    assert "the hours in 'lead'" in line(oos.Panel(frame, **roles, step_unit="h"))


@pytest.mark.parametrize("spacing", ["W", "MS", "QE"])
def test_no_unit_is_named_if_the_origins_lie_between_the_dates(spacing):
    frame = cross_validation(steps=1, dates=pd.date_range("2001", periods=40, freq=spacing))
    assert "step 1 in " in line(oos.Panel(frame))
    frame["ds"] = frame["cutoff"] + pd.Timedelta(days=1)
    assert re.search(r"; step [01], ", line(oos.Panel(frame)))


def test_the_unit_is_the_spacing_of_the_dates():
    months = pd.period_range("2001-01", periods=120, freq="M")
    assert "1 to 3 in quarters" in line(oos.Panel(cross_validation(dates=months[::3])))
    parts = [cross_validation(1, steps=1, dates=months[::k]).assign(unique_id=k) for k in (1, 3)]
    mixed = oos.Panel(pd.concat(parts).drop(columns="cutoff"), horizon=1)
    assert "step 1 in each series' own periods" in line(mixed)


def test_it_says_when_only_medians_are_scored():
    output, oracle = hub()
    panel = oos.Panel(output, outcomes=oracle)
    assert "medians are scored. loss='wis'" in line(panel)
    assert "medians" not in line(panel, loss="wis")


def test_it_is_once_in_the_print_the_page_and_the_notebook():
    report = report_of(oos.Forecasts.from_frame(frame_of("<y>", "a", "b"), actual="<y>"))
    said = report.to_dict()["read_as"]
    assert " ".join(str(report).split()).count(said) == 1
    for page in (report.to_html(), report._repr_html_()):
        assert "<y>" not in page and html.unescape(page).count(said) == 1


def test_the_command_line_words_its_remedies_as_options(tmp_path, capsys):
    for name, table in zip(("output.csv", "oracle.csv"), hub(), strict=True):
        table.to_csv(tmp_path / name, index=False)
    files = [str(tmp_path / "output.csv"), "--outcomes", str(tmp_path / "oracle.csv")]
    main(["compare", *files, "--loss", "mae", "--format", "json", "--resamples", "99"])
    assert "--loss wis scores all" in json.loads(capsys.readouterr().out)["read_as"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["weight", "run_time"])
def test_the_actual_values_and_a_benchmark_may_have_any_name(name):
    frame = frame_of(name, "a", "b")
    for columns in ([name], ["month", name]):
        data = oos.Forecasts(frame[columns], frame[["month", "a", "b"]])
        np.testing.assert_array_equal(data.actual, frame[name])
    own, plain = (oos.spa(data, given, rng=1) for given in (frame[[name]] / 2, frame[name] / 2))
    assert own.statistic == plain.statistic
    with pytest.raises(ValueError, match="actual has 2 columns"):
        oos.Forecasts(frame[[name, "a"]], frame["b"])


@pytest.mark.filterwarnings("error::UserWarning")
def test_no_column_is_left_out_if_none_would_remain():
    names = ["xgb_pred_time", "lm_pred_time"]
    frame = frame_of("y", *names)
    models = frame.drop(columns="y")
    assert oos.Forecasts(frame["y"], models).names == oos.Losses(models).names == names
    assert oos.Forecasts.from_frame(frame, actual="y").names == names
    assert oos.Panel(frame.assign(shop="a"), actual="y").names == names
    rising = pd.DataFrame({"q05": frame["y"], "q10": frame["y"] + 1})
    assert oos.Forecasts(frame["y"], rising).names == ["q05", "q10"]


def test_a_panel_names_the_models_and_weights_that_it_leaves_out():
    wide = cross_validation(a=1.0, b=1.0, c=1.0)
    assert "left out: 'c'." in line(oos.Panel(wide, models=["a", "b"]))
    long = wide.melt(["unique_id", "ds", "cutoff", "y"], var_name="model").assign(weight=2.0)
    panel = oos.Panel(long, model="model", value="value", models=["a", "b"])
    assert "left out: 'c', 'weight'." in line(panel)
    output, oracle = hub()
    assert "left out" not in line(oos.Panel(output, outcomes=oracle)) + line(oos.Panel(wide))


def test_a_panel_that_came_from_no_table_names_no_columns():
    models = {"mean": oos.Linear({}), "ar": oos.Linear({"infl": 1})}
    run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
    stacked = oos.Panel.stack({"us": run})
    assert "forecasts of 'infl' by 'mean', 'ar'; 1 series; " in line(stacked)
    results = {"a": like.darts(), "b": like.darts(like.SALES + 1)}
    joined = oos.Panel.from_results(results, outcomes=like.SALES)
    for data in (stacked, stacked.losses(), joined):
        assert not re.search("'(actual|origin|time|step|series)'", line(data))


def test_a_panels_losses_tell_its_steps_apart_from_their_overlap():
    losses = oos.Panel(cross_validation(origins=40, steps=12, every=3)).losses()
    assert "; steps 1 to 12, so each origin overlaps the next 3" in line(losses)


def test_a_benchmark_given_by_its_values_keeps_the_name_of_the_outcome():
    data = oos.Forecasts.from_frame(frame_of("gdp", "a", "b"), actual="gdp")
    assert "forecasts of 'gdp' by 'a', 'b', 'benchmark'" in line(data, benchmark=np.zeros(40))


def test_only_remarks_with_counts_are_put_before_the_selection():
    frame = cross_validation(origins=40, steps=1).drop(columns="cutoff").assign(lead=1, note="x")
    frame["area"] = np.arange(len(frame))
    panel = pickle.loads(pickle.dumps(oos.Panel(frame, step="lead", weight="area")))
    said = line(panel.select(start="2011-06"))
    assert "taken to count months" in said and "'note'" in said
    assert re.findall(r"Before this part was selected: (\w+ \w+)", said) == ["Left out"]
