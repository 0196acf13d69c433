"""`compare` on nested models: with the backtest, and with only its forecasts."""

from functools import partial

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most
from bench.calibrate._backtests import Design

BACKTEST, DECLARED, UNTOLD = "Backtest", "`nested=True`", "Not told of the nesting"


def trial(rivals, horizon, effect, rng):
    run = Design("", 0.5, predictors=rivals, predictor_root=0.9).draw(rng, horizon, effect)
    forecasts = oos.Forecasts(run.actual, run.values, names=run.names, horizon=horizon)
    report = partial(oos.compare, benchmark="base", n_resamples=RESAMPLES, rng=rng)
    return {
        BACKTEST: report(run).overall,
        DECLARED: report(forecasts, nested=True).overall,
        UNTOLD: report(forecasts).overall,
    }


def row(rivals, horizon, effect=0):
    targets = dict.fromkeys((BACKTEST, DECLARED), at_least(0.5) if effect else at_most(0.075))
    predictors = "1 predictor" if rivals == 1 else f"{rivals} predictors"
    name = f"{'Power' if effect else 'Size'}: {predictors}, h = {horizon}"
    return Row(name, partial(trial, rivals, horizon, effect), targets | {UNTOLD: (0, 1)})


ROWS = [row(1, 1), row(5, 4), row(1, 1, 0.2), row(5, 1, 0.3)]
