"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Any

MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "#na",
        "<na>",
        "nan",
        "nd",
        "null",
        "none",
    }
)

_TIDY = str.maketrans(
    {"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
    | dict.fromkeys("$€£¥", "")
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark, groups = re.escape(decimal), f"[{thousands} ']"
    whole = rf"[1-9]\d{{0,2}}(?:{groups}\d{{2,3}})*{groups}\d{{3}}|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?", re.I | re.A)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def parse_number(cell: Any, decimal: str) -> float | None:
    """Return NaN for a missing value, and None for text."""
    if not isinstance(cell, str):
        return float(cell)
    if is_missing(cell):
        return math.nan
    text, sign, divisor = cell.translate(_TIDY).strip(), 1, 1
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1], -1
    if text.endswith("%"):
        text, divisor = text[:-1].rstrip(), 100
    if not _PATTERNS[decimal].fullmatch(text) and text.lstrip("+-").lower() not in (
        "inf",
        "infinity",
    ):
        return None
    return sign * float(text.translate(_PLAIN[decimal])) / divisor


def is_number(cell: Any) -> bool:
    return not is_missing(cell) and any(parse_number(cell, mark) is not None for mark in ".,")


def decimal_mark(cells: Iterable[Any], delimiter: str) -> str:
    """Tell a decimal point from a decimal comma, by the cells that can be read only one way."""
    votes, unclear = {".": 0, ",": 0}, {}
    for cell in cells:
        if not isinstance(cell, str) or ("," not in cell and "." not in cell) or is_missing(cell):
            continue
        readings = [mark for mark in votes if parse_number(cell, mark) is not None]
        if len(readings) == 2:
            unclear["," if "," in cell else "."] = cell
        elif readings:
            votes[readings[0]] += 1
            if votes[readings[0]] == 100:
                break
    if any(votes.values()) or not unclear:
        return max(votes, key=votes.__getitem__)
    usual = "," if delimiter == ";" else "."
    if usual in unclear or delimiter == ",":
        return usual
    raise ValueError(
        f"Numbers like {unclear.popitem()[1]!r} are ambiguous: the separator could mark thousands "
        "or decimals. Save the file with commas between cells, or without thousands separators."
    )
