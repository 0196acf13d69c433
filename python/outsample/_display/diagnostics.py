"""The table of `diagnose` as text."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from outsample._base.types import Floats, Name
from outsample._display import text

MEANING = (
    "Bias is the mean of actual minus forecast, and is 0 for a sound forecast. The slope is that "
    "of the outcomes on the forecasts, and is 1. A small p-value shows a fault; the slope's is "
    "that of both together."
)
INTERVALS = "An interval should hold the share of the outcomes that its name promises."
_HEADINGS = {"rmse": "RMSE", "mae": "MAE", "bias": "Bias", "slope": "Slope"}


def _cells(key: str, values: Floats) -> list[str]:
    if key.endswith("pvalue"):
        return ["p-value", *map(text.pvalue, values)]
    if key in _HEADINGS:
        return [_HEADINGS[key], *map(text.number, values)]
    shares = ("" if math.isnan(share) else f"{share:.1%}" for share in values)
    return [f"In {key.removeprefix('coverage_')}%", *shares]


def grid(models: Sequence[Name], columns: Mapping[str, Floats]) -> text.Grid:
    filled = [_cells(key, values) for key, values in columns.items() if not np.isnan(values).all()]
    names = ["Model", *map(text.plain, models)]
    return text.Grid(list(zip(names, *filled, strict=True)), [False, *[True] * len(filled)])


def meaning(columns: Mapping[str, Floats]) -> str:
    has_intervals = any(key.startswith("coverage") for key in columns)
    return f"{MEANING} {INTERVALS}" if has_intervals else MEANING
