"""Numeric steps in a unit that is not the spacing of the dates."""

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from outsample.cli import main
from tests.panel_samples import cross_validation

DAYS = pd.date_range("2020-01-01", periods=60)
NAMED = {"actual": "y", "series": "unique_id", "step": "lead"}


def with_leads(dates, per_step):
    frame = cross_validation(dates=dates)
    return frame.assign(lead=per_step * (np.arange(len(frame)) % 3 + 1))


@pytest.mark.parametrize(
    ("spacing", "per_step", "unit"),
    [
        ("D", 24, "h"),
        ("D", 4, "6h"),
        ("6h", 360, "min"),
        ("W-WED", 7, "D"),
        ("W-WED", 1, "W"),
        ("B", 1, "B"),
        ("QS", 3, "M"),
        ("ME", 1, "MS"),
        ("YS", 4, "QE"),
    ],
)
@pytest.mark.parametrize("known", [{"origin": "cutoff"}, {"time": "ds"}])
def test_a_unit_gives_the_other_date(spacing, per_step, unit, known):
    frame = with_leads(pd.date_range("1990", periods=60, freq=spacing), per_step)
    part = frame.drop(columns="ds" if "origin" in known else "cutoff")
    found = oos.Panel(part, **NAMED, **known, step_unit=unit).to_frame()
    pd.testing.assert_frame_equal(found, oos.Panel(frame).to_frame(), check_dtype=False)


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (DAYS, {"step_unit": "hourly"}, "step_unit is 'hourly'; use a unit"),
        (DAYS, {"step_unit": "-1h"}, "use a unit"),
        (DAYS, {"step_unit": 24}, "use a unit"),
        (DAYS, {"step_unit": "h", "step": None}, "Name that column with step"),
        (pd.Index(np.arange(60)), {"step_unit": "h"}, "needs dates"),
    ],
)
def test_a_unit_that_cannot_be_used(dates, options, message):
    frame = with_leads(dates, 24).drop(columns="ds")[::3]
    with pytest.raises((ValueError, TypeError), match=message):
        oos.Panel(frame, **NAMED | options, origin="cutoff")


def test_the_assumed_unit_is_stated_with_its_remedy(tmp_path, capsys):
    with_leads(DAYS, 24).drop(columns="ds").to_csv(tmp_path / "f.csv", index=False)
    call = ["compare", str(tmp_path / "f.csv"), "--actual", "y", "--resamples", "99"]
    call += ["--series", "unique_id", "--origin", "cutoff", "--step", "lead"]
    assert main(call) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "taken to count days" in out and "--step-unit" in out
    assert main([*call, "--step-unit", "h"]) == 0
    assert "--step-unit" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("unit", "leads", "words", "overlap"),
    [("MS", [1, 2], "steps 1, 2 in months", 62), ("h", [36], "step 36 in hours", 2)],
)
def test_leads_that_are_no_whole_periods_stay_as_given(unit, leads, words, overlap):
    days = pd.date_range("2021-01-01", periods=300)
    frame = pd.DataFrame([(day, lead) for day in days for lead in leads], columns=["made", "lead"])
    frame[["y", "a", "b"]] = np.random.default_rng(0).normal(size=(len(frame), 3))
    panel = oos.Panel(frame, actual="y", origin="made", step="lead", step_unit=unit)
    assert (panel.steps, panel.losses().horizon) == (leads, overlap)
    assert words in oos.compare(panel, "a", n_resamples=99).to_dict()["read_as"]
