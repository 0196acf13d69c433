"""From a file's bytes to its cells."""

from __future__ import annotations

import codecs
import collections
import csv
import importlib.util
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample._base import checks

if TYPE_CHECKING:
    import pandas as pd

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_DELIMITERS = "\t;|,"  # the comma comes last, since it also turns up inside numbers


class Cells(NamedTuple):
    """Rows x columns of stripped text, or of numbers from a workbook, with "" for an empty cell."""

    values: Any
    delimiter: str = ""


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def _missing_reader(kind: str, package: str) -> ImportError:
    return ImportError(
        f"Reading {kind} needs {package}. Install it with `pip install {package}`, or install "
        "outsample with its `files` extra."
    )


def _decoded(content: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    head = content[:2000]
    if not encodings and head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ("utf-8-sig", "cp1252", "latin-1"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise ValueError("This is not a CSV, TSV, Excel or Parquet file. Save it as one of those.")


def _delimiter(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()]
    sample = filled[len(filled) // 2 :][:50]
    shares = {}
    for delimiter in _DELIMITERS:
        try:
            rows = list(csv.reader(sample, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        shares[delimiter] = sum(len(row) > 1 for row in rows) / max(1, len(rows))
        if shares[delimiter] > 0.7:
            return delimiter
    if any(shares.values()):
        return max(shares, key=shares.__getitem__)
    widths = collections.Counter(len(line.split()) for line in sample)
    return " " if len(widths) == 1 and max(widths) > 1 else ","


def text_cells(content: bytes) -> Cells:
    import pandas as pd

    lines = _decoded(content).split("\n")
    if not any(line.strip() for line in lines):
        raise ValueError("The file is empty.")
    if len(lines[0]) == 5 and lines[0].lower().startswith("sep="):
        delimiter, lines[0] = lines[0][4], ""
    else:
        delimiter = _delimiter(lines)
    width = 1 + max(line.count(delimiter) for line in lines)
    try:
        frame = pd.read_csv(
            io.StringIO("\n".join(lines)),
            sep=delimiter,
            names=range(width),
            header=None,
            index_col=False,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=delimiter != "\t",
        )
    except pd.errors.ParserError as error:
        raise ValueError(
            f"The file cannot be split into cells; look for a stray quote. {error}"
        ) from None
    return Cells(np.frompyfunc(str.strip, 1, 1)(frame.to_numpy()), delimiter)


def _workbook_cell(cell: Any) -> Any:
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return str(cell).strip()
    return "#N/A" if np.isnan(cell) else cell


def workbook_sheets(content: bytes, sheet: str | int | None) -> Iterator[Cells]:
    """Give the cells of the sheet that was asked for, or of each sheet in turn."""
    import pandas as pd

    engines = {"python_calamine": "calamine", "openpyxl": "openpyxl"}
    engine: Any = next((engines[name] for name in engines if importlib.util.find_spec(name)), None)
    if engine is None:
        raise _missing_reader("Excel files", "python-calamine")
    try:
        sheets = pd.read_excel(
            io.BytesIO(content),
            sheet_name=None,
            header=None,
            dtype=object,
            na_filter=False,
            engine=engine,
        )
    except Exception as error:
        raise ValueError(
            f"The file is not a workbook that can be read ({error}). Save it again."
        ) from None
    names = list(sheets)
    if isinstance(sheet, int) and sheet in range(len(names)):
        names = [names[sheet]]
    elif sheet is not None:
        if sheet not in names:
            raise checks.unknown_name("sheet", sheet, names, "sheet")
        names = [str(sheet)]
    for name in names:
        yield Cells(np.frompyfunc(_workbook_cell, 1, 1)(sheets[name].to_numpy(object)))


def parquet_frame(content: bytes) -> pd.DataFrame:
    import pandas as pd

    try:
        return pd.read_parquet(io.BytesIO(content))
    except ImportError:
        raise _missing_reader("Parquet files", "pyarrow") from None
    except Exception as error:
        raise ValueError(f"The Parquet file is damaged ({error}). Save it again.") from None
