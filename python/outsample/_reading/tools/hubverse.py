"""The model output and the oracle output of the hubverse's forecast hubs."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from outsample._base import checks
from outsample._base.types import Name
from outsample._reading import frames, lookup
from outsample._reading.roles import Roles
from outsample._reading.tools.tool import Arrangement, Tool

if TYPE_CHECKING:
    import pandas as pd

MODEL_NAMES = ("model_id", "model")
_USUAL = {
    "actual": ("oracle_value", "observation"),
    "time": ("target_end_date", "target_date"),
    "origin": ("reference_date", "origin_date", "forecast_date", "nowcast_date"),
    "step": ("horizon",),
    "model": MODEL_NAMES,
    "value": ("value",),
    "quantile": ("output_type_id",),
}
_SCORED_TYPES = ("quantile", "mean", "median", "sample")  # the most telling first
_NOT_TASKS = ("output_type", "round_id", "team_abbr", "model_abbr", "as_of")


def _scored_type(types: pd.Series, counts: dict[Name, int]) -> str:
    for kind in _SCORED_TYPES:
        if kind in counts:
            return kind
    raise ValueError(
        f"Column {checks.shown(types.name)} has only {checks.listed(counts)}, and the types "
        f"that can be scored are {checks.listed(_SCORED_TYPES)}. Turn the forecasts into one of "
        "those."
    )


def _other_types_note(counts: dict[Name, int], chosen: str) -> str:
    others = ", ".join(
        f"{checks.counted(count, 'row')} of {checks.shown(kind)}"
        for kind, count in counts.items()
        if kind != chosen
    )
    return f"Only the output type {chosen!r} is used, which leaves out {others}."


def _lost_models(frame: pd.DataFrame, kept: pd.DataFrame, model: Name) -> list[Name]:
    before = frames.column_of(frame, model, "model")
    after = frames.column_of(kept, model, "model")
    return list(before[~before.isin(after.unique())].unique().tolist())


def _task_ids(frame: pd.DataFrame, roles: Roles) -> tuple[Name, ...]:
    """Return the columns with no other role, which tell the series apart."""
    reserved = [*_NOT_TASKS, *(name for names in _USUAL.values() for name in names)]
    taken = roles.columns() + [lookup.find(frame, [name]) for name in reserved]
    return tuple(name for name in frame.columns if name not in taken and frame[name].notna().any())


def _finish(frame: pd.DataFrame, roles: Roles) -> Arrangement:
    """Keep one type of output, and find the series."""
    types = frames.column_of(frame, lookup.find(frame, ["output_type"]), "frame")
    counts = {kind: count for kind, count in types.value_counts(dropna=False).items() if count}
    chosen = "sample" if roles.sample is not None else _scored_type(types, counts)
    notes = []
    if len(counts) > 1:
        notes.append(_other_types_note(counts, chosen))
        kept = frame[types.isin([chosen]).to_numpy()]
        if roles.model is not None and (lost := _lost_models(frame, kept, roles.model)):
            notes.append(f"That leaves out all the forecasts of {checks.listed(lost)}.")
        frame = kept
    if not roles.series:
        roles = roles._replace(series=_task_ids(frame, roles))
    if chosen == "sample" and roles.sample is None:
        roles = roles._replace(sample=roles.quantile)
    if chosen != "quantile":
        roles = roles._replace(quantile=None)
    return Arrangement(frame, roles, tuple(notes))


def model_of(file: Path) -> str:
    """Return the model's name from that of its file, which is date-model, or else its folder's."""
    named = re.fullmatch(r"\d{4}-\d\d-\d\d-([^.]+)\..+", file.name)
    return named[1] if named and f"-{file.parent.name}." not in file.name else file.parent.name


def is_assumption(task_id: Name) -> bool:
    """Whether a task id tells forecasts apart, but never what happened."""
    return str(task_id).casefold().startswith("scenario")


def plain_outcomes(frame: pd.DataFrame) -> pd.DataFrame:
    """Leave out the oracle output's rows of zeros and ones, for categories and thresholds."""
    kind = lookup.find(frame, ["output_type"])
    return frame if kind is None else frame[~frame[kind].isin(["pmf", "cdf"]).to_numpy()]


TOOL = Tool(marks=("output_type", "output_type_id", "value"), usual=_USUAL, finish=_finish)
