"""What losses and forecasts have in common."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._base.types import Floats, Name, read_only
from outsample._inputs import dates
from outsample._inputs.tables import Table

if TYPE_CHECKING:
    import pandas as pd


def require_dates(count: int, horizon: int, dropped: int = 0) -> None:
    after = (
        f" once {checks.counted(dropped, 'incomplete date')} had been dropped" if dropped else ""
    )
    if count < 2:
        raise ValueError(
            f"There is {'only one row' if count else 'no row'}{after}, so with horizon {horizon} "
            "nothing can be tested. Give the losses or forecasts date by date, one row for each "
            "date; averages are not enough."
        )
    if horizon >= count:
        raise ValueError(
            f"The horizon is {horizon}, but there are only {count} forecasts{after}. A test needs "
            "many more forecasts than the horizon."
        )


class DatedTable:
    """A checked table of dates x models."""

    def _hold(self, table: Table, horizon: int, dropped: int = 0, missing: str = "raise") -> None:
        self._table = table
        self._horizon = horizon
        self._dropped = dropped
        self._missing = missing

    @property
    def values(self) -> Floats:
        """The dates x models array, read-only."""
        return read_only(self._table.values)

    @property
    def names(self) -> list[Name]:
        """The models' names, which are 0, 1, ... if the columns had none."""
        return list(self._table.names)

    @property
    def index(self) -> pd.Index[Any]:
        """The dates, oldest first."""
        return dates.as_index(self._table.labels)

    @property
    def horizon(self) -> int:
        """How many dates ahead the forecasts were made."""
        return self._horizon

    @property
    def dropped(self) -> int:
        """How many dates `missing="drop"` left out."""
        return self._dropped

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the values as a pandas frame."""
        import pandas as pd

        return pd.DataFrame(self.values, self.index, name_index(self._table.names), copy=True)

    @functools.cached_property
    def _positions(self) -> dict[Name, int]:
        return {name: position for position, name in enumerate(self._table.names)}

    def _position(self, argument: str, name: Any) -> int:
        names = self._table.names
        if isinstance(names, range):
            if checks.is_integer(name) and 0 <= name < len(names):
                return int(name)
        elif isinstance(name, Name) and name in self._positions:
            return self._positions[name]
        if not isinstance(name, Name):
            raise TypeError(
                f"{argument} must be the name of one model, not a {type(name).__name__}. "
                f"The models are {checks.listed(names)}."
            )
        raise checks.unknown_name(argument, name, names, "model")

    def __repr__(self) -> str:
        table = self._table
        span = " to ".join(dates.label_text(table.labels, row) for row in (0, -1))
        dropped = f", {self._dropped} dropped" if self._dropped else ""
        return (
            f"<{type(self).__name__}: {checks.counted(len(table.labels), 'date')} "
            f"({span}{dropped}), horizon {self._horizon}, models {checks.listed(table.names)}>"
        )


def name_index(names: Any) -> pd.Index[Any]:
    """Return models' names as an index, in which a tuple stays one name."""
    import pandas as pd

    index: pd.Index[Any] = pd.Index(names, tupleize_cols=False)
    return index
