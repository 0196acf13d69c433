"""Warnings that a test's theory does not hold."""

import contextlib
import contextvars
import inspect
import warnings
from collections.abc import Iterator

_collected: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("held", default=None)


class ValidityWarning(UserWarning):
    """A test was run where its theory does not hold, or a fit had to be changed.

    The text names what does hold, and a result keeps it in `.notes`.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", oos.ValidityWarning)  # stop instead of going on
    """


def _emit(text: str, category: type[Warning]) -> None:
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("outsample."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


def warn(text: str) -> str:
    """Emit the warning at the user's own line, and return its text for the notes."""
    held = _collected.get()
    if held is None:
        _emit(text, ValidityWarning)
    else:
        held.append(text)
    return text


def tell(text: str) -> None:
    """Say how an input was read, such as what was left out. No test's theory is at stake."""
    _emit(text, UserWarning)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this thread's validity warnings in a list instead of emitting them."""
    held: list[str] = []
    token = _collected.set(held)
    try:
        yield held
    finally:
        _collected.reset(token)
