"""The models that a backtest can fit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from outsample._base import checks, machine
from outsample._base.nouns import Noun, opened
from outsample._base.types import Name
from outsample._data.loss_functions import Expectile, Linex

Term: TypeAlias = tuple[Name, int]  # a column and a lag
Lags: TypeAlias = Mapping[Any, int | Iterable[int]] | Iterable[Name]

_MOST_LAGS = 100_000
_BYTES_PER_MODEL = 600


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


class Regression(NamedTuple):
    """What a `Linear` holds."""

    terms: tuple[Term, ...]
    intercept: bool = True
    offset: Name = None
    ridge: float = 0.0
    loss: str | Linex | Expectile = "squared"

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return len(self.terms) + self.intercept

    def contains(self, other: Regression) -> bool:
        """Whether some choice of this model's coefficients gives each forecast that `other` can."""
        offsets = {self.offset, other.offset} - {None} if self.offset != other.offset else set()
        needed = {*other.terms, *((column, 1) for column in offsets)}
        return (
            self.loss == other.loss
            and self.intercept >= other.intercept
            and needed <= set(self.terms)
        )


class Linear(Noun[Regression]):
    """A linear forecast from lags of the data's columns.

    Parameters
    ----------
    lags : mapping or list
        From a column to a count of lags or a list of them. A list of columns means one lag of
        each. Lag 1 is the newest value known at the forecast origin, at any horizon.
    intercept : bool
        Whether to fit a constant.
    offset : column name, optional
        A column whose newest value enters with coefficient one.
    ridge : float
        Adds `ridge` times the squared coefficients, but not the intercept, to the summed loss.
    loss : "squared", Linex or Expectile
        What the fit minimises.

    Examples
    --------
    >>> oos.Linear({"infl": 2, "unemp": [1, 4]})
    Linear({'infl': [1, 2], 'unemp': [1, 4]})
    >>> random_walk = oos.Linear({}, intercept=False, offset="infl")
    """

    def __init__(
        self,
        lags: Lags,
        *,
        intercept: bool = True,
        offset: Name = None,
        ridge: float = 0.0,
        loss: str | Linex | Expectile = "squared",
    ) -> None:
        if isinstance(lags, Regression):
            self._record = lags
            return
        if not isinstance(loss, Linex | Expectile) and not (
            isinstance(loss, str) and loss == "squared"
        ):
            raise ValueError(
                f"loss is {checks.shown(loss)}, but a model can be fitted only by 'squared', "
                "Linex(a) or Expectile(level). Any loss can score it: pass that one to the test."
            )
        if not isinstance(offset, Name):
            raise TypeError(f"offset is {checks.shown(offset)}; give the name of one column.")
        self._record = Regression(
            terms=terms_of(lags, "lags"),
            intercept=checks.flag("intercept", intercept),
            offset=offset,
            ridge=checks.number("ridge", ridge, 0),
            loss=loss,
        )

    @property
    def lags(self) -> dict[Name, list[int]]:
        """Each column's lags."""
        lags: dict[Name, list[int]] = {}
        for column, lag in self._record.terms:
            lags.setdefault(column, []).append(lag)
        return lags

    @property
    def intercept(self) -> bool:
        """Whether a constant is fitted."""
        return self._record.intercept

    @property
    def offset(self) -> Name:
        """The column that enters with coefficient one, or None."""
        return self._record.offset

    @property
    def ridge(self) -> float:
        """The penalty on the squared coefficients."""
        return self._record.ridge

    @property
    def loss(self) -> str | Linex | Expectile:
        """What the fit minimises."""
        return self._record.loss

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linear) and self._record == opened(other)

    def __hash__(self) -> int:
        return hash(self._record)

    def __repr__(self) -> str:
        settings, defaults = self._record._asdict(), Regression._field_defaults
        changed = [
            f", {key}={settings[key]!r}" for key in defaults if settings[key] != defaults[key]
        ]
        return f"Linear({self.lags!r}{''.join(changed)})"


@dataclass(frozen=True, init=False)
class Average:
    """The equally weighted mean of other models in the same backtest, given by name.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "jobs": oos.Linear({"unemp": 2})}
    >>> models["both"] = oos.Average(["ar", "jobs"])
    """

    models: tuple[Name, ...]

    def __init__(self, models: Iterable[Name]) -> None:
        names = checks.name_list("models", models)
        if not names or any(isinstance(name, Linear | Average) for name in names):
            raise ValueError("Average takes the names of one or more models in the same backtest.")
        vars(self).update(models=tuple(names))


def subsets(
    pool: Lags, sizes: int | Iterable[int], *, base: Linear | None = None
) -> dict[str, Linear]:
    """Build one model for each subset of some predictors.

    Parameters
    ----------
    pool : list or mapping
        The candidates, written like the `lags` of `Linear`. Each lag is a candidate of its own.
    sizes : int or list of int
        How many candidates a model takes.
    base : Linear, optional
        What every model starts from, with its settings. By default just an intercept.

    Examples
    --------
    >>> list(oos.subsets(["unemp", "m1", "tbilrate"], [1, 3]))
    ['unemp', 'm1', 'tbilrate', 'unemp+m1+tbilrate']
    >>> oos.subsets({"unemp": 2}, 1, base=oos.Linear(["infl"]))["unemp[2]"]
    Linear({'infl': [1], 'unemp': [2]})
    """
    base = Linear({}) if base is None else base
    if not isinstance(base, Linear):
        raise TypeError(f"base is {checks.shown(base)}; use a Linear model.")
    terms = terms_of(pool, "pool")
    given = sizes if isinstance(sizes, Iterable) else [sizes]
    wanted = list(dict.fromkeys(checks.integer("A size", size, 0) for size in given))
    if not wanted or max(wanted) > len(terms):
        raise ValueError(
            f"sizes is {checks.shown(sizes)}; use sizes from 0 to the pool's {len(terms)}."
        )
    count = sum(math.comb(len(terms), size) for size in wanted)
    machine.require_memory(
        count * _BYTES_PER_MODEL,
        f"{count:,} subsets" if count < 10**18 else "So many subsets",
        "Use a smaller pool or smaller sizes.",
    )
    names = [term_name(term) if isinstance(pool, Mapping) else str(term[0]) for term in terms]
    base_terms, *settings = opened(base)
    models, overlaps = {}, not set(terms).isdisjoint(base_terms)
    for size in wanted:
        choices = zip(
            *(itertools.combinations(items, size) for items in (names, terms)), strict=True
        )
        for parts, chosen in choices:
            joined = base_terms + chosen
            unique = tuple(dict.fromkeys(joined)) if overlaps else joined
            models["+".join(parts) or "base"] = Linear(Regression._make((unique, *settings)))
    if len(models) < count:
        raise ValueError(
            "Two subsets would have the same name. Rename the columns that have a '+'."
        )
    return models
