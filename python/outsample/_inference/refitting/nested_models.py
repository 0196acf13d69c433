"""Which models of a backtest `nested_test` can take, and how it resamples their target."""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

import numpy as np

from outsample._base import checks, validity
from outsample._base.types import Floats, Name
from outsample._base.validity import ValidityWarning
from outsample._inference.refitting import conditions
from outsample._models.design import Design
from outsample._models.fits import Fits
from outsample._models.linear import Regression
from outsample._models.terms import Term

# The first autocorrelation from which the target is rebuilt date by date. Both ways of resampling
# hold their size for some distance on either side.
_PERSISTENT = 0.8
# A unit root's first autocorrelation on n dates is above 1 - 20 / n in 99 samples of 100.
_UNIT_ROOT_REACH = 20
# Noise hides a slow mean from the first autocorrelation, but not from means of several dates. Those
# of 12 keep a third of the variance of an AR(0.67), and a twelfth of that of white noise.
_SLOW_DATES, _SLOW_SHARE = 12, 1 / 3
# A dummy for two dates takes half of each one's error, and a 5% test then rejects 20% of the time.
_MUCH_OF_A_ROW, _ALL_OF_A_ROW, _FAR_ABOVE_USUAL = 0.45, 0.95, 8


class Family(NamedTuple):
    models: list[Regression]  # the benchmark, then those behind the rivals
    rivals: list[list[tuple[int, float]]]  # places among the models, with their weights

    @property
    def has_average(self) -> bool:
        return any(len(members) > 1 for members in self.rivals)

    @property
    def most_extras(self) -> int:
        return max(len(model.terms) for model in self.models) - len(self.models[0].terms)


def nested_obstacle(run: Fits, position: int) -> str:
    """Say why `nested_test` cannot take a model, or nothing if it can."""
    for member in run.members(position):
        if reason := conditions.obstacle(run, member):
            return reason
        model, name = run.models[member], checks.shown(run.table.names[member])
        if not isinstance(model, Regression):
            return f"{name} is not a linear model"
        if not model.by_least_squares:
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


def _leverages(design: Design, terms: Iterable[Term], intercept: bool) -> Floats:
    columns = np.array([np.full(design.rows, float(intercept)), *map(design.column, terms)]).T
    columns /= np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
    if intercept:
        columns[:, 1:] -= columns[:, 1:].mean(axis=0)
    directions, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    leverages: Floats = np.square(directions[:, sizes > 1e-12 * sizes[0]]).sum(axis=1)
    return leverages


def lone_row_warnings(design: Design, models: Sequence[Regression]) -> list[str]:
    """Tell if the extra predictors take up much of one row's error, as a dummy for it does."""
    every = dict.fromkeys(term for model in models for term in model.terms)
    left = 1 - _leverages(design, models[0].terms, models[0].intercept)
    rest = 1 - _leverages(design, every, any(model.intercept for model in models))
    taken = (left - rest) / np.maximum(left, 1e-6)
    if (most := taken.max()) < max(_MUCH_OF_A_ROW, _FAR_ABOVE_USUAL * taken.mean()):
        return []
    text = (
        f"One row is so unlike the rest in the extra predictors that fitting them takes up "
        f"{most:.0%} of its error, as with a dummy for a date or two. The p-value can then be far "
        "too small. Put such a predictor in the benchmark too, or use clark_west."
    )
    return [validity.warn(text, category=ValidityWarning if most > _ALL_OF_A_ROW else UserWarning)]


def _autocorrelation(values: Floats, summed: int = 1) -> float:
    """Return the first one of the sums of so many consecutive values."""
    values = values / (np.abs(values).max() or 1)
    totals = np.cumsum(np.append(0, values - values.mean()))
    sums = totals[summed:] - totals[:-summed]
    return float(1 - np.diff(sums).var() / (2 * sums.var())) if sums.var() else 0.0


def _slow_share(values: Floats) -> float:
    """Return the share of the variance that is left in the means of consecutive values."""
    if len(values) <= _SLOW_DATES:
        return 0.0
    values = values / (np.abs(values).max() or 1)
    means = np.convolve(values - values.mean(), np.full(_SLOW_DATES, 1 / _SLOW_DATES), "valid")
    return float(means.var() / values.var()) if values.var() else 0.0


def _series(design: Design, name: Name) -> Floats:
    return design.source.values[design.start : design.stop, design.source.names.index(name)]


def _persists(design: Design, name: Name, least: float = _PERSISTENT, summed: int = 1) -> bool:
    return _autocorrelation(_series(design, name), summed) > least


def has_slow_series(design: Design, models: Sequence[Regression]) -> bool:
    """Whether the target or a predictor has more memory than blocks of rows would keep."""
    names = {design.target, *(name for model in models for name, _ in model.terms)}
    return any(
        _persists(design, name) or _slow_share(_series(design, name)) > _SLOW_SHARE
        for name in names
    )


def is_persistent(design: Design, models: Sequence[Regression]) -> bool:
    """Whether the joins between blocks of rows would cut too much of the data's dependence.

    The first model is the benchmark.
    """
    persists = functools.partial(_persists, design)
    target = design.target
    predictors = {name for model in models for name, _ in model.terms}
    if design.horizon == 1:
        # Without overlap, blocks fail only where an estimated root and a predictor both wander.
        wanders = max(_PERSISTENT, 1 - _UNIT_ROOT_REACH / design.rows)
        return (
            any(name == target for name, _ in models[0].terms)
            and persists(target, wanders)
            and any(persists(name, wanders) for name in predictors - {target})
        )
    if persists(target):
        return True
    # A long sum overlaps as much as a random walk does, which matters to a persistent predictor.
    return (
        design.cumulative
        and persists(target, summed=design.horizon)
        and any(map(persists, predictors))
    )
