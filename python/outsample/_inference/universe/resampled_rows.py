"""The rows that a search resamples, which for a very long table are fewer than its own."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Floats
from outsample._data import condensing
from outsample._data.records import Scores


def _deviations(values: Floats, reference: Floats, workers: int) -> Floats:
    """Return each differential's standard deviation over the root of its count."""
    rows = len(values)
    errors = _core.cosine_errors(values, reference, 1, rows - 1, workers)[1]
    return np.nan_to_num(errors) * math.sqrt(1 - 1 / rows)


def _with_errors(rows: Floats, reference: Floats, wanted: Floats, workers: int) -> Floats:
    """Stretch each differential about its mean until it has the wanted standard error."""
    own, gaps = _deviations(rows, reference, workers), rows - reference[:, None]
    factors = np.divide(wanted, own, out=np.ones(len(own)), where=own > 0)
    stretched: Floats = rows + (factors - 1) * (gaps - gaps.mean(axis=0))
    return stretched.astype(rows.dtype, copy=False)


class ResampledRows(NamedTuple):
    losses: Scores
    reference: Floats  # the benchmark's own losses
    # Fewer rows are this much larger, so that the root of their count times a mean is the table's.
    scale: float = 1.0

    @classmethod
    def of(cls, losses: Scores, reference: Floats, workers: int) -> ResampledRows:
        """Rows with no order keep their own statistics, so that their groups cannot matter."""
        whole, few = losses.table.values, losses.condensed
        if (groups := condensing.groups_of(whole, losses.independent)) is None:
            return cls(losses, reference)
        rows, level = few.table.values, condensing.condensed(reference[:, None], groups)[:, 0]
        if losses.independent:
            rows = _with_errors(rows, level, _deviations(whole, reference, workers), workers)
        scale = math.sqrt(len(whole) / len(rows))
        with np.errstate(over="ignore"):
            table = few.table._replace(values=scale * rows)
            return cls(replace(few, table=table), scale * level, scale)
