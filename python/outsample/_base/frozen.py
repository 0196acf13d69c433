"""Frozen dataclasses that are cheap to make."""

import dataclasses
import functools
from typing import Any, TypeVar

Frozen = TypeVar("Frozen", bound=type[Any])


def set_in_one_step(kind: Frozen) -> Frozen:
    """Make a keyword-only dataclass store all its fields at once.

    A frozen one takes a call for each field, which adds up to more than a small test does.
    """
    fields, plain_init = dataclasses.fields(kind), kind.__init__
    defaults = {f.name: f.default for f in fields if f.default is not dataclasses.MISSING}
    names, finish = {field.name for field in fields}, getattr(kind, "__post_init__", None)

    @functools.wraps(plain_init)
    def init(self: object, **given: object) -> None:
        state = defaults | given
        if len(state) != len(names) or not names.issuperset(given):
            plain_init(self, **given)  # which says what is wrong, or calls a default's factory
            return
        object.__setattr__(self, "__dict__", state)
        if finish:
            finish(self)

    kind.__init__ = init
    return kind
