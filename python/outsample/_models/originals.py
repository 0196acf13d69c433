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
from outsample._base.types import Floats, Name, Positions
from outsample._models.design import Design
from outsample._models.fitting_losses import TracedLoss
from outsample._models.linear import Regression
from outsample._models.nonlinear import Curve
from outsample._models.tapes import Tape, trace

_SPREAD_ROWS, _MOST_COLUMNS = 16, 12
_ROWS_SEARCHED, _MOST_COMPARISONS, _MOST_BRANCHES = 4096, 24, 64
_TOLERANCE = 1e-6  # which lets a cast to single precision pass
_MATERIAL = 1e-3  # of the values' spread, however high their level

_WAY_OUT = (
    "The usual causes are out= or += on a plain array, adding comparisons (to NumPy, True + True "
    "is True: multiply each by 1.0), a NaN inside a comparison or a maximum, and random numbers."
)


def _spread(count: int, most: int) -> Positions:
    return np.linspace(0, count - 1, min(count, most)).astype(np.intp)


def _branching_rows(tape: Tape, inputs: Floats) -> Positions:
    """Return a row for each way in which the tape's comparisons come out together."""
    places = [place for place, node in enumerate(tape) if node[0] in ("greater", "equal")]
    rows = _spread(len(inputs), _ROWS_SEARCHED)
    ways = np.zeros(len(rows), np.int64)
    for place in places[:_MOST_COMPARISONS]:
        ways = 2 * ways + (_core.formula_values(tape[: place + 1], inputs[rows]) > 0)
    examples = np.unique(ways, return_index=True)[1]
    found: Positions = rows[examples[_spread(len(examples), _MOST_BRANCHES)]]
    return found


def _telling_rows(tape: Tape, inputs: Floats) -> Floats:
    """Return rows from all over, from each branch, and from the extremes, where a NaN arises."""
    ends = np.array([inputs.argmin(axis=0), inputs.argmax(axis=0)])[:, -_MOST_COLUMNS:]
    chosen = _spread(len(inputs), _SPREAD_ROWS), ends.ravel(), _branching_rows(tape, inputs)
    rows: Floats = inputs[np.unique(np.concatenate(chosen))]
    return rows


def _arguments(row: Floats, lengths: tuple[int | None, int | None]) -> tuple[Any, Any]:
    first = lengths[0]
    return (row[0], row[1]) if first is None else (row[:first].copy(), row[first:].copy())


def _first_difference(tape: Tape, inputs: Floats, expected: Floats, usual: Floats) -> int | None:
    """Rounding is judged by the size and the spread of the `usual` values too."""
    traced = _core.formula_values(tape, inputs)
    with np.errstate(all="ignore"):
        centre, sizes = np.median(usual), np.abs(expected)
        spread = np.maximum(np.abs(usual - centre).mean(), np.abs(expected - centre))
        rounding = _TOLERANCE * (sizes + np.quantile(np.abs(usual), 0.75))
        allowed = np.minimum(rounding, _MATERIAL * spread + 1e-12 * sizes)
        agree = np.abs(traced - expected) <= allowed
    agree |= ~np.isfinite(traced) & ~np.isfinite(expected)
    return None if agree.all() else int(np.argmin(agree))


def _difference(
    function: Callable[..., Any],
    tape: Tape,
    lengths: tuple[int | None, int | None],
    inputs: Floats,
    outcomes: Floats | None = None,
) -> str:
    """Say how the function and its tape differ on some row of the inputs, if they do.

    `outcomes` are what a model's function forecasts. A loss has none.
    """
    inputs = _telling_rows(tape, inputs)
    try:
        with np.errstate(all="ignore"):
            results = [function(*_arguments(row, lengths)) for row in inputs]
        expected = np.array([np.asarray(result, np.float64).item() for result in results])
    except Exception:
        return ""  # it works on symbols alone, so the tape is all that it means
    if outcomes is None:  # a loss is tried at forecasts that a fit may never make
        inputs, expected = inputs[np.isfinite(expected)], expected[np.isfinite(expected)]
    usual = expected if outcomes is None else outcomes
    if not len(inputs) or _first_difference(tape, inputs, expected, usual) is None:
        return ""
    # Values that it takes from outside may have changed since, as a loop's variable does.
    try:
        tape = trace(function, lengths, "", "")
    except TypeError:
        return ""
    if (row := _first_difference(tape, inputs, expected, usual)) is None:
        return ""
    shown = np.array([float(f"{value:.6g}") for value in inputs[row]])
    first, second = (part.tolist() for part in _arguments(shown, lengths))
    traced = _core.formula_values(tape, inputs)[row]
    gives = f"at ({first}, {second}) it gives {expected[row]:.10g}"
    return f"{gives}, but the record of its call gives {traced:.10g}"


def _parameters(design: Design, model: Curve) -> Iterator[Floats]:
    """A start of zeros hides most differences, so the first fit is tried too."""
    yield np.array(model.start)
    once = design._replace(scheme="fixed")
    _, fitted, _, failure = _core.backtest(once.compiled([model]), 1, True)
    if failure is None:
        yield fitted[0]


def _problems(design: Design, model: Regression | Curve) -> Iterator[tuple[str, str]]:
    outcomes = design.compiled([]).response()
    if isinstance(model.loss, TracedLoss) and (loss := model.loss.original.function):
        pairs = np.column_stack([outcomes, (outcomes[::-1] + np.median(outcomes)) / 2])
        yield "fitting loss", _difference(loss, model.loss.tape, (None, None), pairs)
    if isinstance(model, Curve) and (function := model.original.function):
        columns = np.array([design.column(term) for term in model.terms]).reshape(-1, design.rows)
        lengths = model.size, len(model.terms)
        for theta in _parameters(design, model):
            inputs = np.column_stack([np.tile(theta, (design.rows, 1)), columns.T])
            yield "function", _difference(function, model.tape, lengths, inputs, outcomes)


def require_true_tapes(design: Design, name: Name, model: Regression | Curve) -> None:
    if isinstance(model, Regression) and not isinstance(model.loss, TracedLoss):
        return
    for what, difference in _problems(design, model):
        if difference:
            raise ValueError(
                f"The {what} of model {checks.shown(name)} does something that tracing cannot "
                f"follow: {difference}. {_WAY_OUT}"
            )
