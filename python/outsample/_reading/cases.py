"""Tables whose rows are independent cases, such as tasks, and whose labels only name them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks, validity
from outsample._base.messages import Message, Note, Setting
from outsample._base.types import Floats, Labels, Name
from outsample._dates import dates
from outsample._reading import frame_dates, frames, model_columns, row_order, tables
from outsample._reading.column_names import bookkeeping_in
from outsample._reading.numbers import as_column, as_floats, is_pandas
from outsample._reading.tables import Table

if TYPE_CHECKING:
    import pandas as pd

_ROWS_EXAMINED = 1000


def _names_rows(column: pd.Series) -> bool:
    """Whether a column is text or dates, and not a model's numbers with a stray word among them."""
    import pandas as pd

    if column.dtype.kind != "O":
        return column.dtype.kind in "Mm"
    head = column.iloc[:_ROWS_EXAMINED].dropna().astype(str)
    return bool(2 * pd.to_numeric(head, errors="coerce").isna().sum() > len(head))


def _aligned(columns: Mapping[Name, Any], argument: str) -> tuple[dict[Name, Any], pd.Index | None]:
    """Take the labels off a mapping's Series, once their rows are matched."""
    series = {name: column for name, column in columns.items() if is_pandas(column, "Series")}
    if not series:
        return dict(columns), None
    labels, *others = (column.index for column in series.values())
    if not all(map(labels.equals, others)):
        if len(series) < len(columns) or not all(index.is_unique for index in (labels, *others)):
            raise ValueError(
                f"The columns of {argument} have different labels, by which the cases cannot be "
                "matched. Give them all the same index, or pass plain arrays."
            )
        labels = labels.append(others).unique()
        series = {name: column.reindex(labels) for name, column in series.items()}
    bare = {name: column.reset_index(drop=True) for name, column in series.items()}
    return dict(columns) | bare, labels


def _as_frame(table: Any, argument: str) -> pd.DataFrame:
    if not isinstance(table, Mapping):
        return frames.as_frame(table, argument)
    columns, labels = _aligned(table, argument)
    frame = frames.as_frame(columns, argument)
    return frame if labels is None else frame.set_axis(labels)


def _label_columns(frame: pd.DataFrame) -> list[Name]:
    """Return the columns of text and of keys, and tell of a key that is among the models."""
    keys = model_columns.never_models(frame)
    keys |= model_columns.bookkeeping(frame, frame.columns.tolist())
    found: list[Name] = []
    for position, (name, dtype) in enumerate(frame.dtypes.items()):
        is_numeric = dtype.kind in "biuf"
        if name not in keys and (is_numeric or not _names_rows(frame.iloc[:, position])):
            continue
        if is_numeric and position > len(found):
            validity.warn_of_reading(
                f"Column {checks.shown(name)} holds {keys[name]}, so it is left out. If it is a "
                "model, rename it."
            )
        found.append(name)
    return found


def from_frame(frame: pd.DataFrame, argument: str, models: list[Name] | None = None) -> Table:
    """Read `models`, or all there are. The index and the columns of text or keys name the cases."""
    import pandas as pd

    naming = [name for name in _label_columns(frame) if name not in (models or ())]
    if models is None:
        models = [name for name in frame.columns.tolist() if name not in naming]
    if not models:
        raise ValueError(f"{argument} has no columns of numbers.")
    labels, naming = frame.index, [name for name in naming if not bookkeeping_in(name)]
    if naming:
        is_labelled = not isinstance(frame.index, pd.RangeIndex)
        labels = frame[naming].set_index(naming, append=is_labelled).index
    numbers = frame[models] if models != frame.columns.tolist() else frame
    values, names = tables.numbers_of(numbers, argument)
    left_out = tables.unused_columns(frame, [*models, *naming])
    return Table(values, names, labels, len(labels), left_out=left_out)


def read(table: Any, argument: str, names: Any = None) -> Table:
    """Read any table, and keep its rows and their labels as they are."""
    if type(table) is dict:
        table = tables.from_plain_mapping(table, argument) or table
    if frames.is_frame(table):
        table = from_frame(_as_frame(table, argument), argument)
    elif not isinstance(table, Table):
        table = as_floats(table, argument)
        if table.ndim != 2 or table.shape[1] == 0:
            raise ValueError(
                f"{argument} has shape {table.shape}. Give one row for each case and one column "
                "for each model; averages are not enough for a test."
            )
    return tables.read(table, argument, names)


def benchmark_values(table: Table, given_labels: Labels | None, series: Any) -> Floats:
    """Return a benchmark's own value in each case: by label if both have labels, else by row."""
    values = as_column(series, "benchmark")
    ours = table.labels if given_labels is None else given_labels
    if is_pandas(series, "Series") and not isinstance(ours, range):
        theirs = series.index
        is_numbered = any(
            index.equals(dates.as_index(range(len(index)))) for index in (ours, theirs)
        )
        are_alike = ours.dtype.kind == theirs.dtype.kind
        if not theirs.equals(ours) and (are_alike or not is_numbered):
            return _by_label(dates.as_index(table.labels), theirs, values)
    if table.rows is not None and len(values) == table.given_rows:
        return values[table.rows]
    if len(values) != len(table.values):
        raise ValueError(
            f"benchmark has {len(values)} rows, but the table has {len(table.values)}. Give one "
            "row for each case."
        )
    return values


def _by_label(ours: pd.Index, theirs: pd.Index, values: Floats) -> Floats:
    if ours.equals(theirs):
        return values
    if not (ours.is_unique and theirs.is_unique and ours.isin(theirs).any()):
        raise ValueError(
            "The labels of benchmark and of the table differ or repeat, so the cases cannot be "
            "matched. Give both the same index, or pass a plain array to pair them row by row."
        )
    rows = theirs.get_indexer(ours)
    return np.where(rows < 0, np.nan, values[rows])


def require_no_horizon(horizon: int) -> None:
    if horizon != 1:
        raise ValueError(
            Message(
                Setting("horizon", horizon),
                " says that neighbouring rows overlap, but ",
                row_order.UNORDERED,
                " says that they are independent cases. Leave one of them out.",
            )
        )


def naming_columns(frame: pd.DataFrame) -> list[Name]:
    """Return the first columns of a frame with no dates, if they are text that tells rows apart."""
    leading: list[Name] = []
    for position in range(frame.shape[1] - 1):
        column = frame.iloc[:, position]
        if column.dtype.kind != "O" or column.hasnans or not _names_rows(column):
            break
        leading.append(column.name)
    if not leading or frame.index.dtype.kind not in "iu" or dates.is_time(frame.index):
        return []
    if frame.duplicated(leading).any() or frame_dates.date_columns(frame):
        return []
    return leading if frame_dates.own_dates(frame) is None else []


def joined_names(frame: pd.DataFrame, columns: list[Name]) -> pd.Index:
    """Return one label for each row, such as "m4/daily" from two columns."""
    import pandas as pd

    rows = frame[columns].astype(str).itertuples(index=False)
    labels: pd.Index = pd.Index(["/".join(row) for row in rows], name="/".join(map(str, columns)))
    return labels


def in_order(frame: pd.DataFrame, argument: str) -> Table:
    """Read rows that are taken for dates, though their first columns of text may name them."""
    if naming := naming_columns(frame):
        frame = frame.drop(columns=naming).set_axis(joined_names(frame, naming))
    return tables.from_frame(frame, argument)


def notes_if_undated(labels: Labels) -> tuple[str, ...]:
    """Tell that rows which are taken for dates have labels that look more like cases."""
    if isinstance(labels, range) or not isinstance(labels[0], str):
        return ()
    note = Note("warning", row_order.unread_labels("The table", labels[0]))
    if not row_order.may_be_dates(labels):  # if they may be, reading them has warned already
        validity.warn_of_reading(note)
    return (note,)
