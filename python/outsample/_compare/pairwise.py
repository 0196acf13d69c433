"""Each model alone against the benchmark."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Flags, Floats
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Predictions, Scores
from outsample._inference import hac as variances
from outsample._inference import tails
from outsample._inference.hac import HAC


class Pairwise(NamedTuple):
    """One value for every column."""

    pvalues: Floats  # one-sided
    gains: Floats  # over the benchmark
    intervals: Floats  # the gains' lower ends, then their upper ends
    notes: list[str]


def _one_sided(ratios: Floats, degrees: int, copies: Flags) -> Floats:
    """No evidence, as from a copy of the benchmark, gives 1."""
    no_evidence = np.isnan(ratios) | ((ratios == 0) & copies)
    return np.where(no_evidence, 1.0, tails.t_pvalue(ratios, degrees))


def _clark_west(data: Predictions, benchmark: int, copies: Flags, workers: int) -> Floats:
    dates = len(data.actual)
    hac: HAC = variances.clark_west_hac(data.horizon)
    ratios = _core.adjusted_ratios(
        data.table.values, benchmark, data.actual, variances.compiled(hac, dates), workers
    )
    return _one_sided(ratios, variances.cosines(hac, dates), copies)


def less_estimation_noise(
    data: Scores | Predictions, losses: Scores, benchmark: int, larger: Sequence[int]
) -> Scores:
    """Take Clark and West's adjustment off the squared errors of the larger models."""
    values = np.array(losses.table.values)
    if isinstance(data, PanelScores) and data.estimation_noise is not None:
        values[:, larger] -= data.estimation_noise[:, larger]
    else:
        forecasts = data.table.values
        gaps = forecasts[:, larger] - forecasts[:, [benchmark]].astype(np.float64)
        values[:, larger] -= gaps**2
    return replace(losses, table=losses.table._replace(values=values))


class _Gains(NamedTuple):
    means: Floats
    errors: Floats
    skews: Floats
    degrees: int


def _mean_gains(losses: Scores, benchmark: int, workers: int) -> _Gains:
    values, rows = losses.table.values, len(losses.table.values)
    reference = values[:, benchmark].astype(np.float64)
    if not losses.independent:
        degrees = variances.cosines(variances.cosines_for_overlap(rows, losses.horizon), rows)
        return _Gains(
            *_core.cosine_errors(values, reference, losses.sign, degrees, workers), degrees
        )
    means, _, skews = _core.cosine_errors(values, reference, losses.sign, 1, workers)
    plain = variances.compiled(variances.with_lags("truncated", 0), rows)
    errors = [
        _core.mean_test(_core.differential(values, benchmark, model, losses.sign)[0], plain)[1]
        for model in range(values.shape[1])
    ]
    return _Gains(means, np.array(errors) * math.sqrt(rows / (rows - 1)), skews, rows - 1)


def _intervals(gains: _Gains, windows: float, alpha: float) -> Floats:
    """Student's interval, longer on the side of the skew by Cornish and Fisher's first term."""
    reach = tails.t_quantile(1 - alpha / 2, gains.degrees)
    stretch = gains.skews / math.sqrt(windows) * (2 * reach**2 + 1) / 6
    ends = np.array([np.minimum(stretch, 0) - reach, np.maximum(stretch, 0) + reach])
    intervals: Floats = gains.means + ends * gains.errors
    return intervals


def pairwise_tests(
    data: Scores | Predictions,
    losses: Scores,
    benchmark: int,
    clark_west: Sequence[int],
    alpha: float,
    workers: int,
) -> Pairwise:
    names = losses.table.names
    measured = _mean_gains(losses, benchmark, workers)
    gains, errors, _, degrees = measured
    copies = (gains == 0) & (errors == 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        pvalues = _one_sided(gains / errors, degrees, copies)
        intervals = _intervals(measured, len(losses.table.values) / losses.horizon, alpha)
    intervals[:, benchmark] = np.nan
    if clark_west and isinstance(data, Predictions):
        pvalues[list(clark_west)] = _clark_west(data, benchmark, copies, workers)[list(clark_west)]
    elif clark_west:
        adjusted = less_estimation_noise(data, losses, benchmark, clark_west)
        pvalues = pairwise_tests(adjusted, adjusted, benchmark, (), alpha, workers).pvalues
    notes = [
        f"The cosine variance of {checks.model_name(names[int(model)])} is zero, so it has no "
        "interval and its pairwise p-value is 1."
        for model in np.flatnonzero(np.isnan(errors))[:1]
    ]
    return Pairwise(pvalues, gains, intervals, notes)
