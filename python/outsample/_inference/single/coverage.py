"""Whether a quantile or an interval is breached as often as it promises, and at random."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.draws import Draws
from outsample._base.types import Floats, Name
from outsample._data.forecasts import Forecasts
from outsample._data.panels.panel import Panel
from outsample._display.soundness import RunningChart
from outsample._inference import tails
from outsample._inference.result import LEVELS, Result, Words
from outsample._inference.single import pooled
from outsample._inference.single.breaches import Breaches, Promise, checked_levels
from outsample._inference.single.track import Track, testable_track
from outsample._inference.tails import Tail

# The seed is fixed, so that a p-value depends on the data alone.
_DRAWS = Draws(n_resamples=9999, seed=0, workers=1, progress=False)
# A sample with this many breaches for each date of overlap has the law of any longer one.
_AMPLE_BREACHES = 100
_TIE = 1e-9  # statistics this close differ only by rounding


class Law(NamedTuple):
    """The values that a statistic takes under the null."""

    values: Floats  # falling
    tails: Floats  # the probability of each value or a larger one
    floor: float  # under any p-value

    @classmethod
    def of(cls, values: Floats, probabilities: Floats, floor: float = 0.0) -> Law:
        order = np.argsort(-values, kind="stable")
        return cls(values[order], floor + np.cumsum(probabilities[order]), floor)

    def tail(self, statistic: float) -> Tail:
        as_large = int(np.count_nonzero(self.values >= statistic - _TIE * (1 + statistic)))
        pvalue = min(float(self.tails[as_large - 1]), 1.0) if as_large else self.floor
        passed = np.searchsorted(self.tails, LEVELS, "right")
        return Tail(pvalue, dict(zip(LEVELS, self.values[passed].tolist(), strict=True)))


@functools.lru_cache(maxsize=64)
def _simulated(dates: int, horizon: int, decay: float, promise: Promise, conditional: bool) -> Law:
    lower, upper = (tails.t_quantile(level, 0) for level in promise)
    with _DRAWS.job("coverage") as job:
        values = _core.simulated_breach_ratios(
            dates, horizon, decay, lower, upper, promise.share, conditional, job
        )
    each = 1 / (1 + len(values))
    return Law.of(values, np.full(len(values), each), each)


def _law(track: Track, promise: Promise, conditional: bool) -> tuple[Law, str]:
    dates, horizon = len(track.actual), track.horizon
    if horizon == 1 and not conditional:
        return Law.of(*_core.exact_breach_ratios(dates, promise.share)), "exact"
    errors = track.actual / 2 - track.forecasts[0] / 4 - track.forecasts[-1] / 4  # never overflow
    decay = round(50 * _core.overlap_decay(errors, horizon)) / 50  # so that laws can be reused
    ample = _AMPLE_BREACHES * horizon / min(promise.share, 1 - promise.share)
    return _simulated(
        min(dates, math.ceil(ample)), horizon, decay, promise, conditional
    ), "simulated"


class Coverage(NamedTuple):
    statistic: float
    tail: Tail
    law: str


def coverage_test(
    track: Track, promise: Promise, breaches: Breaches, conditional: bool = False
) -> Coverage:
    if track.rows is not None:
        return Coverage(*pooled.coverage_test(track, promise, breaches, conditional), "t")
    statistic = _core.coverage_ratio(breaches.tested_share, promise.share, track.size)
    statistic /= max(track.estimation.factor, 1)
    if conditional:
        statistic += _core.clustering_ratio(*_core.transitions(breaches.flags, track.horizon))
    law, kind = _law(track, promise, conditional)
    return Coverage(statistic, law.tail(statistic), kind)


def _words(track: Track, promise: Promise, share: float, conditional: bool) -> Words:
    subject = f"the {promise} of {checks.model_name(track.model)} is breached"
    null = f"{subject} {100 * promise.share:.6g}% of the time"
    context = f"It was breached {share:.1%} of the time."
    if conditional:
        alternative = f"{subject} more or less often than that, or its breaches cluster"
        return Words(f"{null}, whatever came before", alternative, context=context)
    finding = f"{subject} too {'often' if share > promise.share else 'seldom'}"
    return Words(null, f"{subject} more or less often than that", finding, context)


def coverage(
    data: Forecasts | Panel,
    model: Name,
    level: float | tuple[float, float],
    *,
    kind: str = "unconditional",
) -> Result:
    """Test whether a quantile or an interval is breached as often as it promises.

    A breach is an outcome outside the interval, below a quantile whose level is 0.5 or less, or
    above a higher quantile. For one series, the statistic is the likelihood ratio of Kupiec (1995)
    or of Christoffersen (1998). Its distribution is computed exactly or simulated, and allows for
    overlapping forecasts. A panel's breaches are summed at each origin, so the test remains valid
    if its series share shocks.

    Parameters
    ----------
    data : Forecasts, Backtest or Panel
        The forecasts and the actual values. In `Forecasts`, the model's column is taken to be the
        quantile.
    model : hashable
        The name of the model to test.
    level : float or tuple of float
        The level of the quantile, or for a `Panel` the ``(lower, upper)`` levels of an interval. A
        95% value at risk is the 0.05 quantile of returns, so give it as a negative number, with a
        level of 0.05.
    kind : {"unconditional", "conditional"}, default "unconditional"
        "unconditional" tests only the rate of breaches. "conditional" also tests whether they come
        in clusters, beyond what the overlap of the forecasts explains.

    Returns
    -------
    Result
        The statistic and its p-value. Its `details` have these keys:

        - ``model``, ``horizon``, ``level``, ``kind``: what was tested.
        - ``breaches``, ``breach_rate``: the number of breaches, and their share of the forecasts.
        - ``promised_rate``: the share that `level` implies.
        - ``law``: where the p-value came from, which is "exact", "simulated" or, for a panel, "t".

    See Also
    --------
    Pinball : The loss by which to compare two forecasts of a quantile.

    References
    ----------
    Christoffersen, P. F. (1998). Evaluating interval forecasts. International Economic Review 39,
    841-862.

    Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models. Journal
    of Derivatives 3, 73-84.

    Examples
    --------
    >>> returns = np.random.default_rng(0).normal(size=500)
    >>> result = oos.coverage(oos.Forecasts(returns, {"var": np.full(500, -1.2)}), "var", 0.05)
    >>> result.details["breaches"], result.pvalue < 0.01
    (57, True)
    """
    levels = checked_levels(level)
    conditional = checks.choice("kind", kind, ("unconditional", "conditional")) == "conditional"
    track = testable_track(data, "coverage", model, levels)
    promise, notes = Promise.of(levels), track.caveats()
    breaches = Breaches.of(track, promise)
    statistic, tail, law = coverage_test(track, promise, breaches, conditional)
    if breaches.ties:
        notes.append(
            f"{checks.counted(breaches.ties, 'outcome')} lay exactly on a bound. The test counts "
            "those as breaches or not, whichever is nearer the promise."
        )
    excess = track.by_row(breaches.flags - promise.share)
    title = "Breaches beyond those promised: a sound forecast wanders about zero"
    axis = "Cumulative excess of breaches" + ("" if track.rows is None else ", as shares")
    return Result(
        statistic=statistic,
        pvalue=tail.pvalue,
        method=f"Test of {kind} coverage",
        nobs=len(track.actual),
        critical_values=tail.critical_values,
        details=track.details()
        | {
            "level": levels[0] if len(levels) == 1 else tuple(levels),
            "kind": kind,
            "breaches": int(np.count_nonzero(breaches.flags)),
            "breach_rate": breaches.share,
            "promised_rate": promise.share,
            "law": law,
        },
        notes=tuple(notes),
        _words=_words(track, promise, breaches.share, conditional),
        _charts={"cumulative": RunningChart(track.labels, excess, title, axis, track.independent)},
    )
