"""Which backtests the refitting tests can take."""

from typing import cast

from outsample._base import checks
from outsample._inference import blocks
from outsample._models.fits import Fits
from outsample._models.linear import Regression


def obstacle(run: Fits, position: int) -> str:
    """Say why the refitting tests cannot take a model, or nothing if they can."""
    model = run.models[position]
    if isinstance(model, Regression) and not (model.ridge > 0 and model.terms):
        return ""
    kind = "has a ridge penalty" if isinstance(model, Regression) else "is an Average"
    return f"{checks.shown(run.table.names[position])} {kind}"


def refittable(run: Fits, position: int, test: str) -> Regression:
    if reason := obstacle(run, position):
        raise ValueError(
            f"{reason}, which the theory of {test} does not cover. Leave it out, or use "
            "giacomini_white or spa on a backtest with scheme='rolling'."
        )
    return cast(Regression, run.models[position])


def require_nested(run: Fits, smaller: int, larger: int, test: str) -> None:
    if run.contains(larger, smaller):
        return
    benchmark, model = (checks.shown(run.table.names[i]) for i in (smaller, larger))
    way_out = "Use diebold_mariano for two such models, and spa or recursive_reality_check for many"
    if run.contains(smaller, larger):
        way_out = "It is the other way round: make the smaller model the benchmark"
    raise ValueError(
        f"{test} needs nested models, but {model} is not {benchmark} with more predictors and the "
        f"same fitting loss. {way_out}."
    )


def require_recursive(run: Fits, what: str, instead: str) -> None:
    if run.design.scheme != "recursive":
        raise ValueError(
            f"{what} covers only the recursive scheme, and this backtest is {run.design.scheme}. "
            f"Use {instead}, or backtest with scheme='recursive'."
        )


def block_length_for(block_length: float | None, dates: int, method: str, uses_blocks: bool) -> int:
    """Return the length to pass to the core, where zero means automatic."""
    if block_length is None:
        return 0
    if not uses_blocks:
        raise ValueError(
            f"block_length is given, but method={method!r} has no blocks. Leave it out."
        )
    return int(blocks.checked_length(block_length, "moving", dates))


def resampling_details(outcome: object) -> dict[str, int]:
    chosen = {key: getattr(outcome, key, 0) for key in ("block_length", "var_lags")}
    return {key: value for key, value in chosen.items() if value}
