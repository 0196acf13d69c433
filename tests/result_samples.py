"""The same naive forecasts in the shapes of several libraries, without those libraries."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

DAYS = pd.date_range("2021-03-01", periods=30)
SALES = pd.DataFrame(np.random.default_rng(0).normal(9, 1, (30, 2)), DAYS, ["a", "b"])
STARTS = (10, 12, 14, 16)  # the row at which each window starts
LENGTH = 3


class TimeSeries:
    """Like darts' own, it has dates x components x samples."""

    def __init__(self, data, values=None, static=None):
        frame = data.to_frame() if data.ndim == 1 else data
        self.time_index, self.components = frame.index, frame.columns
        self.static_covariates = None if static is None else pd.DataFrame([static])
        self.values = frame.to_numpy()[:, :, None] if values is None else values

    def all_values(self, copy=True):
        return self.values


def windows(data, gap=0, starts=STARTS):
    """Forecast the last value seen."""
    return [
        data.iloc[[start - 1 - gap] * LENGTH].set_axis(data.index[start : start + LENGTH])
        for start in starts
    ]


def darts(data=SALES, **options):
    return [[TimeSeries(window) for window in windows(data[name], **options)] for name in data]


def by_level(data):
    """Return a Series with the series as the upper level of its index."""
    return pd.concat(dict(data.items()), names=["item_id", "timestamp"])


def sktime(data=SALES, gap=0):
    shaped = (lambda part: part) if data.ndim == 1 else (lambda part: by_level(part).to_frame("y"))
    folds = [
        {
            "len_train_window": start - gap,
            "cutoff": data.index[start - 1 - gap],
            "y_train": shaped(data.iloc[: start - gap]),
            "y_test": shaped(data.loc[window.index]),
            "y_pred": shaped(window),
        }
        for start, window in zip(STARTS, windows(data, gap), strict=True)
    ]
    return pd.DataFrame(folds)


def skforecast(data=SALES, **options):
    folds = [
        window.to_frame("pred").assign(fold=fold)
        if data.ndim == 1
        else window.melt(var_name="level", value_name="pred", ignore_index=False).assign(fold=fold)
        for fold, window in enumerate(windows(data, **options))
    ]
    return pd.DataFrame({"mean_squared_error": [1.0]}), pd.concat(folds)


def gluonts(data=SALES, named=True, **options):
    return [
        SimpleNamespace(
            item_id=name if named else None,
            start_date=window.index[0],
            samples=window.to_numpy()[None],
        )
        for name in data
        for window in windows(data[name].to_period(), **options)
    ]


def autogluon(data=SALES, **options):
    return [by_level(window).to_frame("mean") for window in windows(data, **options)]


def nixtla(data=SALES, gap=0):
    rows = [
        (
            name,
            data.index[row],
            data.index[start - 1 - gap],
            own.iloc[row],
            own.iloc[start - 1 - gap],
        )
        for name, own in data.items()
        for start in STARTS
        for row in range(start, start + LENGTH)
    ]
    return pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff", "y", "naive"])


LIBRARIES = [darts, sktime, skforecast, gluonts, autogluon, nixtla]
