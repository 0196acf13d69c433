"""Corradi and Swanson's integrated conditional moment test."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed, read_only
from outsample._data.dated import require_dates
from outsample._display.charts import MomentsChart
from outsample._inference import requirements
from outsample._inference.refitting import conditions
from outsample._inference.refitting.icm_grid import checked_density, checked_grid, own_weights
from outsample._inference.result import Result, Words, counted_failures, simulated
from outsample._models.backtest import Backtest
from outsample._models.fits import Fits
from outsample._models.terms import Lags, term_name, terms_of

_BASELINES = ("standard-block", "no-refit-block")
_METHODS = ("recursive-block", "conditional", "bound", "kilian", *_BASELINES)


def _check_options(run: Fits, functional: str, method: str, weight: object) -> list[str]:
    checks.choice("functional", functional, ("mean-square", "mean-abs", "sup"))
    checks.choice("method", method, _METHODS)
    if not callable(weight):
        checks.choice("weight", weight, ("exponential", "logistic"))
    if method.endswith("-block"):
        conditions.require_recursive(run, f"method={method!r}", "method='conditional' or 'kilian'")
    if method == "bound" and functional != "mean-square":
        raise ValueError(
            "method='bound' holds only for functional='mean-square'. Use that, or "
            "method='conditional'."
        )
    if method not in _BASELINES:
        return []
    message = (
        f"method={method!r} is one of Corradi and Swanson's invalid baselines, and rejects too "
        "seldom. Use method='recursive-block'."
    )
    return [validity.warn(message)]


def icm(
    data: Backtest,
    benchmark: Name,
    on: Lags,
    *,
    functional: str = "mean-square",
    method: str = "recursive-block",
    weight: str | Callable[[Any, Any], Any] = "exponential",
    grid: Any = None,
    standardize: bool = True,
    density: Any = None,
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Result:
    """Test whether any function of some variables would improve a model's forecasts.

    This is Corradi and Swanson's (2002, 2007) test. Accuracy is judged by the loss that the
    benchmark was fitted with. `.details["moments"]` has the moment at each of `.details["grid"]`.

    Parameters
    ----------
    data : Backtest
    benchmark : name
    on : mapping or list
        Columns of the backtest's data, written like the `lags` of `Linear`.
    functional : {"mean-square", "mean-abs", "sup"}
        How the moments at the grid points become one statistic.
    method : {"recursive-block", "conditional", "bound", "kilian"}
        The default needs the recursive scheme, and "bound" is conservative. The paper's invalid
        baselines "standard-block" and "no-refit-block" are there too, and warn.
    weight : {"exponential", "logistic"} or a function
        `weight(z, gamma)` gives each row's weight, where `z` is rows x variables in the data's own
        units and `gamma` is one point of the grid. The theory wants weights that are bounded.
    grid : array of points x variables, optional
        By default 0, 0.5, ..., 5 in each of one or two variables, and 256 points for more.
    standardize : bool
        Whether to take the benchmark's predictors out of each weight and scale it to unit
        variance, which adds power. False gives the test as printed.
    density : array with a value for each point, or a function of one point, optional
        How much each point counts in the mean, in any units. One with zero is left out.
    block_length, n_resamples, rng, workers, progress
        As in `spa`.

    Examples
    --------
    >>> data = oos.processes.corradi_swanson_2005(400, "power8", rng=0)  # y depends on x squared
    >>> run = oos.backtest(data, "y", {"ar": oos.Linear(["y"])}, train=200)
    >>> oos.icm(run, "ar", on=["x", "y"], rng=1).pvalue < 0.05
    True
    """
    run = requirements.require_backtest(data, "icm")
    position = run.position("benchmark", benchmark)
    model = conditions.refittable(run, position, "icm")
    notes = _check_options(run, functional, method, weight)
    terms = terms_of(on, "on")
    if not terms:
        raise ValueError("on is empty; name the variables that might help, such as ['x'].")
    points, standardize = checked_grid(grid, len(terms)), checks.flag("standardize", standardize)
    points, shares = checked_density(density, points)
    draws = checked_draws(n_resamples, rng, workers, progress)
    if method == "kilian":
        conditions.require_linear(run, position, "conditional")
        conditions.require_lagged([model], method, "conditional")
    if density is not None and functional == "sup":
        notes.append("The largest moment depends on density only where that is zero.")
    weigh = functools.partial(own_weights, weight, points) if callable(weight) else weight
    if callable(weight) and method == "kilian":
        draws = draws._replace(workers=1)  # a Python function would hold the GIL anyway
    design = run.design.covering(terms, "on")
    dates = len(design.labels)
    require_dates(dates, run.horizon)
    machine.require_memory(
        8 * (3 + draws.workers) * design.rows * len(points),
        f"A grid of {len(points):,} points",
        "Use fewer.",
    )
    resampled = design.rows if method in ("recursive-block", *_BASELINES) else dates
    length = conditions.block_length_for(block_length, resampled, method, method != "kilian")
    if design.rows < run.design.rows:
        notes.append(
            "The variables in `on` do not exist on "
            f"{checks.counted(run.design.rows - design.rows, 'row')} of the backtest, so the "
            "benchmark is refitted without those."
        )
        notes += design.lost_dates(terms, run.design)
    with draws.job("icm") as job:
        compiled = design.compiled([model], terms)
        outcome = _core.icm(
            compiled,
            range(len(terms)),
            points,
            weigh,
            standardize,
            shares,
            functional,
            method,
            length,
            job,
        )

    name, variables = run.table.names[position], tuple(map(term_name, terms))
    points, statistic = points[outcome.points], outcome.statistic
    null, failed, failures = counted_failures(
        outcome.null_distribution if len(points) else np.zeros(1)
    )
    pvalue = _core.simulated_pvalue(statistic, null)
    notes += conditions.linearised_notes(outcome.linearised)
    if not len(points):
        notes.append(
            "Either the benchmark fits exactly or it spans every weight, so nothing is left to "
            "test."
        )
    # The core works in units of its own, in which nothing can overflow.
    unit = (
        1.0
        if method == "bound"
        else outcome.unit * (outcome.unit if functional == "mean-square" else 1)
    )
    unit = unit if 0 < unit < math.inf else 1.0
    with np.errstate(over="ignore"):
        moments, null = outcome.moments * outcome.unit, null * unit
    functions = f"function of {', '.join(variables)}"
    return Result(
        statistic=statistic * unit,
        pvalue=pvalue,
        method=f"Corradi-Swanson ICM test ({functional}, {method})",
        nobs=dates,
        details={
            "benchmark": name,
            "on": variables,
            "horizon": run.horizon,
            "functional": functional,
            "method": method,
            "weight": getattr(weight, "__name__", "function") if callable(weight) else weight,
            "standardize": standardize,
            "grid": read_only(points),
            "moments": read_only(moments),
            "failed_resamples": failed,
            **conditions.resampling_details(outcome),
        },
        notes=(*run.caveats(), *notes, *failures),
        _words=Words(
            f"no {functions} would improve {checks.shown(name)}",
            f"some {functions} would improve {checks.shown(name)}",
        ),
        _charts={"moments": MomentsChart(points, moments, variables, pvalue)}
        if len(points)
        else {},
        **simulated(null, draws.seed),
    )
