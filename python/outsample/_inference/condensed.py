"""The rows for a test that chooses its own smoothing. A very long table gives fewer."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Floats
from outsample._data import condensing
from outsample._data.records import Scores
from outsample._reading.tables import Table


def _with_rows(losses: Scores, rows: Floats) -> Scores:
    stretch = 1.0 if losses.independent else len(losses.table.values) / len(rows)
    table = Table(rows, losses.table.names, range(len(rows)), len(rows))
    horizon = min(1 + math.ceil((losses.horizon - 1) / stretch), len(rows) - 1)
    return replace(losses, table=table, horizon=horizon, stretch=stretch)


def condensed(losses: Scores) -> Scores:
    whole = losses.table.values
    if (groups := condensing.groups_of(whole, losses.independent)) is None:
        return losses
    return _with_rows(losses, condensing.condensed(list(whole.T), groups))


def _gaps(values: Floats, reference: Floats, workers: int) -> tuple[Floats, Floats]:
    """Return each column's mean excess over the reference, and its plain standard error."""
    rows = len(values)
    means, errors, _ = _core.cosine_errors(values, reference, -1, rows - 1, workers)
    return means, np.nan_to_num(errors) * math.sqrt(1 - 1 / rows)


class Against(NamedTuple):
    """Losses beside their benchmark's."""

    losses: Scores
    reference: Floats

    def condensed(self, workers: int) -> Against:
        """Sum the rows, and keep two things that the sums would lose.

        Rows with no order keep their standard errors, so that their groups cannot matter. And a
        differential that is constant to single precision stays constant.
        """
        whole, independent = self.losses.table.values, self.losses.independent
        if (groups := condensing.groups_of(whole, independent)) is None:
            return self
        both = condensing.condensed([*whole.T, self.reference], groups)
        rows, level = both[:, :-1], both[:, -1]
        if independent or whole.dtype == np.float32:
            means, errors = _gaps(whole, self.reference, workers)
            own = _gaps(rows, level, workers)[1]
            factors = np.divide(errors, own, out=1.0 * (errors > 0), where=independent & (own > 0))
            for column, mean, factor in zip(rows.T, means, factors, strict=True):
                column[:] = level + (mean + factor * (column - level - mean))
        return Against(_with_rows(self.losses, rows), level)

    def times(self, scale: float) -> Against:
        with np.errstate(over="ignore"):
            table = self.losses.table._replace(values=scale * self.losses.table.values)
            return Against(replace(self.losses, table=table), scale * self.reference)
