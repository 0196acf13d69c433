"""Opening a file, and telling its format by its content."""

from __future__ import annotations

import contextlib
import importlib
import io
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING

from outsample._base import checks
from outsample._reading import frames

if TYPE_CHECKING:
    import pandas as pd

ZIP, OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"}
_COMPRESSIONS |= {b"BZh%d1AY" % level: "bz2" for level in range(1, 10)}
# Archives that are not read, each with a mark and its place.
_UNREAD = {
    "zstd": (b"\x28\xb5\x2f\xfd", 0),
    "lz4": (b"\x04\x22\x4d\x18", 0),
    "7-Zip": (b"7z\xbc\xaf", 0),
    "RAR": (b"Rar!\x1a\x07", 0),
    "tar": (b"ustar\x00", 257),
    "GNU tar": (b"ustar  \x00", 257),
}
_COLUMNAR = {b"PAR1": "Parquet", b"ARROW1": "Arrow"}


def missing_reader(kind: str, package: str) -> ImportError:
    return ImportError(
        f"Reading {kind} needs {package}. Install it with `pip install {package}`, or install "
        "outsample with its `files` extra."
    )


def begins_with(stream: IO[bytes], *marks: bytes) -> bool:
    head = stream.read(8)
    stream.seek(0)
    return head.startswith(marks)


def _members(stream: IO[bytes]) -> dict[str, IO[bytes]]:
    """Return an archive's files by name, unpacked if there is only one. A workbook is one file."""
    for mark, module in _COMPRESSIONS.items():
        if begins_with(stream, mark):
            return {"": io.BytesIO(importlib.import_module(module).decompress(stream.read()))}
    if not begins_with(stream, ZIP) or not zipfile.is_zipfile(stream):
        return {"": stream}
    with zipfile.ZipFile(stream) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or "content.xml" in names:
            return {"": stream}
        return {n: io.BytesIO(archive.read(n) if len(names) == 1 else b"") for n in names}


@contextlib.contextmanager
def refusing(problem: str) -> Iterator[None]:
    """Give one error in place of the many that other packages raise for a damaged file."""
    try:
        yield
    except (MemoryError, ImportError):
        raise
    except Exception as error:
        raise ValueError(f"{problem} ({error}). Save it again.") from None


def _unpacked(stream: IO[bytes]) -> IO[bytes]:
    with refusing("The file cannot be unpacked"):
        members = _members(stream)
    if len(members) != 1:
        raise ValueError(f"The archive holds {checks.listed(members)}. Unpack the one to read.")
    [member] = members.values()
    member.seek(0)
    return member


def _refuse_other_archives(stream: IO[bytes]) -> None:
    head = stream.read(512)
    stream.seek(0)
    for kind, (mark, place) in _UNREAD.items():
        if head.startswith(mark, place):
            raise ValueError(f"This is a {kind} archive. Unpack it, and give the table in it.")


@contextlib.contextmanager
def opened_file(path: Path) -> Iterator[IO[bytes]]:
    """Give the file's content, unpacked, as a stream that can be read in any order."""
    with path.open("rb") as file:
        stream = _unpacked(file if file.seekable() else io.BytesIO(file.read()))
        stream = _unpacked(stream)  # as a .csv.gz is zipped again for download
        _refuse_other_archives(stream)
        yield stream


def is_workbook(stream: IO[bytes]) -> bool:
    return begins_with(stream, ZIP, OLD_WORKBOOK)


def _arrow_frame(stream: IO[bytes]) -> pd.DataFrame:
    import pandas as pd
    import pyarrow as pa

    try:
        return pd.read_feather(stream)
    except (pa.ArrowNotImplementedError, pa.ArrowTypeError):
        # An older Arrow cannot give pandas the kinds of text that Polars writes.
        return frames.as_frame(pa.ipc.open_file(stream).read_all(), "The file")


def columnar_frame(stream: IO[bytes]) -> pd.DataFrame | None:
    """Read a Parquet or Arrow file, and give None for any other."""
    import pandas as pd

    kind = next((kind for mark, kind in _COLUMNAR.items() if begins_with(stream, mark)), None)
    if kind is None:
        return None
    try:
        with refusing(f"The {kind} file is damaged"):
            return pd.read_parquet(stream) if kind == "Parquet" else _arrow_frame(stream)
    except ImportError:
        if sys.modules.get("pyarrow") is not None:
            raise
        raise missing_reader(f"{kind} files", "pyarrow") from None
