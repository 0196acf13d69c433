"""From a user's table to cells."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._data.panels.cells import Cells
from outsample._reading import frames
from outsample._reading.panels import columns, keys, layouts
from outsample._reading.panels.advice import repeat_error, unused_timing
from outsample._reading.panels.columns import Outputs
from outsample._reading.panels.keys import Key
from outsample._reading.panels.observed import read_observed
from outsample._reading.panels.rows import keyed_rows, of_models, series_of
from outsample._reading.panels.spreading import levels_of, one_per_cell, spread
from outsample._reading.panels.timing import timing
from outsample._reading.roles import Roles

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
    rows = keyed_rows(arrangement.frame, roles, missing)
    if roles.model is not None and chosen is not None:
        rows = of_models(rows, roles.model, chosen)
    series, members = series_of(rows, arrangement, bool(given.series))
    when = [None if n is None else rows.keys[n] for n in (roles.origin, roles.time, roles.step)]
    both = zip(when[:2], when[1::-1], strict=True)
    when[:2] = (None if key is None else keys.as_dates(key, other) for key, other in both)
    cell_keys = [series, *(key for key in when if key is not None)]

    in_rows = roles.model is not None or roles.quantile is not None
    if roles.value is None:
        sources, skipped = columns.grouped(rows.frame, roles.columns(), chosen)
    else:
        sources, skipped = {roles.value: {None: roles.value}}, {}
    row_keys = list(cell_keys) if roles.model is None else [*cell_keys, rows.keys[roles.model]]
    if in_rows:
        plain = roles.quantile is None
        levels = Key.constant(np.nan, len(rows.frame)) if plain else levels_of(rows, roles.quantile)
        row_keys.append(levels)
    if repeat := keys.first_repeat(row_keys):
        raise repeat_error(rows, roles, *repeat)

    made: dict[Name, Outputs]
    if in_rows:
        cells, examples = keys.combinations(cell_keys)
        made = spread(rows, roles, sources, levels, cells)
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
            actual = one_per_cell(rows, roles.actual, cells, len(examples))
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
