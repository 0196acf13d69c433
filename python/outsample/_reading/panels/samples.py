"""Forecasts that a table gives as draws, with a row for each draw."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Floats, Name, Positions
from outsample._dates import dates
from outsample._reading import frames, lookup
from outsample._reading.panels import keys
from outsample._reading.panels.columns import Outputs
from outsample._reading.panels.keys import Key
from outsample._reading.panels.rows import Rows
from outsample._reading.roles import Roles


class Sample(NamedTuple):
    """One model's draws."""

    draws: Floats  # cells x draws, in rising order, and NaN after a cell's last
    has_point: bool = False  # whether the model gave point forecasts too


def draw_numbers(rows: Rows, name: Name, levels: Key) -> tuple[Key, Flags]:
    """Code the column that numbers the draws, and say which rows have a number."""
    key = keys.coded(frames.column_of(rows.frame, name, "sample"))
    is_draw: Flags = key.codes >= 0
    if not is_draw.any():
        facts = f"Column {checks.shown(name)} is empty, so it numbers no draws. Leave out "
        raise ValueError(Message(facts, Setting("sample"), "."))
    if (both := is_draw & levels.labels.notna()[levels.codes]).any():
        raise ValueError(
            f"The row {lookup.row_text(rows.frame, int(np.argmax(both)))} is both a draw and a "
            "quantile. Leave one of those two cells empty."
        )
    return Key.of(key.codes + 1, dates.as_index(range(key.size + 1))), is_draw


def _sorted_draws(name: Name, values: Floats, cells: Positions, count: int) -> Floats:
    width = int(_core.count_codes(cells, count).max())
    machine.require_memory(
        8 * count * width,
        f"A table of {count:,} cells with up to {width:,} draws of {checks.shown(name)}",
        "Keep fewer draws.",
    )
    draws = _core.deal_draws(values, (cells, count), width)
    draws.sort(axis=1)
    return draws


def _each_model(
    rows: Rows, roles: Roles, sources: Mapping[Name, Name], is_draw: Flags
) -> Iterator[tuple[Name, Floats, Flags]]:
    """Give each model's name, the column of its values, and the rows that are its draws."""
    for source, column in sources.items():
        values = rows.numbers(column, "value")
        if roles.model is None:
            yield source, values, is_draw
            continue
        owner = rows.keys[roles.model]
        for code, name in enumerate(owner.labels.tolist()):
            yield name, values, is_draw & (owner.codes == code)


def with_samples(
    others: Mapping[Name, Outputs],
    rows: Rows,
    roles: Roles,
    sources: Mapping[Name, Name],
    is_draw: Flags,
    cells: Positions,
) -> tuple[dict[Name, Outputs], dict[Name, Sample]]:
    """Add the draws to the `others` rows' forecasts. Their mean stands in for a point forecast."""
    count = int(cells.max()) + 1
    models: dict[Name, Outputs] = {}
    samples: dict[Name, Sample] = {}
    for name, values, own in _each_model(rows, roles, sources, is_draw):
        models[name] = made = others.get(name, {})
        if made and not (own & ~np.isnan(values)).any():
            continue
        draws = _sorted_draws(name, values[own], cells[own], count)
        has_point = None in made and not np.isnan(made[None]).all()
        samples[name] = Sample(draws, has_point)
        if not has_point:
            models[name] = {**made, None: _core.sample_means(draws)}
    return models, samples
