"""The models that a backtest can fit."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from outsample._base import checks, machine
from outsample._base.nouns import Noun, opened
from outsample._base.types import Name
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._models.fitting_losses import FittingLoss, checked_fitting_loss
from outsample._models.terms import (
    Lags,
    Term,
    checked_offset,
    known_of,
    known_terms,
    lags_of,
    term_name,
    terms_of,
)

_BYTES_PER_MODEL = 600


class Regression(NamedTuple):
    """What a `Linear` holds."""

    terms: tuple[Term, ...]
    intercept: bool = True
    offset: Name = None
    ridge: float = 0.0
    loss: FittingLoss = "squared"
    select: str | None = None

    @property
    def by_least_squares(self) -> bool:
        return loss_of(self.loss).is_squared_error

    @property
    def size(self) -> int:
        """The number of coefficients, or the most that may be selected."""
        return len(self.terms) + self.intercept

    @property
    def selects(self) -> bool:
        return self.select is not None and bool(lags_of(self.terms))

    def contains(self, other: Regression) -> bool:
        """Whether some choice of this model's coefficients gives each forecast that `other` can."""
        offsets = {self.offset, other.offset} - {None} if self.offset != other.offset else set()
        needed = {*other.terms, *[(column, 1) for column in offsets]} if offsets else other.terms
        return (
            self.loss == other.loss
            and self.intercept >= other.intercept
            and set(self.terms).issuperset(needed)
            and (self.select is None or self._selects_like(other, offsets))
        )

    def _selects_like(self, other: Regression, offsets: set[Name]) -> bool:
        """A criterion may drop any lag, so it nests only the same choice among fewer columns."""
        ours, theirs = lags_of(self.terms), lags_of(other.terms)
        return not offsets and (
            not theirs
            or (self.select == other.select and all(set(ours[c]) == set(theirs[c]) for c in theirs))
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
    loss : "squared", "qlike", Linex, Expectile, Huber or a function
        What the fit minimises. A function `(actual, forecast) -> losses` must be smooth, and
        written as that of `Nonlinear` is.
    select : {"bic", "aic"}, optional
        Chooses anew at each origin how many of each column's lags to use, from none to all and
        shortest first. It needs least squares with no ridge.
    known : list of column names
        Predictors whose value at the date forecast is known in advance, such as a holiday. They
        come after the lags, and are never selected away.

    Examples
    --------
    >>> oos.Linear({"infl": 2, "unemp": [1, 4]})
    Linear({'infl': [1, 2], 'unemp': [1, 4]})
    >>> random_walk = oos.Linear({}, intercept=False, offset="infl")
    >>> oos.Linear({"sales": 7}, select="bic", known=["holiday"]).known
    ('holiday',)
    """

    def __init__(
        self,
        lags: Lags,
        *,
        intercept: bool = True,
        offset: Name = None,
        ridge: float = 0.0,
        loss: LossLike = "squared",
        select: str | None = None,
        known: Iterable[Name] = (),
    ) -> None:
        if isinstance(lags, Regression):
            self._record = lags
            return
        model = Regression(
            terms=terms_of(lags, "lags") + known_terms(known),
            intercept=checks.flag("intercept", intercept),
            offset=checked_offset(offset),
            ridge=checks.number("ridge", ridge, 0),
            loss=checked_fitting_loss(loss),
            select=None if select is None else checks.choice("select", select, ("bic", "aic")),
        )
        fit = loss_of(model.loss).fit
        if fit and fit.needs_probabilities:
            raise ValueError(
                f"loss={model.loss!r} scores probabilities, and a linear forecast need not be one. "
                "For a logit use Nonlinear(lambda t, x: 1 / (1 + np.exp(-t[0] - t[1:] @ x)), lags, "
                f"start=..., loss={model.loss!r})."
            )
        if model.select and (model.ridge or not model.by_least_squares):
            raise ValueError(
                f"select={select!r} compares least-squares fits, so it cannot go with a ridge or "
                "another loss. Leave those out, or fix the lags."
            )
        self._record = model

    @property
    def lags(self) -> dict[Name, list[int]]:
        """Each column's lags."""
        return lags_of(self._record.terms)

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
    def loss(self) -> LossLike:
        """What the fit minimises."""
        return self._record.loss

    @property
    def select(self) -> str | None:
        """The criterion that chooses the lags, or None."""
        return self._record.select

    @property
    def known(self) -> tuple[Name, ...]:
        """The columns that enter at the date that is forecast."""
        return known_of(self._record.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Linear) and self._record == opened(other)

    def __hash__(self) -> int:
        return hash(self._record)

    def __repr__(self) -> str:
        settings, defaults = self._record._asdict(), Regression._field_defaults
        changed = [
            f", {key}={settings[key]!r}" for key in defaults if settings[key] != defaults[key]
        ]
        if self.known:
            changed.append(f", known={list(self.known)!r}")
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
        if not names or any(isinstance(name, Noun | Average) for name in names):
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
