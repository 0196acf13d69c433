"""Models that fit themselves, as scikit-learn's do."""

from __future__ import annotations

import copy
import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

from outsample._base import checks
from outsample._base.nouns import Noun
from outsample._base.types import Name
from outsample._models.terms import (
    Lags,
    Term,
    checked_offset,
    known_of,
    known_terms,
    lags_of,
    terms_of,
)


class Learner(NamedTuple):
    """What an `Estimator` holds."""

    terms: tuple[Term, ...]
    estimator: Any  # None in a finished backtest
    offset: Name = None
    refit_every: int = 1


def _unfitted_copy(estimator: Any) -> Any:
    """A fit that it already has could carry later data in, by a warm start."""
    base = sys.modules.get("sklearn.base")
    try:
        if base is not None and isinstance(estimator, base.BaseEstimator):
            return base.clone(estimator)
        return copy.deepcopy(estimator)
    except Exception as error:
        raise TypeError(
            f"The estimator cannot be copied ({type(error).__name__}: {error}), and each fit needs "
            "a copy of its own. Give one that copy.deepcopy and scikit-learn's clone accept."
        ) from error


class Estimator(Noun[Learner]):
    """A forecast by anything with scikit-learn's `fit(X, y)` and `predict(X)`.

    Each fit is of a fresh copy, on the rows known at the origin, and each prediction sees only its
    own row. Slow fits run in parallel through joblib: in local processes by default, and on a
    cluster under `joblib.parallel_config(backend="dask")`. Give a random estimator its seed.
    For a target of 0 and 1, a classifier forecasts its `predict_proba` of 1, and not its label.

    Parameters
    ----------
    estimator : object
        `X` is an array with a column for each lag, in the order of `lags`, and then for `known`.
    lags, known
        As in `Linear`. No constant is added.
    offset : column name, optional
        A column whose newest value is taken from `y` and added to the prediction.
    refit_every : int
        Origins from one fit to the next. Those between use the last fit on new predictors.

    Examples
    --------
    >>> class Median:
    ...     def fit(self, X, y):
    ...         self.level = np.median(y)
    ...     def predict(self, X):
    ...         return np.full(len(X), self.level)
    >>> drift = oos.Estimator(Median(), ["infl"], offset="infl", refit_every=4)
    >>> oos.backtest(oos.datasets.us_macro(), "infl", {"drift": drift}, train=80).names
    ['drift']
    """

    def __init__(
        self,
        estimator: Any,
        lags: Lags,
        *,
        offset: Name = None,
        known: Iterable[Name] = (),
        refit_every: int = 1,
    ) -> None:
        if isinstance(estimator, type):
            name = estimator.__name__
            raise TypeError(f"estimator is the class {name}; give an instance, as in {name}().")
        for method in ("fit", "predict"):
            # A stack of scikit-learn's has its predict only once it is fitted.
            if not any(
                callable(getattr(own, method, None)) for own in (estimator, type(estimator))
            ):
                raise TypeError(
                    f"estimator is a {type(estimator).__name__}, which has no {method} method. "
                    "Give an object with fit(X, y) and predict(X), or use Nonlinear for a formula."
                )
        self._record = Learner(
            terms=terms_of(lags, "lags") + known_terms(known),
            estimator=_unfitted_copy(estimator),
            offset=checked_offset(offset),
            refit_every=checks.integer("refit_every", refit_every),
        )

    @property
    def lags(self) -> dict[Name, list[int]]:
        """Each column's lags."""
        return lags_of(self._record.terms)

    @property
    def offset(self) -> Name:
        """The column that is added to the prediction, or None."""
        return self._record.offset

    @property
    def known(self) -> tuple[Name, ...]:
        """The columns that enter at the date that is forecast."""
        return known_of(self._record.terms)

    @property
    def refit_every(self) -> int:
        """Origins from one fit to the next."""
        return self._record.refit_every

    def __repr__(self) -> str:
        settings = (("offset", None), ("known", ()), ("refit_every", 1))
        changed = [
            f", {k}={getattr(self, k)!r}" for k, plain in settings if getattr(self, k) != plain
        ]
        return f"Estimator({self._record.estimator!r}, {self.lags!r}{''.join(changed)})"
