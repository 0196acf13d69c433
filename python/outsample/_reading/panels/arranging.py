"""Which column holds what: as the user says, or as a known tool writes its tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._dates import date_names, dates
from outsample._reading import column_names, frame_dates, frames
from outsample._reading.lookup import row_text
from outsample._reading.panels import keys
from outsample._reading.roles import Roles
from outsample._reading.tools import registry
from outsample._reading.tools.tool import Arrangement

if TYPE_CHECKING:
    import pandas as pd


def _are_whole(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and not (column.head(1000) % 1).any()


def _has_undated_folds(frame: pd.DataFrame, roles: Roles) -> bool:
    """Whether the origins are labels that leave it open which date each row is for."""
    origin = keys.coded(frames.column_of(frame, roles.origin, "origin"))
    if origin.codes.max() < 0:
        return False
    if dates.holds_dates(keys.as_dates(origin.take(origin.codes >= 0)).labels):
        return False
    if column_names.names_folds(roles.origin):
        return True
    if roles.step is not None:
        return False
    key_columns = (roles.origin, roles.model, roles.quantile, roles.sample, *roles.series)
    names = [name for name in key_columns if name is not None]
    coded = [keys.coded(frames.column_of(frame, name, "frame")) for name in names]
    whole = np.all([key.codes >= 0 for key in coded], axis=0)
    return bool(whole.any() and keys.first_repeat([key.take(whole) for key in coded]))


def _with_dates(
    frame: pd.DataFrame, roles: Roles, models: Sequence[Name]
) -> tuple[pd.DataFrame, Roles]:
    """Take the only column of dates for the dates forecast. Origins can do without one."""
    if dates.holds_dates(frame.index):
        name = "date" if frame.index.name is None else frame.index.name
        if name not in frame.columns and name not in roles.columns():
            return frame.rename_axis([name]), roles._replace(time=name)
    taken = {*roles.columns(), *models}
    found = [name for name in frame_dates.date_columns(frame.head(1000)) if name not in taken]
    found = found or [
        name
        for name in frame.columns
        if date_names.is_time_name(name) and name not in taken and _are_whole(frame[name])
    ]
    if len(found) == 1:
        return frame, roles._replace(time=found[0])
    if roles.origin is not None:
        return frame, roles
    facts = "No column of dates was found"
    if found:
        facts = f"Columns {checks.listed(found)} all hold dates"
    raise ValueError(
        Message(
            f"{facts}; the first row is {row_text(frame, 0)}. Name the date forecast with ",
            Setting("time"),
            ", the date on which it was made with ",
            Setting("origin"),
            ", or both.",
        )
    )


def _require_sense(frame: pd.DataFrame, roles: Roles, has_outcomes: bool) -> None:
    if roles.actual is None and not has_outcomes:
        raise ValueError(
            Message(
                f"No column of actual values was found; the first row is {row_text(frame, 0)}. "
                "Name it with ",
                Setting("actual"),
                ", or give a table of them as ",
                Setting("outcomes"),
                ".",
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
                    Setting(used[name]),
                    " and ",
                    Setting(role),
                    ". Give each its own column.",
                )
            )


def arranged(
    frame: pd.DataFrame, given: Roles, has_outcomes: bool, usual: bool, models: Sequence[Name] = ()
) -> Arrangement:
    """Settle every role. With `usual`, the tool that wrote the table fills those not given."""
    if frame.empty:
        raise ValueError("The table has no forecasts. Give one row for each series and date.")
    tool = registry.writer_of(frame) if usual else None
    result = Arrangement(frame, given) if tool is None else tool.arranged(frame, given)
    frame, roles = result.frame, result.roles
    if given.weight is None and roles.weight in models:
        roles = roles._replace(weight=None)
    _require_sense(frame, roles, has_outcomes)
    if roles.time is None and (roles.origin is None or _has_undated_folds(frame, roles)):
        frame, roles = _with_dates(frame, roles, models)
    return result._replace(frame=frame, roles=roles)
