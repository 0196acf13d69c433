"""The options that choose part of the data, and rows that are cases."""

import json

import numpy as np
import pandas as pd
import pytest

from outsample._base.messages import Message, Setting
from outsample.cli import main
from outsample.cli._messages import print_message
from tests.panel_samples import cross_validation

MONTHS = pd.period_range("2019-01", periods=36, freq="M", name="date")
HOURS = pd.date_range("2020-04-01", periods=36, freq="h", name="date")


def losses(index):
    return pd.DataFrame(np.random.default_rng(0).random((len(index), 2)), index, ["old", "new"])


@pytest.fixture
def run(tmp_path, capsys):
    def call(frame, *arguments, index=True):
        frame.to_csv(tmp_path / "f.csv", index=index)
        usual = ["--seed", "1", "--resamples", "99", "--format", "json"]
        try:
            status = main(["compare", str(tmp_path / "f.csv"), *usual, *arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return json.loads(out) if status == 0 else None, err

    return call


def test_start_end_and_skips_choose_the_dates(run):
    span = ["--start", "2020", "--end", "2021Q3"]
    skips = ["--skip", "2020-04:2020-06", "--skip", "2021-01:2021-01"]
    found, _ = run(losses(MONTHS), "--losses", *span, *skips)
    assert found["tested"]["Dates"] == "2020-01 to 2021-09 (17)"
    assert "3 dates are skipped: 2020-04 to 2020-06." in found["notes"]


@pytest.mark.parametrize(
    ("index", "skip", "skipped"),
    [
        (HOURS, "2020-04-01 13:00:00:2020-04-01 15:00:00", 3),
        (HOURS, "2020-04-01T13:00:2020-04-01", 11),
        (HOURS, "2020-04-02:2020-04-02 03:00", 4),
        (HOURS.tz_localize("Etc/GMT-2"), "2020-04-01 13:00:00+02:00:2020-04-01 12:00Z", 2),
        (MONTHS, "2020:2020", 12),
        (MONTHS, "2020:04:2020:06", 3),
        (pd.RangeIndex(36), "17:19", 3),
    ],
)
def test_skip_is_split_between_its_two_dates(run, index, skip, skipped):
    found, _ = run(losses(index), "--losses", "--skip", skip, index=index.name is not None)
    assert found["overall"]["nobs"] == 36 - skipped


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--skip", "2020"], "is not FIRST:LAST"),
        (["--skip", "2020:"], "is not FIRST:LAST"),
        (["--skip", "2030:2031"], "--skip runs from 2030 to 2031"),
        (["--start", "2021", "--end", "2020"], "--start is 2021, which is after --end"),
        (["--end", "soon"], "--end has 'soon'"),
    ],
)
def test_a_bad_span_is_told_in_options(run, arguments, message):
    found, err = run(losses(MONTHS), "--losses", *arguments)
    assert found is None and message in err


def test_a_long_table_is_cut_by_the_date_forecast(run):
    frame = cross_validation()
    found, _ = run(frame, "--start", "2011-07", index=False)
    assert found["table"] == run(frame[frame["ds"] >= "2011-07"], index=False)[0]["table"]


def test_remedies_are_spelled_as_options(capsys):
    print_message(Message(Setting("skip", ("2020-04", "2020-06"), python="select(...)")))
    print_message(Message(Setting("skip", [(17, 19), ("a 1", "a 2")])))
    print_message(Message(Setting("start", 2020, python="select(...)")))
    assert capsys.readouterr().err.replace("outsample: ", "").splitlines() == [
        "--skip 2020-04:2020-06",
        "--skip 17:19 --skip 'a 1:a 2'",
        "--start 2020",
    ]


@pytest.mark.parametrize("header", ["task", None])
@pytest.mark.parametrize("labels", [[f"set{i}/daily" for i in range(12)], list("abcdefghijkl")])
@pytest.mark.parametrize("holds", ["--losses", "--returns"])
def test_labels_that_are_not_dates_lead_to_across_series(run, holds, labels, header):
    frame = losses(pd.Index(labels, name=header))
    found, err = run(frame, holds)
    assert err.count("--across series") == 1
    assert any("--across series" in note for note in found["notes"])
    found, err = run(frame, holds, "--across", "series", "--benchmark", "old")
    assert found["tested"]["Cases"].startswith(f"12: '{labels[0]}'")
    assert not err and "--across" not in str(found)


def test_several_columns_may_name_the_cases(run):
    frame = losses(pd.MultiIndex.from_product([["m3", "m4"], list("abcde")], names=["set", "kind"]))
    assert run(frame, "--losses")[1].count("--across series") == 1
    assert run(frame, "--losses", "--across", "series")[1] == ""


def test_cases_may_repeat_and_have_no_dates_to_choose(run):
    frame = losses(pd.Index(["b", "a"] * 6, name="task"))
    cases = ["--losses", "--across", "series"]
    assert run(frame, *cases, "--models", "new", "old")[0]["overall"]["nobs"] == 12
    assert "--start chooses dates, but --across series" in run(frame, *cases, "--start", "a")[1]
    assert "--horizon 2 says" in run(frame, *cases, "--horizon", "2")[1]
    assert "losses with --losses" in run(losses(MONTHS), "--actual", "old", *cases[1:])[1]
