"""Dates as people write them: a day or period, and perhaps a time of day."""

from __future__ import annotations

import contextlib
import datetime
import functools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from outsample._base.types import Positions
from outsample._dates import date_names, zones
from outsample._dates.date_parts import (
    days,
    later,
    months_or_fiscal_years,
    name_next_year,
    periods,
    weeks,
)

if TYPE_CHECKING:
    import pandas as pd

_Matches: TypeAlias = list[re.Match[str]]
_Builder: TypeAlias = Callable[[_Matches, str], "pd.Index"]

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro",
    "february februar février fevrier febrero febbraio fevereiro",
    "march märz mrz mars marzo março maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}

_YEAR = r"(?P<year>[12]\d{3})"
_ANY_YEAR = r"'?(?P<year>[12]\d{3}|\d{2})"
_MONTH = r"(?P<month>0?[1-9]|1[0-2])"
_PADDED_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_WEEK = r"(?:W|wk|week|KW|CW|(?P<epidemiological>EW)) ?(?P<part>[0-4]?\d|5[0-3])"
_QUARTER = r"(?:Q|qtr|quarter|T|K) ?0?(?P<part>[1-4])"
_GAP = r"[ :./_-]{0,3}"
# How any date begins, which spares most other text a trial of every style.
_BEGINNING = re.compile(
    r"\d|[QTKHSMW]\W?\d|FY|wk|wee|[KCE]W|qtr|qua|mon|tue|wed|thu|fri|sat|sun|"
    + "|".join(name for name in _MONTHS if len(name) == 3),
    re.I,
)
_YEAR_AND_WEEK = re.compile(rf"^([12]\d{{3}}){_GAP}W?(\d\d?)$", re.I)
# A week with a day after it, as in 2026-W02-1, is ISO's whatever its column is called.
_WEEK_MARK = re.compile(r"(?<![a-z])(?:W|wk|week)(?= ?\d\d?(?:\D+\d{4})?$)", re.I)
_ISO_DAYS = re.compile(r"(?:[12]\d{3}-\d\d-\d\d\n)*", re.A)
# The core's reader of files cuts a date at the same place.
_DAY_AND_CLOCK = re.compile(r"(.+?)[ T:](\d{1,2}:\d.*)", re.S)
_CLOCK = re.compile(
    r"(?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[AP])\.?M\.?)? ?(?P<utc>Z|UTC|GMT)?"
    r"(?:(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?"
    r"(?: ?(?P<zone>[A-Z]{2,4}T|\[[\w/+-]+\]))?",
    re.I,
)
# Hours from UTC, for the abbreviations that come in pairs. Any other is taken for local time.
_ZONES = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONES |= {"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_ZONES |= {"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}


class Coded(NamedTuple):
    """A column of texts, with each distinct one held once."""

    texts: Sequence[str]
    codes: Positions


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.strip().rstrip(".").casefold())


def _unreal(text: str, place: str) -> ValueError:
    return ValueError(f"{place} has {text!r}, which is not a real date. Correct it.")


def _numbers(matches: _Matches, group: str, default: int = 1) -> Positions:
    if group not in matches[0].re.groupindex:
        return np.full(len(matches), default)
    return np.array([int(match[group] or default) for match in matches])


def _years(matches: _Matches, place: str) -> Positions:
    years = _numbers(matches, "year")
    # Two digits are read as 1970 to 2059, which is safe only if the data avoid the years between.
    if ((years >= 60) & (years < 70)).any():
        raise ValueError(
            f"{place} has two-digit years, and their century is ambiguous. Write all four digits."
        )
    return np.where(years < 100, years + np.where(years < 70, 2000, 1900), years)


def _as_periods(per_year: int, group: str = "part") -> _Builder:
    return lambda found, place: periods(_years(found, place), _numbers(found, group), per_year)


def _as_quarters_or_months(matches: _Matches, place: str) -> pd.Index:
    parts = _numbers(matches, "month")
    return periods(_years(matches, place), parts, 4 if parts.max() <= 4 else 12)


def _as_weeks(matches: _Matches, place: str) -> pd.Index:
    from_sunday = matches[0]["epidemiological"] is not None
    starts = weeks(_years(matches, place), _numbers(matches, "part"), from_sunday)
    return later(starts, _numbers(matches, "day") - 1, "D")


def _as_months_or_fiscal_years(matches: _Matches, place: str) -> pd.Index:
    return months_or_fiscal_years(_years(matches, place), _numbers(matches, "month"))


def _as_fiscal_years_or_weeks(matches: _Matches, place: str) -> pd.Index:
    years, parts = _years(matches, place), _numbers(matches, "part")
    ones = np.ones_like(years)
    if name_next_year(years, parts):
        return periods(years, ones, 1)
    # One number above 12 is a mistaken month, and not a sign of weeks.
    return (
        weeks(years, parts) if len(np.unique(parts[parts > 12])) > 1 else days(years, parts, ones)
    )


def _as_days(matches: _Matches, place: str) -> pd.DatetimeIndex:
    if "name" in matches[0].re.groupindex:
        months = np.array([month_number(match["name"]) for match in matches])
    else:
        months = _numbers(matches, "month")
    return days(_years(matches, place), months, _numbers(matches, "day"))


def _as_stamps(matches: _Matches, place: str) -> pd.Index:
    hours, minutes, seconds = (_numbers(matches, part, 0) for part in ("hour", "minute", "second"))
    return later(_as_days(matches, place), 3600 * hours + 60 * minutes + seconds, "s")


def _day_comes_first(matches: _Matches, first: Positions, second: Positions, place: str) -> bool:
    if first.max() > 12 and second.max() > 12:
        raise ValueError(
            f"{place} has the day first in some dates and the month first in others. "
            "Write them all as year-month-day, like 1959-01-31."
        )
    if first.max() > 12 or second.max() > 12:
        return bool(first.max() > 12)
    if matches[0]["mark"] == "." or (first == second).all():
        return True
    # The first of each month over several years cannot be a few days of every January.
    if len({match["year"] for match in matches}) > 1 and 1 in (first.max(), second.max()):
        return bool(first.max() == 1)
    example = matches[int(np.argmax(first != second))][0]
    raise ValueError(
        f"{place} is ambiguous: in dates like {example!r} either the day or the month could come "
        "first. Write them as year-month-day, like 1959-01-31."
    )


def _as_days_with_year_last(matches: _Matches, place: str) -> pd.Index:
    day, month = _numbers(matches, "first"), _numbers(matches, "second")
    if not _day_comes_first(matches, day, month, place):
        day, month = month, day
    return days(_years(matches, place), month, day)


_ISO_DAY = rf"{_YEAR}[-/. ](?P<month>\d{{1,2}})[-/. ](?P<day>\d{{1,2}})"
_COMPACT_DAY = rf"{_YEAR}-?{_PADDED_MONTH}-?(?P<day>0[1-9]|[12]\d|3[01])"
_STYLES: list[tuple[str, _Builder]] = [
    (rf"{_WEEKDAY}{_ISO_DAY}(?:/\d{{4}}-\d\d-\d\d)?", _as_days),
    (_COMPACT_DAY, _as_days),
    (
        rf"{_COMPACT_DAY}[ T_]?(?P<hour>[01]\d|2[0-4])(?P<minute>[0-5]\d)?(?P<second>[0-5]\d)?Z?",
        _as_stamps,
    ),
    (
        rf"{_WEEKDAY}(?P<first>\d{{1,2}})(?P<mark>[-/.]) ?(?P<second>\d{{1,2}})(?P=mark) ?"
        r"(?P<year>\d{4}|\d{2})",
        _as_days_with_year_last,
    ),
    (rf"(?:FY ?)?{_YEAR}{_GAP}{_QUARTER}", _as_periods(4)),
    (r"(?:FY)?(?P<year>\d\d)[ :-]?Q(?P<part>[1-4])", _as_periods(4)),
    (rf"{_QUARTER}{_GAP}{_YEAR}", _as_periods(4)),
    (rf"Q(?P<part>[1-4])(?=\D){_GAP}(?:FY ?)?{_ANY_YEAR}", _as_periods(4)),
    (rf"(?P<part>[1-4])Q{_GAP}{_ANY_YEAR}", _as_periods(4)),
    (rf"{_YEAR}{_GAP}[HS](?P<part>[12])", _as_periods(2)),
    (rf"[HS](?P<part>[12]){_GAP}{_YEAR}", _as_periods(2)),
    (rf"{_YEAR}{_GAP}M{_MONTH}", _as_periods(12, "month")),
    (rf"{_YEAR}{_PADDED_MONTH}", _as_periods(12, "month")),
    (rf"{_YEAR}[-/_ ]{_MONTH}", _as_months_or_fiscal_years),
    (rf"M?{_MONTH}[-/ ]{_YEAR}", _as_periods(12, "month")),
    (r"(?P<year>(?:19|20)\d\d)[-/_](?P<part>\d\d?|(?:19|20)\d\d)", _as_fiscal_years_or_weeks),
    (r"(?P<part>\d\d?)[-/](?P<year>(?:19|20)\d\d)", _as_fiscal_years_or_weeks),
    (rf"{_YEAR}:{_MONTH}", _as_quarters_or_months),
    (rf"{_YEAR}年{_MONTH}月(?:(?P<day>\d{{1,2}})日)?", _as_days),
    (rf"FY ?{_ANY_YEAR}(?:[-/_](?:19|20)?\d\d)?", _as_periods(1)),
    (rf"{_YEAR}{_GAP}{_WEEK}(?:-(?P<day>[1-7]))?", _as_weeks),
    (rf"{_WEEK}[ ,:./_-]+{_YEAR}", _as_weeks),
    (rf"{_WEEKDAY}(?:{_DAY}[ /-]?)?{_NAME},?[ /-]?{_ANY_YEAR}", _as_days),
    (rf"{_WEEKDAY}{_NAME}[ /-]{_DAY},?[ /-]{_ANY_YEAR}", _as_days),
    (rf"{_YEAR}[ /-]?{_NAME}(?:[ /-]?{_DAY})?", _as_days),
]


def _match(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    match = pattern.fullmatch(text)
    named = match is not None and "name" in pattern.groupindex
    return None if match and named and month_number(match["name"]) is None else match


@functools.cache
def _compiled_styles() -> list[tuple[re.Pattern[str], _Builder]]:
    return [(re.compile(pattern, re.I), build) for pattern, build in _STYLES]


def _styles_of(day: str) -> Iterator[tuple[re.Pattern[str], _Builder]]:
    if len(day) <= 40 and _BEGINNING.match(day) and re.search(r"\d\d", day):
        yield from (style for style in _compiled_styles() if _match(style[0], day))


def have_one_style(first: str, second: str) -> bool:
    return any(_match(pattern, _tidy_day(second)) for pattern, _ in _styles_of(_tidy_day(first)))


def day_and_clock(text: str) -> tuple[str, str]:
    match = _DAY_AND_CLOCK.fullmatch(text)
    return (text, "") if match is None else (match[1], match[2])


def _tidy_day(day: str) -> str:
    return day.strip().rstrip(" ,").replace("\u2013", "-").replace(" - ", "-")


def looks_like_date(text: str) -> bool:
    day, clock = day_and_clock(text)
    return any(_styles_of(_tidy_day(day))) and (not clock or bool(_CLOCK.fullmatch(clock.strip())))


def _parse_days(texts: Sequence[str], place: str) -> pd.Index | None:
    import pandas as pd

    batches = ("\n".join(texts[i : i + 1000]) + "\n" for i in range(0, len(texts), 1000))
    if all(map(_ISO_DAYS.fullmatch, batches)):
        with contextlib.suppress(ValueError):  # a day that is not real is named below
            return pd.DatetimeIndex(np.array(texts, "M8[D]").astype("M8[us]"))
    for pattern, build in _styles_of(texts[0]):
        matches = [match for text in texts if (match := _match(pattern, text))]
        if len(matches) == len(texts):
            parsed = build(matches, place)
            if parsed.hasnans:
                raise _unreal(texts[int(np.argmax(parsed.isna()))], place)
            return parsed
    return None


def parse_clock(text: str) -> tuple[datetime.timedelta, float] | None:
    """Return the time since midnight, and the minutes ahead of UTC or NaN."""
    if not (match := _CLOCK.fullmatch(text)):
        return None if text else (datetime.timedelta(0), np.nan)
    hour, seconds = int(match["hour"]), float((match["second"] or "0").replace(",", ".")[:9])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    offset = 0.0 if match["utc"] else 60 * _ZONES.get(match["zone"], np.nan)
    if match["sign"]:
        offset = 60 * int(match["hours"]) + int(match["minutes"] or 0)
        offset = -offset if match["sign"] == "-" else offset
    return datetime.timedelta(hours=hour, minutes=int(match["minute"]), seconds=seconds), offset


def _as_named(texts: list[str], name: object) -> list[str]:
    """Spell out what a column's name adds: that 2026-02 is a week, and on which day it begins."""
    if not date_names.names_weeks(name):
        return texts
    texts = [_YEAR_AND_WEEK.sub(r"\1W\2", text) for text in texts]
    from_sunday = date_names.is_epidemiological(name)
    return [_WEEK_MARK.sub("EW", text) for text in texts] if from_sunday else texts


def parse_parts(day: Coded, clock: Coded, place: str, name: object = None) -> pd.Index | None:
    """Return dates that `day_and_clock` has cut in two, or None if they are not of one style."""
    import pandas as pd

    texts = _as_named([_tidy_day(text) for text in day.texts], name)
    parsed = _parse_days(texts, place) if texts else None
    if parsed is None or not any(clock.texts):
        return None if parsed is None else parsed.take(day.codes)
    clocks = [found for text in clock.texts if (found := parse_clock(text.strip()))]
    if len(clocks) < len(clock.texts) or not isinstance(parsed, pd.DatetimeIndex):
        return None
    elapsed = np.array([since_midnight for since_midnight, _ in clocks], dtype="m8[us]")
    local = pd.DatetimeIndex(parsed.to_numpy()[day.codes] + elapsed[clock.codes])
    offsets = np.array([offset for _, offset in clocks])
    if np.isnan(offsets).any():
        return local
    return zones.with_offsets(local, offsets.astype(np.int16)[clock.codes])


def coded(texts: Sequence[str]) -> Coded:
    import pandas as pd

    codes, distinct = pd.factorize(np.asarray(texts, dtype=object))
    return Coded(distinct.tolist(), codes)


def parse_dates(texts: Sequence[str], place: str, name: object = None) -> pd.Index | None:
    """Return the dates, or None if the texts are not all dates of one style."""
    if not len(texts) or not looks_like_date(texts[0].strip()):
        return None
    distinct = coded(texts)
    day, clock = zip(*map(day_and_clock, distinct.texts), strict=True)
    parsed = parse_parts(coded(day), coded(clock), place, name)
    return None if parsed is None else parsed.take(distinct.codes)
