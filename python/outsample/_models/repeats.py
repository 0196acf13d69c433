"""The backtest that a simulation repeats, planned once for all its trials."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Name
from outsample._models import fitting
from outsample._models.design import Design, Request
from outsample._models.fits import Fits, Fitted
from outsample._models.linear import Regression
from outsample._reading.tables import Table

# Beyond these, the fits take far longer than their planning.
_MOST_MODELS = 64
_MOST_ROWS = 100_000


class _Plan(NamedTuple):
    rows: tuple[Any, ...]  # the fields of a `Design` that follow its source and target
    columns: list[int] | None  # of the source, unless the core takes them as they are
    core: _core.Design  # without its series
    target: int
    labels: range


@functools.lru_cache(maxsize=32)
def _planned(
    names: tuple[Name, ...], rows: int, request: Request, *models: tuple[Name, Regression]
) -> _Plan:
    """Plan on zeros. Complete data of this shape all have the same plan, or the same error."""
    blank = Table(np.broadcast_to(0.0, (rows, len(names))), list(names), range(rows), rows)
    design, _ = fitting.checked_design(blank, request, dict(models), len(models))
    variables, core = design.layout([model for _, model in models])
    columns = [names.index(name) for name in variables]
    return _Plan(
        design[2:],
        None if columns == list(range(len(names))) else columns,
        core,
        columns[0],
        range(rows)[design.origin + design.horizon :],
    )


def backtest(
    source: Table, request: Request, models: Mapping[Name, Fitted], workers: int
) -> Fits | None:
    """Backtest least squares on complete, undated arrays. Give None for anything else."""
    values, regressions = source.values, {}
    if (
        type(source.labels) is not range
        or type(request.train) is not int
        or type(request.scheme) is not str
        or request.cumulative
        or len(models) > _MOST_MODELS
        or len(values) > _MOST_ROWS
        or _core.first_non_finite(values) is not None
    ):
        return None
    for name, model in models.items():
        if type(model) is not Regression or not model.by_least_squares or model.select:
            return None
        regressions[name] = model
    plan = _planned(tuple(source.names), len(values), request, *regressions.items())
    series = values if plan.columns is None else values[:, plan.columns]
    design = Design(source, request.target, *plan.rows)
    forecasts, doubts = fitting.paths(design, plan.core.on(series), regressions, workers)
    return Fits(
        table=Table(forecasts, list(models), plan.labels, len(forecasts)),
        actual=values[plan.labels.start :, plan.target],
        horizon=request.horizon,
        notes=tuple(fitting.report(design, doubts)) if doubts else (),
        design=design,
        models=list(regressions.values()),
    )
