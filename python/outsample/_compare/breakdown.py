"""What a report adds for a panel: the losses by step and by series, with their plots."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Positions
from outsample._compare.findings import Findings
from outsample._compare.run import lead_over_time
from outsample._data.panels.cells import Cells
from outsample._data.panels.totals import Totals, rows_table
from outsample._data.records import Scores
from outsample._dates.dates import shown_label
from outsample._display.by_group import SeriesChart, StepChart
from outsample._display.canvas import Chart
from outsample._reading.panels.keys import Key
from outsample._reading.tables import Table

_MODELS_PLOTTED = 5


def _means(sums: Floats, key: Key, cells: Cells) -> Table:
    return Table(sums / cells.sizes(key)[:, None], cells.names, key.labels, key.size)


def _series_won(losses: Floats, benchmark: int | None) -> Positions:
    """Count where a rival beats the benchmark, and where any other model beats all the rest."""
    is_least = losses == losses.min(axis=1, keepdims=True)
    won: Positions = (is_least & (is_least.sum(axis=1, keepdims=True) == 1)).sum(axis=0)
    if benchmark is None:
        return won
    beats: Positions = (losses < losses[:, [benchmark]]).sum(axis=0)
    beats[benchmark] = won[benchmark]
    return beats


def _series_chart(losses: Floats, found: Findings, reference: int, shown: Positions) -> SeriesChart:
    own = losses[:, [reference]]
    gains, relative = own - losses[:, shown], bool(losses.min() >= 0)
    if relative:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            gains = np.where(gains == 0, 0, 100 * gains / own)
    names = [found.names[model] for model in shown]
    return SeriesChart(gains, names, found.names[reference], relative, found.measure)


def _span(key: Key) -> str:
    first, last = shown_label(key.labels[0]), shown_label(key.labels[-1])
    return first if key.size == 1 else f"{first} to {last} ({key.size:,})"


def _tested(totals: Totals, found: Findings) -> tuple[tuple[str, str], ...]:
    cells, shape = totals.scoring.cells, totals.shape
    several = f"{shape.series:,}: " if shape.series > 1 else ""
    steps = cells.when.step
    consecutive = steps.places[-1] - steps.places[0] == steps.size - 1
    windows = checks.counted(shape.windows, "independent window")
    facts = {
        "Dates": _span(cells.when.time),
        "Origins": f"{_span(cells.when.origin)}, with {windows}",
        "Series": several + checks.listed(cells.series.labels, 6),
        "Steps": _span(steps) if consecutive else checks.listed(shape.steps, 12),
        "Cells": f"{shape.cells:,}"
        + (f", after {cells.dropped:,} dropped" if cells.dropped else ""),
    }
    if totals.scoring.rule.of_draws:
        facts["Draws"] = f"up to {max(own.draws.shape[1] for own in cells.samples.values()):,}"
    elif levels := totals.scoring.rule.quantiles():
        facts["Quantiles"] = checks.listed(levels, 12)
    facts["Across"] = str(found.across)
    return (*facts.items(), *(fact for fact in found.tested if fact[0] not in ("Dates", "Horizon")))


def with_breakdown(found: Findings, totals: Totals, benchmark: int | None) -> Findings:
    cells, shape = totals.scoring.cells, totals.shape
    by_step = _means(totals.by_step, cells.when.step, cells)
    by_series = _means(totals.by_series, cells.series, cells)
    reference = int(found.order[0]) if benchmark is None else benchmark
    shown = found.order[found.order != reference][:_MODELS_PLOTTED]
    models, role = [reference, *shown], "best" if benchmark is None else "benchmark"
    names = [found.names[model] for model in models]
    charts: dict[str, Chart] = {
        "ranking": found.charts["ranking"],
        "by_step": StepChart(shape.steps, by_step.values[:, models], names, role, found.measure),
        "by_series": _series_chart(by_series.values, found, reference, shown),
    }
    if shape.origins > 1:
        table = rows_table(totals.by_origin, cells.when.origin, cells)
        by_origin = Scores(table=table, horizon=shape.overlap, measure=found.measure)
        charts["cumulative"] = lead_over_time(by_origin, reference, found.order)
    won = {"series_won": _series_won(by_series.values, benchmark)}
    return replace(
        found,
        columns={**found.columns, **won} if shape.series > 1 else found.columns,
        charts=charts,
        tested=_tested(totals, found),
        by_step=by_step,
        by_series=by_series,
    )
