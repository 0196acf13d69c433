"""What each kind of test needs of its data, and when its theory does not hold."""

from outsample._base import checks, validity
from outsample._base.types import Name
from outsample._inputs.dated import DatedTable, require_dates
from outsample._inputs.forecasts import Forecasts
from outsample._inputs.loss_functions import LossLike, checked_loss
from outsample._inputs.losses import Losses
from outsample._models.backtest import Backtest
from outsample._models.linear import Linear


def _kind(data: object) -> str:
    return f"a {'' if isinstance(data, DatedTable) else 'bare '}{type(data).__name__}"


def require_losses(data: object, test: str, loss: LossLike) -> Losses | Forecasts:
    """Accept anything that gives losses."""
    if isinstance(data, Forecasts):
        checked_loss(loss)
        return require_forecasts(data, test)
    if not isinstance(data, Losses):
        raise TypeError(
            f"{test} cannot tell what {_kind(data)} holds. Wrap it: oos.Losses(values) for losses, "
            "oos.Losses.from_returns(values) for returns, or oos.Forecasts(actual, forecasts)."
        )
    if not isinstance(loss, str) or loss != "squared":
        raise ValueError(
            f"loss is {checks.shown(loss)}, but the data are Losses and have been scored already. "
            "Leave loss out, or pass Forecasts."
        )
    return data


def require_forecasts(data: object, test: str) -> Forecasts:
    if not isinstance(data, Forecasts):
        raise TypeError(
            f"{test} needs the forecasts themselves, not {_kind(data)}. Pass "
            "oos.Forecasts(actual, forecasts), or the result of oos.backtest."
        )
    require_dates(len(data._actual), data._horizon)
    return data


def require_backtest(data: object, test: str) -> Backtest:
    if not isinstance(data, Backtest):
        raise TypeError(
            f"{test} refits the models, so it needs the result of oos.backtest, not {_kind(data)}. "
            "For forecasts made elsewhere, wrap them in oos.Forecasts and use clark_west or spa."
        )
    require_forecasts(data, test)
    return data


def scored(data: Losses | Forecasts, loss: LossLike, reference: int = -1) -> Losses:
    return data if isinstance(data, Losses) else data._scored(loss, data._table, reference)


def dropped_notes(dropped: int) -> list[str]:
    if not dropped:
        return []
    return [f"{checks.counted(dropped, 'date')} with missing values had to be dropped."]


def identical_note(model: Name, benchmark: Name) -> str:
    return (
        f"{checks.shown(model)} is identical to {checks.shown(benchmark)}, so there is no evidence "
        "either way."
    )


def estimates_recursively(data: object, positions: list[int] | None = None) -> bool:
    if not isinstance(data, Backtest) or data.scheme != "recursive":
        return False
    models = data._models if positions is None else [data._models[i] for i in positions]
    return any(not isinstance(m, Linear) or m._terms or m.intercept for m in models)


def warn_if_recursive(
    data: object, test: str, instead: str, positions: list[int] | None = None
) -> list[str]:
    if not estimates_recursively(data, positions):
        return []
    message = (
        f"The theory of {test} does not cover models that are estimated recursively. Use "
        f"{instead}, or backtest with scheme='rolling'."
    )
    return [validity.warn(message)]


def require_rivals(count: int) -> None:
    if count < 1:
        raise ValueError("There is only one model, so nothing can be compared. Add another.")
