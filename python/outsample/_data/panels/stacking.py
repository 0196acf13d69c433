"""Several `Forecasts`, of different horizons or series, as one table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._base.nouns import opened
from outsample._base.types import Name
from outsample._data.forecasts import Forecasts
from outsample._data.panels.cells import Cells, read_cells
from outsample._data.records import Predictions
from outsample._dates import dates
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key
from outsample._reading.panels.timing import timing
from outsample._reading.roles import Roles
from outsample._reading.tools import own

if TYPE_CHECKING:
    import pandas as pd


def _records(given: Any, place: str) -> list[Predictions]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    listed = list(given) if several else [given]
    if not listed:
        raise ValueError(f"{place} is empty; give at least one Forecasts.")
    for item in listed:
        if not isinstance(item, Forecasts):
            raise TypeError(
                f"{place} holds a {type(item).__name__}. Give a list of Forecasts of several "
                "horizons, or a mapping from each series to one Forecasts or such a list."
            )
    records: list[Predictions] = [opened(item) for item in listed]
    horizons = [record.horizon for record in records]
    if len(set(horizons)) < len(horizons):
        raise ValueError(
            f"{place} has the horizons {checks.listed(horizons)}, which repeat. For several "
            "series, give a mapping from each one's name to its Forecasts."
        )
    return records


def _require_dates_that_match(records: Sequence[Predictions]) -> None:
    undated = [
        record.table.labels
        for record in records
        if isinstance(record.table.labels, range) and record.table.labels.start == 0
    ]
    if len(lengths := sorted(set(map(len, undated)))) > 1:
        raise ValueError(
            f"Some of these Forecasts have no dates, and they have {checks.listed(lengths)} rows, "
            "so their rows cannot be matched. Give them a pandas index of dates."
        )


def _rows(record: Predictions, series: int, names: Sequence[Name]) -> pd.DataFrame:
    import pandas as pd

    count = len(record.actual)
    time = keys.as_dates(keys.coded(dates.as_index(record.table.labels)))
    if time.labels.dtype.kind == "f" or pd.api.types.is_string_dtype(time.labels):
        raise ValueError(
            f"Some of these Forecasts have labels like {time.text(0)}, in which steps cannot be "
            "counted. Give them dates or period numbers."
        )
    when = timing(Key.constant(series, count), None, time, None, record.horizon)
    origins, times = (key.labels[key.codes] for key in (when.origin, when.time))
    fixed = (series, origins, times, record.horizon, record.actual)
    values = record.table.values[:, [record.position("forecasts", name) for name in names]]
    return pd.DataFrame(dict(zip(own.COLUMNS, fixed, strict=True)) | dict(enumerate(values.T)))


def stacked_cells(forecasts: Any) -> Cells:
    import pandas as pd

    if isinstance(forecasts, Mapping) and forecasts:
        groups = {k: _records(v, f"forecasts[{checks.shown(k)}]") for k, v in forecasts.items()}
    else:
        groups = {"series": _records(forecasts, "forecasts")}
    every = [record for records in groups.values() for record in records]
    names = list(every[0].table.names)
    for record in every:
        if odd := set(names).symmetric_difference(record.table.names):
            raise ValueError(
                f"Only some of the Forecasts have {checks.listed(odd)}. Give all the same models."
            )
    _require_dates_that_match(every)
    frame = pd.concat(
        [
            _rows(record, i, names)
            for i, records in enumerate(groups.values())
            for record in records
        ],
        ignore_index=True,
    )
    if frame["time"].dtype == object and frame["time"].map(type).nunique() > 1:
        raise ValueError(
            "These Forecasts have different kinds of date. Give them all the same kind."
        )
    if frame["time"].dtype == object:
        frame = _on_one_calendar(frame)
    roles = Roles("actual", "time", "origin", "step", series=("series",))
    cells = read_cells(frame, roles, models=range(len(names)), usual=False)
    labels = dates.as_labels(list(groups))
    outcomes = {record.outcome for record in every}
    return replace(
        cells,
        roles=Roles(actual=outcomes.pop() if len(outcomes) == 1 else None),
        series=cells.series._replace(labels=labels),
        members={"series": labels} if isinstance(forecasts, Mapping) else {},
        models=dict(zip(names, cells.models.values(), strict=True)),
        notes=tuple(dict.fromkeys(note for record in every for note in record.remarks())),
    )


def _on_one_calendar(frame: pd.DataFrame) -> pd.DataFrame:
    """Date periods of several frequencies by their last days, and zoned dates by local time."""
    import pandas as pd

    def moment(label: pd.Period | pd.Timestamp) -> pd.Timestamp:
        if isinstance(label, pd.Period):
            return max(label.start_time, label.end_time.normalize())  # an hour stays that hour
        return label.tz_localize(None)

    return frame.assign(origin=frame["origin"].map(moment), time=frame["time"].map(moment))
