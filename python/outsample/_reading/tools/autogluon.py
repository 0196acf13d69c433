"""AutoGluon's `backtest_predictions`, `backtest_targets` and `predict`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._reading import lookup
from outsample._reading.numbers import as_column, is_pandas
from outsample._reading.results import pieces
from outsample._reading.results.outcomes import in_table
from outsample._reading.results.records import ModelRun, Outcomes, Request
from outsample._reading.results.windows import Windows
from outsample._reading.tools.tool import Tool

if TYPE_CHECKING:
    import pandas as pd

_KEYS = ("item_id", "timestamp")


def _has_keys(frame: Any) -> bool:
    return is_pandas(frame, "DataFrame") and set(_KEYS) <= set(lookup.all_names(frame))


def _stacked(windows: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return one plain frame, with the keys as columns."""
    import pandas as pd

    plain = [pd.DataFrame(window) for window in windows]
    flat = [frame.reset_index(drop=_KEYS[0] in frame.columns) for frame in plain]
    return pd.concat(flat, ignore_index=True)


def _backtest(result: Any, request: Request) -> ModelRun | None:
    import pandas as pd

    given = [result] if _has_keys(result) else result
    if not pieces.is_list_of(given, _has_keys):
        return None
    frame = _stacked(given)
    others = [name for name in frame.columns if name not in _KEYS]
    levels = {name: pieces.level_in(name) for name in others}
    used = [name for name in others if name == "mean" or levels[name] is not None]
    if not used or frame.empty:
        raise ValueError(
            f"{request.place} has no forecasts, which AutoGluon gives in columns such as 'mean' "
            f"and '0.1'. Its columns are {checks.listed(others)}."
        )
    series = pieces.members_in([frame["item_id"]])
    # Items may end on different dates, so each has windows of its own.
    number = np.repeat(np.arange(len(given)), [len(window) for window in given])
    window = number * len(series.labels) + series.codes
    windows = Windows.numbered(pd.Index(frame["timestamp"]), window, request.place)
    when, note = windows.timeline(request)
    outputs = {levels[name]: as_column(frame[name], request.place) for name in used}
    unused = pieces.left_out(request.place, [name for name in others if name not in used])
    return ModelRun(series, when, outputs, notes=(note, *unused))


def _outcomes(given: Any) -> Outcomes | None:
    return in_table(_stacked(given)) if pieces.is_list_of(given, _has_keys) else None


TOOL = Tool(backtest=_backtest, outcomes=_outcomes)
