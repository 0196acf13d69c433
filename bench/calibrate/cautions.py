"""How often each of a report's checks speaks: on sound samples, and on those built to trip it."""

from functools import partial

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_least, at_most, panels, sharpe
from bench.calibrate._backtests import Design as Nested
from bench.calibrate._designs import DESIGNS, squared

DATES, SERIES, CHANGE, SKEW = "Few dates", "Few series", "Changing lead", "Skewed winner"
PHRASES = {
    DATES: (" dates (",),
    SERIES: ("of the loss of all", " series ("),
    CHANGE: ("The lead changes",),
    SKEW: ("skewed downwards",),
}


def trial(draw, rng):
    data = draw(rng)
    report = oos.compare(data, data.names[0], n_resamples=RESAMPLES, rng=rng)
    said = " ".join(report.to_dict()["cautions"])
    return {check: Event(any(x in said for x in phrases)) for check, phrases in PHRASES.items()}


def sound(label, draw, **options):
    return Row(label, partial(trial, draw), dict.fromkeys(PHRASES, at_most(0.05)), **options)


def with_winner(key, **options):
    return sound(f"{DESIGNS[key]}, a winner", partial(DESIGNS[key].draw, winner=True), **options)


def tripping(label, draw, check, quick=False):
    return Row(label, partial(trial, draw), {check: at_least(0.8)}, quick=quick)


def crisis(rng, dates, size):
    losses = squared(rng, 400, 3)
    losses[300 : 300 + dates] *= size**2
    return oos.Losses(losses)


def late_lead(rng, n, share, factor):
    losses = squared(rng, n, 3)
    losses[round(share * n) :, 1] *= factor
    return oos.Losses(losses)


def reversal(rng):
    losses = squared(rng, 400, 2)
    losses[:200, 1] *= 0.65
    losses[200:, 0] *= 0.65
    return oos.Losses(losses)


def one_large_series(rng):
    frame = panels.Design("", 20, 20, 1).draw(rng).to_frame()
    numbers = frame.select_dtypes(float).columns
    frame.loc[frame["series"] == 0, numbers] *= 10
    return oos.Panel(frame)


def crashing_winner(rng):
    returns = rng.normal([0.05, 0.9], 1, (250, 2))
    returns[:, 1] -= 8 * (rng.random(250) < 0.02)
    return oos.Losses.from_returns(returns, measure="sharpe")


def nested(rng, horizon, effect):
    return Nested("", 0.5, predictor_root=0.9).draw(rng, horizon, effect)


TABLES = ("independent", "short", "t", "volatile", "h4", "h12", "ar5", "ar9", "skewed")
PANELS = [
    panels.Design("2 series, 120 origins, 6 steps", 2, 120, 6),
    panels.Design("40 series, 3 windows", 40, 3, 6, 6),
    panels.Design("50 series with a common shock, 60 origins", 50, 60, 1, common=0.5),
]
ROWS = [
    *(sound(str(DESIGNS[key]), DESIGNS[key].draw) for key in TABLES),
    with_winner("independent"),
    with_winner("t", missed={DATES: at_most(0.07)}),  # with such tails, a few dates often do decide
    with_winner("volatile"),
    with_winner("h4", quick=True),
    with_winner("h12"),
    *(sound(f"{design.label}, a winner", design.draw) for design in PANELS),
    sound("Sharpe ratios, a winner", partial(sharpe.draw, 250, 10, 0.1, 0.2)),
    sound("Nested models, h = 1", partial(nested, horizon=1, effect=0)),
    sound("Nested models, h = 4, a winner", partial(nested, horizon=4, effect=0.4)),
    tripping("3 of 400 dates have errors x 20", partial(crisis, dates=3, size=20), DATES, True),
    tripping("6 of 400 dates have errors x 10", partial(crisis, dates=6, size=10), DATES),
    tripping("1 of 20 series has errors x 10", one_large_series, SERIES),
    tripping(
        "Losses x 0.4 in the second half, n = 400",
        partial(late_lead, n=400, share=0.5, factor=0.4),
        CHANGE,
        True,
    ),
    tripping(
        "Losses x 0.4 in the last quarter, n = 1,000",
        partial(late_lead, n=1000, share=0.75, factor=0.4),
        CHANGE,
    ),
    tripping("A lead of 35% that is reversed halfway, n = 400", reversal, CHANGE),
    tripping("A winner that crashes on 2% of 250 dates", crashing_winner, SKEW),
]
