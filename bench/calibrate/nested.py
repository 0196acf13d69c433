"""Nested models on 240 dates: rejection at 5%, with a useless predictor and with a useful one."""

from functools import partial

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most
from bench.calibrate._backtests import MEAN, WALK, Design

SIZE = (0.025, 0.075)
RANDOM_WALK = Design("Random walk against AR(1)", 1, WALK, predictors=0)
WALK_AND_PREDICTOR = Design("Random walk, AR(0.9) predictor", 1, WALK, predictor_root=0.9)
STATIONARY = Design("AR(0.5), AR(0.9) predictor", 0.5, predictor_root=0.9)
HEAVY = Design("AR(0.5), t(3) shocks, 20 models", 0.5, predictors=20, shocks="t")
LEVELS = Design("AR(0.97), AR(0.95) predictor", 0.97, predictor_root=0.95)
RETURNS = Design(
    "Summed returns, price ratio", 0, MEAN, predictor_root=0.97, correlation=-0.8, cumulative=True
)

# Each design with its horizons.
NULLS = [
    (RANDOM_WALK, (1, 4, 12)),
    (WALK_AND_PREDICTOR, (4, 12)),
    (Design("Random walk, t(3) shocks, 5 models", 1, WALK, predictors=5, shocks="t"), (4,)),
    (RANDOM_WALK._replace(label="Random walk, rolling", options={"scheme": "rolling"}), (4,)),
    (Design("Random walk, cointegrated predictor", 1, WALK, tied=True), (4,)),
    (LEVELS, (1, 4, 12)),
    (Design("AR(1) of a random walk, and another walk", 1, predictor_root=1), (1, 4, 12)),
    (Design("AR(0.82), at the switch", 0.82, predictor_root=0.9), (4, 12)),
    (Design("ARIMA(1, 1, 0), AR(0.9) predictor", 1, predictor_root=0.9, shock_root=0.5), (4,)),
    (Design("AR(0.97), variance from the predictor", 0.97, shocks="predictor"), (4,)),
    (Design("AR(0.97), changing volatility", 0.97, shocks="volatile"), (4,)),
    (STATIONARY, (1, 4, 12)),
    (HEAVY, (1, 4)),
    (RETURNS, (1, 4, 12)),
]
# Each design with a horizon and an effect. The least power asked for is a half.
ALTERNATIVES = [
    (WALK_AND_PREDICTOR, 4, 0.4),
    (WALK_AND_PREDICTOR, 12, 0.8),
    (LEVELS, 4, 0.3),
    (STATIONARY, 1, 0.2),
    (STATIONARY, 4, 0.4),
    (HEAVY, 1, 0.3),
    (RETURNS, 12, 0.4),
]
QUICK = [(RANDOM_WALK, 4, 0), (RANDOM_WALK, 12, 0), (WALK_AND_PREDICTOR, 4, 0.4)]


def trial(design, horizon, effect, rng):
    run, draws = design.draw(rng, horizon, effect), {"n_resamples": RESAMPLES, "rng": rng}
    results = {"`clark_west`": oos.clark_west(run, "base", run.names[1])}
    # With several rivals, `compare` runs `nested_test` on them all.
    if design.predictors > 1:
        return results | {"`compare`": oos.compare(run, "base", **draws).overall}
    return results | {"`nested_test`": oos.nested_test(run, "base", run.names[1], **draws)}


def row(design, horizon, effect=0):
    overall = "`compare`" if design.predictors > 1 else "`nested_test`"
    # Clark and West's normal critical values are for stationary data and little overlap. Elsewhere
    # the rate is shown, but it is the published test's and has no target.
    covered = design.root <= 0.5 and not design.cumulative
    targets = {overall: SIZE, "`clark_west`": at_most(0.075 if covered else 1)}
    if effect:
        targets = dict.fromkeys(targets, at_least(0.5))
    return Row(
        f"{'Power' if effect else 'Size'}: {design.label}, h = {horizon}",
        partial(trial, design, horizon, effect),
        targets,
        quick=(design, horizon, effect) in QUICK,
    )


ROWS = [row(design, horizon) for design, horizons in NULLS for horizon in horizons]
ROWS += [row(*alternative) for alternative in ALTERNATIVES]
