"""How the data were read, in one line, so that a wrong reading is seen at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from outsample._base import checks
from outsample._base.messages import kind_of
from outsample._base.types import Labels, Name
from outsample._data.panels.cells import Cells
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Predictions, Scores
from outsample._dates import dates
from outsample._models.fits import source_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 6


def _models(names: Sequence[Name]) -> str:
    if isinstance(names, range):
        return f"{checks.counted(len(names), 'model')}, one in each column"
    return checks.listed(names, _MOST_NAMED)


def _named(preposition: str, name: Name) -> str:
    return "" if name is None else f" {preposition} {checks.shown(name)}"


def _sentence(clauses: Iterable[str], left_out: Sequence[Name] = ()) -> str:
    omitted = f"left out: {checks.listed(left_out, _MOST_NAMED)}" if left_out else ""
    return f"Read as: {'; '.join(filter(None, (*clauses, omitted)))}."


def _remarks(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if kind_of(note) == "remark"]


def _subject(data: Scores | Predictions) -> str:
    models = _models(data.table.names)
    if isinstance(data, Scores):
        kind = "returns" if data.sign < 0 else "losses"
        return f"{kind} of {models}"
    if (source := source_of(data)) is None:
        return f"forecasts{_named('of', data.outcome)} by {models}"
    design = source.fits.design
    return f"forecasts{_named('of', design.target)} by {models}, from {design.scheme} fits"


def _are_sorted(labels: pd.Index) -> bool:
    return dates.is_time(labels, labels.name is not None) and labels.is_monotonic_increasing


def _order(labels: Labels, noun: str, name: Name) -> str:
    count = checks.counted(len(labels), noun)
    if isinstance(labels, range) or (labels.dtype.kind in "iu" and not _are_sorted(labels)):
        return f"{count}, in the order of the rows"
    first, last = (dates.shown_label(labels[row]) for row in (0, -1))
    rule = "" if _are_sorted(labels) else "in the order of the rows, "
    return f"{count}{_named('in', name)}, {rule}from {first} to {last}"


def _overlap(overlap: int, noun: str) -> str:
    if overlap == 1:
        return "with no overlap"
    return f"so each {noun} overlaps the next {overlap - 1:,}".removesuffix(" 1")


def of_table(data: Scores | Predictions) -> tuple[str, ...]:
    """Return the line, and then the notes that belong to it."""
    labels = data.table.labels
    # A panel may have named its keys itself.
    name = None if isinstance(labels, range) or isinstance(data, PanelScores) else labels.name
    if isinstance(data, Scores) and data.independent:
        noun = "cases" if data.row_noun == "case" else "series"
        rows = [f"{len(labels):,} {noun}{_named('in', name)}, independent and in no order"]
    elif isinstance(data, PanelScores):
        steps = f"{_steps(data.shape.steps)}, {_overlap(data.horizon, 'origin')}"
        rows = [_order(labels, "origin", name), steps]
    else:
        ahead = f"{checks.counted(data.horizon, 'row')} ahead, {_overlap(data.horizon, 'row')}"
        rows = [_order(labels, "date", name), ahead]
    return _sentence([_subject(data), *rows], data.table.left_out), *_remarks(data.remarks())


def _steps(places: Sequence[int]) -> str:
    listed = checks.listed(places, _MOST_NAMED)
    if len(places) > 2 and places[-1] - places[0] == len(places) - 1:
        listed = f"{places[0]} to {places[-1]}"
    return f"step{'s' if len(places) > 1 else ''} {listed}"


def of_panel(cells: Cells) -> tuple[str, ...]:
    roles, when = cells.roles, cells.when
    subject = f"forecasts{_named('of', roles.actual)} by {_models(cells.names)}"
    if cells.weights is not None:
        subject += f", weighted{_named('by', roles.weight)}"
    series = f"{cells.series.size:,} series"
    if roles.series:
        series += f" in {checks.listed(roles.series)}"
    first, last = (dates.shown_label(when.origin.labels[row]) for row in (0, -1))
    origins = checks.counted(when.origin.size, "origin") + _named("in", roles.origin)
    origins += f", from {first} to {last}" if when.origin.size > 1 else f", {first}"
    if roles.time is not None:
        origins += f", for the dates{_named('in', roles.time)}"
    unit = f" in {when.period}" if when.period else _named("in", roles.step)
    steps = f"{_steps(when.step.places.tolist())}{unit}, {_overlap(cells.overlap, 'origin')}"
    line = _sentence([subject, series if cells.members else "", origins, steps], cells.left_out)
    return line, *_remarks(cells.notes)
