"""`compare` on a panel: which question it answers, and what it shows by step and by series."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import outsample as oos
from outsample._data.panels.shape import Shape
from tests.panel_samples import cross_validation

MODELS = ["naive", "new", "other"]
NOISE = {"naive": 1.0, "new": 0.7, "other": 1.1}


def report(frame, benchmark="naive", **options):
    return oos.compare(oos.Panel(frame), benchmark, n_resamples=199, rng=1, **options)


def squares(frame):
    return frame[MODELS].rsub(frame["y"], axis=0) ** 2


@pytest.mark.parametrize(
    ("series", "origins", "overlap", "across", "enough"),
    [
        (2, 120, 6, "time", True),
        (50, 60, 6, "time", True),
        (1000, 12, 1, "time", True),
        (3, 8, 1, "time", True),
        (40, 10, 1, "series", True),
        (40, 1, 1, "series", True),
        (40, 30, 12, "series", True),
        (5, 3, 1, "time", False),
        (5, 1, 1, "series", False),
    ],
)
def test_the_default_direction(series, origins, overlap, across, enough):
    shape = Shape(series, origins, overlap, [1], series * origins, origins)
    assert (shape.default_across(), not shape.shortfall(across)) == (across, enough)


def test_a_few_series_that_end_apart_do_not_make_many_windows():
    many = cross_validation(60, 3, every=3, **NOISE)
    late = cross_validation(1, 30, every=3, **NOISE)[9:].assign(unique_id="late")
    assert report(pd.concat([many, late])).to_dict()["across"] == "series"


def test_a_tie_wins_a_series_for_no_one():
    frame = cross_validation(30, 12, **NOISE)
    tied = frame["unique_id"] < "s10"
    frame.loc[tied, "other"] = frame.loc[tied, "new"]
    ranks = squares(frame).groupby(frame["unique_id"]).mean().rank(axis=1, method="max")
    won = report(frame, None).table["series_won"][MODELS]
    assert won.tolist() == (ranks == 1).sum().tolist() and won.sum() < 30


def test_results_by_step_and_series():
    frame = cross_validation(6, 40, **NOISE).sample(frac=0.9, random_state=0)
    found, steps = report(frame), (frame["ds"] - frame["cutoff"]).dt.days // 28
    by_series = squares(frame).groupby(frame["unique_id"]).mean()
    assert_allclose(found.by_step, squares(frame).groupby(steps).mean())
    assert_allclose(found.by_series, by_series)
    assert list(found.by_step.index) == [1, 2, 3] and list(found.by_series) == MODELS
    assert_allclose(found.table["mean_loss"][MODELS], squares(frame).mean())
    won = by_series.lt(by_series["naive"], axis=0).sum()
    assert found.table["series_won"][["new", "other"]].tolist() == won[1:].tolist()
    assert f"'other' {won['other']} of 6" in str(found)
    assert "across time" in found.to_dict()["verdict"]
    stored = pickle.loads(pickle.dumps(found))
    assert json.dumps(stored.to_dict(), allow_nan=False) == json.dumps(found.to_dict())
    assert oos.compare(oos.Panel(frame).losses(), "naive", n_resamples=9).by_step is None


def test_across_series_is_a_t_test_about_this_period():
    frame = cross_validation(40, 3, every=3, naive=1.0, new=0.9, other=1.0)
    found, means = report(frame), squares(frame).groupby(frame["unique_id"]).mean()
    test = stats.ttest_rel(means["naive"], means["other"], alternative="greater")
    interval = stats.ttest_rel(means["naive"], means["other"]).confidence_interval()
    row = found.table.loc["other"]
    reach = stats.t.ppf(0.975, 39)
    skew = stats.skew(means["naive"] - means["other"]) / 40**0.5 * (2 * reach**2 + 1) / 6
    stretch = skew * (interval.high - interval.low) / (2 * reach)
    ends = [interval.low + min(stretch, 0), interval.high + max(stretch, 0)]
    assert_allclose(row[["pvalue", "gain_lower", "gain_upper"]].tolist(), [test.pvalue, *ends])
    verdict = found.to_dict()["verdict"]
    assert "this period" in verdict and "independent" in verdict and found.overall.nobs == 40
    assert found.overall.details["block_length"] == 1
    forced = report(frame, across="time").to_dict()
    assert forced["answer"] == "too little evidence" and "across='series'" in forced["verdict"]


@pytest.mark.parametrize(
    ("series", "origins", "every"), [(1, 3, 28), (4, 3, 28), (3, 1, 1), (1, 2, 1)]
)
@pytest.mark.parametrize("benchmark", ["naive", None])
def test_few_windows_of_few_series_are_too_little_evidence(series, origins, every, benchmark):
    frame = cross_validation(series, origins, 28, every, naive=1.0, new=0.2)
    found = report(frame, benchmark).to_dict()
    assert found["answer"] == "too little evidence" and f"{series} series" in found["verdict"]


def test_a_win_that_rests_on_one_series_says_so():
    frame = cross_validation(6, 30, 1, naive=1.0, new=1.5)
    big = frame["unique_id"] == "s00"
    frame.loc[big, ["y", "naive", "new"]] = 1000 * frame.loc[big, ["y", "new", "naive"]].to_numpy()
    found = report(frame)
    assert "But 'new' wins 1 of the 6 series" in found.to_dict()["verdict"]
    assert any("'s00' alone has over 99%" in note and "Scaled" in note for note in found.notes)
    assert report(frame, loss=oos.Scaled("mse")).to_dict()["answer"] == "no"


def test_a_win_on_average_names_the_steps_that_are_lost():
    frame = cross_validation(1, 90, naive=1.0, new=0.3)
    frame["naive"] = frame["naive"].mask(frame.index % 3 == 0, frame["y"])
    assert "But 'new' is behind at step 1." in report(frame).to_dict()["verdict"]


def test_nested_models_get_clark_and_wests_adjustment():
    frame = cross_validation(4, 60, 1, **NOISE)
    adjusted = squares(frame)
    adjusted["other"] -= (frame["other"] - frame["naive"]) ** 2
    losses = oos.Losses(adjusted.groupby(frame["cutoff"]).mean())
    expected = oos.compare(losses, "naive", n_resamples=199, rng=1).table
    table = report(frame, nested=["other"]).table
    for column in ("pvalue", "adjusted_pvalue"):
        assert_allclose(table[column][MODELS], expected[column][MODELS])
    assert table.loc["other", "test"] == "Clark-West"


@pytest.mark.pages
def test_the_plots_and_the_page(figures):
    frame = cross_validation(6, 40, **NOISE).replace({"s01": "<b>$x$"})
    frame.loc[frame["unique_id"] == "s02", "naive"] = frame["y"]
    found = report(frame)
    lines = found.plot("by_step").get_lines()
    assert_allclose(lines[0].get_ydata(), found.by_step["new"])
    assert "wins 5 of 6" in found.plot("by_series").get_yticklabels()[0].get_text()
    page = found.to_html()
    assert page.count("<img") == 7 and "<b>" not in page
    assert all(f"<dt>{fact}</dt>" in page for fact in ("Origins", "Series", "Steps"))


def test_what_a_panel_cannot_be_asked():
    frame = cross_validation(**NOISE)
    with pytest.raises(TypeError, match="one of its models"):
        report(frame, np.ones(20))
    with pytest.raises(TypeError, match="one of its models"):
        oos.spa(oos.Panel(frame), np.ones(20))
    with pytest.raises(ValueError, match="'time', 'series'"):
        report(frame, across="steps")
    with pytest.raises(ValueError, match="needs a panel"):
        oos.compare(oos.Losses(np.eye(9)), 0, across="series")
