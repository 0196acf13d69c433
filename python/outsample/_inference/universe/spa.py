"""Hansen's test for superior predictive ability, and White's reality check."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from outsample import _core
from outsample._base.deferred import pd
from outsample._base.draws import Draws, checked_draws
from outsample._base.frozen import set_in_one_step
from outsample._base.types import Floats, FrozenDict, Name, Seed
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.panel import Panel
from outsample._data.records import Scores
from outsample._inference import requirements
from outsample._inference.adjusted import Rivals
from outsample._inference.condensed import Against
from outsample._inference.result import Result, simulated
from outsample._inference.smoothing import Smoothing
from outsample._inference.universe.scan import Recipe, checked_recipe
from outsample._inference.universe.search import Search
from outsample._losses.loss import LossLike

_SPA = "Hansen's test for superior predictive ability"
_CENTRINGS = ("lower", "consistent", "upper")


@set_in_one_step
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpaResult(Result):
    """The result of `spa` or `reality_check`.

    It has all the attributes and methods of `Result`, and also the following.

    Attributes
    ----------
    pvalues : mapping
        Hansen's three p-values, under the keys "lower", "consistent" and "upper". They differ in
        how they treat rivals that did worse than the benchmark. The lower one takes every such
        rival to be truly worse, the upper one takes none to be, and the consistent one takes only
        those that trail by a wide margin. `pvalue` is the consistent one for `spa`, and the upper
        one for `reality_check`.
    best : hashable
        The name of the rival with the lowest mean loss, or the highest mean return. It need not
        have beaten the benchmark.
    table : pandas.DataFrame
        Each rival's mean and its comparison with the benchmark.
    """

    pvalues: Mapping[str, float]
    best: Name
    _rivals: Rivals
    _columns: Mapping[str, Floats]

    @property
    def table(self) -> "pd.DataFrame":
        """A frame with a row for each rival, which compares it with the benchmark.

        The columns are the rival's ``mean_loss`` (or ``mean_return``), its ``mean_differential``,
        which is positive if it did better than the benchmark, the ``standard_error`` of that
        differential, and the rival's own ``statistic``.
        """
        import pandas as pd

        return pd.DataFrame(dict(self._columns), self._rivals.as_index(), copy=True)

    def _extra_fields(self) -> dict[str, object]:
        return {"pvalues": self.pvalues, "best": self.best}


def _result(search: Search, method: str, centring: str, looks: bool = True) -> SpaResult:
    scan = search.scan
    assert scan.resampled.maxima is not None
    statistic = max(0.0, float(search.statistics[search.leader]))
    nulls = dict(zip(_CENTRINGS, np.ascontiguousarray(scan.resampled.maxima.T), strict=True))
    least = search.least_pvalue()
    pvalues = FrozenDict(
        {key: max(_core.simulated_pvalue(statistic, nulls[key]), least) for key in nulls}
    )
    cautions = search.cautions(pvalues[centring] <= 0.05) if looks else []
    return SpaResult(
        statistic=statistic,
        pvalue=pvalues[centring],
        pvalues=pvalues,
        best=search.rivals.name(np.argmax(search.gains)),
        method=method,
        nobs=scan.dates,
        details=search.details() | {"threshold": scan.recipe.threshold_for(scan.dates)},
        notes=(*search.notes, *cautions),
        _of_cases=scan.of_cases,
        _words=search.words(),
        _charts={"ranking": search.ranking()},
        _rivals=search.rivals,
        _columns={
            "mean_loss" if scan.sign > 0 else "mean_return": search.means(),
            "mean_differential": search.gains,
            "standard_error": search.errors,
            "statistic": search.statistics,
        },
        **simulated(nulls[centring], scan.recipe.draws.seed),
    )


def spa(
    data: Losses | Forecasts | Panel,
    benchmark: Any,
    *,
    loss: LossLike = "squared",
    studentize: str = "resample",
    bootstrap: str = "stationary",
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
    threshold: float | None = None,
) -> SpaResult:
    """Test whether any of many models beats a benchmark, allowing for the search (Hansen, 2005).

    This is the test for superior predictive ability. The best of many models will usually beat a
    benchmark in a given sample by luck alone. The test therefore takes the largest of the rivals'
    t-ratios, and compares it with the largest in each resample of the dates. The null hypothesis is
    that no rival has a lower expected loss than the benchmark.

    Parameters
    ----------
    data : Losses, Forecasts, Backtest or Panel
        The models' losses, or their forecasts, which are then scored by `loss`.
    benchmark : hashable or array_like
        The name of the model to beat. Except with a `Panel`, it may instead be the benchmark's own
        series of losses, returns or forecasts, of the same kind as `data`.
    loss : str or callable, default "squared"
        How forecasts are scored; `Forecasts.losses` lists the choices. Leave it out for `Losses`.
    studentize : {"resample", "sample", "none"}, default "resample"
        How the mean loss differences are scaled. "resample" divides each resample's means by that
        resample's own standard errors, which keeps the test near its stated level on dependent
        data. "sample" always uses the standard errors of the original sample, which is the test as
        published. "none" does not divide by a standard error.
    bootstrap : {"stationary", "circular", "moving"}, default "stationary"
        How blocks of consecutive dates are resampled; see `bootstrap_indices`.
    block_length : float, optional
        The length of the blocks, or their mean length for the stationary bootstrap. By default it
        is chosen from the horizon, the number of dates and the persistence of the losses.
    n_resamples : int, default 9999
        The number of random draws from which p-values are computed.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws. By default a new one is chosen. The result records it.
    workers : int, default -1
        The number of threads, where -1 means one for each core. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default a slow call does, in a terminal or notebook.
    threshold : float, optional
        The consistent p-value treats a rival as truly worse than the benchmark if it trails by more
        than this many standard errors. The default is the paper's sqrt(2 ln ln n), for n dates.
        Zero gives the lower p-value, and a very large number gives the upper one.

    Returns
    -------
    SpaResult
        A `Result` that also has Hansen's three `pvalues`, the name of the `best` rival, and a
        `table` of all the rivals. Its `pvalue` is the consistent one. Its `details` have these
        keys:

        - ``benchmark``: the benchmark's name, or None if it was given as a series.
        - ``benchmark_mean_loss``: its mean loss. For returns, the key is ``benchmark_mean_return``.
        - ``n_models``, ``most_significant``: the number of rivals, and the name of the one with the
          largest statistic.
        - ``horizon``, ``studentize``, ``bootstrap``, ``block_length``, ``threshold``: the settings
          that were used, including those chosen automatically.

    Warns
    -----
    ValidityWarning
        If the models come from a backtest that estimated them recursively, which the theory of the
        test does not cover.

    See Also
    --------
    step_m : Finds which of the models beat the benchmark.
    model_confidence_set : Finds the models that could be the best, with no benchmark.
    recursive_reality_check : The corresponding test for models that are estimated recursively.

    Notes
    -----
    Two more things happen when `block_length` is left out. A table of more than 8,192 dates or
    1,024 independent cases is first summed into fewer rows, for speed. And with few rivals and few
    non-overlapping forecasts, the p-value is not allowed to fall below that of a t-test. These
    rules, and the safeguards of ``studentize="resample"`` against outliers, are set out in
    docs/methods.md.

    References
    ----------
    Hansen, P. R. (2005). A test for superior predictive ability. Journal of Business & Economic
    Statistics 23, 365-380.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(250, 100))
    >>> errors[:, 7] *= 0.6
    >>> result = oos.spa(oos.Losses(errors**2), benchmark=0, rng=1)
    >>> result.best, result.pvalue < 0.01
    (7, True)
    """
    draws = checked_draws(n_resamples, rng, workers, progress)
    recipe = checked_recipe("spa", draws, studentize, bootstrap, block_length, threshold)
    record = requirements.require_universe(data, "spa", loss)
    search = Search(record, benchmark, loss, recipe, "spa")
    return _result(search, _SPA, "consistent")


def spa_with_adjusted(
    losses: Scores,
    benchmark: int,
    draws: Draws,
    rows: Against | None = None,
    smoothing: Smoothing | None = None,
) -> tuple[SpaResult, Floats]:
    """Return the default `spa` against a column, and each rival's step-down adjusted p-value."""
    recipe = Recipe("spa and its step-down", draws, smoothing=smoothing, rows=rows)
    search = Search(losses, losses.table.names[benchmark], "squared", recipe, "spa")
    result = _result(search, _SPA, "consistent", looks=False)
    # Stepping down with SPA's own centring and floor makes the smallest p-value SPA's.
    steps = np.maximum(search.stepped_down(), result.pvalue)
    adjusted = np.where(search.statistics > 0, steps, 1.0)
    floors = search.scan.floors
    adjusted[search.leader] = max(result.pvalue, 0 if floors is None else floors[search.leader])
    return result, adjusted


def reality_check(
    data: Losses | Forecasts | Panel,
    benchmark: Any,
    *,
    loss: LossLike = "squared",
    bootstrap: str = "stationary",
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> SpaResult:
    """Test whether any of many models beats a benchmark, by White's (2000) reality check.

    This is `spa` without division by standard errors, and with the upper of its three p-values.
    Adding poor or noisy models to the comparison makes it less able to detect a good one, so prefer
    `spa` unless you need White's test in particular.

    Parameters
    ----------
    data : Losses, Forecasts, Backtest or Panel
        The models' losses, or their forecasts, which are then scored by `loss`.
    benchmark : hashable or array_like
        The name of the model to beat. Except with a `Panel`, it may instead be the benchmark's own
        series of losses, returns or forecasts, of the same kind as `data`.
    loss : str or callable, default "squared"
        How forecasts are scored; `Forecasts.losses` lists the choices. Leave it out for `Losses`.
    bootstrap : {"stationary", "circular", "moving"}, default "stationary"
        How blocks of consecutive dates are resampled; see `bootstrap_indices`.
    block_length : float, optional
        The length of the blocks. By default it is chosen from the data, as in `spa`.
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
    SpaResult
        A result with the same attributes and `details` as that of `spa`. Its `pvalue` is the upper
        one.

    Warns
    -----
    ValidityWarning
        In the same cases as `spa`.

    See Also
    --------
    spa : Hansen's more powerful test of the same hypothesis.

    References
    ----------
    White, H. (2000). A reality check for data snooping. Econometrica 68, 1097-1126.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(size=(250, 100))
    >>> oos.reality_check(oos.Losses.from_returns(returns), np.zeros(250), rng=1).pvalue > 0.05
    True
    """
    draws = checked_draws(n_resamples, rng, workers, progress)
    recipe = checked_recipe("spa", draws, "none", bootstrap, block_length)
    record = requirements.require_universe(data, "reality_check", loss)
    search = Search(record, benchmark, loss, recipe, "reality_check")
    return _result(search, "White's reality check", "upper")
