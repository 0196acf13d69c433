"""Numbers as people write them."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

Cell: TypeAlias = str | float  # stripped text, or a workbook's number

EITHER_MARK = "?"  # in place of the decimal mark, while it is not known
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
    | dict.fromkeys("$€£¥₹₩", "")
    | {chr(0xFEE0 + ord(narrow)): narrow for narrow in "0123456789+-.,%"}  # full-width forms
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark, groups = re.escape(decimal), f"[{thousands} ']"
    whole = rf"[1-9]\d{{0,2}}(?:{groups}\d{{2,3}})*{groups}\d{{3}}|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+)(?:e[+-]?\d+)?", re.I | re.A)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


_TRUTHS = dict.fromkeys(("true", "wahr", "vrai", "verdadero"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "falsch", "faux", "falso"), 0.0)
_PLAIN_NUMBER = re.compile(r"[+-]?(?=[.,]?\d)\d*([.,]?)\d*(?:e[+-]?\d{1,4})?", re.I | re.A)
_LONGEST_PLAIN = 60
_INFINITIES = ("inf", "infinity")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def is_truth(text: str) -> bool:
    return text.casefold() in _TRUTHS


def plain_number(cell: Cell, decimal: str) -> float:
    """Read what the core reads: digits, with a sign, a mark and an exponent. Give NaN for more."""
    if not isinstance(cell, str):
        return cell
    match = _PLAIN_NUMBER.fullmatch(cell) if len(cell) <= _LONGEST_PLAIN else None
    if match is None or (match[1] and decimal not in (match[1], EITHER_MARK)):
        return math.nan
    value = float(cell.replace(",", "."))
    return value if math.isfinite(value) else math.nan


def parse_number(cell: str, decimal: str) -> float | None:
    """Return NaN for a missing value, and None for text."""
    if is_missing(cell):
        return math.nan
    if is_truth(cell):
        return _TRUTHS[cell.casefold()]
    text, sign, divisor = cell.translate(_TIDY).strip(), 1, 1
    if text.startswith("(") and text.endswith(")"):
        text, sign = text[1:-1], -1
    elif text.endswith("-") and text[:1].isdigit():
        text, sign = text[:-1], -1
    if text.endswith("%"):
        text, divisor = text[:-1].rstrip(), 100
    if not _PATTERNS[decimal].fullmatch(text) and text.lstrip("+-").lower() not in _INFINITIES:
        return None
    return sign * float(text.translate(_PLAIN[decimal])) / divisor


def is_number(text: str) -> bool:
    if text[:1].isalpha():
        return is_truth(text) or text.casefold() in _INFINITIES
    if ":" in text or is_missing(text):
        return False
    return any(parse_number(text, mark) is not None for mark in ".,")


def _marked(cells: Iterable[Cell]) -> Iterator[tuple[str, list[str]]]:
    """Give each cell that has a point or a comma, with the decimal marks that it could have."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and not is_missing(cell):
            yield cell, [mark for mark in ".," if parse_number(cell, mark) is not None]


def clear_decimal_mark(cells: Iterable[Cell]) -> str | None:
    """Tell a decimal point from a decimal comma, by the cells that can be read only one way."""
    clear = (marks[0] for _, marks in _marked(cells) if len(marks) == 1)
    votes = list(itertools.islice(clear, 100))
    return max(".,", key=votes.count) if votes else None


def usual_decimal_mark(delimiter: str) -> str:
    return "," if delimiter == ";" else "."


def decimal_mark(cells: Sequence[Cell], delimiter: str) -> str:
    if clear := clear_decimal_mark(cells):
        return clear
    unclear = {"," if "," in cell else ".": cell for cell, marks in _marked(cells) if marks}
    usual = usual_decimal_mark(delimiter)
    if not unclear or usual in unclear or delimiter == ",":
        return usual
    raise ValueError(
        f"Numbers like {unclear.popitem()[1]!r} are ambiguous: the separator could mark thousands "
        "or decimals. Save the file with commas between cells, or without thousands separators."
    )
