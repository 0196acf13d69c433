"""Tables so long that the tests sum their rows first: a benchmark and three rivals."""

from functools import partial

import numpy as np
from scipy import signal

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most
from outsample._base.nouns import opened

SPA, VERDICT, LOST, POWER = "Size of `spa`", "Size of `compare`", "Set loses a best model", "Power"
CASES, DATES = 3000, 10_000


def errors(rng, rows, degrees=np.inf):
    shape = (rows, 5)
    shocks = rng.normal(size=shape) if degrees == np.inf else rng.standard_t(degrees, shape)
    return shocks[:, 1:] + shocks[:, :1]


def cases(sizes, rng):
    return oos.Losses(errors(rng, CASES) ** 2 * sizes(rng)[:, None], ordered=False)


def unalike(rng):
    """The benchmark's loss is steady, and the rivals' have the same mean and a long tail."""
    losses = rng.lognormal(-1.125, 1.5, (CASES, 4))
    losses[:, 0] = 1
    return oos.Losses(losses, ordered=False)


def seldom_different(rng):
    losses = errors(rng, CASES) ** 2
    return oos.Losses(
        np.where(rng.random(losses.shape) < 20 / CASES, losses, losses[:, :1]), ordered=False
    )


def sorted_cases(rng):
    losses = errors(rng, CASES) ** 2
    return oos.Losses(losses[np.argsort(losses[:, 0] - losses[:, 1])], ordered=False)


def dates(rng, horizon=1, root=0, degrees=np.inf):
    shocks = errors(rng, DATES + 1000, degrees)
    paths = signal.lfilter(np.ones(horizon), [1, -root], shocks, axis=0)[1000:]
    return oos.Losses(paths**2, horizon=horizon)


def slow_bias(rng):
    own = signal.lfilter([np.sqrt(1 - 0.995**2)], [1, -0.995], errors(rng, 2 * DATES), axis=0)
    return oos.Losses((rng.normal(size=(DATES, 1)) + 0.2 * own[DATES:]) ** 2)


def trial(draw, factor, rng):
    data, options = draw(rng), {"n_resamples": RESAMPLES, "rng": rng}
    report, record = opened(oos.compare(data, 0, **options)), opened(data)
    better = oos.Losses(
        data.values * [1, 1, 1, factor], horizon=data.horizon, ordered=not record.independent
    )
    return {
        SPA: oos.spa(data, 0, **options),
        VERDICT: Event(report.answer() == "yes"),
        LOST: Event(not report.columns["in_confidence_set"].all()),
        POWER: Event(oos.compare(better, 0, **options).to_dict()["answer"] == "yes"),
    }


def row(label, draw, factor, power, quick=False):
    """`power` is that without the summing, of which .03 may be lost."""
    targets = dict.fromkeys((SPA, VERDICT, LOST), at_most(0.075)) | {POWER: at_least(power - 0.03)}
    return Row(f"{label}; winner x {factor}", partial(trial, draw, factor), targets, quick=quick)


def even(rng):
    return np.ones(CASES)


def lognormal(rng):
    return rng.lognormal(0, 2, CASES)


def pareto(rng):
    return 1 + rng.pareto(1.1, CASES)


def one_giant(rng):
    return np.append(CASES, np.ones(CASES - 1))


ROWS = [
    row("3,000 series of one size", partial(cases, even), 0.92, 0.724, quick=True),
    row("Their sizes are lognormal, with a log spread of 2", partial(cases, lognormal), 0.6, 0.828),
    row("Their sizes are Pareto(1.1)", partial(cases, pareto), 0.5, 0.738),
    row("One series is as large as all the rest", partial(cases, one_giant), 0.3, 0.519),
    row("A steady benchmark against skewed rivals", unalike, 0.85, 0.746),
    row("Each rival differs in about 20 series", seldom_different, 0.99, 0.901),
    row("The series are sorted by a rival's gain", sorted_cases, 0.92, 0.717),
    row("10,000 independent dates", dates, 0.955, 0.711),
    row("The same with t(3) errors", partial(dates, degrees=3), 0.85, 0.756),
    row("The same with h = 24", partial(dates, horizon=24), 0.83, 0.710),
    row("The same with AR(0.9) errors", partial(dates, root=0.9), 0.87, 0.680),
    row("The same with biases that drift as AR(0.995)", slow_bias, 0.94, 0.827),
]
