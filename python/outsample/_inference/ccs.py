"""Chao, Corradi and Swanson's test of out-of-sample Granger causality."""

from typing import Any

from outsample import _core
from outsample._base import checks
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._display.charts import ChiSquaredChart
from outsample._inference import hac as variances
from outsample._inference import refitting, requirements, tails
from outsample._inference.hac import HAC
from outsample._inference.pairs import forecast_chart
from outsample._inference.result import Result, Words, counted_failures, simulated
from outsample._models.backtest import Backtest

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
        `model` must nest `benchmark`. Any fitting loss will do.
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
    smaller, larger = run._position("benchmark", benchmark), run._position("model", model)
    small, large = (refitting.refittable(run, position, _TEST) for position in (smaller, larger))
    refitting.require_nested(run, smaller, larger, _TEST)
    if method == "recursive-block":
        refitting.require_recursive(
            run, "method='recursive-block'", "method='asymptotic' or 'kilian'"
        )
    design, dates = run._design, len(run._actual)
    length = refitting.block_length_for(
        block_length, design.rows, method, method == "recursive-block"
    )
    draws = checked_draws(n_resamples, rng, workers, progress)
    extras = len(large._terms) + large.intercept - len(small._terms) - small.intercept
    if extras >= dates:
        raise ValueError(
            f"{dates} forecasts are too few to test {extras} extra predictors at once."
        )
    wanted = variances.checked_hac(hac, variances.clark_west_hac(run._horizon))
    cosines = tails.require_cosines(wanted, dates, extras)
    with draws.job(_TEST) as job:
        compiled = variances.compiled(wanted, dates, 2 * extras)
        outcome = _core.chao_corradi_swanson(
            design.compiled([small, large]), method, compiled, length, job
        )

    benchmark, model = run._table.names[smaller], run._table.names[larger]
    statistic, rank = outcome.statistic, outcome.rank
    details = {
        "benchmark": benchmark,
        "model": model,
        "horizon": run._horizon,
        "method": method,
        "degrees_of_freedom": rank,
        "kernel": wanted.kernel,
        "bandwidth": outcome.bandwidth,
        **refitting.resampling_details(outcome),
    }
    charts: dict[str, Any] = {"cumulative": forecast_chart(run, smaller, larger)}
    if method == "asymptotic" or rank == 0:
        fields = tails.wald_tail(statistic, max(rank, 1), cosines)
        charts = {"null": ChiSquaredChart(max(rank, 1), statistic, fields["pvalue"])} | charts
        notes = [] if rank else [requirements.identical_note(model, benchmark)]
    else:
        null, details["failed_resamples"], notes = counted_failures(outcome.null_distribution)
        fields = simulated(null, draws.seed) | {"pvalue": _core.simulated_pvalue(statistic, null)}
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
        method=f"Chao-Corradi-Swanson test ({method})",
        nobs=dates,
        details=details,
        notes=tuple(notes),
        _words=Words(
            f"{predictors} are unrelated to {errors}", f"{predictors} help to predict {errors}"
        ),
        _charts=charts,
        **fields,
    )
