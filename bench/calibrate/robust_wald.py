"""The robust Wald statistic of `nested_test`: rejection at 5%."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most
from bench.calibrate._backtests import Design
from bench.calibrate.nested import LEVELS, RETURNS, SIZE, STATIONARY, WALK_AND_PREDICTOR

PLAIN = Design("AR(0.5), AR(0.5) predictor", 0.5)
UNEVEN = Design("AR(0.5), variance from the predictor", 0.5, shocks="predictor")
VOLATILE = Design("AR(0.5), changing volatility", 0.5, shocks="volatile")
SHORT = UNEVEN._replace(label="AR(0.5), variance from the predictor, 100 dates", n=100)
FOUR = UNEVEN._replace(label="AR(0.5), variance from one of 4 predictors", predictors=4)
NULLS = [
    (PLAIN, (1, 4)),
    (UNEVEN, (1, 4)),
    (SHORT, (1, 4)),
    (FOUR, (1, 4)),
    (VOLATILE, (1, 4)),
    (STATIONARY, (1, 4, 12)),
    (LEVELS, (4,)),
    (WALK_AND_PREDICTOR, (4,)),
    (RETURNS, (12,)),
]
ALTERNATIVES = [(STATIONARY, 1, 0.2), (STATIONARY, 4, 0.4), (UNEVEN, 1, 0.4), (LEVELS, 4, 0.3)]
METHODS = {"Default": "residual-block", "Chi-squared": "asymptotic"}


def trial(
    design: Design, horizon: int, effect: float, rng: np.random.Generator
) -> dict[str, oos.Result]:
    """One rival has all the predictors, so that they are tested jointly."""
    data = design.data(rng, effect)
    models = {"base": design.base, "all": oos.Linear(list(data))}
    timing = {"train": design.n // 2, "horizon": horizon, "cumulative": design.cumulative}
    run = oos.backtest(data, "y", models, **timing)
    test = partial(oos.nested_test, run, "base", "all", n_resamples=RESAMPLES, rng=rng)
    return {name: test(statistic="robust-wald", method=way) for name, way in METHODS.items()}


def row(design: Design, horizon: int, effect: float = 0) -> Row:
    # Beyond one step the chi-squared law warns, so its rate is shown and has no target.
    size = {"Default": SIZE, "Chi-squared": SIZE if horizon == 1 else at_most(1)}
    return Row(
        f"{'Power' if effect else 'Size'}: {design.label}, h = {horizon}",
        partial(trial, design, horizon, effect),
        dict.fromkeys(METHODS, at_least(0.5)) if effect else size,
        quick=(design, horizon) == (UNEVEN, 1),
        missed={"Chi-squared": at_most(0.1)} if design in (SHORT, FOUR) and horizon == 1 else None,
    )


ROWS = [row(design, horizon) for design, horizons in NULLS for horizon in horizons]
ROWS += [row(*alternative) for alternative in ALTERNATIVES]
