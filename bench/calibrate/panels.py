"""Panels: `compare` with its own choice of direction, on a benchmark and three rivals."""

from typing import NamedTuple

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most
from outsample._base.nouns import opened

SIZE, POWER, PAIR = "Size", "Power", "Size of `diebold_mariano`"
LOST, TOO_LITTLE = "Set loses a best model", "Too little evidence"
EQUALS, WITH_WINNER = ["a", "b", "c", "d"], ["a", "b", "c", "winner"]


def trial(draw, loss, rng):
    panel, options = draw(rng), {"loss": loss, "n_resamples": RESAMPLES, "rng": rng}
    null, alternative = (
        opened(oos.compare(panel.select(models=models), "a", **options))
        for models in (EQUALS, WITH_WINNER)
    )
    return {
        SIZE: Event(null.answer() == "yes"),
        POWER: Event(alternative.answer() == "yes"),
        PAIR: oos.diebold_mariano(panel, "a", "b", loss=loss),
        LOST: Event(not null.columns["in_confidence_set"].all()),
        TOO_LITTLE: Event(null.answer() == "too little evidence"),
    }


class Design(NamedTuple):
    """An error at step h sums h shocks, which share half their variance across the models."""

    label: str
    series: int
    origins: int
    steps: int
    every: int = 1  # periods between origins
    factor: float = 0.8  # on the winner's losses
    common: float = 0.0  # the share of a shock's variance that all the series have
    absent: float = 0.0  # the share of the cells that some model lacks
    spread: float = 0.3  # of the logarithms of the series' sizes
    loss: object = "squared"

    def draw(self, rng):
        shape = (self.series, self.origins * self.every + self.steps, 6)
        shocks = np.sqrt(1 - self.common) * rng.normal(size=shape)
        shocks += np.sqrt(self.common) * rng.normal(size=shape[1:])
        paths = (shocks[..., :5] + shocks[..., 5:]).cumsum(axis=1)
        paths *= rng.lognormal(0, self.spread, (self.series, 1, 1))
        grid = np.mgrid[: self.series, : self.origins, 1 : self.steps + 1]
        series, origin, step = grid[0].ravel(), self.every * grid[1].ravel(), grid[2].ravel()
        errors = paths[series, origin + step] - paths[series, origin]
        errors[:, 4] *= np.sqrt(self.factor)
        errors[rng.random(len(errors)) < self.absent, 1] = np.nan
        keys = {"unique_id": series, "cutoff": origin, "ds": origin + step, "y": 0.0 * step}
        models = dict(zip([*EQUALS, "winner"], errors.T, strict=True))
        return oos.Panel(keys | models, models=list(models), missing="drop")

    def __call__(self, rng):
        return trial(self.draw, self.loss, rng)


def row(design, power, pair=0.08, quick=False, missed=None):
    """The floors are a little under the power found, so that a loss of it shows."""
    targets = {SIZE: (0.025, 0.08), POWER: at_least(power), PAIR: (0.025, pair)}
    targets |= {LOST: at_most(0.08), TOO_LITTLE: at_most(0)}
    return Row(
        f"{design.label}; winner x {design.factor}", design, targets, quick=quick, missed=missed
    )


def sharing(windows, common, series=100, steps=1, every=1, origins=None, quick=False):
    """Few windows of series that share shocks. The power there is shown, and has no target."""
    origins = origins or windows * steps // every
    label = f"{series} series that share {common:.0%} of their shocks, {windows} windows"
    label += " of overlapping origins" if every < steps else ""
    bound = at_most(0.075 if common >= 0.5 else 0.09)
    targets = {SIZE: bound, POWER: (0, 1), PAIR: bound, LOST: bound, TOO_LITTLE: at_most(0)}
    design = Design(label, series, origins, steps, every, 0.5, common)
    # Two windows of one pair often fail to show the sharing.
    missed = {PAIR: at_most(0.165 if every < steps else 0.095)} if windows == 2 else None
    return Row(f"{label}; winner x 0.5", design, targets, quick=quick, missed=missed)


THREE_WINDOWS = Design("3 series, 3 windows of 28 steps", 3, 3, 28, 28)
ROWS = [
    row(Design("2 series, 120 overlapping origins, 6 steps", 2, 120, 6, factor=0.6), 0.57),
    row(Design("40 series, 1 window of 6 steps", 40, 1, 6, 6, 0.5), 0.62),
    row(Design("40 series, 3 windows", 40, 3, 6, 6, 0.7), 0.54, quick=True),
    row(Design("40 series, 10 windows", 40, 10, 6, 6, 0.8), 0.67),
    row(Design("50 series with a common shock, 60 origins", 50, 60, 1, 1, 0.75, 0.5), 0.52),
    # diebold_mariano keeps R's variance, which is known to reject too often on 10 windows.
    row(Design("The same, 6 steps", 50, 60, 6, 1, 0.6, 0.5), 0.67, pair=0.1),
    row(Design("10 series, 60 origins, 3 steps, a fifth missing", 10, 60, 3, absent=0.2), 0.44),
    row(
        Design(
            "12 series of very unlike sizes, 3 windows, `Scaled`",
            12,
            3,
            6,
            6,
            0.5,
            spread=2,
            loss=oos.Scaled("squared"),
        ),
        0.614,
        missed={POWER: at_least(0.53)},  # a scale from two other windows is noisy
    ),
    *(sharing(windows, 0.5, quick=windows == 3) for windows in (3, 6, 11)),
    *(sharing(windows, 0.1) for windows in (3, 6, 11)),
    sharing(2, 0.5),
    sharing(4, 0.05, series=1000),
    sharing(4, 0.5, series=30, steps=4),
    sharing(2, 0.5, series=30, steps=6, origins=11),
    Row(THREE_WINDOWS.label, THREE_WINDOWS, {SIZE: at_most(0), TOO_LITTLE: at_least(1)}),
]
