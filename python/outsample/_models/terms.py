"""A model's predictors."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from outsample._base import checks
from outsample._base.types import Name

Term: TypeAlias = tuple[Name, int]  # a column and a lag
Lags: TypeAlias = Mapping[Any, int | Iterable[int]] | Iterable[Name]

KNOWN = 0  # in place of a lag: the value at the date that is forecast
_MOST_LAGS = 100_000


def terms_of(lags: Any, argument: str) -> tuple[Term, ...]:
    if not isinstance(lags, Mapping):
        return tuple((column, 1) for column in checks.name_list(argument, lags))
    terms: list[Term] = []
    for column, wanted in lags.items():
        place = f"{argument}[{column!r}]"
        if isinstance(wanted, Iterable):
            chosen = [checks.integer(f"A lag in {place}", lag) for lag in wanted]
            if len(set(chosen)) < len(chosen):
                raise ValueError(f"{place} is {chosen}; list each lag once.")
        elif checks.integer(place, wanted, 0) > _MOST_LAGS:
            raise ValueError(f"{place} is {wanted:,}; use at most {_MOST_LAGS:,} lags.")
        else:
            chosen = list(range(1, wanted + 1))
        terms += [(column, lag) for lag in chosen]
    return tuple(terms)


def term_name(term: Term) -> str:
    return f"{term[0]}[{term[1]}]"


def known_terms(known: Any) -> tuple[Term, ...]:
    return tuple((column, KNOWN) for column in checks.name_list("known", known))


def lags_of(terms: Iterable[Term]) -> dict[Name, list[int]]:
    lags: dict[Name, list[int]] = {}
    for column, lag in terms:
        if lag != KNOWN:
            lags.setdefault(column, []).append(lag)
    return lags


def known_of(terms: Iterable[Term]) -> tuple[Name, ...]:
    return tuple(column for column, lag in terms if lag == KNOWN)


def checked_offset(offset: Any) -> Name:
    if not isinstance(offset, Name):
        raise TypeError(f"offset is {checks.shown(offset)}; give the name of one column.")
    return offset
