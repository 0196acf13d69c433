"""A panel's columns of forecasts, grouped by model and quantile."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._reading import model_columns
from outsample._reading.model_columns import left_out_note
from outsample._reading.tools import registry
from outsample._reading.tools.tool import Quantile

if TYPE_CHECKING:
    import pandas as pd

Level: TypeAlias = float | None  # of a quantile, or None for a point forecast
Outputs: TypeAlias = Mapping[Level, Floats]  # a model's forecast of each cell, by level

_KEY_NAMES = ("horizon", "cutoff", "origin", "quantile", "unique_id")


class ModelColumns(NamedTuple):
    models: dict[Name, dict[Level, Name]]  # each model's columns, by level
    left_out: dict[Name, str]  # each other column, with what it holds


def checked_level(level: float) -> float:
    """Round, so that 0.1 is one level whether it came from "lo-80" or from single precision."""
    return round(float(level), 7)


def has_quantiles(frame: pd.DataFrame) -> bool:
    return any(map(registry.quantile_in, frame.columns))


def _reasons_to_leave_out(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    reasons = model_columns.not_forecasts(frame, names)
    reasons |= model_columns.never_models(frame.head(model_columns.SAMPLE_ROWS)[list(names)])
    for name in names:
        if str(name).strip().casefold() in _KEY_NAMES:
            reasons.setdefault(name, "a key")
    return reasons | model_columns.without_numbers(frame, [n for n in names if n not in reasons])


def _by_model(names: Sequence[Name]) -> dict[Name, dict[Level, Name]]:
    quantiles = {name: found for name in names if (found := registry.quantile_in(name))}
    # A name that ends so is a quantile only beside others of the same model.
    medians: dict[Name, Quantile] = {
        f"{found.model}-median": Quantile(found.model, 0.5) for found in quantiles.values()
    }
    models: dict[Name, dict[Level, Name]] = {}
    for name in names:
        if found := quantiles.get(name) or medians.get(name):
            models.setdefault(found.model, {}).setdefault(checked_level(found.level), name)
        else:
            models.setdefault(name, {})[None] = name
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
                    "Name at least one with ",
                    Setting("models"),
                    ".",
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
