"""Errors, warnings and notes whose remedy each front end words in its own way."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, cast


class Setting(NamedTuple):
    """An argument that the user can change, and perhaps the value to give it."""

    name: str
    value: object = None
    python: str = ""  # the words for Python, where it is not a matter of one argument

    def __str__(self) -> str:
        return self.python or (self.name if self.value is None else f"{self.name}={self.value!r}")


class Message(str):
    """Text for Python's users, which keeps its parts for other front ends.

    It goes wherever text does: `ValueError(Message(facts, " Pass ", Setting("missing", "drop")))`.
    A part may be another message. Formatting one into a plain string loses its settings.
    """

    parts: tuple[str | Setting, ...]

    def __new__(cls, *parts: str | Setting) -> Message:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(piece for part in parts for piece in _pieces(part))
        return message

    def __reduce__(self) -> tuple[type[Message], tuple[str | Setting, ...]]:
        return Message, self.parts


# A remark tells how the data were read, and an aside why a test says what it does. A warning doubts
# a test's theory, and a finding is what a look at the numbers turned up. A report's verdict tells
# of an objection to the input, a shortfall of evidence, and the question that a panel answers.
Kind: TypeAlias = Literal[
    "remark", "aside", "warning", "finding", "objection", "shortfall", "question"
]


class Note(Message):
    """A message that a result keeps. Its kind, and never its text, decides where it is shown."""

    kind: Kind
    holds_for_parts = False  # whether it stays true of any part of the data

    def __new__(cls, kind: Kind, *parts: str | Setting) -> Note:
        note = cast(Note, super().__new__(cls, *parts))
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.kind, *self.parts), {"holds_for_parts": self.holds_for_parts}


def lasting(notes: Iterable[str]) -> list[str]:
    """Mark remarks that give no counts or dates, and so stay true of any part of the data."""
    marked = [Note("remark", note) for note in notes]
    for note in marked:
        note.holds_for_parts = True
    return list(marked)


def kind_of(note: str) -> Kind:
    return note.kind if isinstance(note, Note) else "remark"


def _pieces(part: str | Setting) -> tuple[str | Setting, ...]:
    return part.parts if isinstance(part, Message) else (part,)


def message_of(error: BaseException) -> Message:
    carried = error.args[0] if len(error.args) == 1 else None
    return carried if isinstance(carried, Message) else Message(str(error))


def worded(text: str, spell: Callable[[Setting], str]) -> str:
    """Return the text with each setting as `spell` writes it."""
    return "".join(spell(part) if isinstance(part, Setting) else part for part in _pieces(text))
