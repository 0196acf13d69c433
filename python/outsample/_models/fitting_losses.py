"""What a fit may minimise."""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats
from outsample._losses import loss_functions
from outsample._losses.loss_functions import Expectile, Huber, Linex, LossLike
from outsample._models import symbols
from outsample._models.tapes import Tape, trace
from outsample._reading.numbers import as_floats


@dataclass(frozen=True, repr=False)
class TracedLoss:
    """A user's loss as its tape, which can be pickled even if the function cannot."""

    tape: Tape
    name: str = field(compare=False)

    def __call__(self, actual: Any, forecast: Any) -> Floats:
        pair = np.broadcast_arrays(as_floats(actual, "actual"), as_floats(forecast, "forecast"))
        inputs = np.column_stack([values.ravel() for values in pair])
        return _core.formula_values(self.tape, inputs).reshape(pair[0].shape)

    def __repr__(self) -> str:
        return self.name


FittingLoss: TypeAlias = str | Linex | Expectile | Huber | TracedLoss


def _log_loss(y: Any, p: Any) -> Any:
    losses = np.where(y, -y * np.log(p), 0) - np.where(y == 1, 0, (1 - y) * np.log1p(-p))
    return losses + np.where((p < 0) | (p > 1), np.inf, 0)


_NAMED: dict[str, Callable[[Any, Any], Any]] = {
    "squared": lambda y, f: (y - f) ** 2,
    "log": _log_loss,
    # This is qlike but for terms without the forecast, and allows an actual value of zero.
    "qlike": lambda y, f: np.log(f) + y / f,
}


def _formula(loss: FittingLoss) -> Callable[[Any, Any], Any]:
    if isinstance(loss, Linex):
        return lambda y, f: np.expm1(loss.a * (y - f)) - loss.a * (y - f)
    if isinstance(loss, Expectile):
        return lambda y, f: np.where(y < f, 1 - loss.level, loss.level) * (y - f) ** 2
    if isinstance(loss, Huber):
        return lambda y, f: symbols.huber(loss.delta, y - f)
    return _NAMED[str(loss)]


def _traced(function: Callable[[Any, Any], Any]) -> Tape:
    hint = "It must take (actual, forecast), and treat each as one number."
    return trace(function, (None, None), "The fitting loss", hint)


@functools.lru_cache(maxsize=64)
def _built_in_tape(loss: FittingLoss) -> Tape:
    return _traced(_formula(loss))


def tape_of(loss: FittingLoss) -> Tape:
    return loss.tape if isinstance(loss, TracedLoss) else _built_in_tape(loss)


def _has_corner(loss: TracedLoss) -> bool:
    """Whether the slope jumps where the error is zero."""
    below, at, above = loss(0.0, [-1e-100, 0.0, 1e-100]).tolist()
    return bool(1e-110 < below + above - 2 * at < 1e-80)


def checked_fitting_loss(loss: Any) -> FittingLoss:
    if isinstance(loss, Linex | Expectile | Huber | TracedLoss):
        return loss
    if isinstance(loss, str):
        with contextlib.suppress(ValueError):
            name = str(loss_functions.checked_loss(loss))
            if name in _NAMED or name == "brier":
                return name if name in _NAMED else "squared"
    elif callable(loss) and not isinstance(loss, type) and not loss_functions.is_built_in(loss):
        traced = TracedLoss(_traced(loss), getattr(loss, "__name__", type(loss).__name__))
        if _core.is_curved(traced.tape) and not _has_corner(traced):
            return traced
        raise ValueError(
            "The fitting loss has a corner or no curvature, like the absolute loss, so Newton "
            "steps cannot find its minimum. Round it off, as Huber(delta) does."
        )
    raise ValueError(
        f"loss is {checks.shown(loss)}, but a model can be fitted only by 'squared', 'log', "
        "'qlike', Linex(a), Expectile(level), Huber(delta), or a smooth function of (actual, "
        "forecast). Any loss can score it: pass that one to the test."
    )


def is_same_loss(fitting: FittingLoss, scoring: LossLike) -> bool:
    """Whether a test scores a model by the loss that it was fitted with."""
    if isinstance(scoring, str):
        return fitting == ("squared" if scoring == "brier" else scoring)
    if isinstance(fitting, TracedLoss) and not loss_functions.is_built_in(scoring):
        with contextlib.suppress(TypeError):
            return fitting.tape == _traced(scoring)
    return fitting == scoring
