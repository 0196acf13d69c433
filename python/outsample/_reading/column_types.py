"""The many column types of pandas, Polars and Arrow, as plain numbers, dates and text."""

from __future__ import annotations

import contextlib
import datetime
import decimal
import importlib.util
import numbers
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._dates import zones

if TYPE_CHECKING:
    import pandas as pd

_NUMBER_KINDS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean")


def is_plain(dtype: object) -> bool:
    """Whether a column of this type can be used without a look at its values."""
    import pandas as pd

    if isinstance(dtype, np.dtype):
        return dtype.kind != "O" and dtype.isnative
    return isinstance(dtype, pd.DatetimeTZDtype | pd.PeriodDtype | pd.StringDtype)


def as_timestamps(cells: pd.Index) -> pd.DatetimeIndex:
    """Convert Python's dates and times, which may each have an offset of their own."""
    import pandas as pd

    codes, distinct = pd.factorize(cells.to_numpy(object))
    stamps = [pd.Timestamp(cell) for cell in distinct]
    if len({str(stamp.tz) for stamp in stamps}) <= 1:
        found = pd.DatetimeIndex(stamps)
    else:
        found = pd.DatetimeIndex([stamp.tz_localize(None) for stamp in stamps])
        offsets = [offset for stamp in stamps if (offset := stamp.utcoffset()) is not None]
        if len(offsets) == len(stamps):
            found = zones.with_offsets(found, np.array(offsets, "m8[m]").astype(np.int64))
    found = found if found.unit == "ns" else found.as_unit("us")
    return pd.DatetimeIndex(found.array.take(codes, allow_fill=True), name=cells.name)


def _from_objects(column: pd.Series) -> pd.Series:
    import pandas as pd

    first = next((cell for cell in column.to_numpy() if cell is not None and cell is not pd.NA), 0)
    if not isinstance(first, numbers.Real | decimal.Decimal | np.bool_ | datetime.date | pd.Period):
        return column
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in ("date", "datetime"):
        return pd.Series(as_timestamps(pd.Index(column, dtype=object)), column.index)
    if kind == "period" or (kind in ("integer", "boolean") and not column.hasnans):
        return column.infer_objects()
    if kind in _NUMBER_KINDS or column.isna().all():
        try:
            return column.where(column.notna(), np.nan).astype(np.float64)
        except OverflowError:
            return column
    return column


def _from_categories(column: pd.Series) -> pd.Series:
    import pandas as pd

    categories = plain(pd.Series(column.cat.categories))
    if categories.dtype.kind == "O" and not isinstance(categories.dtype, pd.PeriodDtype):
        return column  # text, whose codes are worth keeping
    codes = column.cat.codes.to_numpy()
    if categories.dtype.kind in "biu" and (codes < 0).any():
        categories = categories.astype(np.float64)
    return pd.Series(categories.array.take(codes, allow_fill=True), column.index)


def _without_views(column: Any) -> Any:
    """Copy text out of Polars' layout, which Arrow before version 18 can hold but not convert."""
    import pyarrow as pa

    with contextlib.suppress(pa.ArrowNotImplementedError):
        is_coded = pa.types.is_dictionary(column.type)
        return column.cast(
            pa.dictionary(pa.int32(), pa.large_string()) if is_coded else pa.large_string()
        )
    if importlib.util.find_spec("polars") is None:
        raise ImportError(
            "Text that Polars wrote needs pyarrow 18 or later, or Polars. Install one."
        )
    import polars as pl

    # Given the table itself, Polars would ask Arrow for the arrays that it cannot give.
    stream = SimpleNamespace(__arrow_c_stream__=pa.table({"text": column}).__arrow_c_stream__)
    return pl.DataFrame(stream)["text"].cast(pl.String).to_arrow()


def from_arrow(column: Any) -> pd.Series:
    """Convert an Arrow array. Text becomes categories, so that no row needs a Python string."""
    import pandas as pd
    import pyarrow as pa
    import pyarrow.compute as pc

    column = _without_views(column) if "string_view" in str(column.type) else column
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name.startswith("pandas."):
        return pa.table({"column": column}).to_pandas()["column"]  # type: ignore[no-any-return]
    if pa.types.is_run_end_encoded(kind):
        return from_arrow(pc.run_end_decode(column))
    if pa.types.is_dictionary(kind) and "string" not in str(kind.value_type):
        return from_arrow(column.cast(kind.value_type))
    if pa.types.is_dictionary(kind):
        column = column.cast(pa.dictionary(pa.int32(), kind.value_type))
    if pa.types.is_decimal(kind):
        # By way of text, since Arrow's own conversion does not give the nearest float.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_null(kind) or (pa.types.is_boolean(kind) and column.null_count):
        column = column.cast(pa.float64())
    elif pa.types.is_date(kind):
        column = column.cast(pa.timestamp("us"))
    elif str(kind) in ("string", "large_string"):
        column = column.cast(pa.large_string()).dictionary_encode()
    converted: pd.Series = column.to_pandas()
    if isinstance(converted.dtype, pd.CategoricalDtype):
        converted = converted.cat.set_categories(converted.cat.categories.sort_values())
    return converted.rename(None)


def from_polars(column: Any) -> pd.Series:
    """Convert a Polars series, without the help of Arrow's package."""
    import pandas as pd
    import polars as pl

    kind = column.dtype
    if kind in (pl.String, pl.Categorical, pl.Enum):
        texts = column.cast(pl.String)
        distinct = texts.drop_nulls().unique().sort()
        codes = texts.cast(pl.Enum(distinct)).to_physical().cast(pl.Int32).fill_null(-1)
        return pd.Series(pd.Categorical.from_codes(codes.to_numpy(), distinct.to_list()))
    if kind == pl.Datetime and kind.time_zone is not None:
        instants = pd.Series(
            column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        )
        return instants.dt.tz_localize("UTC").dt.tz_convert(kind.time_zone)
    if kind == pl.Date:
        column = column.cast(pl.Datetime("us"))
    elif kind == pl.Decimal:
        column = column.cast(pl.String).cast(pl.Float64)
    elif (
        kind == pl.Null or str(kind).endswith("128") or (kind == pl.Boolean and column.has_nulls())
    ):
        column = column.cast(pl.Float64)
    elif kind.is_nested():
        return pd.Series(column.to_list(), dtype=object)
    return plain(pd.Series(column.to_numpy(), copy=False))


def plain(column: pd.Series) -> pd.Series:
    """Return the column as NumPy's numbers with NaN for a gap, or as dates. Text is not touched."""
    import pandas as pd

    dtype = column.dtype
    if is_plain(dtype):
        return column
    if isinstance(dtype, np.dtype):
        return _from_objects(column) if dtype.kind == "O" else column.astype(dtype.newbyteorder())
    if isinstance(dtype, pd.CategoricalDtype):
        return _from_categories(column)
    if isinstance(dtype, pd.ArrowDtype):
        import pyarrow as pa

        return from_arrow(pa.array(column.array)).set_axis(column.index)
    if isinstance(dtype, pd.SparseDtype):
        return plain(pd.Series(np.asarray(column), column.index))
    if dtype.kind in "biuf":
        stored = getattr(dtype, "numpy_dtype", np.float64)
        if column.hasnans:
            floats = column.to_numpy(stored if dtype.kind == "f" else np.float64, na_value=np.nan)
            return pd.Series(floats, column.index, copy=False)
        return pd.Series(column.to_numpy(stored), column.index, copy=False)
    return column


def from_library(column: object) -> pd.Series | None:
    """Convert a column of Polars or Arrow, and give None for anything else."""
    package, kind = type(column).__module__.partition(".")[0], type(column).__name__
    if package == "polars" and kind == "Series":
        return from_polars(column)
    return from_arrow(column) if package == "pyarrow" and kind.endswith("Array") else None
