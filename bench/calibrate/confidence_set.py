"""How often the 95% confidence set loses a best model, when all the models are equally good."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_most
from bench.calibrate._designs import DESIGNS, Design, skewed_returns, squared

SETS = {"Range": {}, "Max": {"statistic": "max"}, "Published range": {"method": "bootstrap"}}
QUICK = ("h4", "ar9", "skewed short")


def sets(data, rng):
    shared = {"alpha": 0.05, "n_resamples": RESAMPLES, "rng": rng, "workers": 1}
    return {name: oos.model_confidence_set(data, **shared, **own) for name, own in SETS.items()}


def loses_a_best_model(design, rng):
    return {
        name: Event(bool(found.excluded)) for name, found in sets(design.draw(rng), rng).items()
    }


def size_of_the_set(rng):
    data = oos.Losses(squared(rng, 200, 11) * np.linspace(1, 2.5, 11))
    return {name: Event(len(found.included)) for name, found in sets(data, rng).items()}


class RelativeSize(Row):
    def rates(self, trials, workers=-1):
        sizes = oos.simulate(self.trial, trials, rng=0, workers=workers).statistics.mean()
        return sizes / sizes["Published range"]


def lottery_returns(rng, n, models):
    return -skewed_returns(rng, n, models)


def row(design, quick=False):
    target = at_most(0.09 if design.values in (skewed_returns, lottery_returns) else 0.075)
    targets = {"Range": target, "Max": target, "Published range": at_most(1)}
    return Row(str(design), partial(loses_a_best_model, design), targets, quick=quick)


ROWS = [
    *(row(design, key in QUICK) for key, design in DESIGNS.items()),
    row(Design("Returns skewed upwards", lottery_returns, 250, 20, returns=True)),
    row(Design("Returns skewed upwards", lottery_returns, 60, 30, returns=True)),
    RelativeSize(
        "Mean size over the published set's: losses scaled from 1 to 2.5, n = 200, m = 10",
        size_of_the_set,
        dict.fromkeys(SETS, at_most(11)) | {"Range": at_most(1.12)},
    ),
]
