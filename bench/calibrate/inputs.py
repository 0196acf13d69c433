"""The checks of the input: how often they speak on sound samples, and on wrong ones."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import Event, Row, at_least, at_most, sharpe, single
from bench.calibrate._designs import DESIGNS, VARIATIONS

WITHHELD, SPOKE = "Check the input", "That, or a caution on the input"
PHRASES = ("he forecasts of", "The quantiles", "The values of", "hardly ever loses", "square them")


def said(data, loss="squared"):
    report = oos.compare(data, data.names[0], loss=loss, n_resamples=19, rng=0).to_dict()
    withheld = report["answer"] == "check the input"
    cautions = " ".join(report["cautions"])
    return {
        WITHHELD: Event(withheld),
        SPOKE: Event(withheld or any(x in cautions for x in PHRASES)),
    }


def any_of(draws, loss, rng):
    return said(draws[rng.integers(len(draws))](rng), loss)


def sound(label, draws, loss="squared", quick=False):
    targets = {WITHHELD: at_most(0), SPOKE: at_most(0.05)}
    return Row(label, partial(any_of, draws, loss), targets, quick=quick)


def wrong(label, draw, outcome, loss="squared"):
    return Row(label, partial(any_of, [draw], loss), {outcome: at_least(0.8)})


def points(design, rng, change=lambda forecasts: forecasts):
    best, errors, unrelated = design.draw(rng)
    actual = best + errors
    naive = np.roll(actual, design.horizon, axis=0)
    return design.wrapped(actual, naive=naive, noisy=best + unrelated / 2, best=change(best))


def weak(n, unit, rng):
    known, noise = rng.normal(size=(2, n))
    return oos.Forecasts(known / 3 + noise, {"mean": np.zeros(n), "f": unit * known / 3})


def skilful(n, shift, rng):
    known, noise = rng.normal(size=(2, n))
    return oos.Forecasts(
        1.5 * known + noise, {"mean": np.zeros(n), "f": np.roll(1.5 * known, shift)}
    )


def risks(design, sign, rng, bound=1.645):
    errors = design.draw(rng)[1]
    return design.wrapped(errors, right=0 * errors - sign * bound, bold=0 * errors - sign)


def prices(n, rng):
    return oos.Losses.from_returns(100 * np.exp(rng.normal(0, 0.01, (n, 3)).cumsum(axis=0)))


def signed_errors(rng):
    return oos.Losses(rng.normal([0, -0.5], 1, (100, 2)))


TABLES = [*DESIGNS.values(), *VARIATIONS.values()]
PANELS = [single.Design(n, series=30, common=0.5) for n in (3, 40)]
PERSISTENT = [design._replace(root=0.97, in_levels=True) for design in single.GRID]
RISK, TAIL = oos.Pinball(0.05), oos.Expectile(0.05)
EXPECTILE = 1.14  # of the normal law, at 0.95
ROWS = [
    sound("Every table of losses in `universe`", [x.draw for x in TABLES if not x.returns]),
    sound("Every table of returns there", [x.draw for x in TABLES if x.returns]),
    sound("Sharpe ratios", [partial(sharpe.draw, n, 10, 0.1, 0.2) for n in (60, 250)]),
    sound("Point forecasts of `single`", [partial(points, x) for x in single.GRID], quick=True),
    sound("The same, of a persistent target", [partial(points, x) for x in PERSISTENT]),
    sound("The same, in panels", [partial(points, x) for x in PANELS]),
    sound("5% quantiles", [partial(risks, x, 1) for x in single.GRID + PANELS], RISK),
    wrong(
        "5% quantiles of the wrong sign, n = 40",
        partial(risks, single.Design(40), -1),
        WITHHELD,
        RISK,
    ),
    sound(
        "5% expectiles",
        [partial(risks, x, 1, bound=EXPECTILE) for x in single.GRID + PANELS],
        TAIL,
    ),
    wrong(
        "5% expectiles of the wrong sign, n = 100",
        partial(risks, single.Design(100), -1, bound=EXPECTILE),
        WITHHELD,
        TAIL,
    ),
    wrong("Prices as returns, n = 10", partial(prices, 10), SPOKE),
    wrong("Prices as returns, n = 40", partial(prices, 40), WITHHELD),
    wrong("Prices as returns, n = 250", partial(prices, 250), WITHHELD),
    wrong("Signed errors with a bias of half their spread, n = 100", signed_errors, SPOKE),
    wrong(
        "Forecasts in percent, n = 40",
        partial(points, single.Design(40), change=lambda forecasts: 100 * forecasts),
        SPOKE,
    ),
    sound("Forecasts that explain a tenth of the variance", [partial(weak, 200, 1)]),
    wrong("The same divided by 100, n = 200", partial(weak, 200, 0.01), SPOKE),
    wrong("Forecasts one row early, n = 100", partial(skilful, 100, -1), SPOKE),
    wrong("Forecasts one row late, n = 100", partial(skilful, 100, 1), SPOKE),
]
