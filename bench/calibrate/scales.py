"""`Scaled` with no history, on equal models that are not alike, in series of very unlike sizes."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most
from outsample._base.nouns import opened

FIRST, SECOND, TOO_LITTLE = "Second beats first", "First beats second", "Too little evidence"
STEPS = 12


def naive_and_seasonal(rng, series, windows):
    """White noise, which either forecast misses by twice its variance."""
    values = rng.normal(size=(series, windows + 1, STEPS))
    return values[:, 1:], values[:, :-1, -1:] + np.zeros(STEPS), values[:, :-1]


def cautious_and_bold(rng, series, windows):
    signal, noise, doubt = rng.normal(size=(3, series, windows, STEPS))
    return signal + noise, 0 * signal, signal + doubt


def biased_and_noisy(rng, series, windows):
    actual, noise = rng.normal(size=(2, series, windows, STEPS))
    return actual, np.ones_like(actual), noise


def within_windows(rng, series, windows, factor=1.0):
    """The first model's error is the same throughout a window, and the second's is not."""
    level = rng.normal(size=(series, windows, 1)) + np.zeros(STEPS)
    return 0 * level, level, np.sqrt(factor) * rng.normal(size=level.shape)


def trial(forecasts, series, windows, loss, rng):
    sizes = rng.lognormal(0, 2, (series, 1, 1))
    actual, first, second = ((sizes * x).ravel() for x in forecasts(rng, series, windows))
    member, window, step = (axis.ravel() for axis in np.mgrid[:series, :windows, 1 : STEPS + 1])
    keys = {"unique_id": member, "cutoff": STEPS * window, "ds": STEPS * window + step}
    panel = oos.Panel(keys | {"y": actual, "first": first, "second": second})
    options = {"loss": oos.Scaled(loss), "n_resamples": RESAMPLES, "rng": rng}
    answers = [opened(oos.compare(panel, name, **options)).answer() for name in panel.names]
    return {
        FIRST: Event(answers[0] == "yes"),
        SECOND: Event(answers[1] == "yes"),
        TOO_LITTLE: Event(answers[0] == "too little evidence"),
    }


def row(label, forecasts, series, windows, loss="squared", targets=None, quick=False):
    targets = targets or {FIRST: at_most(0.075), SECOND: at_most(0.075), TOO_LITTLE: at_most(0)}
    name = f"{label}; {series:,} series, {windows} window{'s' * (windows > 1)}, {loss} loss"
    return Row(name, partial(trial, forecasts, series, windows, loss), targets, quick=quick)


NAIVE = "Naive and seasonal naive"
ROWS = [
    row(NAIVE, naive_and_seasonal, 1000, 3),
    row(NAIVE, naive_and_seasonal, 1000, 3, "absolute"),
    row(NAIVE, naive_and_seasonal, 100, 2, quick=True),
    row(NAIVE, naive_and_seasonal, 30, 16),
    row(NAIVE, naive_and_seasonal, 1000, 1, targets={TOO_LITTLE: at_least(1)}),
    row("Cautious and bold", cautious_and_bold, 300, 3),
    row("Biased and noisy", biased_and_noisy, 300, 3),
    row("Errors correlated within a window, and not", within_windows, 300, 3),
    row(
        "Power: the same, with the second's losses x 0.85",
        partial(within_windows, factor=0.85),
        300,
        3,
        targets={FIRST: at_least(0.5)},
    ),
]
