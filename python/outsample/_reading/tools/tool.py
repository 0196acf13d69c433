"""What a module must say about a library for its tables and objects to be read as they are."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from outsample._base.types import Name
from outsample._reading import lookup
from outsample._reading.results.records import ModelRun, Outcomes, Request
from outsample._reading.roles import Roles

if TYPE_CHECKING:
    import pandas as pd


class Arrangement(NamedTuple):
    """The rows to read, and what their columns hold."""

    frame: pd.DataFrame
    roles: Roles
    notes: tuple[str, ...] = ()
    if_no_steps: str = ""  # a note for when neither the table nor the user gives them


class Quantile(NamedTuple):
    model: str
    level: float


class Tool(NamedTuple):
    marks: tuple[str, ...] = ()  # the columns that give its tables away, if any do
    usual: Mapping[str, tuple[str, ...]] = {}  # each role's names, the likeliest first
    # Whatever else its tables need, once the usual columns have their roles.
    finish: Callable[[pd.DataFrame, Roles], Arrangement] = Arrangement
    # The next two read columns' names in any table, since users merge and rename keys.
    quantile_in: Callable[[str], Quantile | None] = lambda name: None
    # What a column holds if it cannot be scored, given the names of all columns and models.
    unscorable: Callable[[str, Collection[Name]], str | None] = lambda name, others: None
    # The last two read objects for `Panel.from_results`, and give None for any other shape.
    backtest: Callable[[Any, Request], ModelRun | None] = lambda result, request: None
    outcomes: Callable[[Any], Outcomes | None] = lambda given: None

    def wrote(self, frame: pd.DataFrame) -> bool:
        return bool(self.marks) and all(
            lookup.find(frame, [mark]) is not None for mark in self.marks
        )

    def arranged(self, frame: pd.DataFrame, given: Roles) -> Arrangement:
        """Fill the roles that are not given, from the columns that have none."""
        found: dict[str, Any] = {}
        for role, names in self.usual.items():
            name = lookup.find(frame, names)
            if getattr(given, role) in (None, ()) and name not in (None, *given.columns()):
                found[role] = (name,) if role == "series" else name
        return self.finish(frame, given._replace(**found))
