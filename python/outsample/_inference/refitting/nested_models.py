"""Which models of a backtest `nested_test` can take, and how it resamples their target."""

from typing import NamedTuple, cast

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Name
from outsample._inference.refitting import conditions
from outsample._models.design import Design
from outsample._models.fits import Fits
from outsample._models.linear import Regression

# The first autocorrelation from which the target is rebuilt date by date. Both ways of resampling
# hold their size for some distance on either side.
_PERSISTENT = 0.8


class Family(NamedTuple):
    models: list[Regression]  # the benchmark, then those behind the rivals
    rivals: list[list[tuple[int, float]]]  # places among the models, with their weights

    @property
    def has_average(self) -> bool:
        return any(len(members) > 1 for members in self.rivals)

    @property
    def most_extras(self) -> int:
        return max(len(model.terms) for model in self.models) - len(self.models[0].terms) + 1


def nested_obstacle(run: Fits, position: int) -> str:
    """Say why `nested_test` cannot take a model, or nothing if it can."""
    for member in run.members(position):
        if reason := conditions.obstacle(run, member):
            return reason
        model, name = run.models[member], checks.shown(run.table.names[member])
        if not isinstance(model, Regression):
            return f"{name} is not a linear model"
        if model.loss != "squared":
            return f"{name} is not fitted by least squares"
    return ""


def checked_family(run: Fits, benchmark: int, rivals: list[int]) -> Family:
    # An average of copies of one model is that model, and no other average is a regression.
    first = next(iter(run.members(benchmark))) if run.contains(benchmark, benchmark) else benchmark
    members = [run.members(rival) for rival in rivals]
    fitted = list(dict.fromkeys([first, *(member for blend in members for member in blend)]))
    models = [conditions.refittable(run, position, "nested_test") for position in fitted]
    for rival in rivals:
        conditions.require_nested(run, benchmark, rival, "nested_test")
    if reason := nested_obstacle(run, benchmark):
        raise ValueError(f"{reason}, which nested_test needs. Use chao_corradi_swanson or icm.")
    places = {position: place for place, position in enumerate(fitted)}
    return Family(
        cast(list[Regression], models),
        [[(places[m], weight) for m, weight in blend.items()] for blend in members],
    )


def _persists(values: Floats, summed: int = 1) -> bool:
    """Whether the sums of so many consecutive values have a high first autocorrelation."""
    values = values / (np.abs(values).max() or 1)
    totals = np.cumsum(np.append(0, values - values.mean()))
    sums = totals[summed:] - totals[:-summed]
    return bool(np.diff(sums).var() < 2 * (1 - _PERSISTENT) * sums.var())


def overlaps_persistently(design: Design, family: Family) -> bool:
    """Whether the joins between blocks of rows would cut too much of the errors' overlap."""
    if design.horizon == 1:
        return False

    def series(name: Name) -> Floats:
        return design.source.values[design.start : design.stop, design.source.names.index(name)]

    if _persists(series(design.target)):
        return True
    # A long sum overlaps as much as a random walk does, which matters to a persistent predictor.
    predictors = {name for model in family.models for name, _ in model.terms}
    return (
        design.cumulative
        and _persists(series(design.target), design.horizon)
        and any(_persists(series(name)) for name in predictors)
    )
