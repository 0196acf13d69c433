"""A user's function as a tape, which the core differentiates and runs without Python."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from outsample._models.symbols import Symbol, Symbols, UntraceableError, as_symbol

# An operation, the places of its operands (or -1), and a constant or an input's number.
Node: TypeAlias = tuple[str, tuple[int, ...], float]
Tape: TypeAlias = tuple[Node, ...]  # the last node is the result

_WAY_OUT = (
    "Write it with arithmetic, np.where and NumPy's elementwise functions, such as np.exp, np.log "
    "and np.tanh."
)


@dataclass(frozen=True)
class Original:
    """The function behind a tape, kept to check it by. It is no part of a model's identity."""

    function: Callable[..., Any] | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[type["Original"], tuple[()]]:
        return Original, ()  # a lambda cannot be pickled, and the tape stands without it

    def __deepcopy__(self, memo: object) -> "Original":
        return self


def _flattened(result: Symbol) -> Tape:
    """List each distinct operation after its operands, so that equal formulas give equal tapes."""
    nodes: dict[Node, int] = {}
    places: dict[int, int] = {}
    pending = [result]
    while pending:
        symbol = pending[-1]
        if waiting := [operand for operand in symbol.operands if id(operand) not in places]:
            pending += waiting
            continue
        operands = (*(places[id(operand)] for operand in symbol.operands), -1, -1, -1)
        node = (symbol.operation, operands[:3], symbol.value)
        places[id(pending.pop())] = nodes.setdefault(node, len(nodes))
    return tuple(nodes)


def trace(
    function: Callable[..., Any], lengths: Sequence[int | None], what: str, hint: str
) -> Tape:
    """Call a function once, on symbols. Each argument is a vector of some length, or one number."""
    arguments: list[object] = []
    count = 0
    for length in lengths:
        inputs = np.empty(1 if length is None else length, dtype=object)
        inputs[:] = [Symbol("input", value=float(count + i)) for i in range(len(inputs))]
        arguments.append(inputs[0] if length is None else inputs.view(Symbols))
        count += len(inputs)
    try:
        return _flattened(as_symbol(function(*arguments)))
    except Exception as error:
        # NumPy wraps some errors in its own.
        for cause in (error, error.__cause__, error.__context__):
            if isinstance(cause, UntraceableError):
                raise TypeError(f"{what} cannot be traced: {cause}. {_WAY_OUT}") from error
        raise TypeError(
            f"{what} cannot be traced: it raised {type(error).__name__}: {error}. {hint}"
        ) from error


def smooth_inputs(tape: Tape) -> set[int]:
    """Return the inputs that reach the result other than through a comparison."""
    reached = {len(tape) - 1}
    for place, (operation, operands, _) in reversed(list(enumerate(tape))):
        if place in reached and operation not in ("greater", "equal"):
            reached.update(operands[1:] if operation == "select" else operands)
    return {int(tape[place][2]) for place in reached - {-1} if tape[place][0] == "input"}
