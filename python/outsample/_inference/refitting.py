"""What the tests that refit a backtest have in common."""

from typing import Any, cast

import numpy as np

from outsample._base import checks
from outsample._inference import blocks, requirements
from outsample._inference.result import counted_failures, simulated
from outsample._inference.search import Rivals
from outsample._models.backtest import Backtest
from outsample._models.linear import Linear


def obstacle(run: Backtest, position: int) -> str:
    """Say why the refitting tests cannot take a model, or nothing if they can."""
    model = run._models[position]
    if isinstance(model, Linear) and not (model.ridge > 0 and model._terms):
        return ""
    kind = "has a ridge penalty" if isinstance(model, Linear) else "is an Average"
    return f"{checks.shown(run._table.names[position])} {kind}"


def refittable(run: Backtest, position: int, test: str) -> Linear:
    if reason := obstacle(run, position):
        raise ValueError(
            f"{reason}, which the theory of {test} does not cover. Leave it out, or use "
            "giacomini_white or spa on a backtest with scheme='rolling'."
        )
    return cast(Linear, run._models[position])


def require_nested(run: Backtest, smaller: int, larger: int, test: str) -> None:
    if run._contains(larger, smaller):
        return
    benchmark, model = (checks.shown(run._table.names[i]) for i in (smaller, larger))
    way_out = "Use diebold_mariano for two such models, and spa or recursive_reality_check for many"
    if run._contains(smaller, larger):
        way_out = "It is the other way round: make the smaller model the benchmark"
    raise ValueError(
        f"{test} needs nested models, but {model} is not {benchmark} with more predictors and the "
        f"same fitting loss. {way_out}."
    )


def require_recursive(run: Backtest, what: str, instead: str) -> None:
    if run.scheme != "recursive":
        raise ValueError(
            f"{what} covers only the recursive scheme, and this backtest is {run.scheme}. Use "
            f"{instead}, or backtest with scheme='recursive'."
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


def resampling_details(outcome: Any) -> dict[str, int]:
    chosen = {"block_length": outcome.block_length, "var_lags": getattr(outcome, "var_lags", 0)}
    return {key: value for key, value in chosen.items() if value}


def maximum_fields(
    run: Backtest, benchmark: int, rivals: list[int], outcome: Any, seed: int
) -> dict[str, Any]:
    """Return the fields of a result for the largest of some statistics; NaN marks a copy."""
    names, statistics = run._table.names, outcome.statistics
    copies = np.isnan(statistics)
    leader = int(np.argmax(np.where(copies, -np.inf, statistics)))
    null = np.zeros(0) if copies.all() else outcome.null_distribution
    null, failed, notes = counted_failures(null)
    if copies.any():
        notes.append(
            requirements.identical_note(names[rivals[int(np.argmax(copies))]], names[benchmark])
        )
    fields = simulated(null, seed)
    return fields | {
        "null_distribution": null if len(null) else None,
        "statistic": 0.0 if copies.all() else float(statistics[leader]),
        "pvalue": float(outcome.pvalues[leader]),
        "nobs": len(run._actual),
        "notes": tuple(notes),
        "details": {
            "benchmark": names[benchmark],
            "model": names[rivals[leader]],
            "n_models": len(rivals),
            "horizon": run._horizon,
            "scheme": run.scheme,
            "failed_resamples": failed,
            **resampling_details(outcome),
        },
        "_rivals": Rivals(names, np.array(rivals)),
        "_pvalues": outcome.pvalues,
    }
