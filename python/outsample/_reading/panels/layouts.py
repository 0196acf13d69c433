"""Which column holds what: as the user says, or as a known tool writes its tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._dates import date_names, dates
from outsample._reading import frame_dates, frames
from outsample._reading.lookup import find, row_text
from outsample._reading.roles import Roles

if TYPE_CHECKING:
    import pandas as pd


class Layout(NamedTuple):
    marks: tuple[str, ...]  # the columns that give it away
    usual: Mapping[str, tuple[str, ...]]  # each role's names, the likeliest first


_NIXTLA = {"actual": ("y",), "time": ("ds",), "origin": ("cutoff",), "series": ("unique_id",)}
CROSS_VALIDATION = Layout(("ds", "cutoff"), _NIXTLA)  # Prophet's too, which has no unique_id
PREDICTIONS = Layout(("unique_id", "ds"), _NIXTLA)
HUB = Layout(
    ("output_type", "output_type_id", "value"),
    {
        "actual": ("oracle_value", "observation"),
        "time": ("target_end_date", "target_date"),
        "origin": ("reference_date", "origin_date", "forecast_date", "nowcast_date"),
        "step": ("horizon",),
        "model": ("model_id", "model"),
        "value": ("value",),
        "quantile": ("output_type_id",),
    },
)
OWN_COLUMNS = ("series", "origin", "time", "step", "actual")  # of Panel.to_frame
_OWN = Layout(OWN_COLUMNS, {role: (role,) for role in OWN_COLUMNS})
_HUB_OUTPUTS = ("quantile", "mean", "median")  # those that can be scored, the most telling first
# Columns of a hub's table that do not tell one task from another.
_NOT_TASKS = ("output_type", "round_id", "team_abbr", "model_abbr", "as_of")


class Arrangement(NamedTuple):
    frame: pd.DataFrame
    roles: Roles
    layout: Layout | None
    notes: tuple[str, ...] = ()


def recognised(frame: pd.DataFrame) -> Layout | None:
    layouts = (HUB, CROSS_VALIDATION, PREDICTIONS, _OWN)
    matches = (one for one in layouts if all(find(frame, [m]) is not None for m in one.marks))
    return next(matches, None)


def _filled(frame: pd.DataFrame, given: Roles, layout: Layout) -> Roles:
    found: dict[str, Any] = {}
    for role, usual in layout.usual.items():
        name = find(frame, usual)
        if getattr(given, role) in (None, ()) and name not in (None, *given.columns()):
            found[role] = (name,) if role == "series" else name
    return given._replace(**found)


def _hub(frame: pd.DataFrame, roles: Roles) -> Arrangement:
    """Keep one type of output. The columns with no other role are the task ids: the series."""
    column = frames.column_of(frame, find(frame, ["output_type"]), "frame")
    counts = {kind: count for kind, count in column.value_counts(dropna=False).items() if count}
    chosen = next((kind for kind in _HUB_OUTPUTS if kind in counts), None)
    if chosen is None:
        raise ValueError(
            f"Column {checks.shown(column.name)} has only {checks.listed(counts)}, and the types "
            f"that can be scored are {checks.listed(_HUB_OUTPUTS)}. Turn the forecasts into one of "
            "those."
        )
    notes = []
    if len(counts) > 1:
        others = ", ".join(
            f"{checks.counted(count, 'row')} of {checks.shown(kind)}"
            for kind, count in counts.items()
            if kind != chosen
        )
        notes.append(f"Only the output type {chosen!r} is used, which leaves out {others}.")
        kept = frame[column.isin([chosen]).to_numpy()]
        if roles.model is not None:
            before, after = (frames.column_of(f, roles.model, "model") for f in (frame, kept))
            if lost := before[~before.isin(after.unique())].unique().tolist():
                notes.append(f"That leaves out all the forecasts of {checks.listed(lost)}.")
        frame = kept
    if not roles.series:
        taken = [*roles.columns(), *(find(frame, [name]) for name in _NOT_TASKS)]
        taken += [find(frame, [name]) for names in HUB.usual.values() for name in names]
        tasks = [name for name in frame.columns if name not in taken]
        roles = roles._replace(series=tuple(name for name in tasks if frame[name].notna().any()))
    if chosen != "quantile":
        roles = roles._replace(quantile=None)
    return Arrangement(frame, roles, HUB, tuple(notes))


def _are_whole(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and not (column.head(1000) % 1).any()


def _with_dates(frame: pd.DataFrame, roles: Roles) -> tuple[pd.DataFrame, Roles]:
    """Take the only column of dates for the dates forecast."""
    if dates.holds_dates(frame.index):
        name = "date" if frame.index.name is None else frame.index.name
        if name not in frame.columns:
            return frame.rename_axis([name]), roles._replace(time=name)
    found = [
        name for name in frame_dates.date_columns(frame.head(1000)) if name not in roles.columns()
    ]
    found = found or [
        name
        for name in frame.columns
        if date_names.is_time_name(name) and name not in roles.columns() and _are_whole(frame[name])
    ]
    if len(found) == 1:
        return frame, roles._replace(time=found[0])
    facts = "No column of dates was found"
    if found:
        facts = f"Columns {checks.listed(found)} all hold dates"
    raise ValueError(
        Message(
            f"{facts}; the first row is {row_text(frame, 0)}. Name the date forecast with ",
            *(Setting("time"), ", the date on which it was made with ", Setting("origin")),
            ", or both.",
        )
    )


def _require_sense(frame: pd.DataFrame, roles: Roles, has_outcomes: bool) -> None:
    if roles.actual is None and not has_outcomes:
        raise ValueError(
            Message(
                f"No column of actual values was found; the first row is {row_text(frame, 0)}. ",
                *("Name it with ", Setting("actual"), ", or give a table of them as "),
                *(Setting("outcomes"), "."),
            )
        )
    if roles.model is not None and roles.value is None:
        raise ValueError(
            Message(
                f"Column {checks.shown(roles.model)} names the models, so ",
                Setting("value"),
                f" must name the column of forecasts. The first row is {row_text(frame, 0)}.",
            )
        )
    used: dict[Name, str] = {}
    for role, name in [*roles.single().items(), *(("series", name) for name in roles.series)]:
        if role == "actual" and has_outcomes:
            continue
        frames.column_of(frame, name, role)
        if used.setdefault(name, role) != role:
            raise ValueError(
                Message(
                    f"Column {checks.shown(name)} is both ",
                    *(Setting(used[name]), " and ", Setting(role), ". Give each its own column."),
                )
            )


def arranged(frame: pd.DataFrame, given: Roles, has_outcomes: bool, usual: bool) -> Arrangement:
    """Settle every role. With `usual`, a known layout fills those that are not given."""
    if frame.empty:
        raise ValueError("The table has no forecasts. Give one row for each series and date.")
    layout = recognised(frame) if usual else None
    roles = given if layout is None else _filled(frame, given, layout)
    result = _hub(frame, roles) if layout is HUB else Arrangement(frame, roles, layout)
    frame, roles = result.frame, result.roles
    _require_sense(frame, roles, has_outcomes)
    if roles.time is None and roles.origin is None:
        frame, roles = _with_dates(frame, roles)
    return result._replace(frame=frame, roles=roles)
