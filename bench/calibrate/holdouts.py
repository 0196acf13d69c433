"""Steps of random walks whose origins are not given: forecasts of -1 and of 1 from a start at 0."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most
from outsample._base.nouns import opened

UNTOLD, TOLD = "No origins", "With origins"


def trial(series, folds, steps, drift, rng):
    walks = rng.normal(drift, size=(series, folds, steps)).cumsum(axis=2).ravel()
    member, fold, step = (axis.ravel() for axis in np.mgrid[:series, :folds, 1 : steps + 1])
    forecasts = {"low": np.full(len(walks), -1.0), "high": np.ones(len(walks))}
    table = {"unique_id": member, "ds": steps * fold + step, "y": walks} | forecasts
    given = {
        UNTOLD: oos.Panel(table) if series > 1 else oos.Forecasts(walks, forecasts),
        TOLD: oos.Panel(table | {"cutoff": steps * fold}),
    }
    reports = {k: oos.compare(v, "low", n_resamples=RESAMPLES, rng=rng) for k, v in given.items()}
    return {name: Event(opened(report).answer() == "yes") for name, report in reports.items()}


def row(series, folds, steps, drift=0.0, quick=False):
    target = at_least(0.5) if drift else at_most(0.075)
    name = f"{series} series, {folds} fold{'s' * (folds > 1)} of {steps} steps"
    name = f"Power: {name}, drift {drift}" if drift else f"Size: {name}"
    targets = dict.fromkeys((UNTOLD, TOLD), target)
    return Row(name, partial(trial, series, folds, steps, drift), targets, quick=quick)


ROWS = [
    row(30, 1, 28, quick=True),
    row(1, 3, 24, quick=True),
    row(4, 1, 28),
    row(10, 1, 14),
    row(1, 5, 12),
    row(20, 3, 12),
    row(30, 1, 28, 0.15),
]
