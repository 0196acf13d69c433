"""Dates that a backtest lacks or loses."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import outsample as oos
from tests import samples

MODELS = {"small": oos.Linear(["y"]), "large": oos.Linear(["y", "x"])}


def run_on(index):
    return oos.backtest(pd.DataFrame(samples.series(len(index)), index), "y", MODELS, train=30)


def sessions(days, *spans, **options):
    minutes = pd.date_range("2021-03-01", periods=48 * days, freq="30min", **options)
    is_open = np.any([(minutes.hour >= start) & (minutes.hour < end) for start, end in spans], 0)
    return minutes[is_open & (minutes.day_of_week < 5)]


def market_days():
    days = pd.bdate_range("2019-01-01", periods=500)
    golden_week = pd.date_range("2019-10-01", "2019-10-07")
    return days.difference(USFederalHolidayCalendar().holidays()).difference(golden_week)


def unmarked(index):
    return pd.DatetimeIndex(index.to_numpy())


MONTHS = pd.period_range("2000-01", periods=120, freq="M")
QUARTERS = pd.period_range("1980Q1", periods=120, freq="Q")
HOURS = pd.date_range("2021-03-20", periods=400, freq="h", tz="Europe/Paris")
WEEKS = pd.date_range("2014-01-06", periods=200, freq="W-MON")
CALENDARS = {
    "months": MONTHS,
    "month starts": unmarked(MONTHS.to_timestamp()),
    "last working days": unmarked(pd.date_range("2000-01", periods=120, freq="BME")),
    "months as text": MONTHS.astype(str),
    "yyyymm": pd.Index(100 * MONTHS.year + MONTHS.month),
    "decimal years": pd.Index((2000 + np.arange(120) / 12).round(3)),
    "quarters": QUARTERS,
    "yyyy.q": pd.Index(QUARTERS.year + QUARTERS.quarter / 10),
    "years": pd.Index(np.arange(1900, 2020)),
    "counted periods": pd.Index(np.arange(120), name="t"),
    "weeks": unmarked(WEEKS),
    "yyyyww": pd.Index(WEEKS.strftime("%G%V").astype(int)),
    "every day but Christmas": pd.date_range("2020-12-01", periods=200).delete([24, 25]),
    "market days": market_days(),
    "market days as periods": market_days().to_period("D"),
    "yyyymmdd": pd.Index(market_days().strftime("%Y%m%d").astype(int)),
    "hours in a time zone": pd.DatetimeIndex(list(HOURS)),
    "hours by the clock": HOURS.tz_localize(None),
    "sessions with lunch": sessions(40, (9, 11), (13, 15)),
    "sessions across midnight": sessions(30, (0, 17), (18, 24), tz="America/New_York"),
}


@pytest.mark.parametrize("index", CALENDARS.values(), ids=CALENDARS)
def test_an_unbroken_calendar_has_no_gap(index):
    assert not oos.clark_west(run_on(index), "small", "large").notes


@pytest.mark.parametrize("name", CALENDARS)
def test_absent_rows_are_a_gap_that_every_test_tells_of(name):
    index = CALENDARS[name].delete(range(58, 138 if "lunch" in name else 68))
    with pytest.warns(oos.ValidityWarning, match="a gap: they jump from") as caught:
        run = run_on(index)
    text = str(caught[0].message)
    assert all(str(index[row]).removesuffix(" 00:00:00")[:4] in text for row in (57, 58))
    assert text in oos.clark_west(run, "small", "large").notes


@pytest.mark.parametrize("name", ["months", "month starts", "weeks", "hours in a time zone"])
def test_one_absent_period_is_a_gap(name):
    with pytest.warns(oos.ValidityWarning, match="2 gaps"):
        run_on(CALENDARS[name].delete([50, 70]))


def test_the_warning_names_the_dates_on_either_side():
    with pytest.warns(oos.ValidityWarning, match="from 2004-12 to 2007-01"):
        run_on(MONTHS.delete(range(60, 84)))


def test_irregular_events_have_no_gaps():
    waits = np.random.default_rng(0).exponential(20, 200).cumsum()
    run_on(pd.Timestamp("2000") + pd.to_timedelta(waits, "D"))


def test_a_predictor_that_is_shorter_than_the_target_is_named_with_the_dates_lost():
    frame = pd.DataFrame(samples.series(120), MONTHS)
    frame.loc[:"2000-02", "y"] = frame.loc[:"2000-05", "x"] = frame.loc["2009-01":, "x"] = np.nan
    frame.loc["2008-01":, "w"] = np.nan
    run = oos.backtest(frame, "y", MODELS, train=30)
    notes = (
        "Column 'x' starts late, so every model loses 3 dates (2000-03 to 2000-05).",
        "Column 'x' ends early, so every model loses 12 dates (2009-01 to 2009-12).",
    )
    assert oos.clark_west(run, "small", "large").notes == notes
    assert all(note in oos.compare(run, "small", **samples.DRAWS).notes for note in notes)
    assert "'w' ends early" in oos.icm(run, "small", ["w"], **samples.DRAWS).notes[-1]
    alone = oos.backtest(frame, "y", {0: oos.Linear({}), 1: oos.Linear(["y"])}, train=30)
    assert not oos.clark_west(alone, 0, 1).notes
    frame.loc["2009-06", "y"] = np.nan  # among the dates that are lost anyway
    assert (
        oos.clark_west(oos.backtest(frame, "y", MODELS, train=30), "small", "large").notes == notes
    )
