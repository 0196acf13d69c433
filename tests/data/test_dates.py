import datetime
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import outsample as oos
from outsample._dates.date_numbers import as_calendar
from tests import samples

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

N = 60
COLUMNS = samples.series(N)
VALUES = np.column_stack(list(COLUMNS.values()))
MONTHS = pd.date_range("2009-07-01", periods=N, freq="MS")
QUARTERS = pd.date_range("2009-07-01", periods=N, freq="QS")
WEEKS = pd.date_range("2020-06-01", periods=N, freq="7D")
DAYS = pd.bdate_range("2024-03-01", periods=N)
HOURS = pd.date_range("2024-03-01", periods=N, freq="h")
AUTUMN = pd.date_range("2023-10-28", periods=N, freq="h", tz="Europe/Paris")


def newest_first(times):
    columns = {name: np.asarray(column) for name, column in times.items()}
    return pd.DataFrame(columns | COLUMNS)[::-1].reset_index(drop=True)


def starts(index):
    return list(index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index)


def quarterly(style):
    return [style.format(y=day.year, s=day.year % 100, q=day.quarter) for day in QUARTERS]


TEXTS = [
    *((WEEKS, WEEKS.strftime(s)) for s in ("%G-W%V", "%GW%V", "%G-W%V-1", "W%V %G", "%G week %V")),
    *((MONTHS, MONTHS.strftime(s)) for s in ("%Y %b", "%B %Y", "%b-%y", "%Y-%m", "%Y年%m月")),
    *((DAYS, DAYS.strftime(s)) for s in ("%A, %B %d, %Y", "%d%b%Y", "%Y-%b-%d", "%d/%m/%y")),
    *((HOURS, HOURS.strftime(s)) for s in ("%Y%m%dT%H%M", "%d.%m.%Y %H:%M", "%b %d %Y %I:%M %p")),
    *((QUARTERS, quarterly(s)) for s in ("{q}Q{s:02}", "Q{q}-{s:02}", "{y}-T{q}", "{y} Qtr {q}")),
    (WEEKS, WEEKS.to_period("W").astype(str)),
    (MONTHS, [f"{'Mär' if day.month == 3 else day.strftime('%b')} {day.year}" for day in MONTHS]),
]


@pytest.mark.parametrize(("dates", "texts"), TEXTS, ids=[texts[0] for _, texts in TEXTS])
def test_dates_in_words_put_the_rows_in_order(dates, texts):
    frame = newest_first({"when": texts})
    for table in (frame, frame.set_index("when"), pl.from_pandas(frame)):
        losses = oos.Losses(table)
        assert starts(losses.index) == list(dates)
        assert_array_equal(losses.values, VALUES)


@pytest.mark.parametrize(
    "texts", [["2014-W52", "2014-W53", "2015-W01"], ["2021-W52", "2022-W00", "2022-W01"]]
)
def test_weeks_that_are_not_numbered_as_iso_does_keep_their_order(texts):
    losses = oos.Losses({"week": texts[::-1], "a": [3.0, 2.0, 1.0]})
    assert losses.values.ravel().tolist() == [1, 2, 3]


NUMBERS = {
    "quarters as shares": (QUARTERS, QUARTERS.year + (QUARTERS.quarter - 1) / 4),
    "months as shares": (MONTHS, np.round(MONTHS.year + (MONTHS.month - 1) / 12, 3)),
    "middles of months": (MONTHS, np.round(MONTHS.year + (MONTHS.month - 0.5) / 12, 2)),
    "2010.4": (QUARTERS, QUARTERS.year + QUARTERS.quarter / 10),
    "2010.12": (MONTHS, MONTHS.year + MONTHS.month / 100),
    "20104": (QUARTERS, QUARTERS.year * 10 + QUARTERS.quarter),
    "201012.0": (MONTHS, MONTHS.year * 100.0 + MONTHS.month),
    "202053": (WEEKS, WEEKS.strftime("%G%V").astype(int)),
    "20101231": (DAYS, DAYS.strftime("%Y%m%d").astype(int)),
    "2010123123": (HOURS, HOURS.strftime("%Y%m%d%H").astype(int)),
    "spreadsheet": (DAYS, (DAYS - pd.Timestamp("1899-12-30")).days),
    "unix": (HOURS, HOURS.as_unit("s").asi8),
    "unix in ms": (DAYS, DAYS.as_unit("ms").asi8 * 1.0),
    "unix in ns": (MONTHS, MONTHS.as_unit("ns").asi8),
}


@pytest.mark.parametrize(("dates", "numbers"), NUMBERS.values(), ids=NUMBERS)
@pytest.mark.parametrize("name", ["date", "TradeDate", "stichtag"])
def test_dates_in_numbers_are_never_models(dates, numbers, name):
    assert starts(as_calendar(pd.Index(numbers), sure=True)) == list(dates)
    frame = newest_first({name: numbers})
    for table in (frame, {key: column.to_numpy() for key, column in frame.items()}):
        assert_array_equal(oos.Losses(table).values, VALUES)
    assert oos.Forecasts.from_frame(frame, actual="y").names == ["x", "w"]


@pytest.mark.parametrize("name", ["t", "week", "year_ago", "index", "h", "drift"])
@pytest.mark.parametrize("level", [0, 2000, 45_000, 2e9])
def test_models_with_the_names_or_sizes_of_dates_stay_models(name, level):
    for values in (COLUMNS["x"], np.cumsum(COLUMNS["x"] ** 2) / 3):
        assert oos.Losses(pd.DataFrame({name: level + values} | COLUMNS)).names[0] == name


@pytest.mark.parametrize(
    "key",
    [
        {"horizon": np.ones(N)},
        {"Lead Time": np.arange(N) % 3},
        {"horizon_days": np.full(N, 7)},
        {"X": np.arange(N) + 1},
        {"datenum": np.arange(N) + 738_000.0},
        {"Unnamed: 0": np.arange(N)},
        {"__index_level_0__": np.arange(N) * 3},
        {"month": MONTHS.month},
        {"issued": MONTHS.year * 100 + MONTHS.month},
    ],
    ids=lambda key: next(iter(key)),
)
def test_steps_and_keys_are_left_out_with_a_warning(key):
    frame = pd.DataFrame({"date": MONTHS} | COLUMNS | key)
    with pytest.warns(UserWarning, match=f"'{next(iter(key))}' holds .* left out"):
        assert oos.Losses(frame).names == ["y", "x", "w"]


SPLIT = {
    "year and month": (MONTHS, {"Year": MONTHS.year, "Month": MONTHS.month}),
    "month by name": (MONTHS, {"month": MONTHS.strftime("%b"), "yr": MONTHS.year}),
    "M01": (MONTHS, {"year": MONTHS.year, "period": MONTHS.strftime("M%m")}),
    "quarter": (QUARTERS, {"year": QUARTERS.year, "qtr": quarterly("Q{q}")}),
    "week": (WEEKS, {"year": WEEKS.strftime("%G").astype(int), "week": WEEKS.strftime("%V")}),
    "day of year": (DAYS, {"year": DAYS.year, "doy": DAYS.day_of_year}),
    "clock": (HOURS, {"Date": HOURS.strftime("%Y-%m-%d"), "Time": HOURS.strftime("%H:%M")}),
    "objects": (HOURS, {"day": HOURS.date, "at": HOURS.time}),
    "hour": (HOURS, {"date": HOURS.normalize(), "hour": HOURS.hour}),
    "hour ending": (HOURS, {"date": HOURS.strftime("%Y%m%d").astype(int), "HE": HOURS.hour + 1}),
    "four": (HOURS, {"year": HOURS.year, "month": HOURS.month, "day": HOURS.day, "hr": HOURS.hour}),
    "25 hours": (AUTUMN, {"date": AUTUMN.date, "hour": np.r_[1:25, 1:26, 1:12]}),
}


@pytest.mark.parametrize(("dates", "parts"), SPLIT.values(), ids=SPLIT)
def test_a_date_in_several_columns_is_one_time_series(dates, parts):
    frame = newest_first(parts)
    losses = oos.Losses(frame)
    assert starts(losses.index) == list(dates)
    assert_array_equal(losses.values, VALUES)
    assert oos.Forecasts.from_frame(frame, actual="y").names == ["x", "w"]
    assert_array_equal(
        oos.backtest(frame, "y", {0: oos.Linear({})}, train=20).actual, VALUES[20:, 0]
    )


def test_a_date_in_the_levels_of_an_index():
    frame = newest_first(SPLIT["year and month"][1]).set_index(["Year", "Month"])
    assert_array_equal(oos.Losses(frame).values, VALUES)


@pytest.mark.parametrize(
    "times",
    [
        AUTUMN,
        pd.date_range("2023-11-05 00:00", periods=N, freq="15min", tz="America/Chicago"),
        pd.date_range("2024-04-06 12:00", periods=N, freq="30min", tz="Australia/Sydney"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_clocks_repeat_is_no_repeat(times, order):
    frame = pd.DataFrame(COLUMNS, times.tz_localize(None))[::order]
    with pytest.warns(UserWarning, match="clocks went back"):
        losses = oos.Losses(frame)
    assert_array_equal(losses.values, VALUES)
    assert list(losses.index.tz_localize(None)) == list(times.tz_localize(None))


def test_an_hour_repeated_on_another_day_is_refused():
    with pytest.raises(ValueError, match="more than once"):
        oos.Losses(pd.DataFrame(COLUMNS, HOURS.insert(3, HOURS[2])[:N]))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "America/Santiago"])
def test_zoned_dates_keep_their_local_day_in_every_kind_of_frame(zone):
    zoned = DAYS.tz_localize(zone)
    frame = pd.DataFrame({"date": zoned} | COLUMNS)
    offsets = [datetime.datetime.fromisoformat(str(day)) for day in zoned]
    for table in (
        frame,
        frame.assign(date=zoned.astype(str)),
        frame.assign(date=pd.Series(offsets, dtype=object)),
        frame.convert_dtypes(dtype_backend="pyarrow"),
        frame.astype({"date": "category"}),
        pl.from_pandas(frame),
        pa.table(frame),
    ):
        run = oos.backtest(table, "y", {0: oos.Linear({})}, train="2024-04-10")
        assert list(run.index.tz_localize(None)) == list(DAYS[DAYS > "2024-04-10"])
    matched = oos.Forecasts(pd.Series(COLUMNS["y"], DAYS), frame)
    assert not matched.errors[:, 0].any()


def test_labels_that_may_be_dates_are_not_ignored_in_silence():
    frame = newest_first({"label": [f"P{i % 13}/{i // 13}" for i in range(N)]})
    with pytest.warns(UserWarning, match="'label' has labels like 'P7/4'.*order given"):
        oos.backtest(frame, "y", {0: oos.Linear({})}, train=20)
    with pytest.warns(UserWarning, match="order given"):
        oos.Losses(frame.set_index("label"))
    digits = newest_first({"date": DAYS.strftime("%d%m%Y").astype(int)})
    with pytest.warns(UserWarning, match="'date' has labels like 23052024"):
        oos.backtest(digits, "y", {0: oos.Linear({})}, train=20)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plain = pd.DataFrame({"time_left": np.arange(N, 0, -1), "label": "calm"} | COLUMNS)
        run = oos.backtest(plain, "y", {0: oos.Linear({})}, train=20)
    assert_array_equal(run.actual, VALUES[20:, 0])


@pytest.mark.parametrize("missing", ["raise", "drop"])
@pytest.mark.parametrize(
    "numbers",
    [np.arange(N) + 30, np.arange(N) + 1, np.arange(N) + 1900, np.arange(N) * 7 % 101],
    ids=["later", "from one", "like years", "shuffled"],
)
def test_row_numbers_that_disagree_are_refused(missing, numbers):
    kept, fresh = pd.Series(COLUMNS["y"], numbers), pd.DataFrame(COLUMNS)
    losses = oos.Losses(fresh, missing=missing)
    for call in (
        lambda: oos.Forecasts(kept, fresh, missing=missing),
        lambda: oos.Forecasts(fresh["y"], kept, missing=missing),
        lambda: oos.Losses({"a": fresh["x"], "b": kept}, missing=missing),
        lambda: oos.spa(losses, kept, **samples.DRAWS),
        lambda: oos.giacomini_white(losses, "x", "w", instruments=kept),
    ):
        with pytest.raises(ValueError, match="row numbers of these inputs disagree"):
            call()


def test_rows_that_kept_their_numbers_are_matched_and_fresh_ones_are_not():
    frame = pd.DataFrame(COLUMNS).abs()
    assert not oos.Forecasts(frame["y"], frame[30:], missing="drop").errors[:, 0].any()
    with pytest.raises(ValueError, match="from 0 to 29 in one and from 0 to 59"):
        oos.Forecasts(frame["y"], frame[30:].reset_index(drop=True), missing="drop")
    short = oos.Losses(frame.assign(x=frame["x"][:-2]), missing="drop")
    assert oos.spa(short, frame["y"] + 1, **samples.DRAWS).pvalue < 0.1


@pytest.mark.parametrize("mark", "-/")
@pytest.mark.parametrize("years", [range(2001, 2010), range(1995, 2020)])
def test_fiscal_years_are_years_even_where_they_could_be_months(years, mark):
    labels = [f"{year}{mark}{(year + 1) % 100:02}" for year in years]
    losses = oos.Losses({"year": labels, "a": COLUMNS["x"][: len(years)]})
    assert list(losses.index) == [pd.Period(str(year), "Y") for year in years]


@pytest.mark.parametrize("spell", ["FY{}".format, lambda year: pd.Period(str(year), "Y")])
def test_a_panel_may_be_of_yearly_periods(spell):
    years = range(2000, 2010)
    dates = {"ds": [spell(year + 1) for year in years], "cutoff": list(map(spell, years))}
    panel = oos.Panel(dates | {"y": COLUMNS["y"][:10], "f": COLUMNS["x"][:10]})
    assert panel.steps == [1] and panel.origins[0] == pd.Period("2000", "Y")


@pytest.mark.parametrize(
    "weeks",
    [
        {"week": ["2026EW02", "2026EW03"]},
        {"week": ["2026EW02", "2026EW03", "2025EW53"]},
        {"epiyear": [2026, 2026], "epiweek": [2, 3]},
    ],
)
def test_epidemiological_weeks_begin_on_sunday(weeks):
    frame = pd.DataFrame(weeks).assign(a=1.5)
    assert oos.Losses(frame).index[-2] == pd.Timestamp("2026-01-11")
