"""Cells that count for more or less."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outsample as oos
from outsample.cli import main
from tests.panel_samples import cross_validation, hub, means

MODELS = ["naive", "new"]


def weighted(**shape):
    frame = cross_validation(**shape)
    return frame.assign(revenue=np.random.default_rng(1).lognormal(0, 0.5, len(frame)))


def averages(frame):
    losses = frame[MODELS].sub(frame.y, axis=0) ** 2
    return np.average(losses, axis=0, weights=frame.revenue)


def report_of(frame, **options):
    return oos.compare(oos.Panel(frame, weight="revenue"), "naive", rng=1, **options)


def test_every_mean_is_numpys_weighted_one():
    frame = weighted().sample(frac=0.8, random_state=0)
    report, panel = report_of(frame), oos.Panel(frame, weight="revenue")
    assert panel.names == MODELS
    for found in (means(panel), means(panel, across="series"), report.table.mean_loss[MODELS]):
        np.testing.assert_allclose(found, averages(frame), 1e-12)
    step = frame.ds.dt.to_period("M").astype(int) - frame.cutoff.dt.to_period("M").astype(int)
    for key, table in ((frame.unique_id, report.by_series), (step, report.by_step)):
        np.testing.assert_allclose(table, [averages(part) for _, part in frame.groupby(key)], 1e-12)


def test_across_series_it_is_the_t_test_of_weighted_gains():
    frame = weighted(series=30, origins=1)
    gains = frame.revenue * ((frame.naive - frame.y) ** 2 - (frame.new - frame.y) ** 2)
    expected = stats.ttest_1samp(gains.groupby(frame.unique_id).sum(), 0)
    result = oos.diebold_mariano(oos.Panel(frame, weight="revenue"), "naive", "new")
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


def test_each_step_of_multi_horizon_is_weighted():
    frame = weighted(origins=60)
    same_gains = frame.assign(
        **{name: frame.y + (frame[name] - frame.y) * frame.revenue**0.5 for name in MODELS}
    )
    options = {"block_length": 4, "n_resamples": 99, "rng": 1}
    found = oos.multi_horizon(oos.Panel(frame, weight="revenue"), *MODELS, **options)
    plain = oos.multi_horizon(oos.Panel(same_gains, models=MODELS), *MODELS, **options)
    assert found.statistic == pytest.approx(plain.statistic)


@given(st.floats(1e-200, 1e200))
def test_equal_weights_of_any_size_change_nothing(weight):
    frame = cross_validation(series=12, origins=3, every=3)
    plain = oos.compare(oos.Panel(frame), "naive", n_resamples=99, rng=1)
    pd.testing.assert_frame_equal(
        report_of(frame.assign(revenue=weight), n_resamples=99).table, plain.table
    )


def test_weights_and_scales_multiply():
    frame = weighted()
    history = pd.DataFrame(
        [(f"s0{i}", date, y * (1 + i)) for i in range(3) for date, y in ((1, 0.0), (2, 1.0))],
        columns=["unique_id", "ds", "y"],
    )
    scales = 1 + frame.unique_id.str[1:].astype(int)
    expected = np.average((frame.new - frame.y).abs() / scales, weights=frame.revenue)
    found = means(oos.Panel(frame, weight="revenue"), oos.Scaled("absolute", history))
    assert found[1] == pytest.approx(expected)


def test_a_few_heavy_series_are_too_little_evidence():
    frame = cross_validation(series=40, origins=1, new=0.1, naive=1.0)
    frame["revenue"] = np.where(frame.unique_id < "s03", 1000.0, 1.0)
    report = report_of(frame).to_dict()
    assert report["answer"] == "too little evidence"
    assert "40 series (worth 3 of equal weight)" in report["verdict"]
    assert report_of(frame.assign(revenue=1.0)).to_dict()["answer"] == "yes"


def test_a_few_heavy_origins_are_too_little_evidence():
    frame = cross_validation(series=2, origins=60, steps=1)
    frame["revenue"] = np.where(frame.cutoff < "2011-04", 1000.0, 1.0)
    assert "about 3 independent windows" in report_of(frame).to_dict()["verdict"]


def test_cells_of_no_weight_are_left_out_and_told_of():
    frame = weighted()
    frame.loc[frame.unique_id == "s00", ["revenue", "new"]] = 0.0, np.nan
    report = report_of(frame)
    assert list(report.by_series.index) == ["s01", "s02"]
    assert "weight is zero: 60 of 180 cells" in " ".join(report.notes)


@pytest.mark.parametrize(
    ("weight", "problem"), [(-1.0, "negative"), (np.nan, "missing at"), (np.inf, "infinite")]
)
def test_a_bad_weight_is_named(weight, problem):
    frame = weighted()
    frame.loc[4, "revenue"] = weight
    with pytest.raises(ValueError, match=f"The weight 'revenue'.*{problem}"):
        oos.Panel(frame, weight="revenue")


def test_a_missing_weight_can_be_dropped():
    frame = weighted()
    frame.loc[4, "revenue"] = np.nan
    panel = oos.Panel(frame, weight="revenue", missing="drop")
    np.testing.assert_allclose(means(panel), averages(frame.dropna()))


def test_the_outcome_cannot_be_the_weight():
    with pytest.raises(ValueError, match="is both actual and weight"):
        oos.Panel(weighted(), actual="y", weight="y")
    with pytest.raises(ValueError, match="Every weight"):
        oos.Panel(weighted().assign(revenue=0), weight="revenue")


def test_a_cell_in_several_rows_has_one_weight():
    output, oracle = hub()
    output["people"] = output.location.map({"01": 5.0, "06": 39.0, "US": 330.0})
    panel = oos.Panel(output, outcomes=oracle, weight="people")
    by_series = oos.Panel(output.drop(columns="people"), outcomes=oracle).losses(across="series")
    np.testing.assert_allclose(means(panel), np.average(by_series.values, 0, [5, 39, 330]))
    output.loc[0, "people"] = 6.0
    with pytest.raises(ValueError, match="another row of that cell"):
        oos.Panel(output, outcomes=oracle, weight="people")


def test_parts_pickles_and_frames_keep_the_weights():
    frame = weighted()
    part = pickle.loads(pickle.dumps(oos.Panel(frame, weight="revenue").select(start="2011-06")))
    for panel in (part, oos.Panel(part.to_frame()), oos.Panel(part.to_frame(), weight="weight")):
        np.testing.assert_allclose(means(panel), averages(frame[frame.ds >= "2011-06"]))


def test_the_command_line(tmp_path, capsys):
    frame = weighted()
    frame.to_csv(tmp_path / "cv.csv", index=False)
    main(["compare", str(tmp_path / "cv.csv"), "--weight", "revenue", "--format", "json"])
    table = json.loads(capsys.readouterr().out)["table"]
    assert [row["mean_loss"] for row in table] == pytest.approx(averages(frame)[::-1])


@pytest.mark.parametrize("weight", [None, "revenue"])
@pytest.mark.parametrize("name", ["weight", "Weight", "step"])
def test_a_model_with_the_name_of_a_role_comes_back_as_a_model(name, weight):
    frame = cross_validation().rename(columns={"new": name})
    frame["revenue"] = 1.0 + np.arange(len(frame))
    panel = oos.Panel(frame, models=[name, "naive"], weight=weight)
    again = oos.Panel(panel.to_frame())
    assert again.names == [f"{name} (model)", "naive"]
    np.testing.assert_allclose(means(again), means(panel))


def test_a_column_that_is_named_as_a_model_gives_no_weights():
    panel = oos.Panel(cross_validation())
    frame = panel.to_frame().rename(columns={"new": "weight"})
    np.testing.assert_allclose(means(oos.Panel(frame, models=["naive", "weight"])), means(panel))
