"""From a user's table to cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample._base import checks, machine
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Floats, Name, Positions
from outsample._data.panels.cells import Cells, Outputs
from outsample._dates import date_names, dates
from outsample._dates.date_text import looks_like_date
from outsample._reading import frames
from outsample._reading.numbers import as_column
from outsample._reading.panels import columns, keys, layouts
from outsample._reading.panels.columns import Level
from outsample._reading.panels.keys import Key
from outsample._reading.panels.layouts import Arrangement, Roles
from outsample._reading.panels.observed import read_observed
from outsample._reading.panels.timing import timing
from outsample._reading.tables import DROP_MISSING

if TYPE_CHECKING:
    import pandas as pd

_NO_ORIGIN = Message(
    "The table has no origins, so each row is taken for a forecast one step ahead. If they look "
    "further, name the origins with ",
    *(Setting("origin"), " or give the step as ", Setting("horizon"), "."),
)
_ACTUAL_BY_ORIGIN = Message(
    "Each actual value is taken for the outcome of its row's forecast, which comes after the "
    "origin. If they are the values at the origins, give them as ",
    *(Setting("outcomes"), " instead."),
)
_ORIGIN_NAMES = ("cutoff", "origin", "vintage")
_POINT_LEVELS = ("", "na", "none", "point", "mean")


class Rows(NamedTuple):
    """The rows that are used, with their key columns coded."""

    frame: pd.DataFrame
    keys: Mapping[Name, Key]
    notes: tuple[str, ...] = ()

    def take(self, kept: Flags) -> Rows:
        coded = {name: key.take(kept) for name, key in self.keys.items()}
        return Rows(self.frame[kept], coded, self.notes)

    def numbers(self, name: Name, argument: str) -> Floats:
        column = frames.column_of(self.frame, name, argument)
        return as_column(column, f"Column {checks.shown(name)}")


def _keyed_rows(frame: pd.DataFrame, roles: Roles, missing: str) -> Rows:
    names = [*roles.series, roles.origin, roles.time, roles.step, roles.model]
    coded = {n: keys.coded(frames.column_of(frame, n, "frame")) for n in names if n is not None}
    rows = Rows(frame, coded)
    if not (flawed := [name for name, key in coded.items() if key.codes.min() < 0]):
        return rows
    gaps = np.any([coded[name].codes < 0 for name in flawed], axis=0)
    first = int(np.argmax(coded[flawed[0]].codes < 0))
    example = layouts.row_text(frame, first)
    if missing == "raise" or gaps.all():
        way_out = Message("pass ", DROP_MISSING) if missing == "raise" else "leave that column out"
        facts = f"Column {checks.shown(flawed[0])} is missing in row {frame.index[first]}"
        raise ValueError(Message(f"{facts} ({example}). Fill it in, or ", way_out, "."))
    note = (
        f"{checks.counted(int(gaps.sum()), 'row')} with no {checks.listed(flawed)} had to "
        f"be dropped, such as {example}."
    )
    return rows.take(~gaps)._replace(notes=(note,))


def _of_models(rows: Rows, model: Name, chosen: Sequence[Name]) -> Rows:
    key = rows.keys[model]
    known = key.labels.tolist()
    for name in chosen:
        if name not in known:
            raise checks.unknown_name("models", name, known, "model")
    return rows.take(key.labels.isin(chosen)[key.codes])


def _series(rows: Rows, arrangement: Arrangement, named: bool) -> tuple[Key, dict[Name, pd.Index]]:
    """Return the series in order of label, and each column's label of each."""
    parts = {name: rows.keys[name] for name in arrangement.roles.series}
    if not parts:
        label = "series" if arrangement.roles.actual is None else arrangement.roles.actual
        return Key.constant(label, len(rows.frame)), {}
    parts = {name: key.relabelled(key.labels) for name, key in parts.items()}
    if len(parts) == 1:
        ((name, key),) = parts.items()
        return key, {name: key.labels}
    _, examples, codes = np.unique(
        keys.packed(list(parts.values())), return_index=True, return_inverse=True
    )
    members = {name: key.labels[key.codes[examples]] for name, key in parts.items()}
    telling = [name for name, key in parts.items() if named or key.size > 1] or list(parts)[:1]
    if len(telling) == 1:
        return Key.of(codes, members[telling[0]]), members
    labels = zip(*(members[name].tolist() for name in telling), strict=True)
    return Key.of(codes, dates.as_labels(list(labels))), members


def _levels(rows: Rows, name: Name) -> Key:
    """Code the quantile levels. A row without one, whose label is NaN, is a point forecast."""
    key = keys.coded(frames.column_of(rows.frame, name, "quantile"))
    levels = []
    for code, label in enumerate(key.labels.tolist()):
        word = str(label).strip().casefold()
        try:
            level = np.nan if word in _POINT_LEVELS else 0.5 if word == "median" else float(word)
        except ValueError:
            level = -1
        if level <= 0 or level >= 1:
            row = int(np.argmax(key.codes == code))
            raise ValueError(
                Message(
                    f"Column {checks.shown(name)} has {checks.shown(label)} in the row "
                    f"{layouts.row_text(rows.frame, row)}, but ",
                    *(Setting("quantile"), " must name levels between 0 and 1, like 0.9."),
                )
            )
        levels.append(columns.checked_level(level))
    distinct, codes = np.unique([*levels, np.nan], return_inverse=True)
    return Key.of(codes[key.codes], dates.as_labels(distinct.tolist()))


def _likely_role(name: Name, example: object, roles: Roles) -> str:
    word = str(name).casefold()
    if word in columns.STEP_NAMES:
        return "step"
    if word in ("quantile", "level", "q", "tau"):
        return "quantile"
    if roles.model is None and word.split("_")[0] in ("model", "method", "team", "forecaster"):
        return "model"
    dated = dates.holds_dates(dates.as_labels([example])) or looks_like_date(str(example))
    if dated or word in _ORIGIN_NAMES or date_names.is_time_name(name):
        return "origin" if roles.origin is None else "time"
    return "series"


def _repeat_error(rows: Rows, roles: Roles, first: int, second: int) -> ValueError:
    frame = rows.frame
    repeated = ", ".join(f"{name}={key.text(first)}" for name, key in rows.keys.items())
    facts = f"The table has {repeated} more than once, in rows {frame.index[first]} and "
    facts += f"{frame.index[second]}. "
    for name in layouts.all_names(frame):
        pair = frames.column_of(frame, name, "frame").iloc[[first, second]]
        if name in roles.columns() or pair.nunique() < 2:
            continue
        role = _likely_role(name, pair.iloc[0], roles)
        if role == "series" and pair.dtype.kind == "f":
            continue
        value = [*roles.series, name] if role == "series" and roles.series else name
        setting = Setting(role, value, f"{role}={value!r} to Panel")
        differ = f"They differ in column {checks.shown(name)}: pass "
        return ValueError(Message(facts, differ, setting, "."))
    return ValueError(
        Message(
            f"{facts}Remove one, or add the column that tells them apart and name it with ",
            *(Setting("series"), ", ", Setting("origin"), " or ", Setting("step"), "."),
        )
    )


def _spread(
    rows: Rows,
    roles: Roles,
    sources: Mapping[Name, Mapping[Level, Name]],
    levels: Key,
    cells: Positions,
) -> dict[Name, Outputs]:
    """Give each model and level its own column, where the table has them in rows."""
    count = int(cells.max()) + 1
    owner = Key.constant(None, len(cells)) if roles.model is None else rows.keys[roles.model]
    slots, examples = keys.combinations([owner, levels])
    machine.require_memory(
        8 * len(sources) * len(examples) * count,
        f"A panel of {count:,} cells with {len(sources) * len(examples):,} forecasts of each",
        Message("Choose fewer ", Setting("models"), "."),
    )
    models: dict[Name, dict[Level, Floats]] = {}
    for source, parts in sources.items():
        given = rows.numbers(next(iter(parts.values())), "value")
        table = np.full((len(examples), count), np.nan, given.dtype)
        table[slots, cells] = given
        for row, column in zip(examples, table, strict=True):
            name = source if roles.model is None else owner.labels.tolist()[owner.codes[row]]
            level = float(levels.labels[levels.codes[row]])
            outputs = models.setdefault(name, {})
            if not np.isnan(column).all():
                outputs[None if np.isnan(level) else level] = column
    return {name: made or {None: np.full(count, np.nan)} for name, made in models.items()}


def _one_per_cell(rows: Rows, name: Name, cells: Positions, count: int) -> Floats:
    given, actual = rows.numbers(name, "actual"), np.full(count, np.nan)
    known = ~np.isnan(given)
    actual[cells[known]] = given[known]
    if (clashes := known & (actual[cells] != given)).any():
        row = int(np.argmax(clashes))
        raise ValueError(
            Message(
                f"Column {checks.shown(name)} has {given[row]:.15g} in the row "
                f"{layouts.row_text(rows.frame, row)}, and {actual[cells[row]]:.15g} in another "
                "row of that cell. Correct one, or name the column that tells them apart with ",
                *(Setting("series"), "."),
            )
        )
    return actual


def unused_timing(frame: pd.DataFrame, roles: Roles, horizon: int) -> list[str]:
    """Point out a column that may show the forecasts to look further ahead than is assumed."""
    keyed = frames.never_models(frame.head(1000))
    for name in (n for n in frame.columns if n in keyed or str(n).casefold() in _ORIGIN_NAMES):
        role = _likely_role(name, frame[name].iloc[0], roles)
        is_date = str(name).casefold() in _ORIGIN_NAMES or frame[name].dtype.kind in "MO"
        if name not in roles.columns() and (
            role == "step" or (role in ("origin", "time") and is_date)
        ):
            facts = f"Every forecast is taken to look {checks.counted(horizon, 'step')} ahead. If "
            facts += f"column {checks.shown(name)} tells otherwise, pass "
            return [Message(facts, Setting(role, name, f"{role}={name!r} to Panel"), ".")]
    return []


def model_choices(frame: pd.DataFrame, given: Roles, has_outcomes: bool) -> list[Name]:
    """Return every name by which a model of this table can be chosen."""
    frame, roles, *_ = layouts.arranged(frame, given, has_outcomes, usual=True)
    if roles.model is None:
        return columns.choices(frame)
    return list(keys.coded(frames.column_of(frame, roles.model, "model")).labels.tolist())


def read_cells(
    table: Any,
    given: Roles,
    *,
    models: Any = None,
    horizon: int | None = None,
    outcomes: Any = None,
    missing: str = "raise",
    usual: bool = True,
) -> Cells:
    """Read a table, leaving any gaps in it. `horizon` is used only if the table has no steps."""
    checks.choice("missing", missing, ("raise", "drop"))
    chosen = None if models is None else checks.name_list("models", models)
    if horizon is not None and horizon >= 2**31:
        raise ValueError(checks.refusal("horizon", horizon, "that is too large for a step"))
    if chosen == []:
        raise ValueError(Message(Setting("models"), " is empty. Name at least one."))
    arrangement = layouts.arranged(
        frames.as_frame(table, "frame"), given, outcomes is not None, usual
    )
    roles, notes = arrangement.roles, arrangement.notes
    if len(arrangement.frame) >= 2**31:
        raise ValueError("The table has over two billion rows. Compare a part of it at a time.")
    rows = _keyed_rows(arrangement.frame, roles, missing)
    if roles.model is not None and chosen is not None:
        rows = _of_models(rows, roles.model, chosen)
    series, members = _series(rows, arrangement, bool(given.series))
    when = [None if n is None else rows.keys[n] for n in (roles.origin, roles.time, roles.step)]
    both = zip(when[:2], when[1::-1], strict=True)
    when[:2] = (None if key is None else keys.as_dates(key, other) for key, other in both)
    cell_keys = [series, *(key for key in when if key is not None)]

    in_rows = roles.model is not None or roles.quantile is not None
    if roles.value is None:
        sources, skipped = columns.model_columns(rows.frame, roles.columns(), chosen)
    else:
        sources, skipped = {roles.value: {None: roles.value}}, {}
    row_keys = list(cell_keys) if roles.model is None else [*cell_keys, rows.keys[roles.model]]
    if in_rows:
        plain = roles.quantile is None
        levels = Key.constant(np.nan, len(rows.frame)) if plain else _levels(rows, roles.quantile)
        row_keys.append(levels)
    if repeat := keys.first_repeat(row_keys):
        raise _repeat_error(rows, roles, *repeat)

    made: dict[Name, Outputs]
    if in_rows:
        cells, examples = keys.combinations(cell_keys)
        made = _spread(rows, roles, sources, levels, cells)
        made = made if chosen is None or roles.model is None else {n: made[n] for n in chosen}
        series, when = series.take(examples), [k if k is None else k.take(examples) for k in when]
    else:
        made = {
            model: {level: rows.numbers(name, "models") for level, name in parts.items()}
            for model, parts in sources.items()
        }

    if outcomes is None:
        timed = timing(series, when[0], when[1], when[2], horizon or 1)
        if in_rows:
            actual = _one_per_cell(rows, roles.actual, cells, len(examples))
        else:
            actual = rows.numbers(roles.actual, "actual")
    else:
        observed = read_observed(outcomes, "outcomes", roles._replace(actual=given.actual), members)
        timed = timing(series, when[0], when[1], when[2], horizon or 1, observed.time.labels)
        actual, notes = observed.at(series, timed.time), (*notes, *observed.notes)
        roles = roles._replace(actual=observed.name)
    if arrangement.layout is layouts.PREDICTIONS and not (roles.has_steps or horizon):
        notes = (*notes, _NO_ORIGIN)
    elif not roles.has_steps:
        notes = (*notes, *unused_timing(rows.frame, roles, horizon or 1))
    if outcomes is None and roles.time is None and roles.step is None:
        notes = (*notes, _ACTUAL_BY_ORIGIN)
    return Cells(
        series=series,
        when=timed,
        actual=actual,
        models=made,
        roles=roles,
        members=members,
        missing=missing,
        steps_assumed=not roles.has_steps and horizon is None and roles.origin is None,
        notes=(*notes, *rows.notes, *columns.left_out_note(skipped)),
    )
