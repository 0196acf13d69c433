"""Models and quantiles that a table has in rows, as a column for each."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from outsample._base import checks, machine
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name, Positions
from outsample._dates import dates
from outsample._reading import frames, lookup
from outsample._reading.panels import columns, keys
from outsample._reading.panels.columns import Level, Outputs
from outsample._reading.panels.keys import Key
from outsample._reading.panels.rows import Rows
from outsample._reading.roles import Roles

_POINT_LEVELS = ("", "na", "none", "point", "mean")


def levels_of(rows: Rows, name: Name) -> Key:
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
                    f"{lookup.row_text(rows.frame, row)}, but ",
                    Setting("quantile"),
                    " must name levels between 0 and 1, like 0.9.",
                )
            )
        levels.append(columns.checked_level(level))
    distinct, codes = np.unique([*levels, np.nan], return_inverse=True)
    return Key.of(codes[key.codes], dates.as_labels(distinct.tolist()))


def spread(
    rows: Rows,
    roles: Roles,
    sources: Mapping[Name, Name],
    levels: Key,
    cells: Positions,
    count: int,
) -> dict[Name, Outputs]:
    """Give each model and level its own column, where the table has them in rows."""
    owner = Key.constant(None, len(cells)) if roles.model is None else rows.keys[roles.model]
    slots, examples = keys.combinations([owner, levels])
    machine.require_memory(
        8 * len(sources) * len(examples) * count,
        f"A panel of {count:,} cells with {len(sources) * len(examples):,} forecasts of each",
        Message("Choose fewer ", Setting("models"), "."),
    )
    owners = owner.labels.tolist()
    models: dict[Name, dict[Level, Floats]] = {}
    for source, values in sources.items():
        given = rows.numbers(values, "value")
        table = np.full((len(examples), count), np.nan, given.dtype)
        table[slots, cells] = given
        for row, column in zip(examples, table, strict=True):
            name = source if roles.model is None else owners[owner.codes[row]]
            level = float(levels.labels[levels.codes[row]])
            outputs = models.setdefault(name, {})
            if not np.isnan(column).all():
                outputs[None if np.isnan(level) else level] = column
    return {name: made or {None: np.full(count, np.nan)} for name, made in models.items()}


def one_per_cell(rows: Rows, name: Name, given: Floats, cells: Positions) -> Floats:
    actual = np.full(int(cells.max()) + 1, np.nan)
    known = ~np.isnan(given)
    actual[cells[known]] = given[known]
    if (clashes := known & (actual[cells] != given)).any():
        row = int(np.argmax(clashes))
        raise ValueError(
            Message(
                f"Column {checks.shown(name)} has {given[row]:.15g} in the row "
                f"{lookup.row_text(rows.frame, row)}, and {actual[cells[row]]:.15g} in another "
                "row of that cell. Correct one, or name the column that tells them apart with ",
                Setting("series"),
                ".",
            )
        )
    return actual
