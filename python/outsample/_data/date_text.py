"""Dates as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

_YEAR = r"(?P<year>[12]\d{3})"
_MONTH = r"(?P<part>0?[1-9]|1[0-2])"
_PERIODS = [
    ("Q", re.compile(rf"{_YEAR}[ :./_-]?Q0?(?P<part>[1-4])", re.I)),
    ("Q", re.compile(rf"Q(?P<part>[1-4])[ :./_-]?{_YEAR}", re.I)),
    ("M", re.compile(rf"{_YEAR}[ :./_-]?M{_MONTH}", re.I)),
    ("M", re.compile(rf"{_YEAR}(?P<part>0[1-9]|1[0-2])")),
    ("M", re.compile(rf"{_YEAR}[-/](?P<part>0[1-9]|1[0-2])")),
    ("M", re.compile(rf"{_MONTH}[-/]{_YEAR}")),
]
_YEAR_AND_PART = re.compile(rf"{_YEAR}:{_MONTH}")
_TIME = r"(?:[ T]+\d{1,2}:\d{2}.*)?"
_YEAR_FIRST = re.compile(rf"[12]\d{{3}}[-/.]\d{{1,2}}[-/.]\d{{1,2}}{_TIME}")
_COMPACT = re.compile(r"[12]\d{3}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_YEAR_LAST = re.compile(rf"(\d{{1,2}})([-/.])(\d{{1,2}})\2(\d{{4}}|\d{{2}})({_TIME})")
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH_NAME = re.compile(
    rf"(?:(?P<before>\d{{1,2}})[ -]?)?(?P<month>{'|'.join(_MONTH_NAMES)})[a-z]{{0,6}}\.?"
    r"(?: (?P<after>\d{1,2}),?)?[ -]?(?P<year>\d{4}|(?<=[ -])\d{2})",
    re.I,
)
_PATTERNS = [
    *(pattern for _, pattern in _PERIODS),
    *(_YEAR_AND_PART, _YEAR_FIRST, _COMPACT, _YEAR_LAST, _MONTH_NAME),
]


def looks_like_date(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS)


def _match_all(pattern: re.Pattern[str], texts: Sequence[str]) -> list[re.Match[str]]:
    matches = []
    for text in texts:
        if not (match := pattern.fullmatch(text)):
            return []
        matches.append(match)
    return matches


def _periods(matches: list[re.Match[str]], frequency: str) -> pd.Index:
    import pandas as pd

    per_year = 4 if frequency == "Q" else 12
    ordinals = [(int(m["year"]) - 1970) * per_year + int(m["part"]) - 1 for m in matches]
    return pd.PeriodIndex(
        pd.arrays.PeriodArray(np.array(ordinals), dtype=pd.PeriodDtype(frequency))
    )


def _timestamps(texts: Sequence[str], originals: Sequence[str], place: str) -> pd.Index:
    import pandas as pd

    zoned = any(re.search(r":\d{2}.*(Z|[+-]\d{2}:?\d{2})$", text) for text in texts)
    dates = pd.to_datetime(list(texts), format="mixed", errors="coerce", utc=zoned)
    if dates.hasnans:
        wrong = originals[int(np.argmax(dates.isna()))]
        raise ValueError(f"{place} has {wrong!r}, which is not a real date. Correct it.")
    return dates


def _day_comes_first(matches: list[re.Match[str]], place: str) -> bool:
    first, second = ({int(match[group]) for match in matches} for group in (1, 3))
    if max(first) > 12 and max(second) > 12:
        raise ValueError(
            f"{place} has the day first in some dates and the month first in others. "
            "Write them all as year-month-day, like 1959-01-31."
        )
    if max(first) > 12 or max(second) > 12:
        return max(first) > 12
    if matches[0][2] == "." or all(int(match[1]) == int(match[3]) for match in matches):
        return True
    # The first of each month over several years cannot be a few days of every January.
    if len({match[4] for match in matches}) > 1 and {1} in (first, second):
        return first == {1}
    example = next(match[0] for match in matches if int(match[1]) != int(match[3]))
    raise ValueError(
        f"{place} is ambiguous: in dates like {example!r} either the day or the month could come "
        "first. Write them as year-month-day, like 1959-01-31."
    )


def _full_years(texts: list[str], place: str) -> list[int]:
    years = [int(text) for text in texts]
    short = sorted({year for year in years if year < 100})
    if not short:
        return years
    # Two digits are read as 1970 to 2059, which is safe only if the data avoid the years between.
    if any(60 <= year < 70 for year in short):
        raise ValueError(
            f"{place} has two-digit years, and their century is ambiguous. Write all four digits."
        )
    return [year if year >= 100 else year + (1900 if year >= 70 else 2000) for year in years]


def _parse_distinct(texts: Sequence[str], place: str) -> pd.Index | None:
    for frequency, pattern in _PERIODS:
        if matches := _match_all(pattern, texts):
            return _periods(matches, frequency)
    if matches := _match_all(_YEAR_AND_PART, texts):
        return _periods(matches, "Q" if all(int(m["part"]) <= 4 for m in matches) else "M")
    if any(_match_all(pattern, texts) for pattern in (_YEAR_FIRST, _COMPACT)):
        return _timestamps(texts, texts, place)
    if matches := _match_all(_MONTH_NAME, texts):
        years = _full_years([match["year"] for match in matches], place)
        months = (_MONTH_NAMES.index(match["month"].lower()) + 1 for match in matches)
        days = (int(match["before"] or match["after"] or 1) for match in matches)
        return _timestamps(list(map("{}-{:02}-{:02}".format, years, months, days)), texts, place)
    if matches := _match_all(_YEAR_LAST, texts):
        day, month = (1, 3) if _day_comes_first(matches, place) else (3, 1)
        years = _full_years([match[4] for match in matches], place)
        iso = [
            f"{y}-{m[month]:0>2}-{m[day]:0>2}{m[5]}" for y, m in zip(years, matches, strict=True)
        ]
        return _timestamps(iso, texts, place)
    return None


def parse_dates(texts: Sequence[str], place: str) -> pd.Index | None:
    """Return the dates, or None if the texts are not all dates of one style."""
    import pandas as pd

    codes, distinct = pd.factorize(np.asarray(texts, dtype=object))
    dates = _parse_distinct([text.strip() for text in distinct], place)
    return None if dates is None else dates[codes]
