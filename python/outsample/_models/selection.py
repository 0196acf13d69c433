"""The lags that an information criterion chooses at each origin."""

import math
from collections.abc import Iterator

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.types import Flags, Name
from outsample._models.design import Design
from outsample._models.linear import Regression
from outsample._models.terms import KNOWN, lags_of

_MOST_COMBINATIONS = 10**9


def check_size(design: Design, name: Name, model: Regression) -> None:
    groups = [len(lags) for lags in lags_of(model.terms).values()]
    if model.size >= design.window:
        raise ValueError(
            f"Model {checks.shown(name)} selects among {model.size} coefficients, which fit the "
            f"first {design.window} rows exactly. Use a larger train or window, or fewer lags."
        )
    if math.prod(count + 1 for count in groups) > _MOST_COMBINATIONS:
        raise ValueError(
            f"Model {checks.shown(name)} has more than {_MOST_COMBINATIONS:,} combinations of lags "
            "to select among. Use fewer columns or lags, or a ridge in place of select."
        )
    machine.require_memory(
        64 * (len(groups) + 4) * (model.size + 1) ** 2, "Selecting so many lags", "Use fewer."
    )


def choices(design: Design, model: Regression, workers: int) -> Iterator[tuple[Regression, Flags]]:
    """Yield each plain model that is ever chosen, with the origins at which it is."""
    groups = [[(c, lag) for lag in sorted(lags)] for c, lags in lags_of(model.terms).items()]
    known = [term for term in model.terms if term[1] == KNOWN]
    ordered = model._replace(terms=(*known, *(term for group in groups for term in group)))
    sizes = [len(group) for group in groups]
    counts = _core.select_lags(design.compiled([ordered]), sizes, str(model.select), workers)
    for chosen in np.unique(counts, axis=0):
        kept = {*known}.union(*(group[:count] for group, count in zip(groups, chosen, strict=True)))
        terms = tuple(term for term in model.terms if term in kept)
        yield model._replace(terms=terms, select=None), (counts == chosen).all(axis=1)
