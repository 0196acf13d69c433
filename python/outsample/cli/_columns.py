"""From a file and the options that name its columns to losses or forecasts."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, cast

from outsample._base import checks
from outsample._base.nouns import opened
from outsample._base.types import Name
from outsample._data import dates, frames, tables
from outsample._data.forecasts import Forecasts
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Scores

if TYPE_CHECKING:
    import pandas as pd

_NIXTLA = ("unique_id", "ds", "cutoff", "y")
_INTERVAL = re.compile(r".+-(lo|hi)-[\d.]+")


def _loose(name: object) -> str:
    return " ".join(str(name).split()).casefold()


def match_column(option: str, text: str, names: Sequence[Name]) -> Name:
    """Find a column, ignoring case and spaces if that leaves one."""
    found = [name for name in names if str(name) == text.strip()]
    found = found or [name for name in names if _loose(name) == _loose(text)]
    if len(found) > 1:
        raise ValueError(
            f"{option} {text!r} could be {checks.listed(found)}. Match the case exactly."
        )
    if not found:
        raise checks.unknown_name(option, text, names, "column")
    return found[0]


def _models(
    frame: pd.DataFrame, options: argparse.Namespace, benchmark: Name, roles: list[Name]
) -> list[Name]:
    names = frame.columns.tolist()
    if options.models:
        chosen = [match_column("--models", text, names) for text in options.models]
    else:
        others = [
            name for name in names if name not in roles and not _INTERVAL.fullmatch(str(name))
        ]
        kinds = {name: "bf" if dates.is_time_name(name) else "biuf" for name in others}
        chosen = [
            name
            for name in others
            if frame[name].dtype.kind in kinds[name] and frame[name].notna().any()
        ]
        if skipped := [name for name in others if name not in chosen]:
            print(
                f"outsample: skipping {checks.listed(skipped)}: dates, text or empty.",
                file=sys.stderr,
            )
    chosen = chosen if benchmark in chosen else [benchmark, *chosen]
    for name in set(chosen).intersection(roles):
        raise ValueError(
            f"{checks.shown(name)} holds the actual values, dates or series, so it cannot be a "
            "model."
        )
    return list(dict.fromkeys(chosen))


def _panel(
    frame: pd.DataFrame,
    options: argparse.Namespace,
    loss: LossLike,
    models: list[Name],
    roles: dict[str, Name],
) -> Losses:
    actual, time, series, cutoff = (
        roles.get(key) for key in ("actual", "time", "series", "cutoff")
    )
    horizon = options.horizon
    if actual is None:
        raise ValueError(
            "--series needs --actual. Average losses or returns over the series first."
        )
    if time is None:
        found = frames.date_columns(frame)
        if not found:
            raise ValueError("--series needs --time, to say which column holds the dates.")
        time = found[0]
    if cutoff is not None:
        # Each origin's forecasts of one series count as a series, so that windows may overlap.
        windows = frame.groupby([series, cutoff], dropna=False)
        horizon = int(windows.size().max()) if horizon is None else horizon
        frame = frame.copy()
        frame[series] = windows.ngroup()
    dropped = 0
    if options.missing == "drop":
        gaps = frame[time][frame[[actual, *models]].isna().any(axis=1)].unique()
        frame, dropped = frame[~frame[time].isin(gaps)], len(gaps)
    losses = Losses.from_panel(
        frame,
        actual=actual,
        time=time,
        series=series,
        models=models,
        loss=loss,
        horizon=1 if horizon is None else horizon,
    )
    return Losses(replace(cast(Scores, opened(losses)), dropped=dropped))


def data_from(
    frame: pd.DataFrame, options: argparse.Namespace, loss: LossLike
) -> tuple[Losses | Forecasts, Name]:
    """Return what `compare` takes, and the benchmark's name in it."""
    if frame.index.name is not None or (options.series and dates.holds_dates(frame.index)):
        options.time = options.time or str(frame.index.name or "date")
        frame = frame.reset_index(names=frame.index.name or "date")
    names = frame.columns.tolist()
    given = {key: vars(options)[key] for key in ("actual", "time", "series")}
    if set(_NIXTLA) <= set(map(_loose, names)) and not (options.losses or options.returns):
        usual = dict(zip(("series", "time", "cutoff", "actual"), _NIXTLA, strict=True))
        given = usual | {key: text for key, text in given.items() if text is not None}
    roles = {
        key: match_column(f"--{key}", text, names)
        for key, text in given.items()
        if text is not None
    }
    if "actual" not in roles and not (options.losses or options.returns):
        raise ValueError(
            "Say what the file holds: --actual COL for forecasts, or --losses, or --returns."
        )
    benchmark = match_column("--benchmark", options.benchmark, names)
    models = _models(frame, options, benchmark, list(roles.values()))
    if "series" in roles:
        return _panel(frame, options, loss, models, roles), benchmark
    horizon = 1 if options.horizon is None else options.horizon
    if "actual" in roles:
        return Forecasts.from_frame(
            frame,
            actual=roles["actual"],
            models=models,
            time=roles.get("time"),
            horizon=horizon,
            missing=options.missing,
        ), benchmark
    table = tables.from_frame(frame, "the file", roles.get("time"), models)
    values = type(frame)(table.values, dates.as_index(table.labels))
    return (Losses if options.losses else Losses.from_returns)(
        values, names=models, horizon=horizon, missing=options.missing
    ), benchmark
