"""What a `Report` holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from outsample._base.types import Floats, Name, Positions
from outsample._display.canvas import Chart
from outsample._inference.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    overall: Result
    alpha: float
    benchmark: Name
    reasons: tuple[str, ...]
    caveats: tuple[str, ...]
    names: Sequence[Name]
    order: Positions  # best first
    columns: Mapping[str, NDArray[np.generic]]
    measure: str
    charts: Mapping[str, Chart]

    def numbers(self, column: str) -> Floats:
        return np.asarray(self.columns[column], float)

    def rows(self) -> list[Sequence[object]]:
        """Return the header, and then every model's row."""
        columns = [values[self.order].tolist() for values in self.columns.values()]
        names = (self.names[model] for model in self.order)
        return [("model", *self.columns), *zip(names, *columns, strict=True)]
