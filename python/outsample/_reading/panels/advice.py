"""What to suggest when a column that was given no role seems to have one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._dates import date_names, dates
from outsample._dates.date_text import looks_like_date
from outsample._reading import column_names, frames, lookup, model_columns
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key
from outsample._reading.panels.rows import Rows
from outsample._reading.roles import Roles

if TYPE_CHECKING:
    import pandas as pd

_STEP_NAMES = ("horizon", "step", "steps", "lead", "h")
_DRAW_NAME = re.compile(
    r"(draw|sample|member|ensemble|path|trajectory|reali[sz]ation|sim|simulation|replicate)s?"
    r"([ _]?(id|no|nr|num|number|idx|index|member))?"
)
_ORIGIN_NAMES = ("cutoff", "origin", "vintage")


def _names_origins(name: Name) -> bool:
    return str(name).casefold() in _ORIGIN_NAMES or column_names.names_folds(name)


def _likely_role(name: Name, example: object, roles: Roles) -> str:
    word = str(name).casefold()
    if word in _STEP_NAMES:
        return "step"
    if word in ("quantile", "level", "q", "tau"):
        return "quantile"
    if roles.sample is None and _DRAW_NAME.fullmatch(word):
        return "sample"
    if roles.model is None and word.split("_")[0] in ("model", "method", "team", "forecaster"):
        return "model"
    if roles.origin is None and column_names.names_folds(name):
        return "origin"
    dated = dates.holds_dates(dates.as_labels([example])) or looks_like_date(str(example))
    if dated or word in _ORIGIN_NAMES or date_names.is_time_name(name):
        return "origin" if roles.origin is None else "time"
    return "series"


def _share_outcomes(rows: Rows, roles: Roles, row_keys: Sequence[Key]) -> bool:
    """Whether rows with the same keys may all be for one outcome, as several series' are not."""
    if roles.actual not in rows.frame.columns:
        return True
    groups, examples = keys.combinations(row_keys)
    outcomes = keys.coded(frames.column_of(rows.frame, roles.actual, "actual")).codes
    return bool((outcomes == outcomes[examples][groups]).all())


def _if_draws(name: Name, as_series: Setting) -> Message:
    return Message(
        f"They differ in column {checks.shown(name)}. If it numbers the draws or members of one "
        "forecast, pass ",
        Setting("sample", name, f"sample={name!r} to Panel"),
        ". Only if it tells apart series with outcomes of their own, pass ",
        as_series,
        ".",
    )


def _repeat_error(
    rows: Rows, roles: Roles, row_keys: Sequence[Key], first: int, second: int
) -> ValueError:
    frame = rows.frame
    repeated = ", ".join(f"{name}={key.text(first)}" for name, key in rows.keys.items())
    facts = f"The table has {repeated} more than once, in rows {frame.index[first]} and "
    facts += f"{frame.index[second]}. "
    for name in lookup.all_names(frame):
        pair = frames.column_of(frame, name, "frame").iloc[[first, second]]
        if name in roles.columns() or pair.nunique() < 2:
            continue
        role = _likely_role(name, pair.iloc[0], roles)
        if role == "series" and pair.dtype.kind == "f":
            continue
        value = [*roles.series, name] if role == "series" and roles.series else name
        setting = Setting(role, value, f"{role}={value!r} to Panel")
        differ = f"They differ in column {checks.shown(name)}: pass "
        if role == "series" and roles.sample is None and _share_outcomes(rows, roles, row_keys):
            return ValueError(Message(facts, _if_draws(name, setting)))
        return ValueError(Message(facts, differ, setting, "."))
    return ValueError(
        Message(
            f"{facts}Remove one, or add the column that tells them apart and name it with ",
            Setting("series"),
            ", ",
            Setting("origin"),
            " or ",
            Setting("step"),
            ".",
        )
    )


def require_distinct(rows: Rows, roles: Roles, row_keys: Sequence[Key]) -> None:
    if repeat := keys.first_repeat(row_keys):
        raise _repeat_error(rows, roles, row_keys, *repeat)


def unused_timing(frame: pd.DataFrame, roles: Roles, horizon: int) -> list[str]:
    """Point out a column that may show the forecasts to look further ahead than is assumed."""
    keyed = model_columns.never_models(frame.head(1000))
    for name in (n for n in frame.columns if n in keyed or _names_origins(n)):
        role = _likely_role(name, frame[name].iloc[0], roles)
        is_telling = _names_origins(name) or frame[name].dtype.kind in "MO"
        if name not in roles.columns() and (
            role == "step" or (role in ("origin", "time") and is_telling)
        ):
            facts = f"Every forecast is taken to look {checks.counted(horizon, 'step')} ahead. If "
            facts += f"column {checks.shown(name)} tells otherwise, pass "
            return [Message(facts, Setting(role, name, f"{role}={name!r} to Panel"), ".")]
    return []
