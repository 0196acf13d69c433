"""What `nested_test` must be told about forecasts that were made elsewhere."""

from typing import NamedTuple

from outsample._base import checks, machine
from outsample._base.messages import Message, Setting

_NEEDED = (
    "train (the number of observations in the first fit), scheme ('recursive', 'rolling' or "
    "'fixed') and extra (the number of extra predictors)"
)


class Estimation(NamedTuple):
    train: int
    scheme: str
    extra: int


def refuse_estimation(**given: object) -> None:
    for argument, value in given.items():
        if value is not None:
            raise ValueError(
                checks.refusal(argument, value, "a backtest knows that already, so leave it out")
            )


def checked_estimation(
    method: str, train: int | None, scheme: str | None, extra: int | None
) -> Estimation:
    limit_law = Setting("method", "asymptotic-iid")
    if train is None or scheme is None or extra is None:
        raise TypeError(
            Message(
                "nested_test refits the models, so it needs the result of oos.backtest. For "
                f"forecasts made elsewhere, use clark_west, or give all of {_NEEDED} with ",
                limit_law,
                ".",
            )
        )
    if method != "asymptotic-iid":
        raise ValueError(
            Message(
                Setting("method", method),
                " needs the predictors, and these forecasts were made elsewhere. Use ",
                limit_law,
                ", or make them with oos.backtest.",
            )
        )
    estimation = Estimation(
        checks.integer("train", train),
        checks.choice("scheme", scheme, ("recursive", "rolling", "fixed")),
        checks.integer("extra", extra),
    )
    if estimation.extra > estimation.train:
        way_out = f"a fit on train={estimation.train:,} observations cannot have so many predictors"
        raise ValueError(checks.refusal("extra", extra, way_out))
    machine.require_memory(
        64 * estimation.extra, f"{estimation.extra:,} extra predictors", "Use fewer."
    )
    return estimation
