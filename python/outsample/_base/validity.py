"""Warnings that a test's theory does not hold."""

import contextlib
import contextvars
import inspect
import warnings
from collections.abc import Iterator

from outsample._base.messages import Kind, Note

_collected: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("held", default=None)


class ValidityWarning(UserWarning):
    """A warning that a result may not be reliable.

    It is given when the theory of a test does not cover the data, when a fit had to be changed, or
    when a result rests on a small part of the data. The message says what to do instead, and the
    result keeps the same text in its `notes`.

    Any test gives it if there is too little evidence, as with a few overlapping forecasts. The
    Warns section of a test lists only the reasons that are special to it. A doubt that sound data
    can raise too, such as forecasts that seem to be in other units, is a plain `UserWarning`, so a
    filter on this class lets it pass.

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


def warn(text: str, kind: Kind = "warning", category: type[Warning] = ValidityWarning) -> Note:
    """Emit the warning at the user's own line, and return it for the notes."""
    note, held = Note(kind, text), _collected.get()
    if held is None:
        _emit(note, category)
    else:
        held.append(note)
    return note


def warn_of_reading(text: str) -> None:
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
