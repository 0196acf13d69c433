"""The scale of each series under `Scaled`, which must owe nothing to the losses that it divides.

A scale that those losses helped to make is large where a model did badly, so it forgives the model
whose losses vary most. That is a bias in every series, and more series only make it surer.
"""

from dataclasses import replace

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Flags, Floats
from outsample._data.panels.cells import Cells
from outsample._data.panels.scoring import Rule, Scoring, unscaled
from outsample._dates import dates
from outsample._losses.choice import Scaled, loss_of
from outsample._losses.loss import LossLike
from outsample._reading.panels.keys import Key
from outsample._reading.results.history import read_history
from outsample._reading.tables import DROP_MISSING

_ROUNDING = 256 * float(np.finfo(np.float64).eps)
_SINGLE_ROUNDING = 2 * float(np.finfo(np.float32).eps)
# A scale below this share of its series' mean loss is what rounding left of perfect forecasts.
_LEAST_SCALE = 1e-9
_HISTORY = Setting("history", python="a history, as in oos.Scaled(loss, train)")


def _series_means(values: Floats, series: Key) -> Floats:
    with np.errstate(invalid="ignore"):
        means: Floats = np.bincount(series.codes, values, series.size) / series.counts()
    return means


def _without_rounding(naive: Floats, actual: Floats, owner: Key, cells: Cells) -> Floats:
    """Make the naive forecast exact in each series whose history is constant but for rounding."""
    sizes = np.fmax(
        _series_means(np.abs(actual), owner), _series_means(np.abs(cells.actual), cells.series)
    )
    rounding = _SINGLE_ROUNDING if cells.actual.dtype == np.float32 else _ROUNDING
    with np.errstate(over="ignore"):
        constant = _series_means(np.abs(actual - naive), owner) <= rounding * sizes
    return np.where(constant[owner.codes], actual, naive)


def _naive_losses(cells: Cells, rule: Rule, scaled: Scaled) -> tuple[Floats, tuple[str, ...]]:
    """Return the seasonal naive forecast's mean loss in each series, or NaN, and any notes."""
    history = read_history(scaled.history, cells)
    lag = scaled.season
    actual, naive, owners = history.values[lag:], history.values[:-lag], history.series[lag:]
    usable = (owners == history.series[:-lag]) & ~np.isnan(actual) & ~np.isnan(naive)
    usable &= np.isin(owners, cells.series.places)
    owner = Key.of(np.searchsorted(cells.series.places, owners[usable]), cells.series.labels)
    actual, naive = actual[usable], naive[usable]
    if np.isfinite(actual).all() and np.isfinite(naive).all():
        naive = _without_rounding(naive, actual, owner, cells)
    (sums,), flaw = rule.summed(actual, [[naive] * len(rule.terms)], np.array([rule.weight]), owner)
    if flaw is not None:
        row = flaw[0]
        date = history.time.text(int(np.flatnonzero(usable)[row]) + lag)
        place = f"{date} in the history of series {owner.text(row)}"
        raise rule.loss.undefined("naive", place, actual[row], naive[row])
    with np.errstate(invalid="ignore"):
        return sums[:, 0] / owner.counts(), history.notes


def _only(cells: Cells, kept: Flags, note: str) -> Cells:
    dropped = cells.dropped + int(np.count_nonzero(~kept))
    return replace(cells.take(kept), dropped=dropped, notes=(*cells.notes, note))


def _by_history(plain: Scoring, scaled: Scaled) -> Scoring:
    scales, notes = _naive_losses(plain.cells, plain.rule, scaled)
    cells = replace(plain.cells, notes=(*plain.cells.notes, *notes))
    if not (usable := scales > 0).all():
        first = int(np.argmin(usable))
        why = f"gives the naive forecast a loss of {scales[first]:g}"
        if np.isnan(scales[first]):
            why = f"has no two values {checks.counted(scaled.season, 'row')} apart"
        facts = (
            f"{np.count_nonzero(~usable):,} of {len(usable):,} series cannot be scaled: the "
            f"history of {dates.shown_label(cells.series.labels[first])} {why}."
        )
        if cells.missing == "raise" or not usable.any():
            way_out = Message("pass ", DROP_MISSING, " to leave such series out.")
            raise ValueError(Message(f"{facts} Give a longer history, or none, or ", way_out))
        cells = _only(cells, usable[cells.series.codes], f"{facts} Such series are left out.")
    return plain._replace(cells=cells, inverse_scales=(1 / scales[usable])[cells.series.codes])


def _mean_losses(plain: Scoring) -> Floats:
    """Return each cell's loss, as a mean over the models."""
    series, sums = plain.cells.series, plain.sums()[0]
    if (sums < 0).any():
        lowest = int(np.argmin(sums.min(axis=1)))
        raise ValueError(
            f"The losses of series {dates.shown_label(series.labels[lowest])} "
            "are negative on average, so they give no scale. Use a loss that is never below zero."
        )
    return plain.rule.weight * _core.mean_cell_losses(plain.cells.actual[:, None], plain.terms())


def _no_scale(problem: str, way_out: str) -> Message:
    return Message(
        f"{problem}, and a scale made from the losses under test favours the model whose losses "
        "vary most. Leave the loss unscaled, or give ",
        _HISTORY,
        ", or ",
        way_out,
        ".",
    )


def _by_other_windows(plain: Scoring) -> Scoring:
    """Scale each window by its series' mean loss in the windows that share no shock with it."""
    cells, losses = plain.cells, _mean_losses(plain)
    series, origin = cells.series, cells.when.origin
    own = _series_means(losses, series)[series.codes]
    scales = _core.means_elsewhere(
        losses, (series.codes, series.size), (origin.codes, origin.size), cells.overlap
    )
    scales[own == 0] = 1  # every forecast is perfect, whatever the scale
    kept = scales > _LEAST_SCALE * own
    inverse_own = 1 / np.where(own > 0, own, 1)
    shares = losses * inverse_own
    if 2 * shares.sum(where=~kept) > shares.sum():
        problem = "Most of the loss has no second window in its series to take a scale from"
        return plain._replace(
            inverse_scales=inverse_own, lacking=_no_scale(problem, "more windows")
        )
    if plain.may_be_one_holdout():
        problem = "The errors persist as in one holdout, which has no second window to scale by"
        way_out = Message("the origins, or ", Setting("horizon", 1), " if each row is a new one")
        return plain._replace(inverse_scales=inverse_own, lacking=_no_scale(problem, way_out))
    lost = len(kept) - int(np.count_nonzero(kept))
    if lost:
        note = Message(
            f"{lost:,} of {len(kept):,} cells are left out, such as "
            f"{cells.place(int(np.argmin(kept)))}, as their series has no loss in another window "
            "to scale them by. To keep them, give ",
            _HISTORY,
            ".",
        )
        cells = _only(cells, kept, note)
    return plain._replace(cells=cells, inverse_scales=1 / scales[kept])


def scoring(cells: Cells, loss: LossLike) -> Scoring:
    """Decide which cells and columns a loss scores, and the weight of each cell."""
    if not isinstance(loss, Scaled):
        return unscaled(cells, loss_of(loss))
    plain = unscaled(cells, loss_of(loss.loss))._replace(measure=loss_of(loss).name)
    return _by_other_windows(plain) if loss.history is None else _by_history(plain, loss)
