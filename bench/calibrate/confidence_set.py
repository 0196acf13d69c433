"""How often the 95% confidence set loses a best model, when all the models are equally good."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Event, Row, at_most
from bench.calibrate._designs import DESIGNS, Design, skewed_returns, squared

STATISTICS = ("range", "max")
PUBLISHED = [f"Published {statistic}" for statistic in STATISTICS]  # shown, with no target
QUICK = ("h4", "h12 short", "ar9", "skewed short")


def sets(data, rng):
    options = {"alpha": 0.05, "n_resamples": RESAMPLES, "rng": rng, "workers": 1}
    return {
        statistic if method == "rotation" else f"Published {statistic}": oos.model_confidence_set(
            data, statistic=statistic, method=method, **options
        )
        for method in ("rotation", "bootstrap")
        for statistic in STATISTICS
    }


def loses_a_best_model(design, rng):
    found = sets(design.draw(rng), rng)
    return {name: Event(bool(result.excluded)) for name, result in found.items()}


def size_of_the_set(rng):
    data = oos.Losses(squared(rng, 200, 11) * np.linspace(1, 2.5, 11))
    return {name: Event(len(result.included)) for name, result in sets(data, rng).items()}


class MeanRow(Row):
    def rates(self, trials, workers=-1):
        return oos.simulate(self.trial, trials, rng=0, workers=workers).statistics.mean()


def lottery_returns(rng, n, models):
    return -skewed_returns(rng, n, models)


def row(design, quick=False):
    most = 0.09 if design.values in (skewed_returns, lottery_returns) else 0.075
    targets = dict.fromkeys(STATISTICS, at_most(most)) | dict.fromkeys(PUBLISHED, at_most(1))
    return Row(str(design), partial(loses_a_best_model, design), targets, quick=quick)


ROWS = [
    *(row(design, key in QUICK) for key, design in DESIGNS.items()),
    row(Design("Returns skewed upwards", lottery_returns, 250, 20, returns=True)),
    row(Design("Returns skewed upwards", lottery_returns, 60, 30, returns=True)),
    MeanRow(
        "Mean size of the set, with losses scaled from 1 to 2.5, n = 200, m = 10",
        size_of_the_set,
        {"range": at_most(1.05 * 2.87)} | dict.fromkeys(["max", *PUBLISHED], at_most(11)),
    ),
]
