"""GluonTS's forecast objects and data sets, and the pair from `make_evaluation_predictions`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Name, Positions
from outsample._reading.numbers import as_floats, is_pandas
from outsample._reading.results import pieces
from outsample._reading.results.records import Membership, ModelRun, Outcomes, Request
from outsample._reading.results.windows import Windows
from outsample._reading.tools.tool import Tool

if TYPE_CHECKING:
    import pandas as pd


def _is_forecast(value: object) -> bool:
    return hasattr(value, "start_date") and hasattr(value, "item_id")


def _is_entry(value: object) -> bool:
    return isinstance(value, Mapping) and "start" in value and "target" in value


def _is_test_pair(value: object) -> bool:
    return isinstance(value, tuple) and len(value) == 2 and all(map(_is_entry, value))


def _is_target(value: Any) -> bool:
    is_table = is_pandas(value, "DataFrame") or is_pandas(value, "Series")
    return is_table and is_pandas(value.index, "PeriodIndex")


def _periods(starts: Sequence[Any], lengths: Sequence[int], place: str) -> pd.Index:
    """Return the periods that run from each start, one run after another."""
    import pandas as pd

    if not all(isinstance(start, pd.Period) for start in starts):
        raise TypeError(f"{place} has a start that is no pandas Period, so it has no frequency.")
    frequency = starts[0].freq
    if any(start.freq != frequency for start in starts):
        found = dict.fromkeys(start.freqstr for start in starts)
        raise ValueError(
            f"{place} has the frequencies {checks.listed(found)}. Compare one at a time."
        )
    first = np.repeat([start.ordinal for start in starts], lengths)
    rank = np.arange(len(first)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return pd.PeriodIndex.from_ordinals(first + rank * frequency.n, freq=frequency)


def _members(items: Sequence[Name], blocks: Sequence[Floats], named: bool) -> Membership:
    """Label blocks of variables x dates. Each variable of an item is a series."""
    if all(len(block) == 1 for block in blocks):
        labels = list(items)
    else:
        labels = [
            (item, k) for item, own in zip(items, blocks, strict=True) for k in range(len(own))
        ]
    lengths = [block.shape[1] for block in blocks for _ in range(len(block))]
    return Membership.of_pieces(labels, lengths, named, "GluonTS")


def _dates(starts: Sequence[Any], blocks: Sequence[Floats], place: str) -> Windows:
    firsts = [start for start, own in zip(starts, blocks, strict=True) for _ in range(len(own))]
    lengths = [block.shape[1] for block in blocks for _ in range(len(block))]
    return Windows.in_runs(_periods(firsts, lengths, place), lengths)


def _items(ids: Sequence[Name], place: str) -> list[Name] | None:
    unnamed = sum(item is None for item in ids)
    if 0 < unnamed < len(ids):
        raise ValueError(f"Only some series in {place} have an item_id. Give one to each.")
    return None if unnamed else list(ids)


def _may_be_windows(starts: Positions) -> bool:
    """Whether the starts may be those of some series in turn, with as many windows each."""
    counts = (count for count in range(2, len(starts) + 1) if len(starts) % count == 0)
    return any((np.diff(starts.reshape(-1, count)) > 0).all() for count in counts)


def _unnamed_items(forecasts: Sequence[Any], variables: int, request: Request) -> list[Name]:
    """Windows of one series must not pass for several series, which count as more evidence."""
    count = len(forecasts)
    observed = 0 if request.outcomes is None else request.outcomes.series.n_series // variables
    if 0 < observed < count and count % observed == 0:
        return list(np.repeat(np.arange(observed), count // observed).tolist())
    if _may_be_windows(np.array([forecast.start_date.ordinal for forecast in forecasts])):
        raise ValueError(
            f"The forecasts in {request.place} have no item_id, so several windows of one series "
            "cannot be told from several series. Give each entry of the data set an 'item_id'."
        )
    return list(range(count))


def _block(forecast: Any, place: str) -> Floats:
    """Return variables x dates x draws, or x quantiles."""
    name = "forecast_array" if hasattr(forecast, "forecast_array") else "samples"
    if not hasattr(forecast, name):
        raise TypeError(
            f"{place} holds a {type(forecast).__name__}, which has neither samples nor quantiles. "
            "Convert each with its to_sample_forecast()."
        )
    values = as_floats(getattr(forecast, name), place)
    return values.T[None] if values.ndim == 2 else values.T


def _levels(forecasts: Sequence[Any], place: str) -> list[float | None]:
    """Return the level of each column of quantile forecasts, or nothing if they are samples."""
    kinds = {tuple(getattr(forecast, "forecast_keys", ())) for forecast in forecasts}
    if len(kinds) > 1:
        raise ValueError(
            f"The forecasts in {place} are not all samples, or all of the same quantiles. Give "
            "each model's forecasts under its own name."
        )
    names = kinds.pop()
    if odd := [name for name in names if name != "mean" and pieces.level_in(name) is None]:
        raise ValueError(
            f"{place} forecasts {checks.listed(odd)}. Keep only 'mean' and levels between 0 and 1."
        )
    return [pieces.level_in(name) for name in names]


def _paired_actual(
    targets: Sequence[Any], starts: Sequence[Any], blocks: Sequence[Floats], place: str
) -> Floats:
    """Return the values that each forecast is for, from the target that came with it."""
    if len(targets) != len(blocks):
        raise ValueError(
            f"{place} has {checks.counted(len(blocks), 'forecast')} and "
            f"{checks.counted(len(targets), 'target')}. Give both whole, as they were returned."
        )
    found = []
    for target, start, block in zip(targets, starts, blocks, strict=True):
        rows = (start.ordinal - target.index.asi8[0]) // start.freq.n + np.arange(block.shape[1])
        inside = (rows >= 0) & (rows < len(target))
        values = as_floats(target.to_numpy(), place).reshape(len(target), -1).T
        found.append(np.where(inside, values[:, rows * inside], np.nan).ravel())
    return np.concatenate(found)


def _backtest(result: Any, request: Request) -> ModelRun | None:
    place, actual = request.place, None
    is_pair = isinstance(result, tuple) and len(result) == 2
    has_targets = is_pair and pieces.is_list_of(result[1], _is_target)
    forecasts = result[0] if has_targets else [result] if _is_forecast(result) else result
    if not pieces.is_list_of(forecasts, _is_forecast):
        return None
    blocks = [_block(forecast, place) for forecast in forecasts]
    starts = [forecast.start_date for forecast in forecasts]
    windows = _dates(starts, blocks, place)
    if has_targets:
        actual = _paired_actual(result[1], starts, blocks, place)
    ids = _items([forecast.item_id for forecast in forecasts], place)
    items = ids or _unnamed_items(forecasts, len(blocks[0]), request)
    series = _members(items, blocks, named=ids is not None)
    when, note = windows.timeline(request)
    values = pieces.joined_draws([variable for block in blocks for variable in block])
    # A predictor of points gives them as a single sample.
    levels = _levels(forecasts, place) or ([None] if values.shape[1] == 1 else [])
    outputs = {level: values[:, column] for column, level in enumerate(levels)}
    return ModelRun(series, when, outputs, None if levels else values, actual, (note,))


def _of_targets(targets: Sequence[Any]) -> Outcomes:
    tables = [as_floats(target.to_numpy(), "outcomes") for target in targets]
    blocks = [np.atleast_2d(table.T) for table in tables]
    indexes = [t.index for t, own in zip(targets, blocks, strict=True) for _ in range(len(own))]
    return Outcomes(
        _members(range(len(blocks)), blocks, named=False),
        pieces.joined_dates(indexes, "outcomes"),
        np.concatenate([block.ravel() for block in blocks]),
    )


def _of_entries(entries: Sequence[Any]) -> Outcomes:
    blocks = [np.atleast_2d(as_floats(entry["target"], "outcomes")) for entry in entries]
    ids = _items([entry.get("item_id") for entry in entries], "outcomes")
    return Outcomes(
        _members(ids or range(len(blocks)), blocks, named=ids is not None),
        _dates([entry["start"] for entry in entries], blocks, "outcomes").time,
        np.concatenate([block.ravel() for block in blocks]),
    )


def _outcomes(given: Any) -> Outcomes | None:
    if pieces.is_list_of(given, _is_entry):
        return _of_entries(given)
    if pieces.is_list_of(given, _is_test_pair):
        return _of_entries([label for _, label in given])
    return _of_targets(given) if pieces.is_list_of(given, _is_target) else None


TOOL = Tool(backtest=_backtest, outcomes=_outcomes)
