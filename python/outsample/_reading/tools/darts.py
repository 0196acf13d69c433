"""The `TimeSeries` of darts' `historical_forecasts`: alone, in lists, or in a mapping by label."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._reading.numbers import as_floats
from outsample._reading.results import pieces
from outsample._reading.results.records import Membership, ModelRun, Outcomes, Request, Timeline
from outsample._reading.results.windows import Windows
from outsample._reading.tools.tool import Tool

_DEFAULT_COMPONENT = "0"
_QUANTILE = re.compile(r"(?P<variable>.+)_q(?P<level>0\.\d+)")
_PARAMETER = re.compile(r".+_(?:mu|sigma|lambda|alpha|beta|gamma|xzero|[bkpr])")


class _Components(NamedTuple):
    """What the components of a series' forecasts hold."""

    variables: list[Name]
    levels: list[float | None]
    columns: list[list[int]]  # of each variable, at each level


def _is_series(value: object) -> bool:
    return hasattr(value, "all_values") and hasattr(value, "components")


def _is_windows(value: object) -> bool:
    return pieces.is_list_of(value, _is_series)


def _ids(series: Any) -> dict[Name, Name]:
    """Return the static covariates that may be a group's id: text, and whole numbers."""
    static = getattr(series, "static_covariates", None)
    if static is None:
        return {}
    return {
        name: value if isinstance(value, str) else int(value)
        for name, value in zip(static.columns, static.to_numpy()[0].tolist(), strict=True)
        if isinstance(value, str) or (isinstance(value, int | float) and float(value).is_integer())
    }


def _own_labels(every: Sequence[Any], variables: Sequence[list[Name]]) -> list[Name] | None:
    """Return labels that tell a list's series apart: a static covariate, or a component's name."""
    ids = [_ids(series) for series in every]
    offers: list[list[Name]] = [[own.get(name) for own in ids] for name in ids[0]]
    if all(len(own) == 1 for own in variables):
        offers.append([own[0] for own in variables])
    offers.sort(key=lambda own: not isinstance(own[0], str))  # a number may only be a size
    return next((own for own in offers if len(set(own) - {None}) == len(every)), None)


def _labels(
    given: Any, every: Sequence[Any], variables: Sequence[list[Name]]
) -> tuple[list[list[Name]], bool]:
    """Return the label of each variable of each series, and whether those are names."""
    if isinstance(given, Mapping):
        found: list[Name] | None = list(given)
    elif len(every) == 1:
        return [variables[0]], len(variables[0]) > 1
    else:
        found = _own_labels(every, variables)
    labels = found or list(range(len(every)))
    if all(len(own) == 1 for own in variables):
        return [[label] for label in labels], found is not None
    pairs = zip(labels, variables, strict=True)
    return [[pieces.with_part(label, v) for v in own] for label, own in pairs], found is not None


def _lone_ids(given: Any, every: Sequence[Any]) -> dict[Name, Name]:
    """With no other series to tell it from, any of a series' ids may be the one that matters."""
    return _ids(every[0]) if len(every) == 1 and not isinstance(given, Mapping) else {}


def _require_forecasts(names: list[Name], request: Request) -> None:
    outcomes = request.outcomes
    if outcomes is None or not all(_PARAMETER.fullmatch(str(name)) for name in names):
        return
    if names[0] not in outcomes.columns and names[0] not in outcomes.series.labels:
        raise ValueError(
            f"{request.place} has {checks.listed(names)}, which look like the parameters of a "
            "distribution. Forecast with num_samples instead of predict_likelihood_parameters. If "
            "they are forecasts, give the outcomes the same names."
        )


def _layout(names: list[Name], request: Request) -> _Components:
    matches = [match for name in names if (match := _QUANTILE.fullmatch(str(name)))]
    if len(matches) < len(names):
        _require_forecasts(names, request)
        return _Components(names, [None], [[column] for column in range(len(names))])
    found = {(match["variable"], float(match["level"])): k for k, match in enumerate(matches)}
    variables = list(dict.fromkeys(variable for variable, _ in found))
    levels = sorted({level for _, level in found})
    if len(found) < len(variables) * len(levels):
        raise ValueError(
            f"The components of {request.place} have different quantiles. Keep one set."
        )
    columns = [[found[variable, level] for level in levels] for variable in variables]
    return _Components(list(variables), list(levels), columns)


def _are_several_series(listed: Sequence[Any], request: Request) -> bool:
    """Whether a flat list has the last points of several series, and not the windows of one."""
    first = listed[0]
    if len(listed) == 1 or any(not own.components.equals(first.components) for own in listed):
        return True
    if any(_ids(own) != _ids(first) for own in listed):
        return True
    if len({own.time_index[0] for own in listed}) < len(listed):
        return True
    if request.outcomes is None:
        return False
    observed = request.outcomes.series
    variables = _layout(list(first.components), request).variables
    if variables != [_DEFAULT_COMPONENT] and variables[0] in observed.labels:
        return False
    return observed.n_series == len(listed) * len(variables)


def _by_series(result: Any, request: Request) -> tuple[list[Sequence[Any]], bool] | None:
    """Return the forecasts of each series, and whether they are only last points."""
    if _is_series(result):
        return [[result]], True
    if _is_windows(result) and not _are_several_series(result, request):
        return [result], False
    parts = list(result.values()) if isinstance(result, Mapping) else result
    if _is_windows(parts):
        return [[series] for series in parts], True
    return (list(parts), False) if pieces.is_list_of(parts, _is_windows) else None


def _last_points(windows: Windows, request: Request) -> Timeline:
    if request.horizon is None:
        raise ValueError(
            Message(
                f"{request.place} has one forecast of each date and does not say how far ahead it "
                "was made, as with darts' last_points_only=True. Give that step, forecast_horizon "
                "plus any output_chunk_shift, as ",
                Setting("horizon"),
                ". If it is instead one window from predict, put each series' window in a list of "
                "its own, as in [[window]].",
            )
        )
    step = np.full(len(windows.time), request.horizon)
    return Timeline(windows.time, step, windows.time, step)


def _backtest(result: Any, request: Request) -> ModelRun | None:
    if (found := _by_series(result, request)) is None:
        return None
    groups, only_last = found
    place = request.place
    layouts = [_layout(list(group[0].components), request) for group in groups]
    levels = layouts[0].levels
    if any(layout.levels != levels for layout in layouts):
        raise ValueError(f"The series in {place} have different quantiles. Keep one set.")
    firsts = [group[0] for group in groups]
    names, named = _labels(result, firsts, [layout.variables for layout in layouts])

    labels, indexes, blocks = [], [], []
    for group, layout, own_labels in zip(groups, layouts, names, strict=True):
        for window in group:
            if not window.components.equals(group[0].components):
                raise ValueError(f"The windows of a series in {place} have different components.")
            values, index = as_floats(window.all_values(copy=False), place), window.time_index
            for label, columns in zip(own_labels, layout.columns, strict=True):
                labels.append(label)
                indexes.append(index)
                blocks.append(values[:, columns[0]] if levels == [None] else values[:, columns, 0])
    lengths = [len(block) for block in blocks]
    if not all(lengths):
        raise ValueError(f"{place} has a TimeSeries with no dates. Leave it out.")

    windows = Windows.in_runs(pieces.joined_dates(indexes, place), lengths)
    notes: tuple[str, ...] = ()
    if only_last:
        when = _last_points(windows, request)
    else:
        when, assumed = windows.timeline(request)
        notes = (assumed,)
    series = Membership.of_pieces(labels, lengths, named, "darts")
    series = series._replace(ids=_lone_ids(result, firsts))
    values = pieces.joined_draws(blocks)
    if values.shape[1] > len(levels):
        return ModelRun(series, when, {}, draws=values, notes=notes)
    return ModelRun(series, when, dict(zip(levels, values.T, strict=True)), notes=notes)


def _outcomes(given: Any) -> Outcomes | None:
    every = [given] if _is_series(given) else given
    every = list(every.values()) if isinstance(every, Mapping) else every
    if not _is_windows(every):
        return None
    variables = [list(series.components) for series in every]
    names, named = _labels(given, every, variables)
    indexes, columns = [], []
    for series in every:
        values = as_floats(series.all_values(copy=False), "outcomes")
        if values.shape[2] > 1:
            raise ValueError("outcomes has several samples of each date. Give the observed series.")
        columns += list(values[:, :, 0].T)
        indexes += [series.time_index] * values.shape[1]
    labels = [label for own in names for label in own]
    members = Membership.of_pieces(labels, [len(column) for column in columns], named, "darts")
    return Outcomes(
        members._replace(ids=_lone_ids(given, every)),
        pieces.joined_dates(indexes, "outcomes"),
        np.concatenate(columns),
        frozenset(name for own in variables for name in own),
    )


TOOL = Tool(backtest=_backtest, outcomes=_outcomes)
