"""Tests of a benchmark against larger least-squares models."""

from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, validity
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._data.tables import is_series
from outsample._inference import hac as variances
from outsample._inference import requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.hac import HAC
from outsample._inference.hypotheses import extra_predictor_words
from outsample._inference.pairs.pair import forecast_chart
from outsample._inference.refitting import conditions
from outsample._inference.refitting.maximum import Maximum
from outsample._inference.result import Words
from outsample._models.backtest import Backtest
from outsample._models.fits import Fits
from outsample._models.linear import Regression

_STATISTICS = {
    "mse-f": "MSE-F",
    "mse-t": "MSE-t",
    "enc-f": "ENC-F",
    "enc-t": "ENC-t",
    "wald": "Wald",
    "in-sample-f": "In-sample F",
}
_METHODS = {
    "residual-block": "residual block bootstrap",
    "hybrid": "hybrid bootstrap",
    "fixed-regressor": "fixed-regressor bootstrap",
    "kilian": "Kilian's bootstrap",
    "asymptotic": "estimated limit law",
    "asymptotic-iid": "McCracken's limit law",
}


def _checked_models(run: Fits, smaller: int, larger: list[int]) -> list[Regression]:
    models = [
        conditions.refittable(run, position, "nested_test") for position in (smaller, *larger)
    ]
    for position in larger:
        conditions.require_nested(run, smaller, position, "nested_test")
    if models[0].loss != "squared":
        raise ValueError(
            f"nested_test covers least squares, and these models are fitted by {models[0].loss}. "
            "Use chao_corradi_swanson or icm."
        )
    return models


def _check_options(run: Fits, statistic: str, method: str, scale: str, rivals: int) -> None:
    checks.choice("statistic", statistic, list(_STATISTICS))
    checks.choice("method", method, list(_METHODS))
    checks.choice("scale", scale, ("mse", "hac"))
    if statistic == "wald":
        conditions.require_recursive(run, "statistic='wald'", "statistic='mse-f'")
    if method == "hybrid":
        conditions.require_recursive(run, "method='hybrid'", "method='residual-block'")
    if scale == "hac" and statistic.endswith("-t"):
        raise ValueError(f"{statistic!r} is a t-ratio and has its own scale. Leave scale out.")
    if rivals > 1 and method.startswith("asymptotic"):
        raise ValueError(
            f"method={method!r} takes one larger model. For the maximum over several, use a "
            "bootstrap such as method='residual-block'."
        )


def breaks_block_bootstraps(run: Fits, benchmark: int) -> bool:
    """Whether rebuilding the target h dates at a time would give h separate random walks."""
    design = run.design
    if (
        design.horizon == 1
        or design.cumulative
        or getattr(run.models[benchmark], "offset", None) != design.target
    ):
        return False
    target = design.source.values[
        design.start : design.stop, design.source.names.index(design.target)
    ]
    scaled = target / (np.abs(target).max() or 1)
    # The first autocorrelation is above 0.9.
    return bool(np.diff(scaled).var() < 0.2 * scaled.var())


def _words(benchmark: Name, count: int, leader: Name) -> Words:
    if count == 1:
        return extra_predictor_words(benchmark, leader)
    theirs, ours = checks.shown(benchmark), checks.shown(leader)
    return Words(
        f"the extra predictors of all {count:,} larger models add nothing to {theirs}",
        f"the extra predictors of some model improve on {theirs}",
        context=f"The strongest candidate is {ours}.",
    )


def nested_test(
    data: Backtest,
    benchmark: Name,
    model: Any,
    *,
    statistic: str = "mse-f",
    method: str = "residual-block",
    scale: str = "mse",
    hac: HAC | None = None,
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> AdjustedResult:
    """Test whether extra predictors improve a least-squares model, with valid p-values.

    Parameters
    ----------
    data : Backtest
    benchmark : name
    model : name, or list of names
        Models that nest the benchmark. With a list and a bootstrap method, the statistic is the
        maximum over it, and `.pvalues` has each model's step-down adjusted p-value.
    statistic : {"mse-f", "mse-t", "enc-f", "enc-t", "wald", "in-sample-f"}
        "wald" is Doko Tchatoka and Haque's (2020), for the recursive scheme.
    method : {"residual-block", "hybrid", "fixed-regressor", "kilian", "asymptotic",
              "asymptotic-iid"}
        "hybrid" is Doko Tchatoka and Haque's bootstrap, for the recursive scheme, and the default
        is this project's variant of it. The last two simulate the limit law for your P/R;
        "asymptotic-iid" assumes one-step, conditionally homoskedastic errors.
    scale : {"mse", "hac"}
        Whether an F-type statistic divides by the larger model's error variance, or by the
        long-run variance of its residuals.
    hac : HAC, optional
        For every long-run variance. By default as in `clark_west`, and `HAC()` for `scale`.
    block_length : int, optional
        By default the Newey-West bandwidth of the benchmark's residuals, rounded up.
    n_resamples, rng, workers, progress
        As in `spa`.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"unemp": 2}), "rates": oos.Linear({"unemp": 2, "infl": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "unemp", models, train=80, horizon=4)
    >>> oos.nested_test(run, "ar", "rates", rng=1).pvalue < 0.05
    True
    """
    run = requirements.require_backtest(data, "nested_test")
    smaller = run.position("benchmark", benchmark)
    names = checks.name_list("model", model) if is_series(model) else [model]
    requirements.require_rivals(len(names))
    larger = [run.position("model", name) for name in names]
    _check_options(run, statistic, method, scale, len(larger))
    models = _checked_models(run, smaller, larger)
    design = run.design
    length = conditions.block_length_for(
        block_length, design.rows, method, method in ("residual-block", "hybrid")
    )
    draws = checked_draws(n_resamples, rng, workers, progress)
    extras = max(len(fitted.terms) for fitted in models) - len(models[0].terms) + 1
    wanted = variances.checked_hac(hac, variances.clark_west_hac(run.horizon))
    residual_hac = variances.compiled(hac or HAC(), design.rows) if scale == "hac" else None
    t_ratio = statistic.endswith("-t")
    compiled = variances.compiled(wanted, len(run.actual) if t_ratio else design.rows, extras)
    warnings = []
    if method == "asymptotic-iid" and run.horizon > 1:
        message = (
            f"method='asymptotic-iid' assumes one-step errors, and the horizon is {run.horizon}. "
            "Use method='residual-block' or 'asymptotic'."
        )
        warnings.append(validity.warn(message))
    if method in ("residual-block", "hybrid") and breaks_block_bootstraps(run, smaller):
        message = (
            f"Against a random walk at horizon {run.horizon}, method={method!r} rejects too "
            "often. Use method='kilian'."
        )
        warnings.append(validity.warn(message))

    with draws.job("nested_test") as job:
        outcome = _core.nested_test(
            design.compiled(models), statistic, method, compiled, residual_hac, length, job
        )
    details: dict[str, object] = {
        "statistic": statistic,
        "method": method,
        "scale": scale,
        "pi": len(run.actual) / design.window,
    }
    if t_ratio or statistic == "wald" or method == "asymptotic":
        details["kernel"] = wanted.kernel
    details.update(outcome.bandwidths)
    if outcome.eigenvalues:
        details["eigenvalues"] = tuple(outcome.eigenvalues)
    maximum = Maximum(run, smaller, larger, outcome, draws.seed)
    return maximum.result(
        f"{_STATISTICS[statistic]} test of nested models ({_METHODS[method]})",
        _words(run.table.names[smaller], len(larger), maximum.leader_name),
        {"cumulative": forecast_chart(run, smaller, larger[maximum.leader])},
        warnings,
        details,
    )
