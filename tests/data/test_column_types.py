import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from numpy.testing import assert_array_equal

import outsample as oos
from outsample._reading import frames

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WHOLE = [1, 0, None, 1, 1, 0, 0, 1]
REAL = [0.1, 2.3, None, 0.7, 1.1, 0.3, 0.1, 4.9]
EXACT = [None if value is None else decimal.Decimal(str(value)) for value in REAL]
FLAGS = [None if value is None else bool(value) for value in WHOLE]
OTHER = np.linspace(0.5, 3, 8)
DAYS = [datetime.date(2020, 1, 8 - day) for day in range(8)]

ARROW = {
    "uint8": (WHOLE, pa.array(WHOLE, pa.uint8())),
    "half": (WHOLE, pa.array(np.array(WHOLE, np.float16), from_pandas=True)),
    "bool": (WHOLE, pa.array(FLAGS)),
    "double": (REAL, pa.chunked_array([REAL[:3], REAL[3:]])),
    "decimal": (REAL, pa.array(EXACT, pa.decimal128(20, 9))),
    "dictionary": (REAL, pa.array(REAL).dictionary_encode()),
    "runs": (REAL, pc.run_end_encode(pa.array(REAL))),
}
NUMBERS = {
    **{f"arrow {name}": (*pair, pa.table) for name, pair in ARROW.items()},
    **{
        f"pandas arrow {name}": (values, pd.Series(pd.arrays.ArrowExtensionArray(a)), pd.DataFrame)
        for name, (values, a) in ARROW.items()
        if name != "runs"
    },
    **{
        f"pandas {dtype} of {type(given[0]).__name__}": (
            v,
            pd.Series(given, dtype=dtype),
            pd.DataFrame,
        )
        for v, given, dtypes in [
            (WHOLE, WHOLE, ["Int8", "UInt64", "category", object]),
            (WHOLE, FLAGS, ["boolean", "category", object]),
            (REAL, REAL, ["Float64", "category", "Sparse[float]", object]),
            (REAL, EXACT, [object]),
        ]
        for dtype in dtypes
    },
    "polars int": (WHOLE, pl.Series(WHOLE, dtype=pl.Int16), pl.DataFrame),
    "polars int128": (WHOLE, pl.Series(WHOLE, dtype=pl.Int128), pl.DataFrame),
    "polars bool": (WHOLE, pl.Series(FLAGS), pl.DataFrame),
    "polars decimal": (REAL, pl.Series(EXACT, dtype=pl.Decimal(20, 9)), pl.DataFrame),
}


@pytest.mark.parametrize(("values", "column", "make"), NUMBERS.values(), ids=NUMBERS)
def test_every_type_of_number_is_the_plain_float(values, column, make):
    expected = np.delete(np.array(values, float), 2)
    for table in (make({"a": column, "b": OTHER}), {"a": column, "b": OTHER}):
        assert frames.as_frame(table, "table")["a"].dtype.kind == "f"
        assert_array_equal(oos.Losses(table, missing="drop").values[:, 0], expected)
    assert_array_equal(oos.Forecasts(column, OTHER, missing="drop").actual, expected)


TEXT = [str(day) for day in DAYS]
ARROW_DATES = [
    *(pa.array(DAYS).cast(kind) for kind in (pa.date32(), pa.date64(), pa.timestamp("s"))),
    *(pa.array(TEXT, kind) for kind in (pa.string(), pa.large_string())),
    *(pa.array(values).dictionary_encode() for values in (DAYS, TEXT)),
]
DATES = [
    *((column, pa.table) for column in ARROW_DATES),
    *((pd.Series(pd.arrays.ArrowExtensionArray(column)), pd.DataFrame) for column in ARROW_DATES),
    *((pd.Series(v, dtype=t), pd.DataFrame) for v in (DAYS, TEXT) for t in (object, "category")),
    *((pl.Series(DAYS).cast(kind), pl.DataFrame) for kind in (pl.Date, pl.Datetime("ms"))),
    *((pl.Series(TEXT, dtype=t), pl.DataFrame) for t in (pl.String, pl.Categorical, pl.Enum(TEXT))),
]


@pytest.mark.parametrize(("column", "make"), DATES)
def test_every_type_of_date_is_the_plain_date(column, make):
    table = make({"when": column, "a": OTHER})
    for given in (table, *([table.set_index("when")] if make is pd.DataFrame else [])):
        losses = oos.Losses(given)
        assert isinstance(losses.index, pd.DatetimeIndex) and list(losses.index.date) == DAYS[::-1]
        assert_array_equal(losses.values[:, 0], OTHER[::-1])


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(8) ** 2),
        pd.Index(np.arange(8) ** 2, name="draw"),
        pd.period_range("2000Q1", periods=8, freq="Q"),
    ],
)
def test_an_index_that_arrow_stored_is_the_index_again(index):
    losses = oos.Losses(pa.table(pd.DataFrame({"a": OTHER}, index)))
    assert losses.names == ["a"] and losses.index.equals(index)


def test_plain_columns_are_not_copied_and_foreign_text_becomes_codes():
    frame = pd.DataFrame({"id": pd.Series(list("babaabab"), dtype=object), "a": OTHER})
    assert frames.as_frame(frame, "frame") is frame
    mixed = frames.as_frame(frame.assign(b=pd.array(REAL)), "frame")
    assert np.shares_memory(mixed["a"].to_numpy(), frame["a"].to_numpy()) or pd.__version__ < "3"
    for table in (pl.from_pandas(frame), pa.table(frame)):
        keys = frames.as_frame(table, "frame")["id"]
        assert list(keys.cat.categories) == ["a", "b"] and list(keys) == list(frame["id"])


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Enum(["b", "a"])], ids=str)
def test_text_that_polars_hands_to_arrow_is_text(kind, tmp_path):
    table = pl.DataFrame({"id": pl.Series(["b", None, "a", "b"] * 2, dtype=kind), "a": OTHER})
    table.write_ipc(tmp_path / "table.arrow")
    for frame in (
        frames.as_frame(pa.table(table), "table"),
        oos.read_table(tmp_path / "table.arrow"),
    ):
        assert [None if pd.isna(key) else key for key in frame["id"]] == table["id"].to_list()
        assert_array_equal(frame["a"], OTHER)
