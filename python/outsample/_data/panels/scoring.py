"""From cells and a loss to sums of losses by series, origin and step."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._data import loss_functions
from outsample._data.loss_functions import QUANTILE_SCORES, LossLike, Pinball, Scaled, loss_name
from outsample._data.panels import columns, keys
from outsample._data.panels.cells import Cells
from outsample._data.panels.columns import Level
from outsample._data.panels.keys import Key
from outsample._data.panels.observed import read_observed
from outsample._data.tables import DROP_MISSING

_SMALLEST_SQUARE = 1e-290
_HEAD = 16  # cells, in which nearly any two models differ


class Rule(NamedTuple):
    """A cell's loss is `weight` times the sum of `terms`, each of one of the model's columns."""

    loss: LossLike
    terms: Sequence[LossLike]
    levels: Mapping[Name, Sequence[Level]]  # of each model's column for each term
    weight: float = 1.0
    notes: tuple[str, ...] = ()

    def quantiles(self) -> list[float]:
        return sorted({k for levels in self.levels.values() for k in levels if k is not None})


class Scoring(NamedTuple):
    """Cells that have all that a rule needs, and the weight of each series."""

    cells: Cells
    rule: Rule
    weights: Floats
    measure: str
    scaled: bool

    def forecasts(self) -> dict[Name, list[Floats]]:
        """Return each model's columns. A model that is another's copy, to rounding, gets its."""
        made = {
            name: [self.cells.models[name][level] for level in levels]
            for name, levels in self.rule.levels.items()
        }
        order = sorted(made, key=lambda name: made[name][0][:_HEAD].mean(dtype=np.float64))
        for first, second in itertools.pairwise(order):
            if all(map(_same_to_rounding, made[first], made[second])):
                made[second] = made[first]
        return made

    def sums(self, *groupings: Key) -> list[Floats]:
        """Return groups x models for the series, and then for each other grouping."""
        actual, forecasts = self.cells.actual, self.forecasts()
        sums, flaw = _summed(
            self.rule, actual, list(forecasts.values()), self.weights, self.cells.series, *groupings
        )
        if flaw is not None:
            cell, name = flaw[0], self.cells.names[flaw[1]]
            raise loss_functions.undefined_loss(
                self.rule.loss, name, self.cells.place(cell), actual[cell], forecasts[name][0][cell]
            )
        with np.errstate(over="ignore"):
            totals = np.abs(sums[0]).sum(axis=0)
        if not np.isfinite(totals).all():
            raise ValueError(_core.VALUES_NOT_FINITE)
        squares = self.rule.loss == "squared" or isinstance(
            self.rule.loss, loss_functions.Expectile
        )
        for total, made in zip(totals, forecasts.values(), strict=True):
            if squares and total < _SMALLEST_SQUARE and (made[0] != actual).any():
                raise ValueError(
                    "The forecast errors are so small that their squares underflow. Rescale the "
                    "data."
                )
        return sums


def _same_to_rounding(first: Floats, second: Floats) -> bool:
    single = np.float32 in (first.dtype, second.dtype)
    rounding = 2 * np.finfo(np.float32).eps if single else 256 * np.finfo(np.float64).eps
    with np.errstate(over="ignore"):
        return all(
            np.allclose(first[:count], second[:count], rtol=rounding, atol=0)
            for count in (_HEAD, None)
        )


def _summed(
    rule: Rule,
    actual: Floats,
    forecasts: Sequence[Sequence[Floats]],
    weights: Floats,
    *groupings: Key,
) -> tuple[list[Floats], tuple[int, int] | None]:
    def term(loss: LossLike, column: Floats) -> tuple[Floats, _core.Loss | None]:
        if loss_functions.is_built_in(loss):
            return column[:, None], loss_functions.compiled(loss)
        pair = (values.astype(np.float64, copy=False) for values in (actual, column))
        return loss_functions.call_loss(loss, *pair)[:, None], None

    terms = [list(map(term, rule.terms, made)) for made in forecasts]
    codes = [(key.codes, key.size) for key in groupings]
    return _core.panel_totals(actual[:, None], terms, rule.weight * weights, codes)


def _lacks(cells: Cells, names: Sequence[Name], what: str, instead: str) -> ValueError:
    levels = sorted(level for level in cells.models[names[0]] if level is not None)
    has = f"the quantiles {checks.listed(levels, 12)}" if levels else "only point forecasts"
    fewer = Message(", or choose the others with ", Setting("models"))
    return ValueError(
        Message(
            f"There is no {what} of {checks.listed(names)}; {checks.shown(names[0])} has {has}. ",
            *(instead, fewer if len(names) < len(cells.models) else "", "."),
        )
    )


def _quantile_score(cells: Cells, loss: str) -> Rule:
    """Both scores are twice the mean pinball loss (Bracher, Ray, Gneiting and Reich, 2021)."""
    offered = {name: {k for k in made if k is not None} for name, made in cells.models.items()}
    if lacking := [name for name, levels in offered.items() if not levels]:
        raise _lacks(cells, lacking, "quantile", Message("Use ", Setting("loss", "absolute")))
    shared, every = (sorted(join(*offered.values())) for join in (set.intersection, set.union))
    if not shared:
        raise ValueError(
            Message(
                f"The models share none of their quantiles, {checks.listed(every)}. Choose some ",
                *("that do with ", Setting("models"), "."),
            )
        )
    notes = []
    if unused := [level for level in every if level not in shared]:
        short = [name for name, levels in offered.items() if len(levels) < len(every)]
        notes.append(
            f"The quantiles {checks.listed(unused)} are not scored, as some are missing from "
            f"{checks.listed(short)}."
        )
    terms = [Pinball(level) for level in shared]
    return Rule(loss, terms, dict.fromkeys(offered, shared), 2 / len(shared), tuple(notes))


def _rule(cells: Cells, loss: LossLike) -> Rule:
    if isinstance(loss, str) and loss in QUANTILE_SCORES:
        return _quantile_score(cells, loss)
    wanted: list[Level] = [None, 0.5]
    what, instead = "point forecast or median", Message("Use ", Setting("loss", "wis"))
    if isinstance(loss, Pinball) and any(list(made) != [None] for made in cells.models.values()):
        level = columns.checked_level(loss.level)
        wanted = [0.5, None] if level == 0.5 else [level]
        what, instead = f"{level:g} quantile", Message("Give ", Setting("loss"), " another level")
    found = {name: [k for k in wanted if k in made][:1] for name, made in cells.models.items()}
    if lacking := [name for name, levels in found.items() if not levels]:
        raise _lacks(cells, lacking, what, instead)
    if wanted[0] is None and (medians := [name for name in found if found[name] == [0.5]]):
        note = Message(
            f"With no point forecasts of {checks.listed(medians)}, the medians are scored. ",
            *(Setting("loss", "wis"), " scores all the quantiles."),
        )
        return Rule(loss, [loss], found, notes=(note,))
    return Rule(loss, [loss], found)


def _naive_losses(cells: Cells, rule: Rule, scaled: Scaled) -> tuple[Floats, tuple[str, ...]]:
    """Return the seasonal naive forecast's mean loss in each series, or NaN, and any notes."""
    history, lag = (
        read_observed(scaled.history, "history", cells.roles, cells.members),
        scaled.season,
    )
    actual, naive, owners = history.values[lag:], history.values[:-lag], history.series[lag:]
    usable = (owners == history.series[:-lag]) & ~np.isnan(actual) & ~np.isnan(naive)
    usable &= np.isin(owners, cells.series.places)
    owner = Key.of(np.searchsorted(cells.series.places, owners[usable]), cells.series.labels)
    actual, naive = actual[usable], naive[usable]
    (sums,), flaw = _summed(rule, actual, [[naive] * len(rule.terms)], np.ones(owner.size), owner)
    if flaw is not None:
        row = flaw[0]
        date = history.time.text(int(np.flatnonzero(usable)[row]) + lag)
        place = f"{date} in the history of series {owner.text(row)}"
        raise loss_functions.undefined_loss(rule.loss, "naive", place, actual[row], naive[row])
    with np.errstate(invalid="ignore"):
        return sums[:, 0] / owner.counts(), history.notes


def _by_history(plain: Scoring, scaled: Scaled) -> Scoring:
    cells = plain.cells
    scales, notes = _naive_losses(cells, plain.rule, scaled)
    if not (usable := scales > 0).all():
        first = int(np.argmin(usable))
        why = f"gives the naive forecast a loss of {scales[first]:g}"
        if np.isnan(scales[first]):
            why = f"has no two values {checks.counted(scaled.season, 'row')} apart"
        facts = (
            f"{np.count_nonzero(~usable):,} of {len(usable):,} series cannot be scaled: the "
            f"history of {keys.label_text(cells.series.labels[first])} {why}."
        )
        if cells.missing == "raise" or not usable.any():
            raise ValueError(
                Message(
                    f"{facts} Give a longer history, or none, or pass ",
                    *(DROP_MISSING, " to leave such series out."),
                )
            )
        kept = usable[cells.series.codes]
        cells = replace(cells.take(kept), dropped=cells.dropped + int(np.count_nonzero(~kept)))
        notes = (*notes, f"{facts} Such series are left out.")
    cells = replace(cells, notes=(*cells.notes, *notes))
    return plain._replace(cells=cells, weights=1 / scales[usable])


def _by_all_models(plain: Scoring) -> Scoring:
    series = plain.cells.series
    sums = plain.sums()[0]
    if (sums < 0).any():
        lowest = int(np.argmin(sums.min(axis=1)))
        raise ValueError(
            f"The losses of series {keys.label_text(series.labels[lowest])} "
            "are negative on average, so they give no scale. Use a loss that is never below zero."
        )
    scales = sums.mean(axis=1) / series.counts()
    return plain._replace(weights=1 / np.where(scales > 0, scales, 1))


def scoring(cells: Cells, loss: LossLike) -> Scoring:
    """Decide which cells and columns a loss scores, and the weight of each series."""
    loss = loss_functions.checked_loss(loss)
    cells = cells.complete() if cells.missing == "drop" else cells  # or a Panel has checked them
    rule = _rule(cells, loss.loss if isinstance(loss, Scaled) else loss)
    if rule.quantiles():
        cells = cells.without_gaps(rule.levels)
    cells = replace(cells, notes=(*cells.notes, *rule.notes))
    is_scaled = isinstance(loss, Scaled)
    plain = Scoring(cells, rule, np.ones(cells.series.size), loss_name(loss), is_scaled)
    if not isinstance(loss, Scaled):
        return plain
    return _by_all_models(plain) if loss.history is None else _by_history(plain, loss)
