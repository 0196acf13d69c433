"""Equal models that drift or are not alike: the verdict, the set and an interval of `compare`."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most
from bench.calibrate._unalike import DRIFTING, UNALIKE, slow_bias
from outsample._base.nouns import opened

VERDICT, SET, MISSED = "Verdict", "Set loses a best model", "Interval misses the gain"
APART = "Widths differ by over a quarter"
# The largest rates of the verdict and of the set. Other designs of a kind have that kind's.
BIAS, MEMORY, DEMAND, USUAL = (0.09, 0.075), (0.12, 0.11), (0.08, 0.075), (0.075, 0.075)


def trial(design, winner, rng):
    data, draws = design.draw(rng, winner), {"n_resamples": RESAMPLES, "rng": rng}
    found = opened(oos.compare(data, 0, **draws))
    lower, upper = found.columns["gain_lower"][1], found.columns["gain_upper"][1]
    return {
        VERDICT: Event(found.answer() == "yes"),
        SET: Event(bool(oos.model_confidence_set(data, alpha=0.05, **draws).excluded)),
        MISSED: Event(not lower <= 0 <= upper),
    }


def size(design, bounds, **options):
    targets = {VERDICT: at_most(bounds[0]), SET: at_most(bounds[1]), MISSED: at_most(bounds[0])}
    return Row(f"Size: {design}", partial(trial, design, False), targets, **options)


def power(design):
    name = f"Power: {design}; one loss x {design.factor}"
    return Row(name, partial(trial, design, True), {VERDICT: at_least(0.5)})


def hourly_and_daily(root, days, rng):
    hourly = slow_bias(rng, 24 * days, 4, root)
    widths = []
    for values in (hourly, hourly.reshape(days, 24, -1).mean(axis=1)):
        columns = opened(oos.compare(oos.Losses(values), 0, n_resamples=19, rng=rng)).columns
        widths.append(columns["gain_upper"][1] - columns["gain_lower"][1])
    return {APART: Event(np.max(widths) > 1.25 * np.min(widths))}


ROWS = [
    size(DRIFTING["bias"], BIAS, quick=True),
    size(DRIFTING["memory"], MEMORY),
    size(DRIFTING["demand"], DEMAND, quick=True),
    *(size(DRIFTING[key], BIAS) for key in ("bias pair", "bias many", "bias short", "bias long")),
    size(DRIFTING["memory own"], MEMORY),
    # One model's drift shows in only four or five cosines, and often goes unseen.
    size(DRIFTING["benchmark drifts"], BIAS, missed=dict.fromkeys((SET, MISSED), at_most(0.13))),
    size(DRIFTING["rival drifts"], BIAS, missed=dict.fromkeys((SET, MISSED), at_most(0.13))),
    *(size(design, USUAL) for design in UNALIKE[:-1]),
    # A sample without a bad spell makes the rival look both better and steadier.
    size(UNALIKE[-1], USUAL, missed={VERDICT: at_most(0.105)}),
    *(power(DRIFTING[key]) for key in ("bias", "memory", "demand")),
    *(
        Row(
            f"Hourly losses and their daily means: a bias of AR({root}), {days} days",
            partial(hourly_and_daily, root, days),
            {APART: at_most(0.05)},
        )
        for root, days in ((0.995, 365), (0.999, 365))
    ),
]
