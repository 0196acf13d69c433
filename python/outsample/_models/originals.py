"""Checks that a tape computes what the user's function does, on the rows of a backtest.

Tracing cannot see all that Python does, such as a write to a plain array, and NumPy has rules of
its own for truth values and NaN. So the two are compared, in place of a list of such traps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Name
from outsample._models.design import Design
from outsample._models.fitting_losses import TracedLoss
from outsample._models.linear import Regression
from outsample._models.nonlinear import Curve
from outsample._models.tapes import Tape, trace

_SPREAD_ROWS, _MOST_COLUMNS = 16, 12
_TOLERANCE = 1e-6  # which lets a cast to single precision pass

_WAY_OUT = (
    "The usual causes are out= or += on a plain array, adding comparisons (to NumPy, True + True "
    "is True: multiply each by 1.0), a NaN inside a comparison or a maximum, and random numbers."
)


def _telling_rows(values: Floats) -> Floats:
    """Return rows from all over the sample, and those at the extremes, where a NaN arises."""
    spread = np.linspace(0, len(values) - 1, _SPREAD_ROWS).astype(np.intp)
    ends = np.array([values.argmin(axis=0), values.argmax(axis=0)])[:, :_MOST_COLUMNS]
    rows: Floats = values[np.union1d(spread, ends)]
    return rows


def _arguments(row: Floats, lengths: tuple[int | None, int | None]) -> tuple[Any, Any]:
    first = lengths[0]
    return (row[0], row[1]) if first is None else (row[:first].copy(), row[first:].copy())


def _first_difference(tape: Tape, inputs: Floats, expected: Floats, size: float) -> int | None:
    traced = _core.formula_values(tape, inputs)
    with np.errstate(all="ignore"):
        agree = np.isclose(traced, expected, _TOLERANCE, _TOLERANCE * size)
    agree |= ~np.isfinite(traced) & ~np.isfinite(expected)
    return None if agree.all() else int(np.argmin(agree))


def _difference(
    function: Callable[..., Any],
    tape: Tape,
    lengths: tuple[int | None, int | None],
    inputs: Floats,
    size: float,
) -> str:
    """Say how the function and its tape differ on some row of the inputs, if they do."""
    try:
        with np.errstate(all="ignore"):
            results = [function(*_arguments(row, lengths)) for row in inputs]
        expected = np.array([np.asarray(result, np.float64).item() for result in results])
    except Exception:
        return ""  # it works on symbols alone, so the tape is all that it means
    if lengths[0] is None:  # a loss is tried at forecasts that a fit may never make
        inputs, expected = inputs[np.isfinite(expected)], expected[np.isfinite(expected)]
    if not len(inputs) or _first_difference(tape, inputs, expected, size) is None:
        return ""
    # Values that it takes from outside may have changed since, as a loop's variable does.
    try:
        tape = trace(function, lengths, "", "")
    except TypeError:
        return ""
    if (row := _first_difference(tape, inputs, expected, size)) is None:
        return ""
    first, second = (np.round(part, 6).tolist() for part in _arguments(inputs[row], lengths))
    traced = _core.formula_values(tape, inputs)[row]
    gives = f"at ({first}, {second}) it gives {expected[row]:.6g}"
    return f"{gives}, but the record of its call gives {traced:.6g}"


def _parameters(design: Design, model: Curve) -> Iterator[Floats]:
    """A start of zeros hides most differences, so the first fit is tried too."""
    yield np.array(model.start)
    once = design._replace(scheme="fixed")
    _, fitted, _, failure = _core.backtest(once.compiled([model]), 1, True)
    if failure is None:
        yield fitted[0]


def _problems(design: Design, model: Regression | Curve) -> Iterator[tuple[str, str]]:
    outcomes = _telling_rows(design.compiled([]).response()[:, None])[:, 0]
    if isinstance(model.loss, TracedLoss) and (loss := model.loss.original.function):
        pairs = np.column_stack([outcomes, (outcomes[::-1] + np.median(outcomes)) / 2])
        yield "fitting loss", _difference(loss, model.loss.tape, (None, None), pairs, 0)
    if isinstance(model, Curve) and (function := model.original.function):
        columns = np.array([design.column(term) for term in model.terms]).reshape(-1, design.rows)
        rows, size = _telling_rows(columns.T), float(np.median(np.abs(outcomes)))
        lengths = model.size, len(model.terms)
        for theta in _parameters(design, model):
            inputs = np.column_stack([np.tile(theta, (len(rows), 1)), rows])
            yield "function", _difference(function, model.tape, lengths, inputs, size)


def require_true_tapes(design: Design, name: Name, model: Regression | Curve) -> None:
    if isinstance(model, Regression) and not isinstance(model.loss, TracedLoss):
        return
    for what, difference in _problems(design, model):
        if difference:
            raise ValueError(
                f"The {what} of model {checks.shown(name)} does something that tracing cannot "
                f"follow: {difference}. {_WAY_OUT}"
            )
