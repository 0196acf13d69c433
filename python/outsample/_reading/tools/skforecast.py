"""The `(metrics, predictions)` of skforecast's backtests, or the predictions alone."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base.types import Floats, Name, Positions
from outsample._reading.numbers import as_column, as_floats, is_pandas
from outsample._reading.panels import keys
from outsample._reading.results import pieces
from outsample._reading.results.records import Membership, ModelRun, Request, Timeline
from outsample._reading.results.windows import Windows
from outsample._reading.tools.tool import Tool

if TYPE_CHECKING:
    import pandas as pd

_DRAW = re.compile(r"pred_boot_\d+")
_BOUNDS = ("lower_bound", "upper_bound")


def _level(name: Name) -> float | None:
    return pieces.level_in(name[2:]) if isinstance(name, str) and name.startswith("q_") else None


def _predictions(result: Any) -> pd.DataFrame | None:
    frame = result[1] if isinstance(result, tuple) and len(result) == 2 else result
    if not is_pandas(frame, "DataFrame") or "ds" in frame.columns:  # that is Nixtla's or Prophet's
        return None
    predictions: pd.DataFrame = frame
    return predictions if any(name == "pred" or _level(name) for name in frame.columns) else None


def _windows(frame: pd.DataFrame, request: Request) -> Windows:
    if "fold" not in frame.columns:
        raise ValueError(
            f"{request.place} has no column 'fold', so its windows cannot be told apart. Add one "
            "that numbers them, as recent versions of skforecast do."
        )
    if (
        any(column.dtype.kind == "M" for _, column in frame.items())
        and frame.index.dtype.kind == "i"
    ):
        raise ValueError(
            f"{request.place} has dates in a column. Make the dates forecast its index, as "
            "skforecast does."
        )
    fold = keys.coded(frame["fold"]).codes
    if fold.min() < 0:
        raise ValueError(f"{request.place} has a row with no fold. Fill it in, or remove the row.")
    return Windows.numbered(frame.index, fold, request.place)


def _stated_steps(frame: pd.DataFrame, windows: Windows) -> Positions | None:
    """Return a column 'step', unless it does not count along the folds and so is a predictor."""
    if "step" not in frame.columns or frame["step"].dtype.kind not in "iu":
        return None
    steps: Positions = frame["step"].to_numpy(np.int64)
    lead = steps - windows.rank
    return steps if lead.min() == lead.max() >= 1 else None


def _bounds_note(place: str) -> str:
    return (
        f"The bounds in {place} state no level, and are left out. To score them, rename them as "
        "quantiles, such as 'q_0.1' and 'q_0.9'."
    )


def _backtest(result: Any, request: Request) -> ModelRun | None:
    if (frame := _predictions(result)) is None:
        return None
    if frame.empty:
        raise ValueError(f"{request.place} has no predictions.")
    windows = _windows(frame, request)
    used: list[Name] = ["fold", "level", *_BOUNDS]
    notes = []
    if (steps := _stated_steps(frame, windows)) is None:
        when, assumed = windows.timeline(request)
        notes.append(assumed)
    else:
        when = Timeline(windows.time, steps, windows.first, steps - windows.rank)
        used.append("step")

    outputs: dict[float | None, Floats] = {}
    for name in frame.columns:
        if name == "pred" or _level(name):
            outputs[_level(name)] = as_column(frame[name], f"Column {name!r} of {request.place}")
            used.append(name)
    drawn = [name for name in frame.columns if _DRAW.fullmatch(str(name))]
    draws = as_floats(frame[drawn].to_numpy(), request.place) if drawn else None

    if "level" in frame.columns:
        series = pieces.members_in([frame["level"]])
    else:
        series = Membership.lone(None, len(frame))
    if frame.columns.isin(_BOUNDS).any():
        notes.append(_bounds_note(request.place))
    notes += pieces.left_out(request.place, frame.columns.difference([*used, *drawn]).tolist())
    return ModelRun(series, when, outputs, draws, notes=tuple(notes))


TOOL = Tool(backtest=_backtest)
