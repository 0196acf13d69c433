import datetime
import decimal
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from tests import samples

COLUMNS = samples.series(40)
DAYS = [datetime.date(2020, 1, 1) + datetime.timedelta(days) for days in range(40)]
KINDS = {
    "mapping": dict,
    "lists": lambda c: {name: list(values) for name, values in c.items()},
    "pandas": pd.DataFrame,
    "nullable": lambda c: pd.DataFrame(c).convert_dtypes(),
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "record batch": pa.RecordBatch.from_pydict,
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize("dated", [False, True])
def test_every_kind_of_table_gives_the_same_nouns(make, dated):
    newest_first = {"day": DAYS[::-1]} | {
        name: values[::-1].copy() for name, values in COLUMNS.items()
    }
    table, expected = (
        make(newest_first if dated else COLUMNS),
        np.column_stack(list(COLUMNS.values())),
    )
    losses = oos.Losses(table)
    assert losses.names == ["y", "x", "w"] and losses.index[0] == (
        pd.Timestamp(DAYS[0]) if dated else 0
    )
    assert_array_equal(losses.values, expected)
    assert_array_equal(
        oos.Forecasts.from_frame(table, actual="y").errors, expected[:, :1] - expected[:, 1:]
    )
    assert_array_equal(oos.Forecasts(table["y"], table).errors, expected[:, :1] - expected)
    models = {0: oos.Linear(["x"])}
    assert_array_equal(
        oos.backtest(table, "y", models, train=20).values,
        oos.backtest(COLUMNS, "y", models, train=20).values,
    )


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_nulls_are_missing_values(make):
    table = make({"a": [1.0, None, 3.0, 4.0], "b": [2, 3, 4, None]})
    with pytest.raises(ValueError, match="'a' is missing"):
        oos.Losses(table)
    kept = oos.Losses(table, missing="drop")
    assert (
        kept.values.tolist() == [[1, 2], [3, 4]]
        and list(kept.index) == [0, 2]
        and kept.dropped == 2
    )


def test_masks_are_missing_values_and_infinity_is_never_dropped():
    values = np.ma.masked_equal(np.arange(8).reshape(4, 2), 3)
    assert oos.Losses(values, missing="drop").dropped == 1
    with pytest.raises(ValueError, match="infinite"):
        oos.Losses([[1, 2], [np.nan, np.inf], [3, 4], [5, 6]], missing="drop")


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("order", "CF")
def test_memory_maps_are_read_in_place(tmp_path, dtype, order):
    values = samples.losses(400, 3000).astype(dtype, order=order)
    np.save(tmp_path / "losses.npy", values)
    mapped = np.load(tmp_path / "losses.npy", mmap_mode="r")
    for test in (oos.spa, oos.reality_check, oos.step_m):
        expected = test(oos.Losses(np.array(values, np.float64)), 0, **samples.DRAWS)
        tracemalloc.start()
        data = oos.Losses(mapped)
        result = test(data, 0, **samples.DRAWS)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert np.shares_memory(data.values, mapped) and peak < values.size / 2
        assert_array_equal(result.null_distribution, expected.null_distribution)


def test_the_users_array_stays_writable_and_ours_is_not():
    values = samples.losses()
    data = oos.Losses(values)
    assert values.flags.writeable and not data.values.flags.writeable
    frame = data.to_frame()
    frame.iloc[0, 0] = -1
    assert values[0, 0] != -1


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"a": [1, 2, 3], "b": [1, 2]}, {}, "'a' has 3 values and 'b' has 2"),
        (
            pd.DataFrame({"a": [1, 2], "b": [1, "n/a"]}),
            {},
            "'b' must hold numbers, but row 1 has 'n/a'",
        ),
        (pd.DataFrame(np.eye(2), columns=["a", "a"]), {}, "'a' twice"),
        (np.eye(3), {"names": ["a", "b"]}, "2 entries"),
        (np.eye(3) * 1j, {}, "real numbers"),
        (np.ones((2, 2, 2)), {}, "shape"),
        (np.eye(3), {"missing": "fill"}, "use one of"),
        (np.eye(3), {"horizon": 1.5}, "whole number"),
        (pl.DataFrame({"a": [1, 2]}).lazy(), {}, "collect"),
        (pd.DataFrame(np.eye(2), pd.MultiIndex.from_tuples([(1, 1), (1, 2)])), {}, "from_panel"),
    ],
)
def test_bad_tables_name_the_cause(values, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        oos.Losses(values, **options)


def test_a_frame_sorted_by_hand_keeps_its_order_and_decimals_are_numbers():
    frame = pd.DataFrame({"a": [decimal.Decimal(v) for v in "312"]}).sort_values("a")
    assert oos.Losses(frame).values.ravel().tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("loss", "formula"),
    [
        ("squared", lambda u, y, f: u**2),
        ("absolute", lambda u, y, f: abs(u)),
        ("qlike", lambda u, y, f: y / f - np.log(y / f) - 1),
        (oos.Linex(-2), lambda u, y, f: np.expm1(-2 * u) + 2 * u),
        (oos.Linex(1e-9), lambda u, y, f: (1e-9 * u) ** 2 / 2),
        (oos.Expectile(0.2), lambda u, y, f: abs(0.2 - (u < 0)) * u**2),
        (oos.Pinball(0.9), lambda u, y, f: (0.9 - (u < 0)) * u),
        (lambda y, f: abs(y - f) / y, lambda u, y, f: abs(u) / y),
    ],
)
def test_losses_follow_their_formulas(loss, formula):
    values = np.exp(np.random.default_rng(0).normal(size=(51, 3)))
    data = oos.Forecasts(values[:, 0], values[:, 1:])
    assert_allclose(
        data.losses(loss).values, formula(data.errors, values[:, :1], values[:, 1:]), rtol=1e-8
    )


def test_losses_that_cannot_be_computed_are_refused():
    data = oos.Forecasts([1.0, 2.0, 3.0], {"a": [1.0, -1.0, 2.0]})
    for loss, message in [
        ("qlike", "'a' is not finite at row 1"),
        (oos.Linex(500), "not finite"),
        (lambda y, f: np.mean(y - f), "shape"),
        ("squard", "'squared'"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            data.losses(loss)
    with pytest.raises(ValueError, match="scored already"):
        oos.spa(data.losses(), "a", loss="absolute")


def test_a_long_table_has_a_row_for_each_date_and_counts_every_cell_once():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"id": np.repeat(list("abc"), 40), "day": DAYS * 3}
        | {name: rng.normal(size=120) for name in "yfg"}
    )
    frame = frame.drop(index=[3, 50]).sample(frac=1, random_state=0)
    sums = frame[["f", "g"]].rsub(frame["y"], axis=0).abs().groupby(frame["day"]).sum()
    expected = sums / (118 / 40)
    for table in (frame, frame.set_index(["id", "day"]), pl.from_pandas(frame)):
        losses = oos.Losses.from_panel(table, actual="y", time="day", series="id", loss="absolute")
        assert losses.names == ["f", "g"] and losses.index.is_monotonic_increasing
        assert_allclose(losses.values, expected)
    with pytest.raises(ValueError, match="more than once"):
        oos.Losses.from_panel(pd.concat([frame, frame[:1]]), actual="y", time="day", series="id")


def test_the_macro_table():
    data = oos.datasets.us_macro()
    assert data.shape == (203, 12) and [str(data.index[i]) for i in (0, -1)] == ["1959Q1", "2009Q3"]
    assert_allclose(data["infl"][1:], 400 * np.log(data["cpi"]).diff()[1:], atol=0.011)


def test_leftover_row_numbers_are_not_taken_for_years():
    frame = pd.DataFrame({"a": np.arange(2000.0)[::-1]}).sort_values("a")[:900]
    assert_array_equal(oos.Losses(frame).values, frame)


@pytest.mark.parametrize(
    "times", [{"released": DAYS[::-1], "date": DAYS}, {"Year": np.arange(1980, 2020)}]
)
def test_the_dates_are_found_among_other_dates_and_as_years(times):
    frame = pd.DataFrame(times | COLUMNS)[::-1].reset_index(drop=True)
    assert oos.Losses(frame).names == ["y", "x", "w"]
    assert_array_equal(oos.Forecasts.from_frame(frame, actual="y").actual, COLUMNS["y"])
    assert_array_equal(
        oos.backtest(frame, "y", {0: oos.Linear({})}, train=20).actual, COLUMNS["y"][20:]
    )
