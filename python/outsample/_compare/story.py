"""Makes the separate tests of a report agree. No rule makes a verdict less cautious."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample._base.messages import Note
from outsample._base.types import Flags, Floats, FrozenDict
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.gains import holm
from outsample._inference.result import Result
from outsample._inference.universe.spa import SpaResult

RAISED = (
    "The overall p-value is raised from {:.3g} to the smallest that a model's own pairwise test "
    "supports. A search cannot make a lead surer than it is alone."
)
_KEPT = Note(
    "aside",
    "The confidence set alone would leave the benchmark out. It is kept in, as no model is shown "
    "to beat it.",
)
_STAYS = Note(
    "aside",
    "The benchmark is still in the confidence set, which allows for every pair of models and so "
    "needs more evidence than the verdict does.",
)
_SPANS_ZERO = Note(
    "aside",
    "A winner's interval includes zero. The interval is two-sided and is for the size of the gain, "
    "which is harder to pin down than whether the model is better.",
)


class Agreed(NamedTuple):
    own: Floats  # for each rival
    adjusted: Floats
    overall: Result


def _with_pvalue(overall: Result, adjusted: Floats) -> Result:
    """Make the overall p-value the smallest adjusted one."""
    least = float(adjusted.min())
    if least == overall.pvalue:
        return overall
    notes = overall.notes
    if least > overall.pvalue:
        notes = (*notes, Note("aside", RAISED.format(overall.pvalue)))
    if isinstance(overall, SpaResult):
        pvalues = {
            key: least if pvalue == overall.pvalue else max(pvalue, least)
            for key, pvalue in overall.pvalues.items()
        }
        overall = replace(overall, pvalues=FrozenDict(pvalues))
    elif isinstance(overall, AdjustedResult):
        overall = replace(overall, _pvalues=adjusted)
    return replace(overall, pvalue=least, notes=notes)


def agreed(own: Floats, stepped_down: Floats, overall: Result, thin: bool) -> Agreed:
    """On `thin` data a bootstrap is too eager, so the pairwise tests must bear the search too."""
    adjusted = np.maximum(stepped_down, holm(own) if thin else own)
    return Agreed(adjusted if len(own) == 1 else own, adjusted, _with_pvalue(overall, adjusted))


def for_one_rival(own: Floats, resampled: Floats, overall: Result) -> Floats:
    """SPA's statistic stops at zero, so its p-value says nothing of how far a rival is behind."""
    return np.maximum(own, 0.5) if overall.statistic == 0 else resampled


def agreed_set(members: Flags, benchmark: int, winners: Flags) -> tuple[Flags, list[str]]:
    """Keep the benchmark unless a model beats it, and with it every model that does."""
    notes: list[str] = []
    if not winners.any() and not members[benchmark]:
        notes = [_KEPT]
    elif winners.any() and members[benchmark]:
        notes = [_STAYS]
    kept = members.copy()
    kept[benchmark] |= not winners.any()
    return kept | (winners & kept[benchmark]), notes


def interval_notes(lower: Floats, upper: Floats, winners: Flags) -> list[str]:
    return [_SPANS_ZERO] if (winners & (lower < 0) & (upper > 0)).any() else []
