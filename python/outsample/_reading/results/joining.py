"""Several models' backtests, on one set of cells."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample import _core
from outsample._base.messages import Message, Setting, lasting
from outsample._base.types import Floats, Name, Positions
from outsample._reading.panels import columns, keys
from outsample._reading.panels.columns import Outputs
from outsample._reading.panels.keys import Key
from outsample._reading.panels.reading import LongTable
from outsample._reading.panels.samples import Sample
from outsample._reading.panels.timing import timing
from outsample._reading.results import actuals, clock, labels
from outsample._reading.results.labels import OUTCOMES
from outsample._reading.results.records import Membership, ModelRun, Outcomes
from outsample._reading.roles import Roles

if TYPE_CHECKING:
    import pandas as pd


class _Keys(NamedTuple):
    series: Key
    origin: Key
    time: Key
    step: Key

    def take(self, rows: Positions) -> _Keys:
        return _Keys(*(key.take(rows) for key in self))

    def describe(self, row: int) -> str:
        series = f"series {self.series.text(row)}, " if self.series.size > 1 else ""
        return f"{self.time.text(row)} ({series}origin {self.origin.text(row)})"


def _in_order(key: Key, name: Name) -> Key:
    key = key.relabelled(key.labels)
    return key._replace(labels=key.labels.rename(name))


def _one_after_another(parts: list[Key], name: str) -> Key:
    offsets = np.cumsum([0, *(part.size for part in parts[:-1])])
    codes = [part.codes + offset for part, offset in zip(parts, offsets, strict=True)]
    every: pd.Index = parts[0].labels.append([part.labels for part in parts[1:]])
    return _in_order(Key.of(np.concatenate(codes), every), name)


def _row_keys(
    backtests: Mapping[str, ModelRun], outcomes: Outcomes | None, members: Mapping[str, Membership]
) -> tuple[_Keys, tuple[Positions, Key] | None]:
    """Return the keys of all the backtests' rows in turn, and the outcomes' series and dates."""
    times = {place: clock.parsed(own.when.time, place) for place, own in backtests.items()}
    if outcomes is not None:
        times[OUTCOMES] = clock.parsed(outcomes.time, OUTCOMES)
    forecast, codes = labels.matched(members)
    series = Key.of(np.concatenate([codes[place] for place in backtests]), forecast)
    series = _in_order(series, forecast.name)
    in_order = np.append(series.labels.get_indexer(forecast), -1)
    codes = {place: in_order[own] for place, own in codes.items()}

    standard = clock.standard({place: key.labels for place, key in times.items()})
    times = {place: clock.converted(key, place, standard) for place, key in times.items()}
    starts = [
        clock.converted(clock.parsed(own.when.start, place), place, standard)
        for place, own in backtests.items()
    ]
    known_series = np.concatenate(list(codes.values()))
    known = _one_after_another(list(times.values()), "time").take(known_series >= 0)
    origins = clock.origins(
        series.codes,
        _one_after_another(starts, "origin"),
        np.concatenate([own.when.lead for own in backtests.values()]),
        known_series[known_series >= 0],
        known,
    )
    rows = _Keys(
        series,
        origin=_in_order(keys.coded(origins), "origin"),
        time=_one_after_another([times[place] for place in backtests], "time"),
        step=keys.of_numbers(np.concatenate([own.when.step for own in backtests.values()])),
    )
    return rows, None if outcomes is None else (codes[OUTCOMES], times[OUTCOMES])


def _require_one_row_each(place: str, own: Positions, cells: _Keys) -> None:
    counts = np.bincount(own)
    if counts.max() > 1:
        raise ValueError(
            f"{place} forecasts {cells.describe(int(np.argmax(counts)))} more than once. Give "
            "each series a label of its own, and each window once."
        )


def _require_shared_cells(cells_of: Mapping[str, Positions], cells: _Keys) -> None:
    (first, expected), *rest = cells_of.items()
    dated = keys.packed([cells.series, cells.time])
    for place, own in rest:
        if np.isin(own, expected).any():
            continue
        _, ours, theirs = np.intersect1d(dated[expected], dated[own], return_indices=True)
        if not len(ours):
            raise ValueError(
                f"{first} and {place} forecast no date in common: one starts at "
                f"{cells.time.text(expected[0])}, and the other at {cells.time.text(own[0])}. "
                "Backtest both over the same dates, written the same way."
            )
        one, other = expected[ours[0]], own[theirs[0]]
        raise ValueError(
            Message(
                f"{first} and {place} never forecast a date from the same origin: one has "
                f"{cells.describe(one)}, and the other {cells.describe(other)}. Backtest both with "
                "the same windows. If a gap comes before each, give the step of a window's last "
                "date as ",
                Setting("horizon"),
                ".",
            )
        )


def _placed(values: Floats, cells: Positions, count: int) -> Floats:
    placed = np.full((count, *values.shape[1:]), np.nan, values.dtype)
    placed[cells] = values
    return placed


def _forecasts(backtest: ModelRun, cells: Positions, count: int) -> tuple[Outputs, Sample | None]:
    outputs = {
        None if level is None else columns.checked_level(level): _placed(values, cells, count)
        for level, values in backtest.outputs.items()
    }
    if backtest.draws is None:
        return outputs, None
    draws = _placed(backtest.draws, cells, count).astype(np.float64, copy=False)
    draws.sort(axis=1)
    if None in outputs:
        return outputs, Sample(draws, has_point=True)
    return {**outputs, None: _core.sample_means(draws)}, Sample(draws)


def joined(
    names: list[Name], backtests: Mapping[str, ModelRun], outcomes: Outcomes | None
) -> LongTable:
    """Make a cell of whatever any model forecasts. The others then have a gap there."""
    sources = {place: own.series for place, own in backtests.items()}
    if outcomes is not None:
        sources[OUTCOMES] = outcomes.series
    rows, observed = _row_keys(backtests, outcomes, sources)
    cell_of_row, examples = keys.combinations([rows.series, rows.origin, rows.time])
    cells, count = rows.take(examples), len(examples)
    ends = np.cumsum([len(own.when.time) for own in backtests.values()])
    cells_of = dict(zip(backtests, np.split(cell_of_row, ends[:-1]), strict=True))
    for place, own in cells_of.items():
        _require_one_row_each(place, own, cells)
    _require_shared_cells(cells_of, cells)

    models, samples, carried = {}, {}, {}
    notes = lasting(labels.assumptions(sources))
    for name, (place, backtest) in zip(names, backtests.items(), strict=True):
        models[name], sample = _forecasts(backtest, cells_of[place], count)
        if sample is not None:
            samples[name] = sample
        if backtest.actual is not None:
            carried[place] = _placed(backtest.actual, cells_of[place], count)
        notes += backtest.notes

    if outcomes is None or observed is None:
        actual = actuals.agreed(carried, cells.describe)
    else:
        actual = actuals.looked_up(cells.series, cells.time, *observed, outcomes.values)
        notes += [*lasting(outcomes.notes), *actuals.overruled(actual, carried, cells.describe)]

    is_lone = cells.series.size == 1 and not any(own.series.named for own in backtests.values())
    members = {} if is_lone else {cells.series.labels.name: cells.series.labels}
    is_labelled = is_lone or any(own.named for own in sources.values())
    return LongTable(
        series=cells.series,
        when=timing(*cells, horizon=1),
        actual=actual,
        models=models,
        samples=samples,
        roles=Roles("actual", "time", "origin", "step", series=tuple(members)),
        members=members,
        is_joined=True,
        listed_by="" if is_labelled else next(iter(sources.values())).listed_by,
        notes=tuple(dict.fromkeys(notes)),
    )
