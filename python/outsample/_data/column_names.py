"""What a column's name says about it."""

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
    "year": "year yr yyyy iso_year isoyear epiyear jahr année annee año",
    "half": "half semester",
    "quarter": "quarter qtr q quartal trimestre",
    "month": "month mon mo mth mm monat mois mes",
    "week": "week wk iso_week isoweek epiweek week_of_year weekofyear woche kw semaine semana",
    "day": "day dd dy day_of_month dayofmonth tag jour día dia",
    "day of year": "doy day_of_year dayofyear yday",
    "hour": "hour hr hh he hour_ending hourending hour_of_day stunde heure hora",
    "minute": "minute min",
    "second": "second sec",
    "period": "period settlement_period settlementperiod interval slot",
    "weekday": "weekday dow day_of_week dayofweek wday",
}
_PART_OF = {name: part for part, names in _PARTS.items() for name in names.split()}
_STEPS = words(
    "horizon horizons h step steps lead lead_time leadtime ahead steps_ahead step_ahead fh "
    "forecast_horizon forecast_step horizon_step cutoff origin vintage"
)
_COUNTERS = words(
    "id unique_id series_id item_id series fold window split run trial index idx row rows "
    "row_nr row_id rowid rownames row_number rownum obs observation no nr seq #"
)
# What pandas, Arrow, Dask, Polars and R call an index once it has been stored as a column.
_STORED_INDEX = re.compile(
    r"|unnamed:_\d+(_level_\d+)?|_*index_level_\d+_*|_*null_dask_index_*|level_\d+|_1"
)
_QUALIFIER = re.compile(r"^(fiscal|calendar|cal|obs|ref|survey|target)_|_(no|num|number)$")
_STEP_NAME = re.compile(r"(horizon|lead)_.*|.*_horizon")
# These could as well name a model, so they mark a column only if it counts the rows.
_MAYBE_COUNTERS = words("x n i k num number case sample record line v1 trend")
_LAST_DATE_WORD = re.compile(
    r"(date|time|year|month|quarter|week|period|julian|jd)_?(num|id|key|day)?$"
)
_DATE_WORD = re.compile(
    r"date|time|stamp|epoch|unix|year|month|quarter|week|period|yyyy|yr|cutoff|julian|^m?jd$"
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


def date_part(name: object) -> str | None:
    return _PART_OF.get(_QUALIFIER.sub("", key(name)))


def is_stored_index(name: object) -> bool:
    return bool(_STORED_INDEX.fullmatch(key(name)))


def may_count_rows(name: object) -> bool:
    return key(name) in _MAYBE_COUNTERS


@functools.lru_cache(maxsize=1024)
def is_telling(name: object) -> bool:
    """Whether dates, steps or keys may go by this name."""
    is_key = name is None or is_stored_index(name)
    return is_key or hints_at_time(name) or whole_numbers_are(name) is not None


def whole_numbers_are(name: object) -> str | None:
    """Say what whole numbers under this name are, if they cannot be a model's values."""
    word = key(name)
    if word in _STEPS or _STEP_NAME.fullmatch(word):
        return "steps or origins"
    if word in _TIMES or (date_part(name) and word not in ("q", "min", "second")):
        return "dates or parts of dates"
    return "row numbers or keys" if word in _COUNTERS else None
