"""A panel's losses as a table that tests take: a row for each origin, or for each series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._data import evidence
from outsample._data.evidence import FEWEST_WINDOWS
from outsample._data.loss_functions import LossLike, Pinball, Scaled
from outsample._data.panels import keys
from outsample._data.panels.cells import Cells, choose_steps
from outsample._data.panels.keys import Key
from outsample._data.panels.scoring import Scoring, scoring
from outsample._data.records import Scores
from outsample._data.tables import Table

Across: TypeAlias = Literal["time", "series"]

ACROSS_SERIES = (
    "The test is across series, so it is about this period alone, and assumes that the series are "
    "independent given the period. A shock that they all share counts as evidence."
)
# With fewer windows than this, many series tell more than the few dates do, unless the windows
# overlap so much that there are many origins.
_AMPLE_WINDOWS, _MANY_ORIGINS = 12, 24
_EVEN_ENOUGH = 0.7
_DOMINANT_RATIO = 4  # of a dominant series' loss to the average of the others


class Shape(NamedTuple):
    """How much evidence a panel holds in each direction."""

    series: int
    origins: int
    overlap: int
    steps: Sequence[int]
    cells: int
    worth: int  # the origins, or fewer if a few of them hold most of the cells

    @classmethod
    def of(cls, cells: Cells) -> Shape:
        steps = cells.when.step.places.tolist()
        origins, count = cells.when.origin.size, len(cells.actual)
        effective = count**2 / np.square(cells.when.origin.counts(), dtype=float).sum()  # Kish's
        worth = origins if effective > _EVEN_ENOUGH * origins else round(effective)
        return cls(cells.series.size, origins, cells.overlap, steps, count, worth)

    @property
    def windows(self) -> int:
        return max(1, self.worth // self.overlap)

    def windows_text(self) -> str:
        windows = checks.counted(self.windows, "independent window")
        if self.worth < self.origins:
            return f"about {windows} (a few of the {self.origins:,} origins hold most cells)"
        return (
            f"{windows} (in {self.origins:,} overlapping origins)" if self.overlap > 1 else windows
        )

    def default_across(self) -> Across:
        """Choose time if it holds enough evidence, and otherwise the series if they do."""
        enough = FEWEST_WINDOWS if self.worth >= _MANY_ORIGINS else _AMPLE_WINDOWS
        if self.windows >= enough:
            return "time"
        if self.series >= FEWEST_WINDOWS and self.series > self.windows:
            return "series"
        return "series" if self.origins == self.overlap and self.series > 1 else "time"

    def shortfall(self, across: Across) -> str:
        if (self.windows if across == "time" else self.series) >= FEWEST_WINDOWS:
            return ""
        facts = f"The panel has only {self.windows_text()} of {self.series:,} series"
        if across == "series":
            facts = f"The panel has only {self.series:,} series, with {self.windows_text()}"
        if max(self.windows, self.series) >= FEWEST_WINDOWS:
            other: Across = "series" if across == "time" else "time"
            return Message(
                f"{facts}, and a test across {across} needs at least {FEWEST_WINDOWS}. Test ",
                *(Setting("across", other), " instead."),
            )
        remedy: str = "More origins or more series would help."
        if self.overlap > 1 and len(self.steps) > 1 and self.origins >= FEWEST_WINDOWS:
            nearest = choose_steps(self.steps[0])
            remedy = Message("More origins or series would help, or fewer steps, as ", nearest, ".")
        return Message(f"{facts}, and a test needs at least {FEWEST_WINDOWS} of either. ", remedy)


@dataclass(frozen=True, eq=False, kw_only=True)
class PanelScores(Scores):
    across: Across
    shape: Shape
    estimation_noise: Floats | None = None  # Clark and West's adjustment of each loss
    handed_in: bool = False  # to a test, as a Panel and not as its losses

    def shortfall(self) -> str:
        return self.shape.shortfall(self.across) or self.lacking


def checked_across(across: object) -> Across:
    return "time" if checks.choice("across", across, ("time", "series")) == "time" else "series"


def rows_table(sums: Floats, key: Key, names: Sequence[Name]) -> Table:
    """Divide each row's sum by the mean count of cells, so that every cell has the same weight."""
    return Table(sums / (len(key.codes) / key.size), names, key.labels, key.size)


def dominance_notes(scored: Scoring, by_series: Floats) -> tuple[str, ...]:
    """Tell if a few series hold most of the loss, and so decide the result."""
    sizes = np.abs(by_series).sum(axis=1)
    if scored.scaled or len(sizes) == 1 or not sizes.any():
        return ()
    order = np.argsort(-sizes, kind="stable")
    shares = np.cumsum(sizes[order] / sizes.sum())
    few = int(np.searchsorted(shares, 0.5, "right")) + 1
    share, others = shares[few - 1], len(sizes) - few
    if few > max(2, len(sizes) // 20) or share * others <= _DOMINANT_RATIO * (1 - share) * few:
        return ()
    labels = scored.cells.series.labels[order[:few]].tolist()
    loss = scored.rule.loss
    scale = Setting(
        "scale", python=f"loss=oos.Scaled({loss!r})" if isinstance(loss, str) else "Scaled"
    )
    percent = "over 99%" if share > 0.995 else f"{share:.0%}"
    note = Message(
        f"Series {checks.listed(labels, 3)} alone {'has' if few == 1 else 'have'} {percent} of the "
        f"loss of all {len(sizes):,}, and so may decide the result. To let every series count "
        "alike, use ",
        *(scale, "."),
    )
    return (note,)


def _few_breaches(scored: Scoring, by_series: Floats) -> str:
    if not isinstance(loss := scored.rule.loss, Pinball):
        return ""
    cells, leader = scored.cells, int(np.argmin(by_series.sum(axis=0)))
    name = cells.names[leader]
    quantiles = cells.models[name][scored.rule.levels[name][0]]
    table = Table(quantiles[:, None], [name], range(len(quantiles)), len(quantiles))
    return evidence.few_breaches(loss.level, cells.actual, table, by_series[:, [leader]])


class Totals(NamedTuple):
    """Sums of each model's losses, as groups x models."""

    scoring: Scoring
    by_series: Floats
    by_origin: Floats
    by_step: Floats
    shape: Shape

    @classmethod
    def of(cls, scored: Scoring) -> Totals:
        when = scored.cells.when
        by_series, by_origin, by_step = scored.sums(when.origin, when.step)
        return cls(scored, by_series, by_origin, by_step, Shape.of(scored.cells))

    def squared_gaps(self, benchmark: int, across: Across) -> Floats:
        """Return each model's squared distance from the benchmark's forecasts, row by row."""
        scored, cells = self.scoring, self.scoring.cells
        own = scored.forecasts()[cells.names[benchmark]][0]
        gaps = Totals.of(scored._replace(cells=replace(cells, actual=own)))
        return gaps.scores(across).table.values

    def scores(self, across: Across) -> PanelScores:
        cells, shape = self.scoring.cells, self.shape
        key = cells.when.origin if across == "time" else cells.series
        if key.size < 2:
            raise ValueError(_one_row(shape, across))
        notes = (*cells.notes, *dominance_notes(self.scoring, self.by_series))
        sums = self.by_origin if across == "time" else self.by_series
        return PanelScores(
            table=rows_table(sums, key, cells.names),
            horizon=shape.overlap if across == "time" else 1,
            missing=cells.missing,
            notes=notes if across == "time" else (*notes, ACROSS_SERIES),
            measure=self.scoring.measure,
            lacking=_few_breaches(self.scoring, self.by_series),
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
        *(Setting("across", other, f"panel.losses(across={other!r})"), "."),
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
    alike = (
        len(every.cells.actual) == len(pair.cells.actual) and every.rule.terms == pair.rule.terms
    )
    return pair._replace(weights=every.weights) if alike else pair


def step_differentials(cells: Cells, benchmark: Name, model: Name, loss: LossLike) -> PanelScores:
    """Return origins x steps of the benchmark's loss less the model's, a mean over the series.

    Only origins that have every step are kept. A column's mean is that of its cells.
    """
    scored = pair_scoring(cells, benchmark, model, loss)
    cells = scored.cells
    origin, step = cells.when.origin, cells.when.step
    both = Key.of(keys.packed([origin, step]), keys.as_labels(range(origin.size * step.size)))
    by_series, sums = scored.sums(both)
    counts = both.counts().reshape(origin.size, step.size)
    whole = np.asarray(counts.all(axis=1))
    if (kept := int(np.count_nonzero(whole))) < 2:
        raise ValueError(
            Message(
                f"Only {kept} of the {origin.size:,} origins have every step, and a test needs "
                "many. Choose steps that were forecast together, as with ",
                *(choose_steps(int(step.places[0])), "."),
            )
        )
    notes = [*cells.notes, *dominance_notes(scored, by_series)]
    if kept < origin.size:
        notes.append(f"Left out, for lack of some step: {origin.size - kept:,} of the origins.")
        cells = cells.take(whole[origin.codes])
    gains = (sums[:, 0] - sums[:, -1]).reshape(counts.shape)[whole] / counts[whole].mean(axis=0)
    shape = Shape.of(cells)
    return require_windows(
        PanelScores(
            table=Table(gains, shape.steps, origin.labels[whole], kept),
            horizon=shape.overlap,
            notes=tuple(notes),
            measure=scored.measure,
            across="time",
            shape=shape,
        )
    )


def by_date(cells: Cells, loss: LossLike, horizon: int) -> Scores:
    """Return a row for each date forecast."""
    scored = scoring(cells.complete(), loss)
    by_series, sums = scored.sums(scored.cells.when.time)
    return Scores(
        table=rows_table(sums, scored.cells.when.time, cells.names),
        horizon=horizon,
        missing=cells.missing,
        notes=(*scored.cells.notes, *dominance_notes(scored, by_series)),
        measure=scored.measure,
        lacking=_few_breaches(scored, by_series),
    )
