"""Nested models: rejection at 5%, with a useless predictor and with a useful one."""

from functools import partial

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most
from bench.calibrate._backtests import MEAN, WALK, Design

SIZE = (0.025, 0.075)
AR4, ROLLING = oos.Linear({"y": 4}), {"scheme": "rolling"}
RANDOM_WALK = Design("Random walk against AR(1)", 1, WALK, predictors=0)
WALK_AND_PREDICTOR = Design("Random walk, AR(0.9) predictor", 1, WALK, predictor_root=0.9)
STATIONARY = Design("AR(0.5), AR(0.9) predictor", 0.5, predictor_root=0.9)
HEAVY = Design("AR(0.5), t(3) shocks, 20 models", 0.5, predictors=20, shocks="t")
LEVELS = Design("AR(0.97), AR(0.95) predictor", 0.97, predictor_root=0.95)
RETURNS = Design(
    "Summed returns, price ratio", 0, MEAN, predictor_root=0.97, correlation=-0.8, cumulative=True
)
SLOW = Design("Slow mean, AR(0.97) predictor", 0, predictor_root=0.97, slow_mean=1)
FAINT = SLOW._replace(label="Faint slow mean", slow_mean=0.5)
DRIVEN = Design("AR(0.9) driver", 0.5, oos.Linear(["y", "z"]), predictor_root=0.9, driver=(0.9,))
CYCLE = DRIVEN._replace(label="AR(2) driver", driver=(1.3, -0.4))
# A slow mean is hard to measure on 240 dates, and is allowed a little more.
SLOW_SIZE = (0.025, 0.085)

# Each design with its horizons.
NULLS = [
    (RANDOM_WALK, (1, 4, 12)),
    (WALK_AND_PREDICTOR, (4, 12)),
    (Design("Random walk, t(3) shocks, 5 models", 1, WALK, predictors=5, shocks="t"), (4,)),
    (RANDOM_WALK._replace(label="Random walk, rolling", options=ROLLING), (4,)),
    (Design("Random walk, cointegrated predictor", 1, WALK, tied=True), (4,)),
    (LEVELS, (1, 4, 12)),
    (Design("AR(1) of a random walk, and another walk", 1, predictor_root=1), (1, 4, 12)),
    (Design("AR(0.82), AR(0.9) predictor", 0.82, predictor_root=0.9), (4, 12)),
    (Design("ARIMA(1, 1, 0), AR(0.9) predictor", 1, predictor_root=0.9, shock_root=0.5), (4,)),
    (Design("AR(0.97), variance from the predictor", 0.97, shocks="predictor"), (4,)),
    (Design("AR(0.97), changing volatility", 0.97, shocks="volatile"), (4,)),
    (STATIONARY, (1, 4, 12)),
    (HEAVY, (1, 4)),
    (RETURNS, (1, 4, 12)),
    (SLOW, (1, 4, 12)),
    (FAINT, (1,)),
    (SLOW._replace(label="Slow mean, against the mean", base=MEAN), (1,)),
    (SLOW._replace(label="Slow mean, AR(4), rolling", base=AR4, options=ROLLING), (1,)),
    (SLOW._replace(label="Slow mean, 3 models", predictors=3), (1,)),
    (DRIVEN, (4, 12)),
    (DRIVEN._replace(label="AR(0.9) driver, 2,000 dates", n=2000), (12,)),
    (CYCLE, (12,)),
    (CYCLE._replace(label="AR(2) driver, 2,000 dates", n=2000), (12,)),
    (CYCLE._replace(label="AR(2) driver, summed target", cumulative=True), (12,)),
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
    (SLOW, 1, 1.0),
    (DRIVEN, 4, 1.0),
    (
        DRIVEN._replace(
            label="Driver, AR(0.97) predictor, 1,000 dates", predictor_root=0.97, n=1000
        ),
        12,
        1.5,
    ),
]
QUICK = [(RANDOM_WALK, 4, 0), (RANDOM_WALK, 12, 0), (WALK_AND_PREDICTOR, 4, 0.4)]
QUICK += [(SLOW, 1, 0), (CYCLE, 12, 0)]


def overall_tests(design):
    # With several rivals, `compare` runs `nested_test` on them all.
    if design.predictors > 1:
        return ["`compare`"]
    return ["`nested_test`", "`compare`"] if design == SLOW else ["`nested_test`"]


def trial(design, horizon, effect, rng):
    run, draws = design.draw(rng, horizon, effect), {"n_resamples": RESAMPLES, "rng": rng}
    results = {"`clark_west`": oos.clark_west(run, "base", run.names[1])}
    if "`nested_test`" in overall_tests(design):
        results["`nested_test`"] = oos.nested_test(run, "base", run.names[1], **draws)
    if "`compare`" in overall_tests(design):
        results["`compare`"] = oos.compare(run, "base", **draws).overall
    return results


def row(design, horizon, effect=0):
    # Clark and West's normal critical values are for short memory and little overlap. Elsewhere the
    # rate is shown, but it is the published test's and has no target.
    covered = design.root <= 0.5 and not (design.cumulative or design.slow_mean or design.driver)
    targets = dict.fromkeys(overall_tests(design), SLOW_SIZE if design.slow_mean else SIZE)
    targets["`clark_west`"] = at_most(0.075 if covered else 1)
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
