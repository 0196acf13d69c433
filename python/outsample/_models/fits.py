"""What a `Backtest` holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from outsample._data.records import Predictions
from outsample._models.design import Design
from outsample._models.linear import Average, Regression


@dataclass(frozen=True, eq=False, kw_only=True)
class Fits(Predictions):
    """Forecasts, with the models and the rows that made them."""

    design: Design
    models: Sequence[Regression | Average]  # one for each column

    def contains(self, larger: int, smaller: int) -> bool:
        first, second = self.models[larger], self.models[smaller]
        if isinstance(first, Regression) and isinstance(second, Regression):
            return first.contains(second)
        return False

    def nests(self, larger: int, smaller: int) -> bool:
        return self.contains(larger, smaller) and not self.contains(smaller, larger)
