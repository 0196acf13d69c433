"""Each model alone against the benchmark."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Flags, Floats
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


def pairwise_tests(
    data: Scores | Predictions,
    losses: Scores,
    benchmark: int,
    clark_west: Sequence[int],
    alpha: float,
    workers: int,
) -> Pairwise:
    values, names = losses.table.values, losses.table.names
    dates = len(values)
    degrees = variances.cosines(variances.cosines_for_overlap(dates, losses.horizon), dates)
    reference = values[:, benchmark].astype(np.float64)
    gains, errors = _core.cosine_errors(values, reference, losses.sign, degrees, workers)
    copies = (gains == 0) & (errors == 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        pvalues = _one_sided(gains / errors, degrees, copies)
        margins = errors * tails.t_quantile(1 - alpha / 2, degrees)
    if clark_west and isinstance(data, Predictions):
        pvalues[list(clark_west)] = _clark_west(data, benchmark, copies, workers)[list(clark_west)]
    notes = [
        f"The cosine variance of {checks.model_name(names[int(model)])} is zero, so it has no "
        "interval and its pairwise p-value is 1."
        for model in np.flatnonzero(np.isnan(errors))[:1]
    ]
    return Pairwise(pvalues, gains, margins, notes)
