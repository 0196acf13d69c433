"""A second table of actual values by series and date: a panel's outcomes, or its history."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name, Positions
from outsample._dates import dates
from outsample._dates.calendar import written_like
from outsample._reading import frame_dates, frames, lookup
from outsample._reading.numbers import as_column, is_pandas
from outsample._reading.panels import keys, spellings
from outsample._reading.panels.keys import Key
from outsample._reading.roles import Roles
from outsample._reading.tools import hubverse

if TYPE_CHECKING:
    import pandas as pd

_TIME_NAMES = ("target_end_date", "target_date", "ds", "date", "time")
_VALUE_NAMES = ("oracle_value", "observation", "y", "actual", "value")
_RELEASE_WORDS = ("vintage", "release", "revision", "version", "issue", "realtime")


class Observed(NamedTuple):
    """One value for each series and date, in that order."""

    series: Positions  # the places of the panel's series
    time: Key
    values: Floats
    name: Name  # of their column
    notes: tuple[str, ...]

    def at(self, series: Key, time: Key) -> Floats:
        """Return the value for each cell, or NaN."""
        import pandas as pd

        way_out = "Give the outcomes the same kind of date as the forecasts."
        own = self.time.labels
        if isinstance(time.labels, pd.PeriodIndex) and not isinstance(own, pd.PeriodIndex):
            alike = written_like(own, time.labels, way_out)
            if not alike.is_unique:
                raise ValueError(
                    f"The forecasts are of periods like {time.text(0)}, and the outcomes have "
                    f"several dates in one of them. {way_out}"
                )
            found = alike.get_indexer(time.labels)
        else:
            found = own.get_indexer(written_like(time.labels, own, way_out))
        known = pd.Index(self.series * len(own) + self.time.codes)
        codes = found[time.codes]
        rows = known.get_indexer(pd.Index(series.places[series.codes] * len(own) + codes))
        rows[codes < 0] = -1
        if rows.max() < 0:
            raise ValueError(
                Message(
                    Setting("outcomes"),
                    f" has none of the dates forecast, such as {time.text(0)}. Its column "
                    f"{checks.shown(own.name)} runs from {dates.shown_label(own[0])} to "
                    f"{dates.shown_label(own[-1])}. Give both tables the same dates.",
                )
            )
        return np.where(rows < 0, np.nan, self.values[rows])


def _codes_in(own: pd.Index, other: pd.Index) -> Positions:
    """Find each of the other table's labels, by its plain spelling if need be."""
    found = own.get_indexer(other)
    lacking = np.setdiff1d(np.arange(len(own)), found)
    if len(lacking) and (spelled := spellings.plain(own)).is_unique:
        loose = spelled.get_indexer(spellings.plain(other))
        found = np.where(np.isin(loose, lacking), loose, found)
    return found


def _unshared(frame: pd.DataFrame, members: Mapping[Name, pd.Index]) -> list[Name]:
    """Return the keys that only the forecasts have, if the outcomes can do without them."""
    telling = [name for name, labels in members.items() if labels.nunique() > 1]
    absent = [name for name in telling if lookup.find(frame, [name]) is None]
    # With no telling key in common, these may be the values of any one series, or their total.
    return absent if absent != telling else list(filter(hubverse.is_assumption, absent))


def _rows_of_series(
    frame: pd.DataFrame, argument: str, members: Mapping[Name, pd.Index], unshared: list[Name]
) -> tuple[Positions, Positions]:
    """Pair rows with the places of their series. Without some key, a row serves several."""
    import pandas as pd

    ours, theirs = _groups(frame, argument, members, unshared)
    rows = np.flatnonzero(theirs >= 0)
    if not unshared:  # each series is then a group, and they are counted in order
        return rows, theirs[rows]
    places = pd.DataFrame({"group": ours, "place": np.arange(len(ours))})
    pairs = pd.DataFrame({"group": theirs[rows], "row": rows}).merge(places, on="group")
    return pairs["row"].to_numpy(), pairs["place"].to_numpy()


def _groups(
    frame: pd.DataFrame, argument: str, members: Mapping[Name, pd.Index], unshared: list[Name]
) -> tuple[Positions, Positions]:
    """Number the panel's series by the shared keys, and the rows likewise or as -1."""
    import pandas as pd

    count = len(next(iter(members.values()), [None]))
    ours, theirs = np.zeros(count, np.int64), np.zeros(len(frame), np.int64)
    for name, labels in members.items():
        own, column = keys.coded(labels), lookup.find(frame, [name])
        if column is None and (own.size == 1 or name in unshared):
            continue
        other = keys.coded(frames.column_of(frame, name if column is None else column, argument))
        other = spellings.unified(other)[0]
        found = _codes_in(own.labels, other.labels)
        if not (found >= 0).any():
            raise ValueError(
                Message(
                    Setting(argument),
                    f" has none of the panel's series. Its column {checks.shown(column)} has "
                    f"{checks.listed(other.labels, 3)}, and the panel's has "
                    f"{checks.listed(own.labels, 3)}. Give both tables the same labels.",
                )
            )
        codes = np.append(found, -1)[other.codes]
        ours, pairs = pd.factorize(ours * own.size + own.codes)
        theirs = pd.Index(pairs).get_indexer(
            pd.Index(np.where(codes < 0, -1, theirs * own.size + codes))
        )
    return ours, theirs


def _dates_of(frame: pd.DataFrame, argument: str, roles: Roles, is_series: bool) -> pd.Index:
    import pandas as pd

    # A panel that came from no table has the names that its `to_frame` gives.
    wanted = next(name for name in (roles.time, roles.origin, "time") if name is not None)
    name = lookup.find(frame, [wanted, *_TIME_NAMES])
    if name is None and frame.index.nlevels == 1 and (is_series or dates.holds_dates(frame.index)):
        return frame.index
    found = [name]
    if name is None:
        found = [n for n in frame_dates.date_columns(frame.head(1000)) if n != roles.actual]
    if len(found) != 1:
        raise ValueError(
            Message(
                Setting(argument),
                f" has no column {checks.shown(wanted)}; its first row is "
                f"{lookup.row_text(frame, 0)}. Give its dates that name.",
            )
        )
    column: pd.Index = pd.Index(frames.column_of(frame, found[0], argument), name=found[0])
    return column


def _value_name(frame: pd.DataFrame, argument: str, given: Name, keyed: list[Name]) -> Name:
    others = [name for name in frame.columns if name not in keyed]
    if given is not None and (name := lookup.find(frame, [given])) is not None:
        return name
    name = others[0] if len(others) == 1 else lookup.find(frame, _VALUE_NAMES)
    # A panel's history may use the usual name where its outcomes had another.
    if name is None or (given is not None and argument == "outcomes"):
        wanted = "of actual values" if given is None else checks.shown(given)
        raise ValueError(
            Message(
                Setting(argument),
                f" has no column {wanted}; its first row is {lookup.row_text(frame, 0)}. ",
                Setting("actual"),
                " names that column.",
            )
        )
    return name


def _way_out_of_clash(pair: pd.DataFrame, value: Name) -> Message:
    """Advise on two rows that give one series and date different values."""
    for name in lookup.all_names(pair):
        column = frames.column_of(pair, name, "frame")
        is_named = any(word in str(name).casefold() for word in _RELEASE_WORDS)
        if name != value and (is_named or frame_dates.shows_dates(column)) and column.nunique() > 1:
            return Message(
                f"They differ in {checks.shown(name)}. Keep the first or the latest release of "
                "each value; if you rename that column 'as_of', the latest is used."
            )
    return Message(
        "Remove one: of a revised value, keep the first or the latest release. Or name the column "
        "that tells two series apart, in both tables, with ",
        Setting("series"),
        ".",
    )


def read_observed(
    table: Any, argument: str, roles: Roles, members: Mapping[Name, pd.Index]
) -> Observed:
    """Read the rows of the panel's series. `members` holds their labels, column by column."""
    is_series = is_pandas(table, "Series")
    frame = table.to_frame(roles.actual or "actual") if is_series else table
    frame = hubverse.plain_outcomes(frames.as_frame(frame, argument))
    if frame.empty:
        raise ValueError(Message(Setting(argument), " has no rows of actual values."))
    time = keys.coded(_dates_of(frame, argument, roles, is_series))
    name = _value_name(frame, argument, roles.actual, [time.labels.name, *members])
    place = f"Column {checks.shown(name)} of the {argument}"
    values = as_column(frames.column_of(frame, name, "actual"), place).astype(np.float64)
    unshared = _unshared(frame, members)
    rows, series = _rows_of_series(frame, argument, members, unshared)
    if not len(rows):
        raise ValueError(Message(Setting(argument), " has none of the panel's series."))
    if (undated := rows[time.codes[rows] < 0]).size:
        raise ValueError(
            f"The {argument} has no date in the row {lookup.row_text(frame, undated[0])}. Fill it "
            "in, or remove the row."
        )
    time, values = keys.as_dates(time.take(rows)), values[rows]

    cells, version = series * time.size + time.codes, np.zeros_like(time.codes)
    if (as_of := lookup.find(frame, ["as_of"])) is not None:
        vintages = keys.coded(frames.column_of(frame, as_of, argument).iloc[rows])
        version = keys.as_dates(vintages).codes if vintages.codes.min() >= 0 else version
    order = np.lexsort((~np.isnan(values), version, cells))
    same_cell = np.diff(cells[order]) == 0
    earlier, later = values[order[:-1]], values[order[1:]]
    differs = same_cell & (earlier != later) & ~np.isnan(earlier)
    if (clashes := np.flatnonzero(differs & (np.diff(version[order]) == 0))).size:
        row, twin = order[clashes[0] : clashes[0] + 2].tolist()
        raise ValueError(
            Message(
                f"{place} has both {earlier[clashes[0]]:g} and {later[clashes[0]]:g} at "
                f"{time.text(row)}; one row is {lookup.row_text(frame, rows[row])}. ",
                _way_out_of_clash(frame.iloc[rows[[row, twin]]], name),
            )
        )
    notes: tuple[str, ...] = ()
    if differs.any():
        notes = (f"The {argument} were revised, and the latest {checks.shown(as_of)} is used.",)
    if unshared:
        facts = f"There is no column {checks.listed(unshared)} in the {argument}, so series that "
        notes += (f"{facts}differ only in that share their actual values.",)
    last = order[np.append(~same_cell, True)]
    return Observed(series[last], time.take(last), values[last], name, notes)
