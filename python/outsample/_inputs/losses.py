"""Losses: the least that a comparison needs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Name
from outsample._inputs import panels, tables
from outsample._inputs.dated import DatedTable, require_dates
from outsample._inputs.loss_functions import LossLike, checked_loss, loss_name
from outsample._inputs.tables import Table


class Losses(DatedTable):
    """Each model's loss at each date, where lower is better.

    Parameters
    ----------
    values : table
        Dates x models: a 2-D array or memory map, a pandas, Polars or Arrow frame, or a mapping
        from name to column. A float32 or float64 array is read where it lies.
    names : list, optional
        The models' names. By default those of the columns, or else 0, 1, ...
    horizon : int
        How many dates ahead the forecasts were made. Tests allow for the overlap that it causes.
    missing : {"raise", "drop"}
        Whether a NaN is an error, or drops its date for every model. Infinity is always an error.

    Examples
    --------
    >>> oos.Losses({"old": [1.0, 4.0, 2.0], "new": [0.5, 3.0, 2.5]})
    <Losses: 3 dates (row 0 to row 2), horizon 1, models 'old', 'new'>
    """

    _sign = 1.0  # of a loss, in the values
    _measure = "loss"

    def __init__(
        self,
        values: Any,
        *,
        names: Iterable[Name] | None = None,
        horizon: int = 1,
        missing: str = "raise",
    ) -> None:
        horizon = checks.integer("horizon", horizon)
        whole = tables.read(values, "values", names)
        table = whole.take(tables.complete_rows([whole], missing))
        dropped = len(whole.labels) - len(table.labels)
        require_dates(len(table.labels), horizon, dropped)
        self._hold(table, horizon, dropped, missing)

    @classmethod
    def from_returns(
        cls,
        values: Any,
        *,
        names: Iterable[Name] | None = None,
        horizon: int = 1,
        missing: str = "raise",
    ) -> Losses:
        """Wrap returns, or any score for which higher is better.

        The arguments are those of `Losses`. The values are kept as given, without a copy.

        Examples
        --------
        >>> oos.Losses.from_returns({"hold": [0.01, -0.02], "rule": [0.01, 0.0]}).higher_is_better
        True
        """
        returns = cls(values, names=names, horizon=horizon, missing=missing)
        returns._sign, returns._measure = -1.0, "return"
        return returns

    @classmethod
    def from_panel(
        cls,
        frame: Any,
        *,
        actual: Name,
        time: Name,
        series: Name,
        models: Iterable[Name] | None = None,
        loss: LossLike = "squared",
        horizon: int = 1,
    ) -> Losses:
        """Score a long table of several series, and average the losses at each date.

        `actual`, `time` and `series` name columns. `models` names the columns of forecasts, and
        defaults to all the others that are not dates.

        Examples
        --------
        >>> frame = {"shop": ["a", "b", "a", "b"], "week": [1, 1, 2, 2],
        ...          "sales": [5, 7, 6, 9], "naive": [4, 7, 5, 7]}
        >>> oos.Losses.from_panel(frame, actual="sales", time="week", series="shop").values
        array([[0.5],
               [2.5]])
        """
        horizon = checks.integer("horizon", horizon)
        table = panels.mean_losses(frame, actual, time, series, models, checked_loss(loss))
        require_dates(len(table.labels), horizon)
        return losses_of(table, horizon, loss_name(loss))

    @classmethod
    def from_chunks(
        cls, load: Callable[[Any], Any], keys: Iterable[Any], *, horizon: int = 1
    ) -> Losses:
        """Describe a table too large to hold, which `load(key)` gives a few models at a time.

        Each chunk is a table with all the dates, or `Losses.from_returns` of one. It is loaded
        where it is processed: on local threads, or on a cluster under
        `joblib.parallel_config(backend="dask")`. `spa`, `reality_check` and `step_m` take it.

        Examples
        --------
        >>> def load(key):
        ...     return np.random.default_rng(key).normal(size=(100, 50)) ** 2
        >>> oos.spa(oos.Losses.from_chunks(load, range(4)), 0, rng=1).details["n_models"]
        199
        """
        return ChunkedLosses(load, keys, horizon)

    @property
    def higher_is_better(self) -> bool:
        """Whether the values are returns."""
        return self._sign < 0

    def _means(self) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            means: Floats = self._table.values.mean(axis=0, dtype=np.float64)
        if not np.isfinite(means).all():
            raise ValueError(_core.VALUES_NOT_FINITE)
        return means


class ChunkedLosses(Losses):
    """What `Losses.from_chunks` returns."""

    def __init__(self, load: Callable[[Any], Any], keys: Iterable[Any], horizon: int) -> None:
        if not callable(load):
            raise TypeError(f"load is {checks.shown(load)}; give a function from a key to a table.")
        if isinstance(keys, str) or not isinstance(keys, Iterable):
            raise TypeError(f"keys is {checks.shown(keys)}; give a list, one key for each chunk.")
        self._load, self._keys = load, list(keys)
        if not self._keys:
            raise ValueError("keys is empty; give one key for each chunk.")
        self._horizon = checks.integer("horizon", horizon)
        self._dropped = 0

    @property
    def _table(self) -> NoReturn:  # type: ignore[override]
        raise TypeError(
            "Losses.from_chunks never holds the whole table, so only spa, reality_check and step_m "
            "can use it. For anything else, load the models that you need into Losses."
        )

    def __repr__(self) -> str:
        return f"<Losses: {checks.counted(len(self._keys), 'chunk')}, horizon {self._horizon}>"


def losses_of(
    table: Table, horizon: int, measure: str, dropped: int = 0, missing: str = "raise"
) -> Losses:
    """Wrap a table that has been checked already."""
    losses = Losses.__new__(Losses)
    losses._hold(table, horizon, dropped, missing)
    losses._measure = measure
    return losses
