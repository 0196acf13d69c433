"""Giacomini and Rossi's fluctuation test."""

import math

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed, read_only
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.panel import Panel
from outsample._dates.dates import label_text
from outsample._display.charts import PathChart
from outsample._inference import requirements, tails
from outsample._inference.hac import HAC, checked_hac, with_lags
from outsample._inference.look.checks import OF_WEIGHT
from outsample._inference.pairs.pair import ALTERNATIVES, pair_of
from outsample._inference.result import Result, simulated
from outsample._losses.loss import LossLike


def _window_length(window: float, dates: int) -> int:
    if checks.is_integer(window):
        length = int(window)
    else:
        length = round(checks.fraction("window", window) * dates)
    if not 2 <= length < dates:
        raise ValueError(
            f"window is {window}, which means {length} of the {dates} forecasts. It must cover at "
            "least 2 and fewer than all of them."
        )
    return length


def fluctuation(
    data: Losses | Forecasts | Panel,
    benchmark: Name,
    model: Name,
    *,
    loss: LossLike = "squared",
    window: float = 0.3,
    alternative: str = "two-sided",
    hac: HAC | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Result:
    """Test whether two forecasts were equally accurate all along (Giacomini and Rossi, 2010).

    The statistic is the largest t-ratio in a rolling window, with its sign turned for
    `alternative="less"`. `.details["path"]` has them all, and `.plot()` draws them.

    Parameters
    ----------
    data, benchmark, model, loss, alternative
        As in `diebold_mariano`.
    window : float or int
        A share of the forecasts, or a count of them.
    hac : HAC, optional
        For the one variance that all windows share. By default as in `diebold_mariano`.
    n_resamples, rng, workers, progress
        For the simulation of the limiting distribution; see `spa`.

    Examples
    --------
    >>> losses = np.random.default_rng(0).normal(size=(200, 2)) ** 2
    >>> losses[140:, 0] += 1.5  # the benchmark breaks down
    >>> oos.fluctuation(oos.Losses(losses), 0, 1, rng=1).pvalue < 0.01
    True
    """
    record = requirements.require_pair(data, "fluctuation", loss, benchmark, model, in_time=True)
    checks.choice("alternative", alternative, ALTERNATIVES)
    wanted = checked_hac(hac, with_lags("truncated", record.horizon - 1))
    draws = checked_draws(n_resamples, rng, workers, progress)
    pair = pair_of(record, benchmark, model, loss)
    dates = len(pair.differential)
    length = _window_length(window, dates)
    notes = pair.caveats + pair.cautions(won=False, wanted=OF_WEIGHT)
    notes += requirements.warn_if_recursive(
        record, "fluctuation", "diebold_mariano or clark_west", pair.positions
    )

    (_, error, overall, bandwidth), used = tails.mean_test(pair.differential, wanted, notes)
    if error == 0:
        path = np.full(dates - length + 1, overall)
        notes += pair.constant_notes(overall)
    else:
        path = _core.rolling_means(pair.differential, length) / error * math.sqrt(length / dates)
    evidence = (
        np.abs(path) if alternative == "two-sided" else -path if alternative == "less" else path
    )
    peak = int(np.argmax(evidence))
    statistic = float(evidence[peak]) + 0.0
    with draws.job("Fluctuation test") as job:
        null = _core.fluctuation_limit(length / dates, alternative == "two-sided", job)
    fields = simulated(null, draws.seed)
    limit = fields["critical_values"][0.05]
    band = (
        -math.inf if alternative == "greater" else -limit,
        math.inf if alternative == "less" else limit,
    )
    ends = pair.labels[length - 1 :]
    context = (
        f"The evidence peaks in the window that ends at {label_text(ends, peak)}." if error else ""
    )
    return Result(
        statistic=statistic,
        pvalue=_core.simulated_pvalue(statistic, null) if error or statistic else 1.0,
        method="Giacomini-Rossi fluctuation test",
        alternative=alternative,
        nobs=dates,
        details=pair.details(record.horizon)
        | {
            "window": length,
            "path": read_only(path),
            "peak": ends[peak],
            "kernel": used.kernel,
            "bandwidth": bandwidth,
        },
        notes=tuple(notes),
        _words=pair.words(alternative, path[peak], " in some period")._replace(context=context),
        _charts={"path": PathChart(ends, path, band, pair.model, pair.benchmark)} | pair.charts(),
        **fields,
    )
