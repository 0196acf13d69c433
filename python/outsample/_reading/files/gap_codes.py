"""Codes such as -99.99, which a file's titles or closing remarks may declare to be gaps."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Floats, Name
from outsample._reading.files.number_text import parse_number

_ABOUT_GAPS = re.compile(
    r"missing|no.?data|no (value|observation)|not (available|reported)|unavailable"
    r"|\bn/?a\b|fill.?value|absent|fehlend|manquant"
    # After most words, as in "output gap", a gap is something that was measured.
    r"|(?<![a-z] )\bgaps?\b|\b(an?|all|and|any|are|data|for|mark\w*|the) gaps?\b",
    re.I,
)
_NUMBER = r"(?<![\w.])[-\u2212]?\d+(?:[.,]\d+)?(?:e\+?\d+)?(?![\w%]|[-/.]\d)"
_SENTINEL = re.compile(
    r"[-\u2212]?(9[9.,]*9[.,0]*|8{3,}[.,08]*)|[-\u2212]9[.,0]*|.*e\+?[23]\d", re.I
)
# "99 stores" counts something, as "99 stands for missing" does not.
_COUNT = re.compile(
    rf"(?<![-\u2212\w.])\d+ [a-z]{{3,}}s\b(?! (?:for |an? |the )*(?:{_ABOUT_GAPS.pattern}))", re.I
)
_MARKED = r"(?:coded|written|marked|indicated|denoted|recorded|shown|flagged|represented|set)"
_TOKEN = rf"['\"]?({_NUMBER}|[^\s'\",;=:.()]+)['\"]?"
# Any other number or word is a code only where the sentence says so outright.
_DECLARATIONS = [
    re.compile(rf"{_MARKED}(?: (?:as|by|with|to))?(?: an?)? {_TOKEN}", re.I),
    re.compile(rf"(?:missing|no.?data|fill)(?:.?(?:values?|data|code))* ?= ?{_TOKEN}", re.I),
    re.compile(
        r"(?:missing|no.?data)(?:.?(?:values?|data|code))*:? (?:is |are )?(-[\d.]*\d)", re.I
    ),
    re.compile(
        rf"{_TOKEN} ?(?:=|means|denotes|indicates|marks) ?(?:an? )?(?:{_ABOUT_GAPS.pattern})", re.I
    ),
]
# A remark in brackets, or a new sentence, is about something else if it has a subject of its own.
_OWN_SUBJECT = rf"(?= ?[a-z])(?! ?(?:{_MARKED}|the[ym]|these|those|such|it)\b)"
_ASIDE = re.compile(rf"\({_OWN_SUBJECT}([^()]*)\)", re.I)
_NEW_SENTENCE = re.compile(rf"(?:;|(?<=\w\w)\.(?= )){_OWN_SUBJECT}", re.I)
# What is suspect even where nothing declares it.
_USUAL = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)


class Codes(NamedTuple):
    numbers: list[float]
    words: set[str]


def _clauses(line: str) -> list[str]:
    return [*_NEW_SENTENCE.split(_ASIDE.sub("", line)), *_ASIDE.findall(line)]


def declared(lines: Iterable[str], decimal: str) -> Codes:
    tokens: list[str] = []
    for line in filter(_ABOUT_GAPS.search, lines):
        tokens += filter(_SENTINEL.fullmatch, re.findall(_NUMBER, _COUNT.sub("", line), re.I))
        for clause in filter(_ABOUT_GAPS.search, _clauses(line)):
            tokens += [found[1] for pattern in _DECLARATIONS for found in pattern.finditer(clause)]
    return codes_of(tokens, decimal)


def codes_of(tokens: Iterable[str], decimal: str) -> Codes:
    numbers, words = set(), set()
    for token in tokens:
        readings = (parse_number(token, mark) for mark in (decimal, ".", ","))
        if (number := next((value for value in readings if value is not None), None)) is None:
            words.add(token)
        else:
            numbers.add(number)
    return Codes(sorted(numbers), words)


def _is_among_values(code: float, numbers: Floats) -> bool:
    """Whether a number such as 100 is too like the data to have been chosen for their gaps."""
    if code <= 0 or _SENTINEL.fullmatch(f"{code:g}"):
        return False
    for column in numbers[(numbers == code).any(axis=1)]:
        others = np.unique(column[np.isfinite(column) & (column != code)])
        if len(others) > 1 and np.abs(others - code).min() <= np.diff(others).max():
            return True
    return False


def _read_as_value(fact: str) -> str:
    way_out = "If it is a code for a gap, empty those cells or list it in "
    return Message(f"{fact}, which is read as a value. {way_out}", Setting("na_values"), ".")


def apply(numbers: Floats, names: list[Name], codes: list[float]) -> list[str]:
    """Turn the declared codes into NaN, and point out any that are not declared."""
    notes: list[str] = []
    for code in codes:
        if _is_among_values(code, numbers):
            notes.append(_read_as_value(f"A remark about gaps names {code:g}"))
        elif count := int(np.count_nonzero(coded := numbers == code)):
            numbers[coded] = np.nan
            notes.append(
                f"The file declares {code:g} as the code for a gap, so it is missing in "
                f"{checks.counted(count, 'cell')}."
            )
    lowest = np.fmin.reduce(numbers, axis=1, initial=np.inf)
    for slot in np.flatnonzero(np.isin(lowest, _USUAL))[:3]:
        others = numbers[slot][numbers[slot] > lowest[slot]]
        if len(others) and others.min() > 0.7 * lowest[slot]:
            notes.append(_read_as_value(f"Column {checks.shown(names[slot])} has {lowest[slot]:g}"))
    return notes
