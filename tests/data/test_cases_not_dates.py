"""`ordered=False`: rows that are independent cases."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outsample as oos

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WORDS = [f"{first}{second}" for first in "wxyz" for second in "abcde"]
NUMBERED = [f"set{i // 4}/freq{i % 4}" for i in range(20)]
OF_TIME = re.compile(r"\b(dates?|forecasts?|series|horizon)\b", re.I)
DRAWS = {"rng": 1, "n_resamples": 99}


def scores(labels=WORDS):
    values = np.random.default_rng(0).random((len(labels), 2))
    return pd.DataFrame(values, labels, ["old", "new"])


def cases(table=None, **options):
    return oos.Losses(scores() if table is None else table, ordered=False, **options)


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index(NUMBERED),
        pd.Index(["2021-01-01", "2020-02-30", "2021-01-01"]),
        pd.Index([2003, 2001, 2001], name="year"),
        pd.Index(["a", None, "a"]),
        pd.to_datetime(["2021", "2020", "2020"]),
        pd.MultiIndex.from_product([["m5", "m4"], ["daily", "yearly"]]),
    ],
)
def test_labels_are_kept_as_given(labels):
    frame = scores(labels)
    for table in (frame, dict(frame.items())):
        assert cases(table).to_frame().equals(frame)
    assert oos.Losses.from_returns(frame, measure="sharpe", ordered=False).index.equals(labels)


def test_columns_of_text_and_keys_name_the_cases():
    table = {"task": ["b", "a", "b"], "fold": [1, 1, 2], "old": [1.0, 2.5, 3], "new": [2, 1.5, 1]}
    assert list(cases(table).index) == [("b", 1), ("a", 1), ("b", 2)]
    assert repr(cases(table)) == "<Losses: 3 cases, models 'old', 'new'>"
    with pytest.raises(TypeError, match="'new' must hold numbers"):
        cases(table | {"new": pd.array([2.0, "failed", 1.0], object)})


def test_series_are_matched_by_label():
    frame = scores()
    assert cases({"old": frame["old"], "new": frame["new"][::-1]}).to_frame().equals(frame)


@given(st.permutations(range(20)))
def test_diebold_mariano_is_the_paired_t_test_in_any_order(order):
    frame = scores()
    result = oos.diebold_mariano(cases(frame.iloc[order]), "old", "new")
    expected = stats.ttest_rel(frame["old"], frame["new"])
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))


def test_sorted_cases_are_not_called_autocorrelated(figures):
    values = np.column_stack([np.linspace(0, 1, 200), np.full(200, 0.5)])
    with pytest.warns(UserWarning, match="The lead changes"):
        assert "autocorrelated" in oos.diebold_mariano(oos.Losses(values), 0, 1).notes[0]
    result = oos.diebold_mariano(cases(values), 0, 1)
    assert not result.notes and "200 cases" in str(result) and not OF_TIME.search(str(result))
    assert result.plot().has_data()


@pytest.mark.parametrize("benchmark", ["old", None])
@pytest.mark.parametrize("count", [5, 20])
def test_a_report_speaks_of_cases(benchmark, count):
    frame = scores(WORDS[:count])
    frame.iloc[1, 0] = np.nan
    losses = pickle.loads(pickle.dumps(cases(frame, missing="drop")))
    report = oos.compare(losses, benchmark, across="series", **DRAWS)
    page = re.sub(r"<style.*?</style>|<[^>]*>", " ", report.to_html(), flags=re.S)
    for text in (repr(losses), str(report), str(report.overall), page):
        assert f"{count - 1} cases" in text and not OF_TIME.search(text)
    assert "1 case with missing values had to be dropped." in report.notes


def test_a_benchmark_given_by_its_values_keeps_the_cases():
    frame = scores()
    expected = oos.compare(cases(frame[["new", "old"]]), "old", **DRAWS).overall.pvalue
    for own in (frame["old"], frame["old"][::-1], frame["old"].to_numpy()):
        report = oos.compare(cases(frame[["new"]]), own, **DRAWS)
        assert report.overall.pvalue == expected and "Cases" in report.to_dict()["tested"]
    repeated = scores(["a", "b"] * 10)
    repeated.iloc[3, 1] = np.nan
    rivals = cases(repeated[["new"]], missing="drop")
    assert oos.spa(rivals, repeated["old"], **DRAWS).details["block_length"] == 1
    with pytest.raises(ValueError, match="cannot be matched"):
        oos.spa(rivals, repeated["old"][::-1], **DRAWS)


@pytest.mark.parametrize(
    "call",
    [
        lambda: cases(horizon=2),
        lambda: cases(np.ones(5)),
        lambda: cases(np.ones((1, 2))),
        lambda: cases(np.full((3, 2), np.nan)),
        lambda: cases(np.full((3, 2), np.inf)),
        lambda: cases().select(start="wb"),
        lambda: oos.fluctuation(cases(), "old", "new"),
        lambda: oos.giacomini_white(cases(), "old", "new"),
        lambda: oos.diebold_mariano(cases(), "old", "new", hac=oos.HAC()),
        lambda: oos.compare(cases(), across="time"),
        lambda: oos.compare(cases(), np.ones(3)),
    ],
)
def test_refusals_speak_of_cases(call):
    with pytest.raises(ValueError, match=r"\bcases?\b"):
        call()


def test_models_can_be_selected():
    assert repr(cases().select(models="new")) == "<Losses: 20 cases, models 'new'>"


@pytest.mark.parametrize("labels", [WORDS, NUMBERED])
@pytest.mark.parametrize("as_column", [False, True])
def test_labels_that_are_not_dates_lead_to_cases(labels, as_column):
    frame = scores(labels).reset_index(names="task") if as_column else scores(labels)
    with pytest.warns(UserWarning, match="ordered=False") as caught:
        losses = oos.Losses(frame)
    assert len(caught) == 1
    for found in (oos.diebold_mariano(losses, "old", "new"), oos.compare(losses, **DRAWS)):
        assert sum("ordered=False" in note for note in found.notes) == 1
    assert list(cases(frame).index) == labels


def test_other_signs_of_cases_lead_there_too():
    with pytest.raises(ValueError, match="ordered=False"):
        oos.compare(oos.Losses(np.eye(9)), 0, across="series")
    with pytest.raises(ValueError, match=r"more than once.*ordered=False"):
        oos.Losses(scores(["a", "b", "a"]))
