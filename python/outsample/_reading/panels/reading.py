"""From a user's long table to one cell for each series, origin and step."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting, lasting
from outsample._base.types import Floats, Name, Positions
from outsample._reading import frames, model_columns
from outsample._reading.panels import advice, arranging, columns, keys, spreading, step_units
from outsample._reading.panels.columns import ModelColumns, Outputs
from outsample._reading.panels.keys import Key
from outsample._reading.panels.observed import read_observed
from outsample._reading.panels.rows import CellKeys, Rows, keyed_rows, of_models, series_of
from outsample._reading.panels.samples import Sample, draw_numbers, with_samples
from outsample._reading.panels.timing import Timing
from outsample._reading.roles import Roles
from outsample._reading.tools.tool import Arrangement

if TYPE_CHECKING:
    import pandas as pd

_ACTUAL_BY_ORIGIN = Message(
    "Each actual value is taken for the outcome of its row's forecast, which comes after the "
    "origin. If they are the values at the origins, give them as ",
    Setting("outcomes"),
    " instead.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class LongTable:
    """A table as it was read, with any gaps still in it."""

    series: Key
    when: Timing
    actual: Floats  # like the forecasts, NaN where there is a gap
    models: Mapping[Name, Outputs]
    roles: Roles  # the columns that they came from
    members: Mapping[Name, pd.Index]  # each series column's label, by the series' place
    steps_assumed: bool = False  # if neither the table nor the user said how far ahead it looks
    notes: tuple[str, ...] = ()
    samples: Mapping[Name, Sample] = field(default_factory=dict)  # of the models that have draws
    weights: Floats | None = None
    left_out: tuple[Name, ...] = ()  # models and columns of numbers that no note tells of
    is_joined: bool = False  # from libraries' results
    listed_by: str = ""  # the library in whose lists the series have places, if they have no labels


class _Placed(NamedTuple):
    """Each model's forecasts, cell by cell."""

    keys: CellKeys
    models: dict[Name, Outputs]
    samples: dict[Name, Sample]
    cell_of_row: Positions | None = None  # unless each row is a cell

    def per_cell(self, rows: Rows, name: Name, argument: str) -> Floats:
        """Read a column that has one value for a cell, whichever of its rows it is in."""
        given = rows.numbers(name, argument)
        if self.cell_of_row is None:
            return given
        return spreading.one_per_cell(rows, name, given, self.cell_of_row)


def _chosen_models(models: Any) -> list[Name] | None:
    chosen = None if models is None else checks.name_list("models", models)
    if chosen == []:
        raise ValueError(Message(Setting("models"), " is empty. Name at least one."))
    return chosen


def _used_rows(
    arrangement: Arrangement, chosen: Sequence[Name] | None, missing: str
) -> tuple[Rows, list[Name]]:
    """Return the rows, and the models whose rows are left out."""
    frame, roles = arrangement.frame, arrangement.roles
    if len(frame) >= 2**31:
        raise ValueError("The table has over two billion rows. Compare a part of it at a time.")
    rows = keyed_rows(frame, roles, missing)
    if roles.model is None or chosen is None:
        return rows, []
    others = [name for name in rows.keys[roles.model].labels.tolist() if name not in chosen]
    return of_models(rows, roles.model, chosen), others


def _forecast_columns(rows: Rows, roles: Roles, chosen: Sequence[Name] | None) -> ModelColumns:
    if roles.value is None:
        return columns.grouped(rows.frame, roles.columns(), chosen)
    return ModelColumns({roles.value: {None: roles.value}}, {})


def _from_columns(rows: Rows, roles: Roles, cell_keys: CellKeys, sources: ModelColumns) -> _Placed:
    advice.require_distinct(rows, roles, cell_keys.present())
    models: dict[Name, Outputs] = {
        model: {level: rows.numbers(name, "models") for level, name in parts.items()}
        for model, parts in sources.models.items()
    }
    return _Placed(cell_keys, models, {})


def _from_rows(rows: Rows, roles: Roles, cell_keys: CellKeys, sources: ModelColumns) -> _Placed:
    """Place the forecasts of a table that has a row for each model, quantile or draw of a cell."""
    if roles.quantile is None:
        levels = Key.constant(np.nan, len(rows.frame))
    else:
        levels = spreading.levels_of(rows, roles.quantile)
    owners = [] if roles.model is None else [rows.keys[roles.model]]
    row_keys = [*cell_keys.present(), *owners, levels]
    cells, examples = keys.combinations(cell_keys.present())
    by_row = {model: parts[None] for model, parts in sources.models.items() if None in parts}
    models: dict[Name, Outputs] = {}
    samples: dict[Name, Sample] = {}
    if roles.sample is None:
        advice.require_distinct(rows, roles, row_keys)
        models = spreading.spread(rows, roles, by_row, levels, cells, len(examples))
    else:
        numbers, is_draw = draw_numbers(rows, roles.sample, levels)
        advice.require_distinct(rows, roles, [*row_keys, numbers])
        if (rest := ~is_draw).any():
            models = spreading.spread(
                rows.take(rest), roles, by_row, levels.take(rest), cells[rest], len(examples)
            )
        models, samples = with_samples(models, rows, roles, by_row, is_draw, cells)
    placed = _Placed(cell_keys.take(examples), models, samples, cells)
    # A column whose name states a level has one value for a cell, whatever its rows are.
    for model, parts in sources.models.items():
        for level, name in parts.items():
            if level is not None:
                stated = placed.per_cell(rows, name, "models")
                models[model] = {**models.get(model, {}), level: stated}
    return placed


def _unused(rows: Rows, roles: Roles, sources: ModelColumns) -> list[Name]:
    """Return the columns of numbers that have no role, and were not left out for a reason."""
    used = {*roles.columns(), *sources.left_out}
    used.update(name for parts in sources.models.values() for name in parts.values())
    names: list[Name] = [name for name in rows.frame.columns.tolist() if name not in used]
    others = model_columns.without_numbers(rows.frame, names)
    return [name for name in names if name not in others]


def _timing_notes(arrangement: Arrangement, rows: Rows, horizon: int | None) -> list[str]:
    """Say what was assumed of a table that does not give its steps."""
    if arrangement.roles.has_steps:
        return []
    if arrangement.if_no_steps and horizon is None:
        return [arrangement.if_no_steps]
    return advice.unused_timing(rows.frame, arrangement.roles, horizon or 1)


def read_long_table(
    table: Any,
    given: Roles,
    *,
    models: Any,
    horizon: int | None,
    outcomes: Any,
    missing: str,
    usual: bool,
    step_unit: str | None = None,
) -> LongTable:
    """Read a table. `horizon` is used only if it has no steps."""
    chosen = _chosen_models(models)
    unit = None if step_unit is None else step_units.checked_unit(step_unit)
    frame = frames.as_frame(table, "frame")
    arrangement = arranging.arranged(frame, given, outcomes is not None, usual, chosen or ())
    roles = arrangement.roles
    notes: list[str] = []

    rows, left_out = _used_rows(arrangement, chosen, missing)
    series, members = series_of(rows, roles, named=bool(given.series))
    cell_keys = CellKeys.of(rows, roles, series)
    sources = _forecast_columns(rows, roles, chosen)
    left_out += _unused(rows, roles, sources)
    in_columns = roles.model is None and roles.quantile is None and roles.sample is None
    placed = (_from_columns if in_columns else _from_rows)(rows, roles, cell_keys, sources)
    order = list(sources.models) if roles.model is None else chosen or list(placed.models)

    if outcomes is None:
        when, assumed = placed.keys.timing(given, horizon or 1, unit, None)
        actual = placed.per_cell(rows, roles.actual, "actual")
    else:
        observed = read_observed(outcomes, "outcomes", roles._replace(actual=given.actual), members)
        when, assumed = placed.keys.timing(given, horizon or 1, unit, observed.time.labels)
        actual = observed.at(placed.keys.series, when.time)
        roles = roles._replace(actual=observed.name)
        notes += observed.notes

    notes += assumed + _timing_notes(arrangement._replace(roles=roles), rows, horizon)
    if outcomes is None and roles.time is None and roles.step is None:
        notes.append(_ACTUAL_BY_ORIGIN)
    unscored = model_columns.left_out_note(sources.left_out)
    return LongTable(
        series=placed.keys.series,
        when=when,
        actual=actual,
        models={name: placed.models[name] for name in order},
        roles=roles,
        members=members,
        samples=placed.samples,
        left_out=tuple(left_out),
        weights=None if roles.weight is None else placed.per_cell(rows, roles.weight, "weight"),
        steps_assumed=not roles.has_steps and horizon is None and roles.origin is None,
        notes=(*arrangement.notes, *lasting(notes), *rows.notes, *lasting(unscored)),
    )


def model_choices(frame: pd.DataFrame, given: Roles, has_outcomes: bool) -> list[Name]:
    """Return every name by which a model of this table can be chosen."""
    frame, roles, *_ = arranging.arranged(frame, given, has_outcomes, usual=True)
    if roles.model is None:
        return columns.choices(frame)
    return list(keys.coded(frames.column_of(frame, roles.model, "model")).labels.tolist())
