"""From anything array-like to floating point, copying only when it must."""

import decimal
import numbers
import sys
from typing import Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats
from outsample._reading import column_types

_NATIVE = (np.dtype(np.float64), np.dtype(np.float32))


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _from_objects(cells: Any, place: str, labels: Any) -> Floats:
    import pandas as pd

    gaps = np.asarray(pd.isna(cells))
    for position, cell in np.ndenumerate(cells):
        if not gaps[position] and not isinstance(cell, numbers.Real | decimal.Decimal | np.bool_):
            row = position[0] if position else 0
            where = f"row {row}" if labels is None else f"row {labels[row]}"
            raise TypeError(
                f"{place} must hold numbers, but {where} has {checks.shown(cell)}. "
                "Convert it to a number, or leave it out."
            )
    try:
        return np.where(gaps, np.nan, cells).astype(np.float64)
    except OverflowError:
        raise ValueError(f"{place} has a number too large for a float. Rescale it.") from None


def as_floats(values: Any, place: str) -> Floats:
    """Return aligned, native float32 or float64 values, with NaN for whatever is missing."""
    if type(values) is np.ndarray and values.dtype in _NATIVE and values.flags.aligned:
        return values
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, as_floats(values.data, place))
    if is_pandas(values, "Series"):
        values = column_types.plain(values)
    elif (converted := column_types.from_library(values)) is not None:
        values = converted
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{place} has rows of different lengths; make it rectangular.") from None
    if array.dtype in _NATIVE:
        return array if array.flags.aligned else array.copy()
    if array.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return array.astype(np.float32 if array.dtype.char == "f" else np.float64)
    if array.dtype.kind in "OUST" and array.ndim > 0:
        labels = values.index if is_pandas(values, "Series") else None
        return _from_objects(array.astype(object), place, labels)
    held = checks.shown(values) if array.ndim == 0 else f"of type {array.dtype}"
    raise TypeError(f"{place} must hold real numbers, but it is {held}.")


def as_column(values: Any, place: str) -> Floats:
    array = as_floats(values, place)
    if array.ndim == 2 and array.shape[1] == 1:
        return array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"{place} has shape {array.shape}; it must be one column of values.")
    return array


def stacked(columns: list[Floats]) -> Floats:
    """Put columns side by side, each one contiguous."""
    return np.array(columns).T
