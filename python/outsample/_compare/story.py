"""Makes the separate tests of a report agree. Each rule can only make it more cautious."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample._base.types import Floats, FrozenDict
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.result import Result
from outsample._inference.universe.spa import SpaResult

RAISED = (
    "The overall p-value is raised from {:.3g} to the smallest that a model's own pairwise test "
    "supports. A search cannot make a lead surer than it is alone."
)
KEPT = (
    "The confidence set alone would leave the benchmark out. It is kept in, as no model is shown "
    "to beat it."
)
STAYS = (
    "The benchmark is still in the confidence set, which allows for every pair of models and so "
    "needs more evidence than the verdict does."
)
SPANS_ZERO = (
    "A winner's interval includes zero. The interval is two-sided and is for the size of the gain, "
    "which is harder to pin down than whether the model is better."
)


class Agreed(NamedTuple):
    own: Floats  # for each rival
    adjusted: Floats
    overall: Result


def holm(pvalues: Floats) -> Floats:
    """Holm's (1979) adjusted p-values, which hold whatever ties the tests together."""
    order = np.argsort(pvalues, kind="stable")
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(pvalues), 0, -1))
    return np.minimum(adjusted, 1)


def _raised(overall: Result, adjusted: Floats) -> Result:
    least = float(adjusted.min())
    if least <= overall.pvalue:
        return overall
    overall = replace(overall, pvalue=least, notes=(*overall.notes, RAISED.format(overall.pvalue)))
    if isinstance(overall, SpaResult):
        floored = {key: max(pvalue, least) for key, pvalue in overall.pvalues.items()}
        return replace(overall, pvalues=FrozenDict(floored))
    return replace(overall, _pvalues=adjusted) if isinstance(overall, AdjustedResult) else overall


def agreed(own: Floats, stepped_down: Floats, overall: Result, thin: bool) -> Agreed:
    """On `thin` data a bootstrap is too eager, so the pairwise tests must bear the search too."""
    adjusted = np.maximum(stepped_down, holm(own) if thin else own)
    return Agreed(adjusted if len(own) == 1 else own, adjusted, _raised(overall, adjusted))
