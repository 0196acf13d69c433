"""Hansen's test for superior predictive ability, and White's reality check."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample import _core
from outsample._base.draws import Draws, checked_draws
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

if TYPE_CHECKING:
    import pandas as pd

_SPA = "Hansen's test for superior predictive ability"
_CENTRINGS = ("lower", "consistent", "upper")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpaResult(Result):
    """A `Result` with Hansen's three `pvalues`, and the model that did `best` on average."""

    pvalues: Mapping[str, float]
    best: Name
    _rivals: Rivals
    _columns: Mapping[str, Floats]

    @property
    def table(self) -> pd.DataFrame:
        """Each model's mean, and its differential's mean, standard error and statistic."""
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

    The result adds `.pvalues` ("lower", "consistent" and "upper"; `.pvalue` is the consistent
    one), `.best` and `.table`.

    Parameters
    ----------
    data : Losses, Forecasts, Backtest or Panel
    benchmark : name, or 1-D array
        A column of `data`, or the benchmark's own losses, returns or forecasts.
    loss : loss
        How to score `Forecasts`; see `Forecasts.losses`.
    studentize : {"resample", "sample", "none"}
        "resample" divides each resample by its own standard error, which holds the size on
        dependent data, with safeguards for outliers and for models that seldom differ from the
        benchmark. "sample" is the test as published.
    bootstrap : {"stationary", "circular", "moving"}
    block_length : float, optional
        By default 1.2 times the larger of `optimal_block_length` and the horizon, twice with four
        rivals or fewer, at least the cube root of the number of dates, and longer if the losses
        drift slowly. With few rivals and windows, the p-value is then no less than Student's.
        Without it, over 8,192 dates or 1,024 cases are first summed into fewer rows, for speed.
    n_resamples : int
    rng : int, Generator or None
        The result keeps the seed, and a seed gives the same bits with any number of workers.
    workers : int
        Threads to use; -1 means all the cores.
    progress : bool, optional
        By default a bar appears on a terminal or in a notebook, after about a second.
    threshold : float, optional
        The consistent p-value treats a model as truly worse than the benchmark when it trails by
        more than this many standard errors. By default sqrt(2 ln ln n), as in the paper; 0 gives
        the lower p-value, and a large number the upper one.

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
    """Run White's (2000) reality check: `spa` without studentizing, and with the upper p-value.

    Poor or noisy models rob it of power, so prefer `spa`, whose arguments it shares.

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
