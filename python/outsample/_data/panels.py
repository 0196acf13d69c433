"""Long tables of several series, averaged to one loss a date."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._data import dates, frames, loss_functions, tables
from outsample._data.loss_functions import LossLike
from outsample._data.numbers import as_column, stacked
from outsample._data.tables import Table

if TYPE_CHECKING:
    import pandas as pd


def model_columns(frame: pd.DataFrame, models: Any, taken: Sequence[Name]) -> list[Name]:
    """Return the named models, or else every column that is neither `taken` nor dates."""
    known: list[Name] = list(frame.columns)
    if models is None:
        other_dates = frames.date_columns(frame)
        names = [name for name in known if name not in taken and name not in other_dates]
    else:
        names = checks.name_list("models", models)
    for name in set(names).difference(known):
        raise checks.unknown_name("models", name, known, "column")
    if not names:
        raise ValueError("There are no columns of forecasts. Name at least one in `models`.")
    return names


def mean_losses(
    table: Any, actual: Name, time: Name, series: Name, models: Any, loss: LossLike
) -> Table:
    import pandas as pd

    frame = frames.as_frame(table, "frame")
    outcomes = frames.column_of(frame, actual, "actual")
    members = pd.Index(frames.column_of(frame, series, "series"))
    times = pd.Index(frames.column_of(frame, time, "time"))
    times = dates.as_dates(times, f"Column {checks.shown(time)}")
    names = model_columns(frame, models, (actual, time, series))
    if members.hasnans:
        raise ValueError(
            f"Column {checks.shown(series)} is missing in row {np.argmax(members.isna())}. "
            "Fill it in, or remove the row."
        )
    if (repeats := pd.MultiIndex.from_arrays([members, times]).duplicated()).any():
        row = int(np.argmax(repeats))
        raise ValueError(
            f"Series {checks.shown(members[row])} has {dates.label_text(times, row)} more than "
            "once. If these are forecasts from different origins, keep one horizon, or pass the "
            "origin as the time."
        )

    columns = [outcomes, *(frames.column_of(frame, name, "models") for name in names)]
    values = stacked([as_column(c, f"Column {checks.shown(c.name)}") for c in columns])
    whole = Table(values, [actual, *names], times, len(times))
    tables.require_finite(
        whole,
        Message("Fill it in, or ", Setting("missing", "drop", "remove that row of the panel"), "."),
    )
    forecasts = whole._replace(values=values[:, 1:], names=names)
    losses = loss_functions.evaluate(loss, values[:, 0].astype(np.float64), forecasts)
    means = pd.DataFrame(losses, index=times).groupby(level=0, sort=False).mean()
    ordered = dates.date_order(means.index, "time", numbers_are_time=True)
    averaged = Table(means.to_numpy(), names, means.index, len(means)).take(ordered)
    return averaged._replace(rows=None)
