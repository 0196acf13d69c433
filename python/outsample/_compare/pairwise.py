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
    margins: Floats  # half the width of the gains' intervals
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


def _mean_gains(losses: Scores, benchmark: int, workers: int) -> tuple[Floats, Floats, int]:
    """Return each model's mean gain, its standard error, and their degrees of freedom."""
    values, rows = losses.table.values, len(losses.table.values)
    if losses.independent:
        plain = variances.compiled(variances.with_lags("truncated", 0), rows)
        tests = [
            _core.mean_test(_core.differential(values, benchmark, model, losses.sign)[0], plain)
            for model in range(values.shape[1])
        ]
        gains, errors = np.array(tests)[:, :2].T
        return gains, errors * math.sqrt(rows / (rows - 1)), rows - 1
    degrees = variances.cosines(variances.cosines_for_overlap(rows, losses.horizon), rows)
    reference = values[:, benchmark].astype(np.float64)
    return (*_core.cosine_errors(values, reference, losses.sign, degrees, workers), degrees)


def pairwise_tests(
    data: Scores | Predictions,
    losses: Scores,
    benchmark: int,
    clark_west: Sequence[int],
    alpha: float,
    workers: int,
) -> Pairwise:
    names = losses.table.names
    gains, errors, degrees = _mean_gains(losses, benchmark, workers)
    copies = (gains == 0) & (errors == 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        pvalues = _one_sided(gains / errors, degrees, copies)
        margins = errors * tails.t_quantile(1 - alpha / 2, degrees)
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
    return Pairwise(pvalues, gains, margins, notes)
