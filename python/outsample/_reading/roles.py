"""Which column of a long table holds what."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from outsample._base import checks
from outsample._base.types import Name


class Roles(NamedTuple):
    actual: Name = None
    time: Name = None
    origin: Name = None
    step: Name = None
    model: Name = None
    value: Name = None
    quantile: Name = None
    series: tuple[Name, ...] = ()
    sample: Name = None
    weight: Name = None

    def single(self) -> dict[str, Name]:
        """Return the roles that one column fills, with its name."""
        named = self._asdict().items()
        return {role: name for role, name in named if role != "series" and name is not None}

    @property
    def has_steps(self) -> bool:
        return self.step is not None or (self.origin is not None and self.time is not None)

    def columns(self) -> list[Name]:
        return [*self.single().values(), *self.series]


def checked_roles(series: Any, **single: Any) -> Roles:
    for role, name in single.items():
        if not isinstance(name, Name):
            raise TypeError(checks.refusal(role, name, "give the name of one column"))
    several = isinstance(series, Iterable) and not isinstance(series, str)
    names = checks.name_list("series", series) if several else [series]
    return Roles(**single, series=tuple(name for name in names if name is not None))
