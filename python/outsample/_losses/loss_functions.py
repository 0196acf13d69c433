"""How a forecast is scored."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NoReturn, TypeAlias

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name, read_only
from outsample._dates import dates
from outsample._reading.numbers import as_floats
from outsample._reading.tables import Table

LossLike: TypeAlias = str | Callable[[Any, Any], Any]

_POINT_LOSSES = {
    "squared": "squared loss",
    "absolute": "absolute loss",
    "qlike": "qlike loss",
    "mape": "MAPE",
    "smape": "sMAPE",
    "brier": "Brier score",
    "log": "log loss",
}
QUANTILE_SCORES = {"wis": "weighted interval score", "crps": "CRPS"}
_ALIASES = {"mse": "squared", "mae": "absolute"}
LOSS_NAMES = (*_POINT_LOSSES, *_ALIASES, *QUANTILE_SCORES)
_NAMED = {name: _core.Loss(name, 0.0) for name in _POINT_LOSSES}

_PROBABILITIES = "It needs actual values of 0 or 1, and forecasts that are probabilities"
_DOMAINS = {
    "qlike": Message(
        "qlike needs positive values. If an actual can be zero, use ",
        Setting(
            "loss", "mse", "`lambda y, f: np.log(f) + y / f`, which gives the same comparisons"
        ),
        ".",
    ),
    "mape": Message(
        "MAPE divides by the actual value. Use ",
        Setting("loss", "smape"),
        " or ",
        Setting("loss", "mae"),
        ".",
    ),
    "brier": Message(f"{_PROBABILITIES}, from 0 to 1."),
    "log": Message(
        f"{_PROBABILITIES}, and it is infinite for a certainty that proved wrong. ",
        Setting("loss", "brier"),
        " is finite there.",
    ),
}


class _ParametricLoss:
    def __call__(self, actual: Any, forecast: Any) -> Floats:
        """Return the loss of each forecast."""
        pair = np.broadcast_arrays(as_floats(actual, "actual"), as_floats(forecast, "forecast"))
        losses = _core.losses(compiled(self), pair[0].ravel(), pair[1].reshape(-1, 1), -1)
        return losses.reshape(pair[0].shape)


@dataclass(frozen=True)
class Linex(_ParametricLoss):
    """The loss exp(a u) - a u - 1 of the error u = actual - forecast.

    With a positive `a`, forecasting too low costs more than forecasting too high.

    Examples
    --------
    >>> oos.Linex(1.0)([1.0, -1.0], [0.0, 0.0]).round(3)
    array([0.718, 0.368])
    """

    a: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "a", checks.number("a", self.a))
        if self.a == 0:
            raise ValueError("a is 0, where the linex loss vanishes; its limit is loss='squared'.")


@dataclass(frozen=True)
class Huber(_ParametricLoss):
    """Half the squared error up to a size of `delta`, and a straight line beyond.

    A fit by it resists outliers. `delta` is in the data's own units, and 1.345 standard deviations
    of the errors is the usual choice.

    Examples
    --------
    >>> oos.Huber(1.0)([0.5, -3.0], [0.0, 0.0])
    array([0.125, 2.5  ])
    """

    delta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "delta", checks.number("delta", self.delta))
        if self.delta <= 0:
            raise ValueError(checks.refusal("delta", self.delta, "use a positive number"))


@dataclass(frozen=True)
class _LevelLoss(_ParametricLoss):
    level: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", checks.fraction("level", self.level))


class Expectile(_LevelLoss):
    """The squared error, times `level` if the forecast is too low and 1 - `level` if too high.

    Examples
    --------
    >>> oos.Expectile(0.75)([2.0, -2.0], [0.0, 0.0])
    array([3., 1.])
    """


class Pinball(_LevelLoss):
    """The absolute error, times `level` if the forecast is too low and 1 - `level` if too high.

    It scores forecasts of the `level` quantile, and picks that one from a `Panel` of quantiles.

    Examples
    --------
    >>> oos.Pinball(0.75)([2.0, -2.0], [0.0, 0.0])
    array([1.5, 0.5])
    """


@dataclass(frozen=True, eq=False)
class Scaled:
    """A loss divided by its size in each series of a `Panel`, so that every series counts alike.

    Parameters
    ----------
    loss : loss
        Any loss that a `Panel` takes.
    history : table, optional
        Earlier values, with the panel's series, time and actual columns. Each series' losses are
        divided by the mean loss of the seasonal naive forecast there, so that
        `Scaled("absolute", train, season=12)` is MASE. Without it, each window's losses are
        divided by the mean loss of all the models in the series' other windows, so there must be
        at least two that do not overlap. (A scale from the same window would bias every test.)
    season : int
        How many rows of a series' history the naive forecast looks back.

    Examples
    --------
    >>> frame = {"unique_id": ["big", "small"], "ds": [3, 3], "cutoff": [2, 2],
    ...          "y": [500, 5], "model": [400, 7]}
    >>> train = {"unique_id": ["big", "big", "small", "small"], "ds": [1, 2, 1, 2],
    ...          "y": [100, 300, 3, 4]}
    >>> oos.Panel(frame).losses(oos.Scaled("absolute", train), across="series").to_frame()
               model
    unique_id
    big          0.5
    small        2.0
    """

    loss: LossLike
    history: Any = field(default=None, repr=False)
    _: KW_ONLY
    season: int = 1

    def __post_init__(self) -> None:
        if isinstance(self.loss, Scaled):
            raise ValueError("loss is Scaled already; scale it once.")
        object.__setattr__(self, "loss", checked_loss(self.loss))
        object.__setattr__(self, "season", checks.integer("season", self.season))
        if self.history is None and self.season != 1:
            raise ValueError(
                Message(
                    Setting("season"),
                    " is the lag of the naive forecast on the history, so give ",
                    *(Setting("history"), " too."),
                )
            )

    def __call__(self, actual: Any, forecast: Any) -> NoReturn:
        raise TypeError(
            "Scaled puts the series of a Panel on one footing, and this is a single series, where "
            "a scale changes no test. Use the loss itself, or oos.Panel.stack([forecasts])."
        )


def checked_loss(loss: Any) -> LossLike:
    """Return the loss, with a name in the one spelling that the package compares."""
    if isinstance(loss, str) and (name := loss.strip().casefold()) in LOSS_NAMES:
        return _ALIASES.get(name, name)
    if callable(loss) and not isinstance(loss, type):
        function: LossLike = loss
        return function
    names = checks.listed(LOSS_NAMES, len(LOSS_NAMES))
    raise (ValueError if isinstance(loss, str) else TypeError)(
        f"loss is {checks.shown(loss)}; use {names}, Linex(a), Expectile(level), Pinball(level), "
        "Huber(delta), or a function of (actual, forecast)."
    )


def is_built_in(loss: LossLike) -> bool:
    return isinstance(loss, str | _ParametricLoss)


def compiled(loss: LossLike) -> _core.Loss:
    """Return the core's form of a built-in loss."""
    if isinstance(loss, str):
        if (name := checked_loss(loss)) in QUANTILE_SCORES:
            raise ValueError(
                Message(
                    f"The {loss_name(name)} needs a panel with quantiles, and these are point "
                    "forecasts. For those it comes to ",
                    Setting("loss", "absolute"),
                    ".",
                )
            )
        return _NAMED[str(name)]
    if isinstance(loss, Linex):
        return _core.Loss("linex", loss.a)
    if isinstance(loss, Huber):
        return _core.Loss("huber", loss.delta)
    assert isinstance(loss, _LevelLoss)
    return _core.Loss("expectile" if isinstance(loss, Expectile) else "pinball", loss.level)


def loss_name(loss: LossLike) -> str:
    if isinstance(loss, str):
        return (_POINT_LOSSES | QUANTILE_SCORES)[str(checked_loss(loss))]
    if isinstance(loss, Scaled):
        is_mase = loss.loss == "absolute" and loss.history is not None
        return "MASE" if is_mase else f"scaled {loss_name(loss.loss)}"
    if isinstance(loss, Linex):
        return f"linex({loss.a:g}) loss"
    if isinstance(loss, Huber):
        return f"Huber({loss.delta:g}) loss"
    if isinstance(loss, _LevelLoss):
        return f"{type(loss).__name__.lower()}({loss.level:g}) loss"
    return "loss"


def call_loss(loss: Any, actual: Floats, forecast: Floats) -> Floats:
    """Apply a user's function, which must not be able to change the data."""
    losses = as_floats(loss(read_only(actual), read_only(forecast)), "The loss function's result")
    if losses.shape != actual.shape:
        raise ValueError(
            f"The loss function returned shape {losses.shape} for {len(actual)} forecasts. It must "
            "return one loss for each date, not their average."
        )
    return losses


def undefined_loss(
    loss: LossLike, model: Name, place: str, actual: float, forecast: float
) -> ValueError:
    way_out = "Rescale the data, or use a loss that is defined there."
    return ValueError(
        Message(
            f"The {loss_name(loss)} of {checks.shown(model)} is not finite at {place}, where the "
            f"actual is {actual:g} and the forecast {forecast:g}. ",
            _DOMAINS.get(str(checked_loss(loss)), way_out) if isinstance(loss, str) else way_out,
        )
    )


def evaluate(loss: LossLike, actual: Floats, forecasts: Table, reference: int = -1) -> Floats:
    """Score each column. Those equal to column `reference` to rounding get exactly its losses."""
    values = forecasts.values
    if is_built_in(loss):
        losses = _core.losses(compiled(loss), actual, values, reference)
    else:
        losses = np.empty(values.shape, order="F")
        for column in range(values.shape[1]):
            same = reference >= 0 and _core.same_forecasts(values, column, reference)
            source = values[:, reference if same else column].astype(np.float64)
            losses[:, column] = call_loss(loss, actual, source)
    if (cell := _core.first_non_finite(losses)) is not None:
        row, column = cell
        place = dates.label_text(forecasts.labels, row)
        raise undefined_loss(loss, forecasts.names[column], place, actual[row], values[row, column])
    return losses
