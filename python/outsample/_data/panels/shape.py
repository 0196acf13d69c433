"""How much evidence a panel holds across time and across series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats
from outsample._data.evidence import FEWEST_WINDOWS
from outsample._data.panels.cells import Cells, choose_steps

Across: TypeAlias = Literal["time", "series"]

# With fewer windows than this, many series tell more than the few dates do, unless the windows
# overlap so much that there are many origins.
_AMPLE_WINDOWS, _MANY_ORIGINS = 12, 24
_EVEN_ENOUGH = 0.7


def _worth(sizes: Floats) -> int:
    """Count groups by Kish's (1965) rule, or plainly if they are about even."""
    effective = float(sizes.sum() ** 2 / np.square(sizes).sum())
    return len(sizes) if effective > _EVEN_ENOUGH * len(sizes) else round(effective)


class Shape(NamedTuple):
    """How much evidence a panel holds in each direction."""

    series: int
    origins: int
    overlap: int
    steps: Sequence[int]
    cells: int
    worth: int  # the origins, or fewer if a few of them hold most of the cells
    weighted_series: int | None = None  # how many of equal weight would tell as much
    assumed_unit: str = ""  # of a column of steps, if nothing showed it

    @classmethod
    def of(cls, cells: Cells) -> Shape:
        steps = cells.when.step.places.tolist()
        origin, series = cells.when.origin, cells.series
        weighted = None if cells.weights is None else _worth(cells.sizes(series))
        worth = _worth(cells.sizes(origin))
        unit = cells.when.period if cells.when.is_assumed and cells.roles.step is not None else ""
        count = len(cells.actual)
        return cls(series.size, origin.size, cells.overlap, steps, count, worth, weighted, unit)

    @property
    def series_worth(self) -> int:
        return self.weighted_series or self.series

    def series_text(self) -> str:
        if self.series_worth < self.series:
            return f"{self.series:,} series (worth {self.series_worth:,} of equal weight)"
        return f"{self.series:,} series"

    @property
    def windows(self) -> int:
        return max(1, self.worth // self.overlap)

    @property
    def separate_windows(self) -> int:
        """The most origins that share no shock, which counts a last, short stretch of them too."""
        return 1 + (max(self.worth, 1) - 1) // self.overlap

    def windows_text(self) -> str:
        windows = checks.counted(self.windows, "independent window")
        if self.worth < self.origins:
            most = "cells" if self.weighted_series is None else "weight"
            return f"about {windows} (a few of the {self.origins:,} origins hold most {most})"
        return (
            f"{windows} (in {self.origins:,} overlapping origins)" if self.overlap > 1 else windows
        )

    def default_across(self) -> Across:
        """Choose time if it holds enough evidence, and otherwise the series if they do."""
        enough = FEWEST_WINDOWS if self.worth >= _MANY_ORIGINS else _AMPLE_WINDOWS
        if self.windows >= enough:
            return "time"
        if self.series_worth >= FEWEST_WINDOWS and self.series_worth > self.windows:
            return "series"
        return "series" if self.origins == self.overlap and self.series > 1 else "time"

    def shortfall(self, across: Across) -> str:
        if (self.windows if across == "time" else self.series_worth) >= FEWEST_WINDOWS:
            return ""
        facts = f"The panel has only {self.windows_text()} of {self.series_text()}"
        if across == "series":
            facts = f"The panel has only {self.series_text()}, with {self.windows_text()}"
        if max(self.windows, self.series_worth) >= FEWEST_WINDOWS:
            other: Across = "series" if across == "time" else "time"
            return Message(
                f"{facts}, and a test across {across} needs at least {FEWEST_WINDOWS}. Test ",
                Setting("across", other),
                " instead.",
            )
        remedy: str = "More origins or more series would help."
        if self.overlap > 1 and len(self.steps) > 1 and self.origins >= FEWEST_WINDOWS:
            nearest = choose_steps(self.steps[0])
            remedy = Message("More origins or series would help, or fewer steps, as ", nearest, ".")
        if self.overlap > 1 and self.assumed_unit:
            unit = Message(f"If the steps are not {self.assumed_unit}, give ", Setting("step_unit"))
            remedy = Message(unit, ". ", remedy)
        return Message(f"{facts}, and a test needs at least {FEWEST_WINDOWS} of either. ", remedy)


def checked_across(across: object) -> Across:
    return "time" if checks.choice("across", across, ("time", "series")) == "time" else "series"
