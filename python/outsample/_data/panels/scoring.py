"""From cells and a loss to sums of losses by series, origin and step."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._data.panels.cells import Cells
from outsample._data.panels.summaries import summarised, with_quantiles
from outsample._losses.choice import loss_of
from outsample._losses.loss import Loss
from outsample._losses.named import ABSOLUTE
from outsample._losses.parametric import Pinball
from outsample._reading.panels import columns
from outsample._reading.panels.columns import Level
from outsample._reading.panels.keys import Key

_SMALLEST_SQUARE = 1e-290
_HEAD = 16  # cells, in which nearly any two models differ
_CLEARLY_APART = 1e-5  # as a share of the forecasts there
_PERSISTENT = 0.1  # a first autocorrelation that good one-step errors do not have
_MOST_ALIKE = 8  # earlier models with which one is compared in full

Term: TypeAlias = tuple[Floats, _core.Loss | None]  # without a loss, the column holds the losses


def _term(loss: Loss, actual: Floats, column: Floats) -> Term:
    if loss.kernel is not None:
        return column[:, None], loss.kernel
    pair = (values.astype(np.float64, copy=False) for values in (actual, column))
    return loss.by_function(*pair)[:, None], None


class Rule(NamedTuple):
    """A cell's loss is `weight` times the sum of `terms`, each of one of the model's columns."""

    loss: Loss
    terms: Sequence[Loss]
    levels: Mapping[Name, Sequence[Level]]  # of each model's column for each term
    weight: float = 1.0
    notes: tuple[str, ...] = ()
    of_draws: bool = False  # if so, the terms serve only for a point forecast, such as the naive

    def quantiles(self) -> list[float]:
        return sorted({k for levels in self.levels.values() for k in levels if k is not None})

    def compiled(self, actual: Floats, made: Sequence[Floats]) -> list[Term]:
        """Return a model's columns with their losses, as the core takes them."""
        if made[-1].ndim == 2:
            return [(_core.fair_crps(made[-1], actual)[:, None], None)]
        return [_term(loss, actual, column) for loss, column in zip(self.terms, made, strict=True)]

    def summed(
        self,
        actual: Floats,
        forecasts: Sequence[Sequence[Floats]],
        factors: Floats,
        *groupings: Key,
    ) -> tuple[list[Floats], tuple[int, int] | None]:
        """Return groups x models for each grouping, and the (cell, model) of an undefined loss."""
        terms = [self.compiled(actual, made) for made in forecasts]
        codes = [(key.codes, key.size) for key in groupings]
        return _core.panel_totals(actual[:, None], terms, factors, codes)


class Scoring(NamedTuple):
    """Cells that have all that a rule needs."""

    cells: Cells
    rule: Rule
    measure: str
    inverse_scales: Floats | None = None  # of each cell, if the loss is scaled
    lacking: str = ""  # what a valid scale would need

    def factors(self) -> Floats:
        """Return what multiplies the sum of each cell's terms, or one value for all the cells."""
        parts = [x for x in (self.cells.relative_weights, self.inverse_scales) if x is not None]
        return functools.reduce(np.multiply, parts, np.array([self.rule.weight]))

    def terms(self) -> list[list[Term]]:
        return [self.rule.compiled(self.cells.actual, made) for made in self.forecasts().values()]

    def forecasts(self) -> dict[Name, list[Floats]]:
        """Return each model's columns, and then its draws if those are scored.

        A model that is another's copy, to rounding, gets the other's.
        """
        made = {
            name: [self.cells.models[name][level] for level in levels]
            for name, levels in self.rule.levels.items()
        }
        if self.rule.of_draws:
            made |= {name: [*made[name], own.draws] for name, own in self.cells.samples.items()}
        order = sorted(made, key=lambda name: made[name][0][:_HEAD].mean(dtype=np.float64))
        alike: list[Name] = []  # distinct models that begin as the next one might
        for name in order:
            alike = [other for other in alike if _begin_alike(made[other][0], made[name][0])]
            twins = (other for other in alike if _are_copies(made[other], made[name]))
            made[name] = made[next(twins, name)]
            alike = [*alike[-_MOST_ALIKE:], name]
        return made

    def middle_forecasts(self) -> list[Floats]:
        """Return one column for each model: of several quantiles, the middle one."""
        return [made[len(self.rule.terms) // 2] for made in self.forecasts().values()]

    def error_correlations(self) -> Floats:
        """Return the models' first autocorrelations of errors: about the mean, and about zero."""
        actual, series, time = self.cells.actual, self.cells.series, self.cells.when.time
        keys = (series.codes, series.size), (time.codes, time.size)
        return np.array(_core.panel_persistence(actual, self.middle_forecasts(), *keys)).T

    def may_be_one_holdout(self) -> bool:
        """Whether no origins were given, and some model's errors persist as they do from one."""
        if not self.cells.steps_assumed:
            return False
        chance = 3 / len(self.cells.actual) ** 0.5
        return bool(self.error_correlations()[1].max() > max(_PERSISTENT, chance))

    def sums(self, *groupings: Key) -> list[Floats]:
        """Return groups x models for the series, and then for each other grouping."""
        actual, forecasts = self.cells.actual, self.forecasts()
        sums, flaw = self.rule.summed(
            actual, list(forecasts.values()), self.factors(), self.cells.series, *groupings
        )
        if flaw is not None:
            cell, name = flaw[0], self.cells.names[flaw[1]]
            raise self.rule.loss.undefined(
                name, self.cells.place(cell), actual[cell], forecasts[name][0][cell]
            )
        with np.errstate(over="ignore"):
            totals = np.abs(sums[0]).sum(axis=0)
        if not np.isfinite(totals).all():
            raise ValueError(_core.VALUES_NOT_FINITE)
        squares = self.rule.loss.can_underflow
        for total, made in zip(totals, forecasts.values(), strict=True):
            if squares and total < _SMALLEST_SQUARE and (made[0] != actual).any():
                raise ValueError(
                    "The forecast errors are so small that their squares underflow. Rescale the "
                    "data."
                )
        return sums


def _begin_alike(first: Floats, second: Floats) -> bool:
    with np.errstate(over="ignore"):
        gap = np.abs(first[:_HEAD] - second[:_HEAD]).max()
    return bool(gap <= _CLEARLY_APART * np.abs(second[:_HEAD]).max())


def _same(first: Floats, second: Floats) -> bool:
    if first.ndim == 2:
        drawn = ~np.isnan(first)
        return np.array_equal(drawn, ~np.isnan(second)) and _same(first[drawn], second[drawn])
    precision = np.float32 if np.float32 in (first.dtype, second.dtype) else np.float64
    with np.errstate(over="ignore"):
        pair: Floats = np.array([first, second]).astype(precision, copy=False)
    return _core.same_forecasts(pair.T, 0, 1)


def _are_copies(first: Sequence[Floats], second: Sequence[Floats]) -> bool:
    return len(first) == len(second) and all(map(_same, first, second))


def _rule_of_draws(cells: Cells, loss: Loss) -> Rule | None:
    """Score draws as they are, unless a model has only quantiles, which all must then go by."""
    points = [name for name in cells.names if name not in cells.samples]
    if not (loss.scores_draws and cells.samples) or cells.of_models(points).quantiles:
        return None
    most = max(own.draws.shape[1] for own in cells.samples.values())
    note = f"The CRPS is the fair one, of up to {checks.counted(most, 'draw')} a forecast."
    if points:
        note += f" That of the point forecasts of {checks.listed(points)} is their absolute error."
    levels: dict[Name, list[Level]] = {
        x: [0.5 if x in cells.samples else None] for x in cells.names
    }
    return Rule(loss, [ABSOLUTE], levels, notes=(note,), of_draws=True)


def _lacks(cells: Cells, names: Sequence[Name], what: str, instead: str) -> ValueError:
    levels = sorted(level for level in cells.models[names[0]] if level is not None)
    has = f"the quantiles {checks.listed(levels, 12)}" if levels else "only point forecasts"
    fewer = Message(", or choose the others with ", Setting("models"))
    return ValueError(
        Message(
            f"There is no {what} of {checks.listed(names)}; {checks.shown(names[0])} has {has}. ",
            instead,
            fewer if len(names) < len(cells.models) else "",
            ".",
        )
    )


def _quantile_score(cells: Cells, loss: Loss) -> Rule:
    """Both scores are twice the mean pinball loss (Bracher, Ray, Gneiting and Reich, 2021)."""
    offered = {name: {k for k in made if k is not None} for name, made in cells.models.items()}
    if lacking := [name for name, levels in offered.items() if not levels]:
        raise _lacks(cells, lacking, "quantile", Message("Use ", Setting("loss", "absolute")))
    shared, every = (sorted(join(*offered.values())) for join in (set.intersection, set.union))
    if not shared:
        raise ValueError(
            Message(
                f"The models share none of their quantiles, {checks.listed(every)}. Choose some ",
                "that do with ",
                Setting("models"),
                ".",
            )
        )
    notes = []
    if unused := [level for level in every if level not in shared]:
        short = [name for name, levels in offered.items() if len(levels) < len(every)]
        notes.append(
            f"The quantiles {checks.listed(unused)} are not scored, as some are missing from "
            f"{checks.listed(short)}."
        )
    terms = [loss_of(Pinball(level)) for level in shared]
    return Rule(loss, terms, dict.fromkeys(offered, shared), 2 / len(shared), tuple(notes))


def _rule(cells: Cells, loss: Loss) -> Rule:
    if loss.scores == "quantiles":
        return _quantile_score(cells, loss)
    wanted: list[Level] = [None, 0.5]
    what, instead = "point forecast or median", Message("Use ", Setting("loss", "wis"))
    if loss.scores == "quantile" and any(list(made) != [None] for made in cells.models.values()):
        level = columns.checked_level(loss.level)
        wanted = [0.5, None] if level == 0.5 else [level]
        what, instead = f"{level:g} quantile", Message("Give ", Setting("loss"), " another level")
    found = {name: [k for k in wanted if k in made][:1] for name, made in cells.models.items()}
    if lacking := [name for name, levels in found.items() if not levels]:
        raise _lacks(cells, lacking, what, instead)
    if wanted[0] is None and (medians := [name for name in found if found[name] == [0.5]]):
        note = Message(
            f"With no point forecasts of {checks.listed(medians)}, the medians are scored. ",
            Setting("loss", "wis"),
            " scores all the quantiles.",
        )
        return Rule(loss, [loss], found, notes=(note,))
    return Rule(loss, [loss], found)


def unscaled(cells: Cells, loss: Loss) -> Scoring:
    """Decide which cells and columns a loss scores."""
    cells = cells.complete() if cells.missing == "drop" else cells  # or a Panel has checked them
    if rule := _rule_of_draws(cells, loss):
        cells = with_quantiles(cells, [0.5])
    else:
        cells = summarised(cells, loss)
        rule = _rule(cells, loss)
    if rule.quantiles():
        cells = cells.without_gaps(rule.levels)
    return Scoring(replace(cells, notes=(*cells.notes, *rule.notes)), rule, loss.name)
