"""The one type of loss that the package works with, whatever the user passed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name, read_only
from outsample._dates import dates
from outsample._reading.numbers import as_floats
from outsample._reading.tables import Table

Formula: TypeAlias = Callable[[Any, Any], Any]  # of the actual values and the forecasts
LossLike: TypeAlias = str | Formula  # as users pass a loss, and as pickles hold it
# From the actual values and the leading model's forecasts and name, to what is lacking or "".
EvidenceCheck: TypeAlias = Callable[[Floats, Floats, Name], str]


class Targets(NamedTuple):
    """The actual values for which a fit is defined."""

    least: float
    most: float
    words: str


class Fit(NamedTuple):
    """How a model is fitted by a loss."""

    formula: Formula  # in NumPy's functions, so that it can be traced
    has_solver: bool = False  # whether the core fits a linear model by the kernel, with no tape
    targets: Targets | None = None
    needs_probabilities: bool = False  # which a linear forecast need not be


@dataclass(frozen=True)
class Loss:
    """All that the package knows of a loss. No other code asks which loss it has."""

    given: LossLike  # in its one spelling, if it is a name
    name: str  # in reports
    kernel: _core.Loss | None = field(default=None, compare=False)
    # A model's point forecast, its quantile at `level`, or all its quantiles.
    scores: Literal["point", "quantile", "quantiles"] = "point"
    level: float = 0.5
    rewards_expectile: bool = False  # at `level`, in a point forecast
    rewards_median: bool = False  # so that draws are scored by theirs, and not by their mean
    scores_draws: bool = False  # as they are, by the fair CRPS
    evidence_check: EvidenceCheck | None = field(default=None, compare=False)
    fit: Fit | None = field(default=None, compare=False)
    fitted_as: str = ""  # another loss that has the same minimum
    is_squared_error: bool = False  # which least squares and the nested tests are about
    can_underflow: bool = False  # because it squares the errors
    name_if_scaled: str = ""  # by a history, if that has a name of its own
    if_undefined: str = "Rescale the data, or use a loss that is defined there."

    @property
    def is_built_in(self) -> bool:
        return self.kernel is not None or self.scores == "quantiles"

    @property
    def quantile(self) -> float | None:
        """The level that a single column of forecasts is scored as, unless it is a point."""
        return self.level if self.scores == "quantile" else None

    @property
    def aim(self) -> float | None:
        """The level of the quantile or the expectile that it rewards in one column, if either."""
        return self.level if self.rewards_expectile else self.quantile

    def point_kernel(self) -> _core.Loss | None:
        """Return the kernel that scores one column, or None if a user's function must."""
        if self.scores == "quantiles":
            raise ValueError(
                Message(
                    f"The {self.name} needs a panel with quantiles, and these are point "
                    "forecasts. For those it comes to ",
                    Setting("loss", "absolute"),
                    ".",
                )
            )
        return self.kernel

    def by_function(self, actual: Floats, forecast: Floats) -> Floats:
        """Apply a user's function, which must not be able to change the data."""
        assert callable(self.given)
        result = self.given(read_only(actual), read_only(forecast))
        losses = as_floats(result, "The loss function's result")
        if losses.shape != actual.shape:
            raise ValueError(
                f"The loss function returned shape {losses.shape} for {len(actual)} forecasts. It "
                "must return one loss for each date, not their average."
            )
        return losses

    def of_table(self, actual: Floats, forecasts: Table, reference: int = -1) -> Floats:
        """Score each column. One that equals column `reference` to rounding gets its losses."""
        values = forecasts.values
        if (kernel := self.point_kernel()) is not None:
            losses = _core.losses(kernel, actual, values, reference)
        else:
            losses = np.empty(values.shape, order="F")
            for column in range(values.shape[1]):
                same = reference >= 0 and _core.same_forecasts(values, column, reference)
                source = values[:, reference if same else column].astype(np.float64)
                losses[:, column] = self.by_function(actual, source)
        if (cell := _core.first_non_finite(losses)) is not None:
            row, column = cell
            place = dates.label_text(forecasts.labels, row)
            raise self.undefined(forecasts.names[column], place, actual[row], values[row, column])
        return losses

    def undefined(self, model: Name, place: str, actual: float, forecast: float) -> ValueError:
        return ValueError(
            Message(
                f"The {self.name} of {checks.shown(model)} is not finite at {place}, where the "
                f"actual is {actual:g} and the forecast {forecast:g}. ",
                self.if_undefined,
            )
        )
