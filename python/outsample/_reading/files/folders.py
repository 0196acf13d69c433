"""A folder as one table: a hub's `model-output`, or partitioned Parquet."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from outsample._base import checks
from outsample._base.messages import Message, message_of
from outsample._dates import dates
from outsample._reading import lookup, row_order
from outsample._reading.files.columns import Typed
from outsample._reading.tools import hubverse

if TYPE_CHECKING:
    import pandas as pd

_PARQUET = (".parquet", ".parq", ".pq")
_TABLES = (*_PARQUET, ".csv", ".tsv", ".arrow", ".feather", ".gz", ".bz2", ".xz", ".zip")
_DOCUMENTS = (".md", ".yml", ".yaml", ".json")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_WHOLE_NUMBER = re.compile(r"0|-?[1-9]\d{0,17}")  # with no leading zero, which marks a code


def _in_natural_order(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]


def _files_in(folder: Path) -> Iterator[Path]:
    """Give part 2 before part 10, and none of the files that writers keep for themselves."""
    for path in sorted(folder.iterdir(), key=_in_natural_order):
        if path.name.startswith(".") or (path.name.startswith("_") and "=" not in path.name):
            continue
        if path.is_dir():
            yield from _files_in(path)
        elif path.suffix.lower() not in _DOCUMENTS:
            yield path


def _partitions(file: Path) -> dict[str, str | None]:
    pairs = (part.split("=", 1) for part in file.parent.parts if "=" in part)
    return {unquote(name): None if text == _NO_VALUE else unquote(text) for name, text in pairs}


def _labelled(frame: pd.DataFrame, folder: Path, file: Path) -> pd.DataFrame:
    """Add what only the file's place says: its partition, or its model."""
    # Row numbers that a part stored mean nothing in the whole.
    kept = [name is not None or dtype.kind not in "iu" for name, dtype in frame.dtypes.items()]
    frame, labels = frame.iloc[:, kept], _partitions(file)
    if hubverse.TOOL.wrote(frame):
        if lookup.find(frame, hubverse.MODEL_NAMES) is None and labels.keys().isdisjoint(
            hubverse.MODEL_NAMES
        ):
            labels["model_id"] = hubverse.model_of(Path(os.path.abspath(folder / file)))
    elif file.suffix.lower() not in _PARQUET or any("=" not in part for part in file.parent.parts):
        raise ValueError(
            "This is neither a hub's model output nor a part of a Parquet table, whose folders are "
            "named like year=2020. Give one file, or a folder that holds only those."
        )
    return frame.assign(**{name: text for name, text in labels.items() if name not in frame})


def _require_same_columns(parts: dict[Path, pd.DataFrame]) -> None:
    (first, model), *rest = parts.items()
    for file, frame in rest:
        if odd := set(model.columns).symmetric_difference(frame.columns):
            raise ValueError(
                f"Only one of {first} and {file} has {checks.listed(sorted(odd, key=str))}. Give "
                "every file the same columns, or read them one by one and join them."
            )


def _with_one_kind_of_date(column: pd.Series) -> pd.Series:
    """Text files give moments, where Parquet files may give days or text."""
    import pandas as pd

    codes, distinct = pd.factorize(column)
    labels = distinct.tolist()
    if len(set(map(type, labels))) < 2 or not any(hasattr(label, "year") for label in labels):
        return column
    texts = dates.as_labels([dates.as_text(label) for label in labels])
    found = row_order.as_dates(texts, f"Column {checks.shown(column.name)}")
    return pd.Series(dates.taken(found, codes).array) if dates.holds_dates(found) else column


def _joined(parts: Sequence[pd.DataFrame], partitions: set[str]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.concat(parts, ignore_index=True)
    for position, (name, column) in enumerate(list(frame.items())):
        if name in partitions and all(
            _WHOLE_NUMBER.fullmatch(str(x)) for x in column.dropna().unique()
        ):
            frame.isetitem(position, pd.to_numeric(column).array)
        elif column.dtype == object and len({part[name].dtype for part in parts}) > 1:
            frame.isetitem(position, _with_one_kind_of_date(column).array)
    return frame


def read_folder(folder: Path, read_file: Callable[[Path], Typed]) -> Typed:
    if (folder / "model-output").is_dir():
        raise ValueError("This is a whole hub. Give its folder 'model-output'.")
    parts: dict[Path, pd.DataFrame] = {}
    notes: list[str] = []
    for file in (path.relative_to(folder) for path in _files_in(folder)):
        if file.suffix.lower() not in _TABLES:
            notes.append(f"{file} is not named like a table, and is left out.")
            continue
        try:
            frame, own_notes = read_file(folder / file)
            parts[file] = _labelled(frame, folder, file)
        except ValueError as error:
            raise ValueError(Message(f"{file}: ", message_of(error))) from None
        notes += [Message(f"{file}: ", note) for note in own_notes]
    if not parts:
        raise ValueError(
            "The folder has no CSV, Parquet or Arrow files. Give a file, a hub's 'model-output', "
            "or a folder of partitioned Parquet."
        )
    _require_same_columns(parts)
    partitions = {name for file in parts for name in _partitions(file)}
    return Typed(_joined(list(parts.values()), partitions), notes)
