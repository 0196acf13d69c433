"""Which columns of a wide table are models, which are their quantiles, and which are neither."""

from __future__ import annotations

import decimal
import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._reading import model_columns

if TYPE_CHECKING:
    import pandas as pd

Level: TypeAlias = float | None  # of a quantile, or None for a point forecast

_NUMBER = r"\d+(?:\.\d+)?(?:e-\d+)?"
# The suffixes of statsforecast, mlforecast, neuralforecast and TimeGPT.
_BOUND = re.compile(rf"(.+)-(lo|hi)-({_NUMBER})")
_QUANTILE = re.compile(rf"(.+)[-_]ql({_NUMBER})|(.+)_q({_NUMBER})_d{_NUMBER}")
_PERCENTILE = re.compile(rf"(.+)-q-({_NUMBER})")
_MEDIAN = re.compile(r"(.+)-median")
_PARAMETER = re.compile(
    r"(.+)-(?:loc|scale|df|logits|total_count|log_mu|beta_[lr]|(?:spline|quantile)_\w+_\d+"
    r"|(?:mu|std|lambda|weight|probs|total_count)-\d+)"
)
_UNSTATED_BOUND = re.compile(r"(.+)_(?:lower|upper)")  # Prophet's
STEP_NAMES = ("horizon", "step", "steps", "lead", "h")
_KEY_NAMES = ("horizon", "cutoff", "origin", "quantile", "unique_id")
_SAMPLE_ROWS = 1000


class ModelColumns(NamedTuple):
    models: dict[Name, dict[Level, Name]]  # each model's columns, by level
    left_out: dict[Name, str]  # each other column, with what it holds


def checked_level(level: float) -> float:
    """Round, so that 0.1 is one level whether it came from "lo-80" or from single precision."""
    return round(float(level), 7)


def _quantile_of(name: Name) -> tuple[str, float] | None:
    if not isinstance(name, str):
        return None
    if match := _BOUND.fullmatch(name):
        model, level = match[1], 0.5 + float(match[3]) / (200 if match[2] == "hi" else -200)
    elif match := _QUANTILE.fullmatch(name):
        model, level = match[1] or match[3], float(match[2] or match[4])
    elif match := _PERCENTILE.fullmatch(name):
        model, level = match[1], float(match[2]) / 100
    else:
        return None
    return (model, checked_level(level)) if 0 < level < 1 else None


def has_quantiles(frame: pd.DataFrame) -> bool:
    return any(map(_quantile_of, frame.columns))


def _owner(pattern: re.Pattern[str], name: Name, owners: Collection[Name]) -> str | None:
    match = pattern.fullmatch(name) if isinstance(name, str) else None
    return match[1] if match and match[1] in owners else None


def _holds_numbers(column: pd.Series) -> bool:
    present = column.head(_SAMPLE_ROWS).dropna()
    first = (column.dropna() if present.empty else present).head(1).tolist()
    return bool(first) and isinstance(first[0], numbers.Real | decimal.Decimal)


def _unscorable(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns that describe a model's forecasts, but in no way that can be scored."""
    owners = {*frame.columns, *(found[0] for found in map(_quantile_of, frame.columns) if found)}
    # Prophet's predict gives the trend and seasons beside yhat, each with bounds.
    has_components = {"yhat", "additive_terms"} <= owners
    reasons = {}
    for name in names:
        is_component = name != "yhat" and (f"{name}_lower" in owners or name in ("cap", "floor"))
        if _owner(_UNSTATED_BOUND, name, owners):
            reasons[name] = "bounds that state no level"
        elif _owner(_PARAMETER, name, owners):
            reasons[name] = "parameters of a distribution"
        elif has_components and is_component:
            reasons[name] = "components of yhat"
    return reasons


def companions(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns that are not point forecasts, each with what it holds."""
    bounds = {name: "bounds or quantiles" for name in names if _quantile_of(name)}
    return bounds | _unscorable(frame, names)


def _reasons_to_leave_out(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    reasons = _unscorable(frame, names) | model_columns.never_models(
        frame.head(_SAMPLE_ROWS)[list(names)]
    )
    for name in names:
        if name not in reasons and str(name).strip().casefold() in _KEY_NAMES:
            reasons[name] = "a key"
        elif name not in reasons and not _holds_numbers(frame[name]):
            reasons[name] = "text or empty"
    return reasons


def left_out_note(reasons: dict[Name, str]) -> tuple[str, ...]:
    groups: dict[str, list[Name]] = {}
    for name, reason in reasons.items():
        groups.setdefault(reason, []).append(name)
    parts = "; ".join(f"{checks.listed(names)} ({reason})" for reason, names in groups.items())
    return (f"These columns are not taken for models: {parts}.",) if groups else ()


def _by_model(names: Sequence[Name]) -> dict[Name, dict[Level, Name]]:
    quantiles = {name: found for name in names if (found := _quantile_of(name))}
    owners = {model for model, _ in quantiles.values()}
    models: dict[Name, dict[Level, Name]] = {}
    for name in names:
        median_of = _owner(_MEDIAN, name, owners)
        model, level = quantiles.get(name) or ((median_of, 0.5) if median_of else (name, None))
        models.setdefault(model, {}).setdefault(level, name)
    return models


def choices(frame: pd.DataFrame) -> list[Name]:
    """Return every name by which a model of a wide table can be chosen."""
    return list(dict.fromkeys([*_by_model(frame.columns.tolist()), *frame.columns]))


def grouped(
    frame: pd.DataFrame, taken: Collection[Name], chosen: Sequence[Name] | None
) -> ModelColumns:
    """Group the columns that are not `taken` by model. `chosen` names models, or single columns."""
    names = [name for name in frame.columns.tolist() if name not in taken]
    if chosen is None:
        reasons = _reasons_to_leave_out(frame, names)
        models = _by_model([name for name in names if name not in reasons])
        if not models:
            raise ValueError(
                Message(
                    "There are no columns of forecasts. ",
                    *(f"{note} " for note in left_out_note(reasons)),
                    *("Name at least one with ", Setting("models"), "."),
                )
            )
        return ModelColumns(models, reasons)
    known: dict[Name, dict[Level, Name]] = {name: {None: name} for name in names}
    known |= _by_model(names)
    for name in chosen:
        if name in taken:
            raise ValueError(
                f"{checks.shown(name)} holds the actual values, dates or series, so it cannot be a "
                "model."
            )
        if name not in known:
            raise checks.unknown_name("models", name, known, "column")
    return ModelColumns({name: known[name] for name in chosen}, {})


Outputs: TypeAlias = Mapping[Level, Floats]  # a model's forecast of each cell, by level
