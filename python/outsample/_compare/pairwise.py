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
    pvalues: Floats  # one-sided, for every column
    notes: list[str]


def _one_sided(ratios: Floats, degrees: int, copies: Flags) -> Floats:
    """No evidence, as from a copy of the benchmark, gives 1."""
    no_evidence = np.isnan(ratios) | ((ratios == 0) & copies)
    return np.where(no_evidence, 1.0, tails.t_pvalue(ratios, degrees))


def pairwise_tests(
    data: Scores | Predictions,
    losses: Scores,
    benchmark: int,
    clark_west: Sequence[int],
    workers: int,
) -> Pairwise:
    values, names = losses.table.values, losses.table.names
    dates, count = values.shape
    cosine = HAC("cosine")
    ratios = _core.differential_ratios(
        values, benchmark, losses.sign, variances.compiled(cosine, dates), workers
    )
    copies = np.zeros(count, bool)
    for model in np.flatnonzero(ratios == 0):
        copies[model] = not _core.differential(values, benchmark, int(model), 1)[0].any()
    pvalues = _one_sided(ratios, variances.cosines(cosine, dates), copies)
    if clark_west and isinstance(data, Predictions):
        hac = variances.compiled(variances.clark_west_hac(data.horizon), dates)
        adjusted = _core.adjusted_ratios(data.table.values, benchmark, data.actual, hac, workers)
        pvalues[clark_west] = _one_sided(adjusted, 0, copies)[clark_west]
    notes = [
        f"The cosine variance of {checks.shown(names[int(model)])} is zero, so its pairwise "
        "p-value is set to 1."
        for model in np.flatnonzero(np.isnan(ratios))[:1]
    ]
    return Pairwise(pvalues, notes)
