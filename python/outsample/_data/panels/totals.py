"""A panel's losses as a table that tests take: a row for each origin, or for each series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from outsample._base.messages import Message, Note, Setting
from outsample._base.types import Floats, Name
from outsample._data.panels.cells import Cells, choose_steps
from outsample._data.panels.scales import scoring
from outsample._data.panels.scoring import Scoring
from outsample._data.panels.shape import Across, Shape
from outsample._data.profiles import MOST_ROWS, Profiles, Rows, models_to_examine, profile
from outsample._data.records import Breakdown, Scores
from outsample._dates import dates
from outsample._losses.choice import Scaled
from outsample._losses.loss import LossLike
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key
from outsample._reading.tables import Table

ACROSS_SERIES = Note(
    "question",
    "The test is across series, so it is about this period alone, and assumes that the series are "
    "independent given the period. A shock that they all share counts as evidence.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelScores(Scores):
    across: Across
    shape: Shape
    adjusted: Scores | None = None  # less Clark and West's adjustment, for nested models
    handed_in: bool = False  # to a test, as a Panel and not as its losses

    def shortfall(self) -> str:
        return self.shape.shortfall(self.across) or self.lacking


def rows_table(sums: Floats, key: Key, cells: Cells) -> Table:
    """Divide each row's sum by the mean size of a row, so that every cell keeps its own weight."""
    weights = cells.relative_weights
    total = len(key.codes) if weights is None else weights.sum()
    return Table(sums / (total / key.size), cells.names, key.labels, key.size)


def _lacking(scored: Scoring, by_series: Floats) -> str:
    check = scored.rule.loss.evidence_check
    if scored.lacking or check is None:
        return scored.lacking
    cells = scored.cells
    leader = cells.names[int(np.argmin(by_series.sum(axis=0)))]
    return check(cells.actual, cells.models[leader][scored.rule.levels[leader][0]], leader)


class Totals(NamedTuple):
    """Sums of each model's losses, as groups x models."""

    scoring: Scoring
    by_series: Floats
    by_origin: Floats
    by_step: Floats
    by_date: Floats
    shape: Shape

    @classmethod
    def of(cls, scored: Scoring) -> Totals:
        when = scored.cells.when
        by_series, by_origin, by_step, by_date = scored.sums(when.origin, when.step, when.time)
        return cls(scored, by_series, by_origin, by_step, by_date, Shape.of(scored.cells))

    def less_estimation_noise(self, benchmark: int, larger: Sequence[int]) -> Totals:
        """Take each larger model's squared distance from the benchmark's forecasts off its loss."""
        scored, cells = self.scoring, self.scoring.cells
        own = scored.forecasts()[cells.names[benchmark]][0]
        gaps = Totals.of(scored._replace(cells=replace(cells, actual=own)))
        adjusted = np.isin(np.arange(len(cells.names)), larger)
        return self._replace(
            by_series=self.by_series - adjusted * gaps.by_series,
            by_origin=self.by_origin - adjusted * gaps.by_origin,
        )

    def breakdown(self) -> Breakdown:
        scored, cells = self.scoring, self.scoring.cells
        origin, time = cells.when.origin, cells.when.time

        def table(values: Floats, key: Key) -> Table:
            return Table(values, cells.names, key.labels, key.size)

        # The steps may count a unit of the user's own, and not the periods of the dates.
        reach = (
            self.shape.steps[-1] if cells.when.period else int(time.places[-1] - origin.places[-1])
        )
        beyond = np.searchsorted(time.places, origin.places + reach, "right")
        loss = scored.rule.loss
        scalable = repr(loss.given) if loss.is_built_in else "loss"
        return Breakdown(
            by_series=table(self.by_series, cells.series),
            by_date=table(self.by_date, time),
            steps=max(1, reach),
            by_origin=table(self.by_origin / cells.sizes(origin)[:, None], origin),
            overlap=self.shape.overlap,
            later_dates=np.append(0, np.minimum(beyond[:-1], time.size - 1)),
            scalable=scalable if scored.inverse_scales is None else "",
            weighted=cells.weights is not None,
        )

    def profiles(self) -> Profiles:
        scored, cells, shape = self.scoring, self.scoring.cells, self.shape
        rule, rows = scored.rule, Rows.of_cells(cells.series, cells.when.time, cells.when.step)
        models = []
        for name in (cells.names[model] for model in models_to_examine(self.by_step)):
            made = cells.models[name]
            used = {level or rule.loss.aim: made[level] for level in rule.levels[name]}
            stated = {level: made[level] for level in made if level and rule.loss.scores != "point"}
            models.append(profile(name, cells.actual, used, rows, rule.loss, stated))
        by_quantiles = rule.loss.scores_draws and not rule.of_draws
        levels = rule.quantiles() if by_quantiles else ()
        cases = min(shape.windows * shape.series, shape.cells, MOST_ROWS)
        return Profiles(models, shape.windows, cases, crps_levels=levels)

    def scores(self, across: Across) -> PanelScores:
        """Return the rows, with the summaries that the checks look at."""
        return replace(self.rows(across), breakdown=self.breakdown(), profiles=self.profiles())

    def rows(self, across: Across) -> PanelScores:
        cells, shape = self.scoring.cells, self.shape
        key = cells.when.origin if across == "time" else cells.series
        if key.size < 2:
            raise ValueError(_one_row(shape, across))
        sums = self.by_origin if across == "time" else self.by_series
        return PanelScores(
            table=rows_table(sums, key, cells),
            horizon=shape.overlap if across == "time" else 1,
            missing=cells.missing,
            notes=cells.notes if across == "time" else (*cells.notes, ACROSS_SERIES),
            measure=self.scoring.measure,
            lacking=_lacking(self.scoring, self.by_series),
            independent=across == "series",
            across=across,
            shape=shape,
        )


def _one_row(shape: Shape, across: Across) -> Message:
    if shape.series == shape.origins == 1:
        return Message(
            "The panel has only one origin of one series, which is too little evidence for any "
            "test. Add origins or series."
        )
    only, other = ("origin", "series") if across == "time" else ("series", "time")
    return Message(
        f"The panel has only one {only}, so nothing can be tested across {across}. Use ",
        Setting("across", other, f"panel.losses(across={other!r})"),
        ".",
    )


def require_windows(scores: PanelScores) -> PanelScores:
    shape = scores.shape
    if scores.across == "time" and scores.horizon >= shape.origins:
        raise ValueError(
            Message(
                f"All {shape.origins} origins overlap, which is too little evidence for a test "
                "across time. ",
                shape.shortfall("time"),
            )
        )
    return scores


def pair_scoring(cells: Cells, benchmark: Name, model: Name, loss: LossLike) -> Scoring:
    """Score two models on all the cells that they share."""
    names = [
        *cells.of_models([benchmark], "benchmark").names,
        *cells.of_models([model], "model").names,
    ]
    pair = scoring(cells.of_models(names), loss)
    if not isinstance(loss, Scaled) or loss.history is not None:
        return pair
    # The scale is that of all the models, if they all forecast these cells in the same way.
    try:
        every = scoring(cells, loss)
    except ValueError:
        return pair
    whole = len(every.cells.actual) == len(pair.cells.actual) == len(cells.actual)
    alike = whole and every.rule.terms == pair.rule.terms and every.lacking == pair.lacking
    return pair._replace(inverse_scales=every.inverse_scales) if alike else pair


def step_differentials(cells: Cells, benchmark: Name, model: Name, loss: LossLike) -> PanelScores:
    """Return origins x steps of the benchmark's loss less the model's, a mean over the series.

    Only origins that have every step are kept. A column's mean is that of its cells.
    """
    scored = pair_scoring(cells, benchmark, model, loss)
    cells = scored.cells
    origin, step = cells.when.origin, cells.when.step
    both = Key.of(keys.packed([origin, step]), dates.as_labels(range(origin.size * step.size)))
    sums = scored.sums(both)[1]
    counts = cells.sizes(both).reshape(origin.size, step.size)
    whole = np.asarray(counts.all(axis=1))
    if (kept := int(np.count_nonzero(whole))) < 2:
        raise ValueError(
            Message(
                f"Only {kept} of the {origin.size:,} origins have every step, and a test needs "
                "many. Choose steps that were forecast together, as with ",
                choose_steps(int(step.places[0])),
                ".",
            )
        )
    notes = list(cells.notes)
    if kept < origin.size:
        notes.append(f"Left out, for lack of some step: {origin.size - kept:,} of the origins.")
        cells = cells.take(whole[origin.codes])
    gains = (sums[:, 0] - sums[:, -1]).reshape(counts.shape)[whole] / counts[whole].mean(axis=0)
    shape, totals = Shape.of(cells), Totals.of(scored)
    return require_windows(
        PanelScores(
            table=Table(gains, shape.steps, origin.labels[whole], kept),
            horizon=shape.overlap,
            notes=tuple(notes),
            measure=scored.measure,
            lacking=scored.lacking,
            breakdown=totals.breakdown(),
            profiles=totals.profiles(),
            across="time",
            shape=shape,
        )
    )


def by_date(cells: Cells, loss: LossLike, horizon: int) -> Scores:
    """Return a row for each date forecast."""
    scored = scoring(replace(cells.complete(), reach=horizon), loss)
    totals = Totals.of(scored)
    return Scores(
        table=rows_table(totals.by_date, scored.cells.when.time, scored.cells),
        horizon=horizon,
        missing=cells.missing,
        notes=scored.cells.notes,
        measure=scored.measure,
        lacking=_lacking(scored, totals.by_series),
        breakdown=totals.breakdown()._replace(steps=horizon, overlap=horizon),
        profiles=totals.profiles(),
    )
