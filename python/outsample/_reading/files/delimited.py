"""Delimited text as a grid. The core reads it in blocks, so the file is never held whole."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable
from typing import IO

import numpy as np

from outsample import _core
from outsample._base import machine
from outsample._base.messages import Message, Setting
from outsample._base.types import Positions
from outsample._dates.date_text import Coded
from outsample._reading.files.delimiters import delimiter_of
from outsample._reading.files.grids import DATES, NUMBERS, TEXT, CellBlock

BLOCK_BYTES = 1 << 20
_SNIFFED_BYTES = 1 << 18
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Each byte that is no part of a UTF-8 character is read as Windows would.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_SHARE_OF_INDEXING = 0.2  # of the time that a file takes


def _not_text() -> ValueError:
    return ValueError("This is not a CSV, TSV, Excel or Parquet file. Save it as one of those.")


def _with_narrow_characters(stream: IO[bytes]) -> IO[bytes]:
    """Return the text in an encoding of which ASCII is a part."""
    head = stream.read(2000)
    stream.seek(0)
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return stream if encoding is None else io.BytesIO(stream.read().decode(encoding).encode())
    except UnicodeError:
        raise _not_text() from None


def _decoded(cell: bytes) -> str:
    text = cell.decode(errors="surrogateescape")
    return (text if text.isascii() else text.translate(_WINDOWS)).strip()


class TextGrid:
    def __init__(
        self, stream: IO[bytes], progress: Callable[[float], None], titles: int = 0
    ) -> None:
        self._stream, self._progress = _with_narrow_characters(stream), progress
        head = self._stream.read(_SNIFFED_BYTES)
        if re.search(rb"[\x01-\x08\x0e-\x19]", head[:2000]) and 0 in head:
            raise _not_text()
        if 0 in head:
            line = head.count(b"\n", 0, head.index(0)) + 1
            raise ValueError(
                f"Line {line} has a zero byte, which no text has. Save the file again."
            )
        start = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
        text = head[start:].decode("latin-1")
        if not text.strip():
            raise ValueError("The file is empty.")
        if text.lstrip().startswith(('{"', "[{", "{\n", "[\n", "<?xml", "<!", "<html", "%PDF")):
            raise _not_text()
        if declared := re.match(r'"?sep=([\t -~])"?(?=[\r\n])', text, re.I):
            self.delimiter, start = declared[1], start + declared.end()
        else:
            every = re.split("\r\n?|\n", text)
            lines = list(filter(str.strip, every[titles:])) or list(filter(str.strip, every))
            self.delimiter = delimiter_of(lines[:-1] if len(lines) > 9 else lines)
        self._offsets = self._find_rows(start)

    def _find_rows(self, start: int) -> Positions:
        size = self._stream.seek(-1, io.SEEK_END)
        size += self._stream.read(1) != b"\x1a"  # with which DOS ended a file
        offsets: list[Positions] = [np.array([start], np.int64)]
        length = BLOCK_BYTES
        while start < size:
            last = start + length >= size
            ends = _core.row_ends(
                self._bytes(start, min(start + length, size)), self.delimiter, last
            )
            if len(ends):
                offsets.append(ends + start)
                start, length = start + int(ends[-1]), BLOCK_BYTES
            elif last:
                raise ValueError(
                    f"Row {sum(map(len, offsets))} opens a quote that is never closed. Remove the "
                    "stray quote."
                )
            else:
                length *= 2
            self._progress(_SHARE_OF_INDEXING * start / size)
        return np.concatenate(offsets)

    def _bytes(self, start: int, stop: int) -> bytes:
        self._stream.seek(start)
        return self._stream.read(stop - start)

    def _rows(self, start: int, stop: int) -> bytes:
        return self._bytes(int(self._offsets[start]), int(self._offsets[stop]))

    def __len__(self) -> int:
        return len(self._offsets) - 1

    def width(self, rows: int) -> int:
        mark = self.delimiter.encode()
        lines = (self._rows(row, row + 1) for row in range(min(rows, len(self))))
        return 1 + max((line.count(mark) for line in lines), default=0)

    def row(self, number: int) -> list[str]:
        cells = self.read(range(number, number + 1), "", ".")
        row = [""] * (int(cells.odd_columns.max(initial=-1)) + 1)
        for column, code in zip(cells.odd_columns.tolist(), cells.odd.codes.tolist(), strict=True):
            row[column] = cells.odd.texts[code]
        return row

    def read(self, rows: range, roles: str, decimal: str) -> CellBlock:
        numbered, worded = roles.count(NUMBERS), roles.count(TEXT) + 2 * roles.count(DATES)
        machine.require_memory(
            len(rows) * (8 * numbered + 4 * worded),
            "The table",
            Message(
                "Save it in parts, and give those to ",
                Setting("command", python="Losses.from_chunks"),
                ".",
            ),
        )
        numbers = np.zeros((numbered, len(rows)))
        codes = np.zeros((worded, len(rows)), np.int32)
        filled = np.zeros(len(rows), bool)
        reader = _core.CellReader(self.delimiter, decimal, roles)
        start = rows.start
        while start < rows.stop:
            stop = int(np.searchsorted(self._offsets, self._offsets[start] + BLOCK_BYTES))
            stop = min(stop, rows.stop)
            reader.read(self._rows(start, stop), numbers, codes, filled)
            start = stop
            if rows.stop == len(self):
                self._progress(_SHARE_OF_INDEXING + (1 - _SHARE_OF_INDEXING) * stop / len(self))
        texts = [Coded(list(map(_decoded, reader.texts(i))), codes[i]) for i in range(worded)]
        odd_rows, odd_columns, odd_codes = reader.odd_cells().reshape(-1, 3).T
        odd = Coded(list(map(_decoded, reader.odd_texts())), odd_codes)
        return CellBlock(numbers, texts, filled, odd_rows, odd_columns, odd)
