"""`scorecard` on 200 series: the share of its clear results that are false, and its power."""

from typing import NamedTuple

import numpy as np

import outsample as oos
from bench.calibrate import Event, Row, at_least, at_most

FALSE, FOUND = "False discovery rate", "Real leads found"
SERIES = 200


class Design(NamedTuple):
    label: str
    origins: int = 100
    horizon: int = 1
    common: float = 0.5  # the share of a shock's variance that all the series have
    better: int = 0  # series in which the rival has a third of the loss
    degrees: float = np.inf
    biased: bool = False  # if so, the benchmark's error is a constant and the rival's is noise

    def errors(self, rng):
        rows = self.origins + self.horizon - 1
        own = rng.standard_t(min(self.degrees, 1e9), (2, SERIES, rows))
        shocks = np.sqrt(1 - self.common) * own + np.sqrt(self.common) * rng.normal(
            size=(2, 1, rows)
        )
        errors = sum(shocks[..., lag : lag + self.origins] for lag in range(self.horizon))
        errors[0] = np.sqrt(self.horizon) if self.biased else errors[0]
        errors[1, : self.better] /= np.sqrt(3)
        return errors.reshape(2, -1)

    def __call__(self, rng):
        series, origin = (axis.ravel() for axis in np.mgrid[:SERIES, : self.origins])
        keys = {
            "unique_id": series,
            "cutoff": origin,
            "ds": origin + self.horizon,
            "y": 0.0 * origin,
        }
        panel = oos.Panel(keys | dict(zip("ab", self.errors(rng), strict=True)))
        clear = oos.scorecard(panel, "a", workers=1)["adjusted_pvalue"].to_numpy() <= 0.05
        # An event that has a share for its probability has the mean share for its rate.
        false = clear[self.better :].sum() / max(clear.sum(), 1)
        found = clear[: self.better].sum() / max(self.better, 1)
        return {FALSE: Event(rng.random() < false), FOUND: Event(rng.random() < found)}


def row(design, quick=False):
    targets = {FALSE: at_most(0.06)} | ({FOUND: at_least(0.3)} if design.better else {})
    return Row(design.label, design, targets, quick=quick)


ROWS = [
    row(Design("Independent series, no real lead", common=0)),
    row(Design("Half of each shock shared, no real lead")),
    row(Design("The same, with a lead in 50 series", better=50), quick=True),
    row(Design("Nine tenths shared, 200 origins, h = 4", 200, 4, 0.9)),
    row(Design("t(4) shocks, 40 origins", 40, degrees=4)),
    row(Design("A biased benchmark against a noisy rival", biased=True)),
]
