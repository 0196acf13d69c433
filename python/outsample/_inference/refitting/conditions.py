"""Which backtests the refitting tests can take."""

from collections.abc import Iterable
from typing import cast

from outsample._base import checks
from outsample._inference import blocks
from outsample._models.estimator import Learner
from outsample._models.fits import Fits
from outsample._models.linear import Average, Regression
from outsample._models.nonlinear import Curve
from outsample._models.terms import known_of


def _refusal(model: Regression | Curve | Learner | Average) -> tuple[str, str] | None:
    """Return what keeps the refitting tests from a model, and the first way out."""
    if isinstance(model, Average):
        return "is an Average", "Leave it out"
    if isinstance(model, Learner):
        return "is an Estimator", "Write it as a Linear or Nonlinear model"
    if isinstance(model, Regression) and model.selects:
        return "selects its lags anew at each origin", "Fix the lags"
    return ("has a ridge penalty", "Leave it out") if model.ridge > 0 and model.terms else None


def obstacle(run: Fits, position: int) -> str:
    """Say why the refitting tests cannot take a model, or nothing if they can."""
    refusal = _refusal(run.models[position])
    return f"{checks.shown(run.table.names[position])} {refusal[0]}" if refusal else ""


def refittable(run: Fits, position: int, test: str) -> Regression | Curve:
    if refusal := _refusal(run.models[position]):
        raise ValueError(
            f"{obstacle(run, position)}, which the theory of {test} does not cover, as it "
            f"must refit the model. {refusal[1]}, or use a test that needs only the "
            "forecasts, such as diebold_mariano, or giacomini_white or spa on a backtest with "
            "scheme='rolling'."
        )
    return cast(Regression | Curve, run.models[position])


def require_lagged(models: Iterable[Regression | Curve], method: str, instead: str) -> None:
    """Refuse predictors that are known in advance, for a method that builds new series."""
    for model in models:
        if known := known_of(model.terms):
            raise ValueError(
                f"method={method!r} builds new series from lags alone, and "
                f"{checks.shown(known[0])} is known in advance. Use method={instead!r}."
            )


def require_linear(run: Fits, position: int, instead: str) -> None:
    if isinstance(run.models[position], Curve):
        raise ValueError(
            "method='kilian' builds new series from the benchmark's linear equation, and "
            f"{checks.shown(run.table.names[position])} is Nonlinear. Use method={instead!r}."
        )


def require_nested(run: Fits, smaller: int, larger: int, test: str) -> None:
    if run.contains(larger, smaller):
        return
    benchmark, model = (checks.shown(run.table.names[i]) for i in (smaller, larger))
    way_out = "Use diebold_mariano for two such models, and spa or recursive_reality_check for many"
    if run.contains(smaller, larger):
        way_out = "It is the other way round: make the smaller model the benchmark"
    if run.may_contain(larger, smaller) and test == "nested_test":
        raise ValueError(
            f"nested_test covers linear models, and {model} is Nonlinear or an average of such. "
            "Use chao_corradi_swanson, icm or clark_west."
        )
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


def linearised_notes(count: int) -> list[str]:
    note = (
        f"In {checks.counted(count, 'resample')} a nonlinear model's recentred loss had no "
        "minimum, so one Gauss-Newton step stood in for each fit. Where that is common, the data "
        "do not pin the parameters down, and the bootstrap is only a rough guide."
    )
    return [note] if count else []


def resampling_details(outcome: object) -> dict[str, int]:
    chosen = {key: getattr(outcome, key, 0) for key in ("block_length", "var_lags")}
    return {key: value for key, value in chosen.items() if value}
