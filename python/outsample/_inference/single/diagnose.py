"""`diagnose`: the tests of one forecast, for every model."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from outsample._base.deferred import pd
from outsample._base.types import Floats, Name
from outsample._data import evidence
from outsample._data.dated import name_index
from outsample._data.forecasts import Forecasts
from outsample._data.panels.cells import Cells
from outsample._data.panels.panel import Panel
from outsample._data.panels.summaries import with_quantiles
from outsample._data.records import Predictions
from outsample._inference import requirements
from outsample._inference.single.breaches import Breaches, Promise
from outsample._inference.single.coverage import coverage_test
from outsample._inference.single.errors import Moments, bias_test, line_test
from outsample._inference.single.track import Track, track_of
from outsample._reading.panels.columns import checked_level

Columns: TypeAlias = dict[str, Floats]

_OF_POINTS = ("rmse", "mae", "bias", "bias_pvalue", "slope", "slope_pvalue")
_OF_DRAWS = (0.025, 0.1, 0.25, 0.75, 0.9, 0.975)


def levels_of(data: Predictions | Cells, model: Name) -> list[float]:
    """Return the quantiles that a model states, or some usual ones of its draws."""
    if not isinstance(data, Cells):
        return []
    stated = data.of_models([model]).quantiles
    return stated or (list(_OF_DRAWS) if model in data.samples else [])


def has_points(data: Predictions | Cells, model: Name) -> bool:
    return not isinstance(data, Cells) or bool({None, 0.5} & data.models[model].keys())


def usable_track(data: Predictions | Cells, model: Name, levels: Sequence[float]) -> Track | None:
    """Take the cells in which the model has these quantiles, since no loss may have needed them."""
    if isinstance(data, Cells) and levels:
        data = with_quantiles(data.of_models([model]), levels)
        made = data.models[model]
        known = np.ones(len(data.actual), bool)
        for level in made.keys() & set(levels):
            known &= np.isfinite(made[level])
        if not known.all():
            return track_of(data.take(known), model, levels) if known.any() else None
    return track_of(data, model, levels)


def _central_intervals(levels: Sequence[float]) -> list[tuple[float, float]]:
    pairs = [(lower, checked_level(1 - lower)) for lower in levels if lower < 0.5]
    return [pair for pair in pairs if pair[1] in levels]


def _of_points(track: Track) -> dict[str, float]:
    moments, bias, line = Moments.of(track), math.nan, math.nan
    if not track.shortfall:
        bias = bias_test(track, moments, None, []).pvalue
        line = line if math.isnan(moments.slope) else line_test(track, moments, None, []).pvalue
    values = (moments.rmse, moments.mae, moments.bias, bias, moments.slope, line)
    return dict(zip(_OF_POINTS, values, strict=True))


def _of_interval(track: Track, promise: Promise) -> dict[str, float]:
    name = f"coverage_{100 * (1 - promise.share):.6g}"
    breaches = Breaches.of(track, promise)
    pvalue = math.nan if track.shortfall else coverage_test(track, promise, breaches).tail.pvalue
    return {name: 1 - breaches.share, f"{name}_pvalue": pvalue}


def diagnostics(data: Predictions | Cells, models: Iterable[Name]) -> tuple[Columns, str]:
    """Return a value for each of the models in each column, and any shortfall of evidence."""
    rows: list[dict[str, float]] = []
    shortfall = ""
    for model in models:
        row: dict[str, float] = {}
        rows.append(row)
        wanted: list[tuple[float, ...]] = [()] if has_points(data, model) else []
        for levels in [*wanted, *_central_intervals(levels_of(data, model))]:
            if (track := usable_track(data, model, levels)) is None:
                continue
            shortfall = shortfall or track.shortfall
            row |= _of_interval(track, Promise.of(levels)) if levels else _of_points(track)
    intervals = {name for row in rows for name in row}.difference(_OF_POINTS)
    names = [*_OF_POINTS, *sorted(intervals, key=lambda name: (float(name.split("_")[1]), name))]
    return {name: np.array([row.get(name, math.nan) for row in rows]) for name in names}, shortfall


def as_frame(columns: Columns, models: Sequence[Name]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(columns, name_index(models).rename("model"), copy=True)


def shared_part(data: Predictions | Cells) -> tuple[Predictions | Cells, Sequence[Name]]:
    """Return the data that every model has, so that their rows compare, and the models."""
    return (data.complete(), data.names) if isinstance(data, Cells) else (data, data.table.names)


def diagnose(data: Forecasts | Panel) -> pd.DataFrame:
    """Check whether each model's forecasts are unbiased, well scaled and true to their intervals.

    Each model is judged against the actual values alone, so no benchmark is needed. Each p-value
    stands by itself, and does not allow for the other tests in the table.

    Parameters
    ----------
    data : Forecasts, Backtest or Panel
        The forecasts and the actual values. They may hold a single model.

    Returns
    -------
    pandas.DataFrame
        A row for each model, with these columns:

        - ``rmse``, ``mae``: the root mean squared error and the mean absolute error.
        - ``bias``, ``bias_pvalue``: the mean of actual minus forecast, and the p-value of
          `unbiasedness`.
        - ``slope``, ``slope_pvalue``: the slope in a regression of the actual values on the
          forecasts, and the p-value of `mincer_zarnowitz`.
        - ``coverage_80``, ``coverage_80_pvalue`` and so on: for each central interval of a panel,
          the share of outcomes inside it, and the p-value of `coverage`. Only forecasts that have
          both bounds are counted. Forecasts given as draws get the 50%, 80% and 95% intervals.

        An entry is NaN if the model lacks that kind of forecast. A p-value is also NaN if there is
        too little evidence for a test.

    See Also
    --------
    coverage : The check for a column that is itself a quantile, such as a value at risk.

    Examples
    --------
    >>> signal, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> data = oos.Forecasts(signal + noise, {"sound": signal, "hopeful": signal + 0.5})
    >>> oos.diagnose(data)[["rmse", "bias", "bias_pvalue"]].round(2)
             rmse  bias  bias_pvalue
    model
    sound    1.03 -0.09         0.17
    hopeful  1.18 -0.59         0.00
    """
    record, models = shared_part(requirements.require_any_forecasts(data, "diagnose"))
    columns, shortfall = diagnostics(record, models)
    evidence.warnings(shortfall, evidence.FOR_ANY_PVALUE)
    return as_frame(columns, models)
