"""Steps and overlap come from the dates, in the data's own periods."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import outsample as oos
from tests.panel_samples import MONTHS, cross_validation, means

N = 200
TRADING_DAYS = pd.bdate_range("2021-01-04", periods=N + 9).delete(
    [17, 30, 31, 44, 60, 75, 88, 99, 120]
)
HOURS = pd.date_range("2021-03-01", periods=6 * N, freq="h")
CALENDARS = {
    "numbers": pd.Index(np.arange(N)),
    "tens": pd.Index(10 * np.arange(N)),
    "years": pd.date_range("1850", periods=N, freq="YE"),
    "quarters": pd.period_range("1960Q1", periods=N, freq="Q"),
    "quarter ends": pd.date_range("1960", periods=N, freq="QE"),
    "month starts": MONTHS,
    "month ends": pd.date_range("2000", periods=N, freq="ME"),
    "last working days": pd.date_range("2000", periods=N, freq="BME"),
    "first working days": pd.date_range("2000", periods=N, freq="BMS"),
    "yyyymm": pd.Index(MONTHS.strftime("%Y%m").astype(int)),
    "text": MONTHS.strftime("%Y-%m-%d"),
    "date objects": pd.Index(MONTHS.date),
    "weeks": pd.date_range("2020", periods=N, freq="W"),
    "fortnights": pd.date_range("2020", periods=N, freq="2W"),
    "days": pd.date_range("2020", periods=N),
    "local days": pd.date_range("2021-03-01", periods=N, tz="Europe/Berlin"),
    "weekdays": pd.bdate_range("2021", periods=N),
    "trading days": TRADING_DAYS,
    "local hours": pd.date_range("2021-03-27", periods=N, freq="h", tz="Europe/Berlin"),
    "market hours": HOURS[(HOURS.hour >= 9) & (HOURS.hour < 16)][:N],
    "decimal years": pd.Index(2000 + np.arange(N) / 12).round(3),
    "Unix time": pd.Index(MONTHS.as_unit("s").asi8),
    "fractions": pd.Index(np.arange(N) / 7),
}
each_calendar = pytest.mark.parametrize("dates", CALENDARS.values(), ids=CALENDARS)
KEYS = {"actual": "y", "series": "unique_id"}


@each_calendar
@pytest.mark.parametrize(("every", "overlap"), [(1, 4), (3, 2), (4, 1), (5, 1)])
def test_steps_and_overlap_come_from_the_dates(dates, every, overlap):
    frame = cross_validation(steps=4, every=every, dates=dates).sample(frac=1, random_state=0)
    panel = oos.Panel(frame)
    assert (panel.steps, len(panel.origins), panel.losses().horizon) == ([1, 2, 3, 4], 20, overlap)
    assert panel.select(steps=[1]).losses().horizon == 1
    assert panel.select(steps=4).losses().horizon == overlap


@each_calendar
@pytest.mark.parametrize("role", ["time", "origin"])
def test_a_step_and_one_date_give_the_other(dates, role):
    frame = cross_validation(origins=40, dates=dates)
    whole = oos.Panel(frame)
    frame["lead"] = np.tile([1, 2, 3], 120)
    date = frame.pop("ds" if role == "time" else "cutoff").rename("when")
    frame = frame.assign(when=date)[["unique_id", "when", "lead", "y", "naive", "new"]]
    panel = oos.Panel(frame, step="lead", **KEYS, **{role: "when"})
    if dates is not CALENDARS["tens"]:  # whole-number origins count in ones
        assert panel.losses().horizon == 3
    assert_allclose(panel.losses().values, whole.losses().values)


@each_calendar
def test_forecasts_dated_by_their_origin_meet_later_outcomes(dates):
    actual = pd.Series(np.random.default_rng(0).normal(size=N), dates)
    made = pd.DataFrame(
        {"date": dates, "foresight": actual.shift(-2).values, "stale": actual.values}
    )
    panel = oos.Panel(made[:-2], origin="date", horizon=2, outcomes=actual)
    assert means(panel)[0] == 0 < means(panel)[1] and panel.losses().horizon == 2
    with pytest.raises(ValueError, match="missing='drop'"):
        oos.Panel(made, origin="date", horizon=2, outcomes=actual)
    assert oos.Panel(made, origin="date", horizon=2, outcomes=actual, missing="drop").dropped == 2


def test_cutoffs_between_the_dates_count_the_dates_after_them():
    for dates, early in ((MONTHS, "11D"), (CALENDARS["weeks"], "3D"), (CALENDARS["days"], "12h")):
        frame = cross_validation(every=2, dates=dates)
        frame["cutoff"] += pd.Timedelta(early)
        assert (oos.Panel(frame).steps, oos.Panel(frame).losses().horizon) == ([1, 2, 3], 2)


def test_series_of_different_frequencies_count_their_own_periods():
    monthly = cross_validation(series=1, origins=60)
    quarterly = cross_validation(series=1, dates=MONTHS[::3]).assign(unique_id="q")
    quarterly[["ds", "cutoff"]] -= pd.DateOffset(years=2)
    frame = pd.concat([monthly, quarterly])
    assert oos.Panel(frame).steps == [1, 2, 3] and oos.Panel(frame).losses().horizon == 9
    last = frame.groupby(["unique_id", "cutoff"]).tail(1).drop(columns="cutoff")
    assert oos.Panel(last, horizon=3).losses().horizon == 9


def test_steps_may_be_durations_or_numbered_text():
    frame = cross_validation(dates=CALENDARS["days"])
    spans = frame.pop("ds") - frame["cutoff"]
    for steps in (spans, "h." + spans.dt.days.astype(str)):
        panel = oos.Panel(frame.assign(ahead=steps), origin="cutoff", step="ahead", **KEYS)
        assert panel.steps == [1, 2, 3] and panel.losses().horizon == 3


def test_a_nowcast_shows_that_the_origin_was_not_yet_observed():
    frame = cross_validation(steps=2)
    frame["cutoff"] += pd.DateOffset(months=1)
    assert oos.Panel(frame).steps == [0, 1] and oos.Panel(frame).losses().horizon == 2


@pytest.mark.parametrize("ahead", [[0, 1], [1]])
def test_quarterly_surveys_of_whole_years(ahead):
    surveys = pd.date_range("2000-02-01", periods=80, freq="3MS")
    rows = [(made, made.year + k, 1.5, 2.5) for made in surveys for k in ahead]
    frame = pd.DataFrame(rows, columns=["survey", "year", "gdp", "bank"])
    panel = oos.Panel(frame, actual="gdp", origin="survey", time="year")
    assert panel.steps == ahead and panel.losses().horizon == 8


def test_numbered_periods_are_found_by_their_name():
    frame = cross_validation(steps=1, dates=CALENDARS["numbers"]).drop(columns="cutoff")
    frame = frame.rename(columns={"ds": "week", "unique_id": "shop"})
    assert oos.Panel(frame, actual="y", series="shop").origins[0] == 12


def test_a_horizon_can_only_lengthen_the_overlap():
    frame = cross_validation()
    with pytest.warns(oos.ValidityWarning, match=r"not obeyed.*steps=\[1\]"):
        assert oos.Panel(frame, horizon=1).losses().horizon == 3
    assert oos.Panel(frame, horizon=5).losses().horizon == 5
    assert oos.Panel(cross_validation(every=3), horizon=3).losses().horizon == 1


def test_labels_that_are_not_dates_keep_their_order():
    frame = cross_validation(steps=1, dates=pd.Index([f"round {i}" for i in range(40)]))
    panel = oos.Panel(frame.drop(columns="cutoff"), horizon=2)
    assert panel.origins[2:4] == ["round 13", "round 14"] and panel.losses().horizon == 2
    with pytest.raises(ValueError, match=r"'cutoff' has 'round 12'.*origin"):
        oos.Panel(frame)


def test_swapped_or_unlike_dates_are_refused():
    frame = cross_validation()
    with pytest.raises(ValueError, match="swap them"):
        oos.Panel(frame, time="cutoff", origin="ds")
    with pytest.raises(ValueError, match=r"'cutoff' has 0 and 'ds' has 2011-02-01"):
        oos.Panel(frame.assign(cutoff=frame["cutoff"].factorize()[0]))


@pytest.mark.parametrize("first", ["2021-03-01", "2021-03-10"])
def test_hourly_periods_meet_timestamps_hour_by_hour(first):
    frame = cross_validation(dates=pd.date_range(first, periods=40, freq="h"))
    mixed = frame.assign(cutoff=frame["cutoff"].dt.to_period("h"))
    pd.testing.assert_frame_equal(
        oos.Panel(mixed).to_frame().drop(columns="origin"),
        oos.Panel(frame).to_frame().drop(columns="origin"),
    )
