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

    This is the integrated conditional moment test of Corradi and Swanson (2002, 2007). You name the
    variables, but need not say how they matter. The test builds many nonlinear functions of them,
    called weights, one for each point of a grid. For each weight it computes a moment, which
    measures whether that weight is related to the benchmark's errors. Accuracy is judged by the
    loss with which the benchmark was fitted.

    Parameters
    ----------
    data : Backtest
        A backtest that holds the benchmark.
    benchmark : hashable
        The name of a `Linear` or `Nonlinear` model, without a ridge penalty or lag selection.
    on : mapping or list
        The variables that might help. They are columns of the backtest's data, written like the
        `lags` of `Linear`.
    functional : {"mean-square", "mean-abs", "sup"}, default "mean-square"
        How the moments are combined into one statistic: by the mean of their squares, the mean of
        their absolute values, or the largest absolute value.
    method : str, default "recursive-block"
        Where the p-value comes from.

        - "recursive-block" is the bootstrap of the 2007 paper. It needs the recursive scheme.
        - "conditional" is the simulation with normal multipliers of the 2002 paper.
        - "bound" is a conservative upper bound on the p-value, for "mean-square" only.
        - "kilian" simulates new series from a `Linear` benchmark, as in Kilian (1999).
        - "standard-block" and "no-refit-block" are invalid bootstraps that the 2007 paper uses for
          comparison. They give a warning.
    weight : {"exponential", "logistic"} or callable, default "exponential"
        The family of weights. A function ``weight(z, gamma)`` must return a weight for each row,
        where ``z`` is an array of rows by variables in the data's own units, and ``gamma`` is one
        point of the grid. The theory requires the weights to be bounded.
    grid : array_like, optional
        The points, with a row for each point and a column for each variable. For one or two
        variables, the default takes 0, 0.5, ..., 5 in each, but not the point at which all are
        zero. For more variables it spreads 256 points over the same range.
    standardize : bool, default True
        Whether to replace each weight by its residual from a regression on the benchmark's
        predictors, scaled to unit variance. This adds power. False gives the test as published.
    density : array_like or callable, optional
        How much each point counts in the mean, as a number for each point or a function of one
        point. The numbers need not sum to one, and a point with zero is left out. By default all
        points count equally.
    block_length : int, optional
        The length of the blocks, for every method but "kilian". By default it is chosen from the
        data.
    n_resamples : int, default 9999
        The number of random draws from which p-values are computed.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws. By default a new one is chosen. The result records it.
    workers : int, default -1
        The number of threads, where -1 means one for each core. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default a slow call does, in a terminal or notebook.

    Returns
    -------
    Result
        The statistic and its p-value. Its `details` have these keys:

        - ``benchmark``, ``on``, ``horizon``: what was tested.
        - ``functional``, ``method``, ``weight``, ``standardize``: the settings that were used.
        - ``grid``, ``moments``: the points that were kept, and the moment at each of them.
        - ``block_length``: the length of the blocks, if the method has any.
        - ``var_lags``: for Kilian's bootstrap, the number of lags in the autoregression that
          generates the predictors.
        - ``failed_resamples``: the number of resamples in which the fit or the statistic was
          unbounded. They are counted as more extreme than the data.

    Warns
    -----
    ValidityWarning
        If `method` is one of the two invalid bootstraps.

    See Also
    --------
    chao_corradi_swanson : Tests whether given predictors help in a linear way.

    References
    ----------
    Corradi, V. and Swanson, N. R. (2002). A consistent test for nonlinear out of sample predictive
    accuracy. Journal of Econometrics 110, 353-381.

    Corradi, V. and Swanson, N. R. (2007). Nonparametric bootstrap procedures for predictive
    inference based on recursive estimation schemes. International Economic Review 48, 67-109.

    Kilian, L. (1999). Exchange rates and monetary fundamentals: what do we learn from long-horizon
    regressions? Journal of Applied Econometrics 14, 491-510.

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
