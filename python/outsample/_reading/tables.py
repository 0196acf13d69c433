"""From a user's table to numbers, names and labels, with the rows in order of time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Labels, Name, Positions
from outsample._dates import dates, zones
from outsample._reading import (
    column_names,
    frame_dates,
    frames,
    key_numbers,
    matching,
    model_columns,
    row_order,
)
from outsample._reading.numbers import as_column, as_floats, is_pandas, stacked

if TYPE_CHECKING:
    import pandas as pd

DROP_MISSING = Setting("missing", "drop")


class Table(NamedTuple):
    values: Floats  # dates x columns
    names: Sequence[Name]  # a range if the columns have none
    labels: Labels
    given_rows: int
    rows: Positions | None = None  # where each row was, if some were moved or dropped
    left_out: tuple[Name, ...] = ()  # columns that gave neither values nor labels

    def take(self, rows: Positions | None) -> Table:
        if rows is None:
            return self
        # Reversing is the usual sort, and needs no copy.
        reverse = np.array_equal(rows, np.arange(len(self.labels))[::-1])
        values = self.values[::-1] if reverse else self.values[rows]
        sources = rows if self.rows is None else self.rows[rows]
        return self._replace(values=values, labels=dates.as_index(self.labels)[rows], rows=sources)

    def reindexed(self, labels: pd.Index) -> Floats:
        """Return the values at `labels`, with NaN for a date that is not here."""
        ours, labels = zones.on_one_clock([dates.as_index(self.labels), labels])
        rows = ours.get_indexer(labels)
        return np.where(rows[:, None] < 0, np.nan, self.values[rows])

    def numbering(self) -> pd.Index:
        """Return the labels, with those of any dropped rows if they were the default numbers."""
        index = dates.as_index(self.labels)
        numbered = self.rows is not None and index.dtype.kind == "i" and (index == self.rows).all()
        return dates.as_index(range(self.given_rows)) if numbered else index


def _in_date_order(
    values: Floats, names: Sequence[Name], index: pd.Index, place: str, is_time: bool = False
) -> Table:
    index = row_order.as_time_series(index, place)
    if dates.is_text(index):
        row_order.warn_if_unread(index, place)
    return Table(values, names, index, len(index)).take(row_order.date_order(index, place, is_time))


def warn_of_unread_columns(frame: pd.DataFrame) -> None:
    """Warn about columns that may be the dates of a frame that seems to have none."""
    import pandas as pd

    suspect = [
        dtype.kind == "O" or name in ("date", "Date", "DATE")
        for name, dtype in frame.dtypes.items()
    ]
    for position in np.flatnonzero(suspect):
        column = frame.iloc[:, int(position)]
        row_order.warn_if_unread(pd.Index(column), f"Column {checks.shown(column.name)}")


def numbers_of(frame: pd.DataFrame, argument: str) -> tuple[Floats, Sequence[Name]]:
    """Return the values of every column, and their names."""
    import pandas as pd

    if all(
        isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in set(frame.dtypes.tolist())
    ):
        values = as_floats(frame.to_numpy(), argument)
    else:
        values = stacked([as_column(c, f"Column {checks.shown(n)}") for n, c in frame.items()])
    names: list[Name] = list(frame.columns.tolist())
    unnamed = isinstance(frame.columns, pd.RangeIndex) and names == list(range(len(names)))
    return values, range(len(names)) if unnamed else names


def unused_columns(frame: pd.DataFrame, used: Iterable[Name]) -> tuple[Name, ...]:
    taken = set(used)
    return tuple(name for name in frame.columns.tolist() if name not in taken)


def from_frame(
    frame: pd.DataFrame,
    argument: str,
    time: Name = None,
    columns: Sequence[Name] | None = None,
    named: Collection[Name] = (),
) -> Table:
    """Read `columns`, or all the models. Without `time`, the frame's own dates label the rows.

    `named` are the columns that the user has named as models, targets or predictors.
    """
    own = frame_dates.own_dates(frame, named) if time is None else frame_dates.dates_in(frame, time)
    if own is None:
        index, place = frame.index, f"The index of {argument}"
        if index.dtype.kind in "iu" and not dates.is_time(index):
            frame_dates.warn_if_dates_are_unnamed(frame, named)
            if columns is not None:
                warn_of_unread_columns(frame)
    else:
        index = own.dates
        place = f"Column{'s' if len(own.names) > 1 else ''} {checks.listed(own.names)}"
    known: list[Name] = list(frame.columns.tolist())
    names = columns
    if names is None:
        names = model_columns.usual_models(frame, own.names if own else (), named)
    left_out: tuple[Name, ...] = ()
    if (names := list(names)) != known:
        left_out = unused_columns(frame, [*names, *(own.names if own else ())])
        position = {name: i for i, name in enumerate(known)}
        frame = frame.take([position[name] for name in names], axis=1)
    if not names:
        raise ValueError(f"{argument} has no columns of numbers.")
    values, found = numbers_of(frame, argument)
    names = found if isinstance(found, range) else names
    table = _in_date_order(values, names, index, place, is_time=own is not None)
    return table._replace(left_out=left_out)


def from_plain_mapping(mapping: Mapping[Name, Any], argument: str) -> Table | None:
    """Read a mapping of numeric NumPy columns, which needs no pandas; give None for any other."""
    columns = list(mapping.values())
    middle, ragged = range(frame_dates.EDGE, len(columns) - frame_dates.EDGE), not columns
    for position, (name, column) in enumerate(mapping.items()):
        if type(column) is not np.ndarray or column.ndim != 1 or column.dtype.kind not in "biuf":
            return None
        if position not in middle and key_numbers.may_be_a_key(name, column):
            return None
        ragged |= len(column) != len(columns[0])
    if ragged:
        frames.check_lengths(mapping, argument)
    values = as_floats(stacked(columns), argument)
    return Table(values, list(mapping), range(len(values)), len(values))


def read(
    table: Any,
    argument: str,
    names: Any = None,
    one_column: bool = False,
    of_frame: Callable[[pd.DataFrame, str], Table] = from_frame,
) -> Table:
    """Read any table. `one_column` lets a 1-D input stand for a table of one column.

    `of_frame` chooses among named columns, and by default keeps the models.
    """
    result = table if isinstance(table, Table) else None
    if type(table) is dict:
        result = from_plain_mapping(table, argument)
    if result is None and frames.is_frame(table):
        result = of_frame(frames.as_frame(table, argument), argument)
    elif result is None:
        values = as_floats(table, argument)
        if values.ndim == 1 and one_column:
            values = values[:, None]
        if values.ndim != 2 or values.shape[1] == 0:
            raise ValueError(
                f"{argument} has shape {values.shape}. Give the values date by date, with one row "
                "for each date and one column for each model; averages are not enough for a test."
            )
        result = Table(values, range(values.shape[1]), range(len(values)), len(values))
        if is_pandas(table, "Series"):
            own_name = range(1) if table.name is None else [table.name]
            result = _in_date_order(values, own_name, table.index, f"The index of {argument}")
    if names is None:
        return result
    given = checks.name_list("names", names)
    if len(given) != len(result.names):
        raise ValueError(
            f"names has {len(given)} entries, but {argument} has {len(result.names)} columns. "
            "Give one name for each column."
        )
    return result._replace(names=given)


def _lone_series(frame: pd.DataFrame, argument: str) -> Table:
    named = [n for n in frame.columns if frame.shape[1] == 1 or column_names.bookkeeping_in(n)]
    return from_frame(frame, argument, named=named)


def read_series(table: Any, argument: str) -> Table:
    """Read what should be one series, such as the actual values. It may go by any name."""
    return read(table, argument, one_column=True, of_frame=_lone_series)


def _all_but_labels(frame: pd.DataFrame, argument: str) -> Table:
    own = frame_dates.own_dates(frame)
    labels = [*frame_dates.date_columns(frame), *(own.names if own else ())]
    labels += filter(column_names.is_stored_index, model_columns.never_models(frame))
    return from_frame(frame, argument, columns=[n for n in frame.columns if n not in labels])


def read_variables(table: Any, argument: str) -> Table:
    """Read series that are no models, so that only the rows' labels are left out."""
    return read(table, argument, one_column=True, of_frame=_all_but_labels)


def _all_but_dates(frame: pd.DataFrame, argument: str) -> Table:
    dated = frame_dates.date_columns(frame)
    return from_frame(frame, argument, columns=[n for n in frame.columns if n not in dated])


def read_instruments(table: Any, argument: str) -> Table:
    """Read series among which a part of the date, such as the month, may be one."""
    return read(table, argument, one_column=True, of_frame=_all_but_dates)


def is_series(value: object) -> bool:
    """Whether something is given by its values, and not by name."""
    return not isinstance(value, str | bytes | tuple) and hasattr(value, "__len__")


def _unless_numbered(table: Table, other: Table) -> tuple[Table, Table]:
    """Beside dates, pandas' default row numbers are no labels at all."""
    ours, theirs = table.labels, other.labels
    if ours is theirs or isinstance(ours, range) or isinstance(theirs, range):
        return table, other

    def bare(own: Table, labels: pd.Index, beside: pd.Index) -> Table:
        rows = range(own.given_rows)
        is_numbered = labels.equals(dates.as_index(rows)) and dates.holds_dates(beside)
        return own._replace(labels=rows) if is_numbered else own

    return bare(table, ours, theirs), bare(other, theirs, ours)


def beside(table: Table, other: Table, argument: str) -> tuple[Table, Floats]:
    """Match two tables' rows: by label if both have labels, and otherwise as they were given."""
    table, other = _unless_numbered(table, other)
    if not isinstance(table.labels, range) and not isinstance(other.labels, range):
        if table.labels.equals(other.labels):
            return table, other.values
        matching.require_same_numbering(table.numbering(), other.numbering(), argument)
        labels = matching.joined(zones.on_one_clock([table.labels, other.labels]), argument)
        widened = Table(table.reindexed(labels), table.names, labels, len(labels))
        return widened._replace(left_out=table.left_out), other.reindexed(labels)
    if other.given_rows == table.given_rows and other.rows is None and table.rows is not None:
        return table, other.values[table.rows]
    if len(other.values) != len(table.values):
        raise ValueError(
            f"{argument} has {len(other.values)} rows, but the table has {len(table.values)}. Give "
            "one row for each date, or use pandas objects to match them by label."
        )
    if isinstance(other.labels, range):
        return table, other.values
    return table.take(other.rows)._replace(labels=other.labels), other.values


def at_rows_of(table: Table, other: Table, argument: str) -> Floats:
    """Return the values of `other` at the table's rows alone, with NaN where it has none."""
    table, other = _unless_numbered(table, other)
    if isinstance(table.labels, range) or isinstance(other.labels, range):
        return beside(table, other, argument)[1]
    matching.require_same_numbering(table.numbering(), other.numbering(), argument)
    return other.reindexed(table.labels)


def _cell_error(
    table: Table, row: int, column: int, way_out: str, noun: str = "date"
) -> ValueError:
    value = table.values[row, column]
    place = f"Column {checks.shown(table.names[column])}"
    date = dates.label_text(table.labels, row)
    if np.isnan(value):
        return ValueError(Message(f"{place} is missing (NaN) at {date}. ", way_out))
    return ValueError(
        f"{place} is infinite ({value}) at {date}. Correct it, or remove that {noun}."
    )


def require_finite(table: Table, way_out: str) -> None:
    if (cell := _core.first_non_finite(table.values)) is not None:
        raise _cell_error(table, *cell, way_out)


def complete_rows(parts: Sequence[Table], missing: str, noun: str = "date") -> Positions | None:
    """Apply `missing` to tables with the same rows; return the rows to keep, or None for all."""
    checks.choice("missing", missing, ("raise", "drop"))
    flawed = [(cell, part) for part in parts if (cell := _core.first_non_finite(part.values))]
    if not flawed:
        return None
    if missing == "raise":
        cell, part = min(flawed, key=lambda found: found[0])
        way_out = Message(
            "Fill it in, or pass ", DROP_MISSING, f" to leave that {noun} out for every model."
        )
        raise _cell_error(part, *cell, way_out, noun)
    complete = np.ones(len(parts[0].values), dtype=bool)
    for _, part in flawed:
        if (infinite := np.isinf(part.values)).any():
            row, column = divmod(int(np.argmax(infinite)), len(part.names))
            raise _cell_error(part, row, column, "", noun)
        complete &= ~np.isnan(part.values).any(axis=1)
    return np.flatnonzero(complete)
