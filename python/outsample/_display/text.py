"""Numbers, paragraphs and tables for a terminal, and values for JSON."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

WIDTH = 88

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Grid(NamedTuple):
    """A table of cells that are text already. The first row is the header."""

    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]


def plain(name: object) -> str:
    """Return a name as one line, with no characters that a terminal would obey."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(name))


def capital(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def number(value: object) -> str:
    if isinstance(value, float | np.floating):
        if math.isnan(value):
            return ""
        return f"{value:,.0f}" if 1e4 <= math.fabs(value) < 1e9 else f"{value:#.4g}".rstrip(".")
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return f"{value:,}"
    return plain(value)


def pvalue(value: float) -> str:
    if math.isnan(value):
        return ""
    if value < 0.0001:
        return "<0.0001"
    # Rounding must not carry a p-value to the other side of a usual level.
    return (
        f"{value:.4f}" if value < 0.001 or round(value, 3) in (0.01, 0.05, 0.1) else f"{value:.3f}"
    )


def interval(low: float, high: float) -> str:
    """Give both ends to the decimals that show three digits of the larger."""
    if math.isnan(low) or math.isnan(high):
        return ""
    size = max(abs(low), abs(high))
    if not 1e-4 <= size < 1e9:
        return f"{low:.3g} to {high:.3g}"
    decimals = max(0, 2 - math.floor(math.log10(size)))
    return f"{low:,.{decimals}f} to {high:,.{decimals}f}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def paragraph(text: str, label: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )


def table(grid: Grid) -> str:
    widths = [max(map(len, column)) for column in zip(*grid.rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, grid.numeric, strict=True)
        ).rstrip()
        for row in grid.rows
    )


def json_fields(fields: Mapping[str, object]) -> dict[str, object]:
    return {key: for_json(value) for key, value in fields.items()}


def for_json(value: object) -> object:
    """Convert to what strict JSON holds: NaN becomes None, and infinities become text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [for_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else ("Infinity" if value > 0 else "-Infinity")
    return value if value is None or isinstance(value, str | int | float) else str(value)
