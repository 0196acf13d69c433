"""What a column's name says about dates."""

import functools
import re


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TIMES = words(
    "date dates day ds month observation_date period quarter t time timestamp week year yyyymm "
    "yyyymmdd dt datetime sasdate yearmon yearqtr yearmonth yyyyq yyyyww epoch datum fecha jahr "
    "année annee"
)
_PARTS = {
    "year": "year yr yyyy iso_year isoyear jahr année annee año",
    "half": "half semester",
    "quarter": "quarter qtr q quartal trimestre",
    "month": "month mon mo mth mm monat mois mes",
    "week": "week wk iso_week isoweek week_of_year weekofyear woche kw semaine semana",
    "day": "day dd dy day_of_month dayofmonth tag jour día dia",
    "day of year": "doy day_of_year dayofyear yday",
    "hour": "hour hr hh he hour_ending hourending hour_of_day stunde heure hora",
    "minute": "minute min",
    "second": "second sec",
    "period": "period settlement_period settlementperiod interval slot",
    "weekday": "weekday dow day_of_week dayofweek wday",
}
_PART_OF = {name: part for part, names in _PARTS.items() for name in names.split()}
_QUALIFIER = re.compile(
    r"^(fiscal|calendar|cal|obs|ref|survey|target)_|^(epi|mmwr)_?|_(no|num|number)$"
)
_LAST_DATE_WORD = re.compile(
    r"(date|time|year|month|quarter|week|period|julian|jd)_?(num|id|key|day)?$"
)
_DATE_WORD = re.compile(
    r"date|time|stamp|epoch|unix|year|month|quarter|week|period|yyyy|yr|cutoff|julian|^m?jd$"
)
_PLAIN_NAME = re.compile(
    r"""
    # A last word for a date, which is not the end of "update", "candidate" or "to date".
    .* ((?<!up|di|li)(?<!man|to_)date|datetime|stamp|unix|julian) (_?(num|id|key|day|time|utc|m?s))?
    # Such a word and its details: "date of sale", "epoch ms".
    | ((.*_)?date|timestamp|unix|epoch) ([_/][a-z]+)+ | date_?\d | epoch(time|ms|seconds)
    | (.*_)?yyyy\w* | .*ed_at | as_?of | when | cutoff | m?jd | fy | stichtag | .*stag
    # Nothing but words of the calendar: "trading day", "year month", "week ending".
    | ((trad(e|ing)|business|calendar|fiscal|obs|event|valid|iso|epi|mmwr)_?
      | (open|close|start|end)(_of)?_?)?
      ((year|yr|quarter|month|week|day|tag|jour|period|time|ts)_?){1,2}
      ((end|start)(ing)?|beginning|commencing|num|idx?|index|key|utc|m?s)?
    """,
    re.VERBOSE,
)
# "Last week", "linear time" and "year on year" are what forecasts are called.
_MODEL_WORD = re.compile(
    r"(^|_)(last|prev|previous|prior|next|same|ago|lag|naive|mean|avg|linear|trend|on|per|to)(_|$)"
)


@functools.lru_cache(maxsize=1024)
def key(name: object) -> str:
    """Return a name in lower case, with its words joined by underscores."""
    return re.sub(r"[\s._-]+", "_", name.strip().casefold()) if isinstance(name, str) else "?"


def is_time_name(name: object) -> bool:
    return key(name) in _TIMES


def is_only_a_time(name: object) -> bool:
    """Whether no model would have this name, as one might have "week" or "t"."""
    return is_time_name(name) and key(name) not in ("day", "week", "month", "quarter", "t", "ds")


def hints_at_time(name: object) -> bool:
    """Whether a name could be that of dates, like "trade date", but also like "year ago"."""
    return is_time_name(name) or bool(_DATE_WORD.search(key(name)))


def ends_in_time(name: object) -> bool:
    """Whether a name is like "trade date" or "datenum", and not like "time to expiry"."""
    return bool(_LAST_DATE_WORD.search(key(name)))


def plainly_names_time(name: object) -> bool:
    """Whether a name is like "week ending" or "TradeDate", and not "TimesNet" or "last week"."""
    word = key(name).partition("(")[0].rstrip("_")  # without a unit in brackets
    is_plain = word in _TIMES or bool(_PLAIN_NAME.fullmatch(word))
    return is_plain and (word.endswith("date") or not _MODEL_WORD.search(word))


def may_name_time(name: object) -> bool:
    """Whether a name is like "pickup time" or "sale week", which a model's could be as well."""
    has_ending = ends_in_time(name) or key(name).endswith(("_ts", "_at"))
    return has_ending and not _MODEL_WORD.search(key(name))


def is_epidemiological(name: object) -> bool:
    """Whether the weeks under this name begin on Sunday."""
    return key(name).replace("_", "").endswith(("epiweek", "mmwrweek"))


def names_weeks(name: object) -> bool:
    """Whether 202602 under this name is a week, and not a month."""
    has_year = key(name).replace("_", "").endswith(("yearweek", "yearwk", "yrwk", "yyyyww"))
    return has_year or date_part(name) == "week" or is_epidemiological(name)


def date_part(name: object) -> str | None:
    return _PART_OF.get(_QUALIFIER.sub("", key(name)))
