"""`select`: which rows a span keeps, and what stays true of the part."""

import datetime
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outsample as oos
from outsample._base.nouns import opened
from outsample._dates.dates import label_text
from tests.panel_samples import cross_validation

MONTHS = pd.period_range("2019-01", periods=36, freq="M")
STARTS = MONTHS.to_timestamp()
MONTHLY = {
    "periods": MONTHS,
    "first days": STARTS,
    "last days": pd.date_range("2019-01-31", periods=36, freq="ME"),
    "zoned": STARTS.tz_localize("Asia/Tokyo"),
    "seconds": STARTS.as_unit("s"),
    "objects": pd.Index(STARTS.date),
    "text": MONTHS.astype(str),
    "yyyymm": pd.Index(MONTHS.year * 100 + MONTHS.month),
    "yyyymmdd": pd.Index(MONTHS.year * 10_000 + MONTHS.month * 100 + 15),
    "decimal years": pd.Index(2019 + np.arange(36) / 12),
}
OTHERS = {
    "rows": pd.RangeIndex(36),
    "shuffled rows": pd.Index(np.random.default_rng(0).permutation(36)),
    "period numbers": pd.Index(np.arange(36) + 100, name="t"),
    "years": pd.Index(np.arange(1990, 2026)),
    "yyyyww": pd.Index(202001 + np.arange(36)),
    "unix time": pd.Index(1_577_836_800 + 3600 * np.arange(36)),
    "quarters": pd.period_range("2015Q1", periods=36, freq="Q"),
    "fiscal quarters": pd.period_range("2015Q1", periods=36, freq="Q-MAR"),
    "fiscal years": pd.period_range("1990", periods=36, freq="Y-JUN"),
    "weeks": pd.period_range("2020-01-01", periods=36, freq="W"),
    "pairs of months": pd.period_range("2020-01", periods=36, freq="2M"),
    "hours as periods": pd.period_range("2020-04-01", periods=36, freq="h"),
    "minutes": pd.date_range("2020-04-01 13:00", periods=36, freq="min"),
    "clock change": pd.date_range("2020-10-24 12:00", periods=36, freq="h", tz="Europe/Berlin"),
    "spans of time": pd.to_timedelta(np.arange(1, 37), "h"),
    "names": pd.Index([f"round {letter}" for letter in "zyxwvutsrqponmlkjihgfedcbaZYXWVUTSRQ"]),
}
EVERY_KIND = MONTHLY | OTHERS


def numbered(index):
    return oos.Losses(pd.DataFrame({"row": np.arange(len(index)) + 0.5, "b": 1.0}, index))


def rows(losses):
    return losses.values[:, 0].astype(int).tolist()


def noise(index=MONTHS):
    values = np.random.default_rng(0).normal(size=(len(index), 3))
    return pd.DataFrame(values, index, ["a", "b", "c"])


@pytest.mark.parametrize("kind", MONTHLY)
@pytest.mark.parametrize(
    ("first", "last", "expected"),
    [
        ("2020", "2020", range(12, 24)),
        (2020, np.int64(2020), range(12, 24)),
        ("2020-03", "2020Q2", range(14, 18)),
        ("Mar 2020", "June 2020", range(14, 18)),
        ("2020H1", "2020H1", range(12, 18)),
        (202003, "202006", range(14, 18)),
        (datetime.date(2020, 3, 1), datetime.datetime(2020, 6, 30), range(14, 18)),
        (pd.Timestamp("2020-03-01"), pd.Period("2020Q2"), range(14, 18)),
        (np.datetime64("2020-03"), np.datetime64("2020-06"), range(14, 18)),
    ],
)
def test_a_partial_date_stands_for_all_its_time(kind, first, last, expected):
    losses = numbered(MONTHLY[kind])
    assert rows(losses.select(start=first, end=last)) == list(expected)
    assert rows(losses.select(skip=(first, last))) == [i for i in range(36) if i not in expected]


@pytest.mark.filterwarnings("ignore:.*order given")
@pytest.mark.parametrize("kind", EVERY_KIND)
@given(first=st.integers(0, 34), length=st.integers(1, 20), as_text=st.booleans())
def test_rows_are_found_by_their_labels_and_by_how_messages_write_them(
    kind, first, length, as_text
):
    losses, last = numbered(EVERY_KIND[kind]), min(first + length, 35)
    ends = [label_text(losses.index, i) if as_text else losses.index[i] for i in (first, last)]
    inside = rows(losses.select(start=ends[0], end=ends[1]))
    assert inside == list(range(first, last + 1))
    assert sorted(inside + rows(losses.select(skip=ends))) == list(range(36))


def test_a_day_is_whole_on_the_local_clock_and_an_instant_is_not():
    losses = numbered(pd.date_range("2020-04-01", periods=72, freq="h", tz="America/New_York"))
    assert rows(losses.select(end="2020-04-01")) == list(range(24))
    assert rows(losses.select(end=datetime.date(2020, 4, 1))) == list(range(24))
    assert rows(losses.select(end=pd.Timestamp("2020-04-02"))) == list(range(25))
    assert rows(losses.select(end="2020-04-01T06:00Z")) == [0, 1, 2]


def test_a_period_is_in_a_span_that_it_touches():
    assert rows(numbered(OTHERS["quarters"]).select(start="2015-05", end="2015-07-01")) == [1, 2]
    assert rows(numbered(OTHERS["years"]).select(start="1991-06", end="1992Q1")) == [1, 2]
    assert rows(numbered(OTHERS["fiscal quarters"]).select(end=2015)) == [0, 1, 2, 3]


def test_rows_keep_their_numbers_through_several_selections():
    part = oos.Losses(np.arange(20.0).reshape(10, 2)).select(start=2, skip=[(3, 4), (8, 8)])
    assert list(part.select(end=7).index) == [2, 5, 6, 7]
    assert part.select(models=1).names == [1]
    notes = opened(part.select(end=7)).notes
    assert notes == ("2 dates are skipped: row 3 to row 4.", "One date is skipped: row 8.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"start": "2021", "end": "2020"}, "start is 2021, which is after end"),
        ({"skip": ("2020-06", "2020-04")}, "backwards"),
        ({"skip": ("2030", "2031")}, "nothing to skip.*2019-01 to 2021-12"),
        ({"start": "2030"}, "leaves no date.*2019-01 to 2021-12"),
        ({"start": "2021-12"}, "only 1 date"),
        ({"end": "2020-02-01 12:00+01:00"}, "no time zone"),
        ({"models": ["d"]}, "no model named 'd'"),
        ({"models": []}, "models is empty"),
        *[
            ({"start": bound}, "start has .* not a date")
            for bound in ("soon", "", "2020-13", "2020-02-30", "01/02/2020", 17, True, pd.NaT, [1])
        ],
    ],
)
def test_a_bad_choice_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        oos.Losses(noise()).select(**arguments)


@pytest.mark.parametrize("skip", ["2020", 2020, (1, 2, 3), ("2020", None), [(1, 2), 3]])
def test_skip_must_be_pairs(skip):
    with pytest.raises(TypeError, match=r"\(first, last\) pair"):
        oos.Losses(noise()).select(skip=skip)


def test_rows_without_dates_refuse_a_date():
    with pytest.raises(ValueError, match="no dates, and run from row 0 to row 35"):
        oos.Losses(noise().to_numpy()).select(start="2020-03")


def test_a_part_is_what_the_same_rows_would_give():
    frame, asked = noise(), {"start": "2020", "models": ["c", "b"]}
    cut = frame.loc["2020":]
    sharpe = oos.Losses.from_returns(frame, measure="sharpe").select(**asked)
    assert sharpe.higher_is_better and sharpe.names == ["c", "b"]
    expected = oos.Losses.from_returns(cut[["c", "b"]], measure="sharpe")
    np.testing.assert_allclose(sharpe.values, expected.values)
    part = oos.Forecasts.from_frame(frame, actual="a", horizon=2).select(**asked)
    assert part.horizon == 2 and part.to_frame().equals(cut[["c", "b"]])
    np.testing.assert_array_equal(part.actual, cut["a"])
    assert frame.equals(noise())


def test_a_benchmark_may_have_the_dates_of_the_part_or_of_the_whole():
    frame = noise()
    own, cut = frame["a"], frame["a"]["2020":]
    for data in (oos.Losses(frame[["b"]]), oos.Forecasts(frame["c"], frame[["b"]])):
        part = data.select(start="2020")
        forms = (own, own.to_numpy(), cut, cut.to_numpy())
        assert len({oos.spa(part, form, rng=1, n_resamples=99).statistic for form in forms}) == 1


def test_only_the_dropped_dates_of_the_part_are_counted():
    frame = noise()
    frame.iloc[[2, 20, 30], 1] = np.nan
    forecasts = oos.Forecasts.from_frame(frame, actual="a", missing="drop")
    for data in (oos.Losses(frame, missing="drop"), forecasts, forecasts.losses()):
        part = data.select(start="2020")
        assert (part.dropped, part.select(end="2020").dropped) == (2, 1)
        assert "2 dates with missing" in oos.diebold_mariano(part, "b", "c").notes[0]
    older = oos.Losses(replace(opened(forecasts.losses()), given_labels=None)).select(start="2020")
    assert older.dropped == 0
    assert opened(older).notes[0].startswith("Before this part was selected: 3 dates")


def test_a_panel_goes_by_the_date_forecast():
    frame = cross_validation()
    part = oos.Panel(frame).select(start="2011-06", skip=("2012Q1", "2012Q1"), steps=[1, 2])
    kept = (frame["ds"] >= "2011-06") & ~frame["ds"].between("2012-01", "2012-03")
    assert part.to_frame().equals(oos.Panel(frame[kept]).select(steps=[1, 2]).to_frame())
    with pytest.raises(ValueError, match="leaves no date"):
        oos.Panel(frame).select(end="1999")


def test_a_panels_dropped_cells_are_those_of_the_part():
    frame = cross_validation()
    frame.loc[frame["ds"].isin(pd.to_datetime(["2011-02", "2012-05"])), "y"] = np.nan
    panel = oos.Panel(frame, missing="drop")
    assert (panel.dropped, panel.select(start="2012").dropped) == (12, 9)


def test_sums_and_chunks_say_where_to_select():
    losses = oos.Panel(cross_validation()).losses()
    assert opened(losses.select(models=["new"])).shape == opened(losses).shape
    with pytest.raises(ValueError, match=r"panel.select\(end=...\).losses\(\)"):
        losses.select(end="2012")
    with pytest.raises(TypeError, match="Have `load` return"):
        oos.Losses.from_chunks(np.ones, [1]).select(start=2)


def macro_run(loss="squared"):
    lags = {"other": ["tbilrate"], "ar": ["infl"], "big": ["infl", "unemp"]}
    models = {name: oos.Linear(columns, loss=loss) for name, columns in lags.items()}
    models["both"] = oos.Average(["other", "big"])
    return oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)


def report(data, benchmark, **options):
    return oos.compare(data, benchmark, rng=1, n_resamples=199, **options)


def test_part_of_a_backtest_is_compared_as_if_its_nesting_were_declared():
    part = macro_run().select(start="1985").select(end=2005, models=["big", "ar", "other"])
    part = pickle.loads(pickle.dumps(part))
    assert type(part) is oos.Forecasts
    plain = oos.Forecasts(part.actual, part.to_frame())
    assert report(part, "ar").table.equals(report(plain, "ar", nested=["big"]).table)
    assert report(part, "other").table.equals(report(plain, "other").table)
    assert not any("not known" in note for note in report(part, "other").notes)
    assert report(part.select(models=["ar", "big"]), "ar").overall.method.startswith("SPA on Clark")


def test_only_least_squares_nesting_is_adjusted():
    found = report(macro_run(oos.Linex(0.1)).select(start="1985"), "ar")
    assert "Clark-West" not in set(found.table["test"])
    assert any("only part of a backtest" in note for note in found.notes)


def test_single_tests_know_how_a_part_was_made():
    part = macro_run().select(start="1985", models=["big", "ar", "other"])
    assert not oos.clark_west(part, "ar", "big").notes
    with pytest.warns(oos.ValidityWarning, match="are nested.*Use clark_west\\.$"):
        oos.diebold_mariano(part, "ar", "big")
    with pytest.warns(oos.ValidityWarning, match="not nested"):
        oos.clark_west(part, "ar", "other")
    with pytest.warns(oos.ValidityWarning, match="need the whole backtest"):
        oos.spa(part, "ar", n_resamples=99)


@pytest.mark.parametrize(
    "test",
    [
        lambda part: oos.nested_test(part, "ar", "big"),
        lambda part: oos.chao_corradi_swanson(part, "ar", "big"),
        lambda part: oos.recursive_reality_check(part, "ar"),
    ],
)
def test_tests_that_refit_refuse_a_part(test):
    with pytest.raises(TypeError, match=r"refits the models.*only part of one"):
        test(macro_run().select(start="1985"))


def test_some_models_of_a_backtest_are_a_backtest():
    run = macro_run()
    fewer = run.select(models=["big", "ar"])
    assert isinstance(fewer, oos.Backtest) and fewer.nests("big", "ar")
    assert fewer.coefficients("ar").equals(run.coefficients("ar"))
    ours, theirs = (oos.nested_test(r, "ar", "big", rng=1, n_resamples=99) for r in (fewer, run))
    assert ours.pvalue == theirs.pvalue
    assert type(run.select(models=["ar", "both"])) is oos.Forecasts
