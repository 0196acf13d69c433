"""Chao, Corradi and Swanson's test of out-of-sample Granger causality."""

from outsample import _core
from outsample._base import checks
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._display.canvas import Chart
from outsample._display.charts import ChiSquaredChart
from outsample._inference import hac as variances
from outsample._inference import requirements, tails
from outsample._inference.hac import HAC
from outsample._inference.pairs.pair import forecast_chart
from outsample._inference.refitting import conditions
from outsample._inference.result import Result, Words, counted_failures, simulated
from outsample._models.backtest import Backtest
from outsample._models.nonlinear import Curve

_TEST = "chao_corradi_swanson"


def chao_corradi_swanson(
    data: Backtest,
    benchmark: Name,
    model: Name,
    *,
    method: str = "asymptotic",
    hac: HAC | None = None,
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Result:
    """Test whether a larger model's extra predictors are related to the benchmark's errors.

    This is Chao, Corradi and Swanson's (2001) test. It does not centre the predictors, so it has
    little power against one whose mean is large beside its spread: subtract such a mean first.

    Parameters
    ----------
    data : Backtest
    benchmark, model : names
        `model` must nest `benchmark`. Any fitting loss will do. If either is `Nonlinear`, it is
        enough that `model` has all the predictors of `benchmark`, and the same loss.
    method : {"asymptotic", "recursive-block", "kilian"}
        The chi-squared distribution, Corradi and Swanson's bootstrap (recursive scheme only), or
        Kilian's.
    hac : HAC, optional
        By default as in `clark_west`.
    block_length, n_resamples, rng, workers, progress
        As in `spa`.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "phillips": oos.Linear({"infl": 2, "unemp": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
    >>> oos.chao_corradi_swanson(run, "ar", "phillips").details["degrees_of_freedom"]
    2
    """
    run = requirements.require_backtest(data, _TEST)
    checks.choice("method", method, ("asymptotic", "recursive-block", "kilian"))
    smaller, larger = run.position("benchmark", benchmark), run.position("model", model)
    small, large = (conditions.refittable(run, position, _TEST) for position in (smaller, larger))
    # Only the larger model's predictors are used, so a formula need not be shown to nest.
    formula = isinstance(small, Curve) or isinstance(large, Curve)
    if not (formula and small.loss == large.loss and set(small.terms) <= set(large.terms)):
        conditions.require_nested(run, smaller, larger, _TEST)
    if method == "kilian":
        conditions.require_linear(run, smaller, "asymptotic")
        conditions.require_lagged([large], method, "asymptotic")
    if method == "recursive-block":
        conditions.require_recursive(
            run, "method='recursive-block'", "method='asymptotic' or 'kilian'"
        )
    design, dates = run.design, len(run.actual)
    length = conditions.block_length_for(
        block_length, design.rows, method, method == "recursive-block"
    )
    draws = checked_draws(n_resamples, rng, workers, progress)
    extras = len(large.terms) - len(small.terms) if formula else large.size - small.size
    if extras >= dates:
        raise ValueError(
            f"{dates} forecasts are too few to test {extras} extra predictors at once."
        )
    wanted = variances.checked_hac(hac, variances.clark_west_hac(run.horizon))
    cosines = tails.require_cosines(wanted, dates, extras)
    with draws.job(_TEST) as job:
        compiled = variances.compiled(wanted, dates, 2 * extras)
        outcome = _core.chao_corradi_swanson(
            design.compiled([small, large]), method, compiled, length, job
        )

    benchmark, model = run.table.names[smaller], run.table.names[larger]
    statistic, rank = outcome.statistic, outcome.rank
    details = {
        "benchmark": benchmark,
        "model": model,
        "horizon": run.horizon,
        "method": method,
        "degrees_of_freedom": rank,
        "kernel": wanted.kernel,
        "bandwidth": outcome.bandwidth,
        **conditions.resampling_details(outcome),
    }
    charts: dict[str, Chart] = {"cumulative": forecast_chart(run, smaller, larger)}
    null, seed = None, None
    if method == "asymptotic" or rank == 0:
        pvalue, critical_values = tails.wald_tail(statistic, max(rank, 1), cosines)
        charts = {"null": ChiSquaredChart(max(rank, 1), statistic, pvalue)} | charts
        notes = [] if rank else [requirements.identical_note(model, benchmark)]
    else:
        null, details["failed_resamples"], notes = counted_failures(outcome.null_distribution)
        pvalue, seed = _core.simulated_pvalue(statistic, null), draws.seed
        critical_values = simulated(null, seed)["critical_values"]
    if 0 < rank < extras:
        notes.append(
            f"Only {rank} of the {extras} extra predictors add anything; the rest are left out."
        )
    predictors, errors = (
        f"the extra predictors of {checks.shown(model)}",
        f"the errors of {checks.shown(benchmark)}",
    )
    return Result(
        statistic=statistic,
        pvalue=pvalue,
        method=f"Chao-Corradi-Swanson test ({method})",
        nobs=dates,
        details=details,
        notes=(*run.caveats(), *notes, *conditions.linearised_notes(outcome.linearised)),
        _words=Words(
            f"{predictors} are unrelated to {errors}", f"{predictors} help to predict {errors}"
        ),
        _charts=charts,
        critical_values=critical_values,
        null_distribution=null,
        seed=seed,
    )
