"""`multi_horizon`, on the cumulated errors of overlapping origins."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most

UNIFORM, AVERAGE, PUBLISHED = "Uniform", "Average", "Uniform, as published"
NOMINAL, ANY = (0.025, 0.08), (0, 1)


def panel(rng, origins, factors, degrees=None):
    """The model's expected loss at each step is its factor times the benchmark's."""
    steps, shape = len(factors), (3, origins + len(factors))
    shocks = rng.standard_t(degrees, shape) if degrees else rng.normal(size=shape)
    paths = (shocks[:2] + shocks[2]).cumsum(axis=1)
    origin, step = np.divmod(np.arange(origins * steps), steps)
    errors = paths[:, origin + step + 1] - paths[:, origin]
    keys = {"origin": origin, "step": step + 1, "y": np.zeros(len(step))}
    frame = keys | {"old": errors[0], "new": errors[1] * np.sqrt(factors)[step]}
    return oos.Panel(frame, actual="y", origin="origin", step="step")


def trial(origins, factors, degrees, rng):
    data = panel(rng, origins, factors, degrees)
    test = partial(oos.multi_horizon, data, "old", "new", n_resamples=RESAMPLES, rng=rng)
    uniform = test()
    published = Event(uniform.details["published_pvalue"] <= 0.05)
    return {UNIFORM: uniform, AVERAGE: test(kind="average"), PUBLISHED: published}


def row(name, factors, targets, origins=120, degrees=None, quick=False):
    design = f"{name}; {origins} origins, {len(factors)} steps"
    return Row(design, partial(trial, origins, factors, degrees), targets, quick=quick)


TIED = {UNIFORM: NOMINAL, PUBLISHED: ANY}
ROWS = [
    row("Size: tied at step 1, far better later", [1] + [0.2] * 5, TIED, quick=True),
    row("Size: tied at the last step", [0.2] * 5 + [1], TIED),
    row("Size: tied at step 1, t(4) shocks", [1] + [0.2] * 5, {UNIFORM: at_most(0.08)}, degrees=4),
    row(
        "Size: tied at every step",
        [1] * 6,
        {UNIFORM: at_most(0.08), AVERAGE: NOMINAL, PUBLISHED: ANY},
    ),
    row("Size: tied at every step", [1] * 12, {UNIFORM: at_most(0.08), AVERAGE: NOMINAL}, 240),
    row("Power: half the loss", [0.5] * 6, {UNIFORM: at_least(0.5), AVERAGE: at_least(0.65)}),
]
