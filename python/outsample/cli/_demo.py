"""`outsample demo`: can any of thousands of regressions beat a random walk for US inflation?"""

import time

import numpy as np

from outsample._base import validity
from outsample._compare.compare import compare
from outsample._data.forecasts import Forecasts
from outsample._display import text
from outsample._inference.pairs.diebold_mariano import diebold_mariano
from outsample._inference.universe.spa import spa
from outsample._models.backtest import backtest
from outsample._models.linear import Linear, subsets
from outsample.datasets import us_macro

_GROWING = ["realgdp", "realcons", "realinv", "realgovt", "realdpi", "m1", "pop"]
_RATES = ["infl", "unemp", "tbilrate"]
_WALK = "random walk"
_SEED = 1


def _say(words: str) -> None:
    print(text.paragraph(words), end="\n\n")


def _race(run: Forecasts, seconds: float) -> None:
    started = time.perf_counter()
    with validity.collected_warnings():  # the printed result has them as notes
        result = spa(run, _WALK, rng=_SEED)
    seconds += time.perf_counter() - started
    means = dict(zip(run.names, run.losses().values.mean(axis=0), strict=True))
    alone = Forecasts(run.actual, run.values, names=run.names, horizon=run.horizon)
    with validity.collected_warnings():
        naive = diebold_mariano(alone, _WALK, result.best, alternative="greater")
    _say(
        f"{len(run.names) - 1:,} regressions forecast US inflation a year ahead, {run.index[0]} "
        f"to {run.index[-1]}. The best, {result.best}, has "
        f"{1 - means[result.best] / means[_WALK]:.0%} less squared error than a random walk, "
        f"and tested alone its p-value is {text.pvalue(naive.pvalue)}. But it was picked from "
        "thousands. Allowing for that:"
    )
    print(result, end="\n\n")
    _say(f"The backtest and the test took {seconds:.2f} seconds.")


def run_demo() -> None:
    levels = us_macro()
    data = levels[_RATES].join(400 * levels[_GROWING].apply(np.log).diff()).iloc[1:]
    walk = Linear({}, intercept=False, offset="infl")

    print("1. A search over thousands of models\n")
    started = time.perf_counter()
    models = {_WALK: walk} | subsets(dict.fromkeys(data.columns, 2), [1, 2, 3, 4])
    run = backtest(data, "infl", models, train="1984Q4", horizon=4, scheme="rolling")
    _race(run, time.perf_counter() - started)

    print("2. A few models, with the tests chosen for you by compare\n")
    few = {_WALK: walk, "ar": Linear({"infl": 4}), "phillips": Linear({"infl": 4, "unemp": 2})}
    print(compare(backtest(data, "infl", few, train="1984Q4", horizon=4), _WALK, rng=_SEED))
