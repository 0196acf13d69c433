"""A report on standard output, or in a file."""

import json
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from outsample._base.nouns import opened
from outsample._compare.report import Report
from outsample._display import markup, text


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    return markup.csv_table(
        [
            text.plain(name),
            *("" if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells),
        ]
        for name, *cells in rows
    )


def formatted(report: Report, style: str) -> str:
    if style == "json":
        return json.dumps(report.to_dict(), indent=2, allow_nan=False) + "\n"
    if style == "csv":
        return csv_text(opened(report).rows())
    return report.to_latex() if style == "latex" else f"{report}\n"


def checked_destination(path: str, sources: Iterable[str]) -> Path:
    """Refuse a destination before the work is done, not after."""
    destination = Path(path).expanduser().resolve()
    inputs = (Path(source).expanduser() for source in sources)
    if destination.exists() and any(map(destination.samefile, inputs)):
        raise ValueError(f"--html {path} is the input file. Choose another path.")
    if destination.exists() and not destination.is_file():
        raise ValueError(f"--html {path} is not an ordinary file. Give a path like report.html.")
    if not destination.parent.is_dir():
        raise ValueError(f"--html {path}: the folder {destination.parent} does not exist.")
    return destination


def write_whole(destination: Path, content: str) -> None:
    """Write beside the destination and then rename, so that no half-written file is ever there."""
    draft = destination.with_name(f".outsample-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("x", encoding="utf-8") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(destination)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(destination)) from None
    finally:
        draft.unlink(missing_ok=True)
