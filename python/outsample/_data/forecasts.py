"""Forecasts beside what happened."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks, validity
from outsample._base.types import Floats, Name, read_only
from outsample._data import parts
from outsample._data.dated import DatedTable, require_dates
from outsample._data.losses import Losses
from outsample._data.records import Predictions
from outsample._dates import spans
from outsample._losses.loss import LossLike
from outsample._reading import frames, model_columns, tables
from outsample._reading.tables import Table

if TYPE_CHECKING:
    import pandas as pd

_WIDEST_REPORTED = 1000  # columns; a wider frame is a search, and no other library's report


def _other_columns(frame: pd.DataFrame, names: Sequence[Name], way_out: str) -> list[Name]:
    """Return the columns that go with forecasts but are none, and warn of them."""
    others = model_columns.not_forecasts(frame, names) | model_columns.bounds_among(names)
    others = model_columns.unless_all(others, frame, names)
    for note in model_columns.left_out_note(others):
        validity.warn_of_reading(f"{note} If one is a model, {way_out}.")
    return list(others)


def _point_forecasts(forecasts: Any, names: Iterable[Name] | None) -> Table:
    others: list[Name] = []
    if names is None and frames.is_frame(forecasts) and not isinstance(forecasts, Mapping):
        forecasts = frames.as_frame(forecasts, "forecasts")
        columns = forecasts.columns.tolist() if forecasts.shape[1] <= _WIDEST_REPORTED else []
        if others := _other_columns(forecasts, columns, "rename it, or give `names`"):
            forecasts = forecasts.drop(columns=others)
    table = tables.read(forecasts, "forecasts", names, one_column=True)
    return table._replace(left_out=(*table.left_out, *others)) if others else table


def _model_columns(frame: pd.DataFrame, models: Any, taken: Sequence[Name]) -> list[Name]:
    """Return the named models, or else every column that is not `taken`, dates or a key."""
    known: list[Name] = list(frame.columns)
    if models is None:
        names = model_columns.usual_models(frame, taken)
        others = _other_columns(frame, names, "list the models in `models`")
        names = [name for name in names if name not in others]
    else:
        names = checks.name_list("models", models)
    for name in set(names).difference(known):
        raise checks.unknown_name("models", name, known, "column")
    if not names:
        raise ValueError("There are no columns of forecasts. Name at least one in `models`.")
    return names


class Forecasts(DatedTable[Predictions]):
    """Each model's forecast of each date, together with the actual values.

    Use this class for forecasts of one series that were made outside this package. Unlike `Losses`,
    it can be scored by any loss, and it serves the tests that need the forecasts themselves, such
    as `clark_west` and `unbiasedness`.

    Parameters
    ----------
    actual : array_like or Series
        The value that occurred at each date. If both this and `forecasts` have pandas labels, they
        are matched by label, and a date that only one of them has counts as missing.
    forecasts : array_like, DataFrame or mapping
        A table with a row for each date and a column for each model, in any form that `Losses`
        accepts. Each row is dated by the value that it forecasts, and not by when the forecast was
        made.
    names : list, optional
        The models' names. By default they are the columns' names, or 0, 1, ... if there are none.
    horizon : int, default 1
        How many rows ahead the forecasts were made; see `Losses`.
    missing : {"raise", "drop"}, default "raise"
        Whether a missing value is an error, or causes its date to be dropped for every model.

    See Also
    --------
    Forecasts.from_frame : Takes the actual values and the forecasts from one frame.
    backtest : Fits models and makes their forecasts.
    Panel : For forecasts of many series, or of several steps ahead.

    Examples
    --------
    >>> data = oos.Forecasts([1.0, 2.0, 4.0], {"naive": [0.0, 1.0, 2.0], "flat": [2.0, 2.0, 2.0]})
    >>> data.losses("absolute").to_frame()
       naive  flat
    0    1.0   1.0
    1    1.0   0.0
    2    2.0   2.0
    """

    def __init__(
        self,
        actual: Any,
        forecasts: Any,
        *,
        names: Iterable[Name] | None = None,
        horizon: int = 1,
        missing: str = "raise",
    ) -> None:
        outcomes = tables.read_series(actual, "actual")
        if len(outcomes.names) > 1:
            raise ValueError(f"actual has {len(outcomes.names)} columns; it must be one series.")
        table = _point_forecasts(forecasts, names)
        whole, values = tables.beside(table, outcomes, "actual")
        horizon = checks.integer("horizon", horizon)
        name = outcomes.names if isinstance(actual, Table) else ["actual"]
        observed = Table(values, name, whole.labels, whole.given_rows)
        rows = tables.complete_rows([observed, whole], missing)
        table = whole.take(rows)
        dropped = len(whole.labels) - len(table.labels)
        require_dates(len(table.labels), horizon, dropped)
        kept = values[:, 0] if rows is None else values[rows, 0]
        self._record = Predictions(
            table=table,
            actual=kept.astype(np.float64),
            outcome=None if isinstance(outcomes.names, range) else outcomes.names[0],
            horizon=horizon,
            dropped=dropped,
            missing=missing,
            given_labels=whole.labels if dropped else None,
        )

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        actual: Name,
        models: Iterable[Name] | None = None,
        time: Name = None,
        horizon: int = 1,
        missing: str = "raise",
    ) -> Forecasts:
        """Take the actual values and the forecasts from the columns of one frame.

        Parameters
        ----------
        frame : DataFrame or mapping
            A table with a row for each date.
        actual : hashable
            The name of the column of actual values.
        models : list, optional
            The names of the columns of forecasts. By default they are all the other columns, except
            those that hold something else, such as dates or the bounds of an interval.
        time : hashable, optional
            The name of the column of dates. By default the dates come from the index, or from the
            frame's only column of dates.
        horizon : int, default 1
            How many rows ahead the forecasts were made; see `Losses`.
        missing : {"raise", "drop"}, default "raise"
            Whether a missing value is an error, or causes its date to be dropped for every model.

        Returns
        -------
        Forecasts
            The forecasts and the actual values, with the oldest date first.

        Examples
        --------
        >>> frame = {"year": [2003, 2002, 2001], "gdp": [2.8, 1.7, 1.0], "survey": [2.5, 2.0, 1.5]}
        >>> oos.Forecasts.from_frame(frame, actual="gdp", time="year")
        <Forecasts: 3 dates (2001 to 2003), horizon 1, models 'survey'>
        """
        frame = frames.as_frame(frame, "frame")
        if not isinstance(actual, Name) or actual not in frame.columns.tolist():
            raise checks.unknown_name("actual", actual, frame.columns, "column")
        if time is not None:
            frames.column_of(frame, time, "time")
        names = _model_columns(frame, models, (actual, time))
        named = {actual} if models is None else {actual, *names}
        whole = tables.from_frame(frame, "frame", time, [actual, *names], named)
        return Forecasts(
            whole._replace(values=whole.values[:, :1], names=[actual]),
            whole._replace(values=whole.values[:, 1:], names=names),
            horizon=horizon,
            missing=missing,
        )

    @property
    def actual(self) -> Floats:
        """The actual value at each date, as a read-only array."""
        return read_only(self._record.actual)

    @property
    def errors(self) -> Floats:
        """The actual values minus the forecasts, as an array of dates by models."""
        return self._record.actual[:, None] - self._record.table.values

    def select(
        self,
        *,
        start: Any = None,
        end: Any = None,
        skip: Any = None,
        models: Iterable[Name] | None = None,
    ) -> Forecasts:
        """Keep only some of the dates or models.

        Parameters
        ----------
        start, end : date or label, optional
            The first and the last date to keep, written as for `Losses.select`.
        skip : tuple or list of tuple, optional
            One or more ``(first, last)`` pairs of dates to leave out, with both ends included.
        models : list, optional
            The names of the models to keep, in the order wanted.

        Returns
        -------
        Forecasts
            The selected part. The original is unchanged.

        Examples
        --------
        >>> frame = {"year": [2001, 2002, 2003], "gdp": [1.0, 1.7, 2.8], "survey": [1.5, 2.0, 2.5]}
        >>> oos.Forecasts.from_frame(frame, actual="gdp", time="year").select(end=2002)
        <Forecasts: 2 dates (2001 to 2002), horizon 1, models 'survey'>
        """
        span = spans.checked_span(start, end, skip)
        return forecasts_of(parts.of_predictions(self._record, span, models))

    def losses(self, loss: LossLike = "squared") -> Losses:
        """Score every forecast against the actual value.

        Parameters
        ----------
        loss : str or callable, default "squared"
            The loss function. Names may be written in upper or lower case.

            - "squared" (or "mse") is the squared error.
            - "absolute" (or "mae") is the absolute error.
            - "mape" is ``abs(error) / abs(actual)``, as a fraction and not in percent.
            - "smape" is ``abs(error) / (abs(actual) + abs(forecast))``, which is at most 1.
            - "qlike" scores forecasts of a variance.
            - "brier" and "log" score the probabilities of outcomes that are 0 or 1.
            - `Linex`, `Expectile`, `Pinball` and `Huber` are losses that take a parameter, as in
              ``oos.Pinball(0.05)``.
            - A function of your own takes two 1-D arrays, the actual values and one model's
              forecasts, and returns the loss at each date.

        Returns
        -------
        Losses
            Each model's loss at each date, with the same dates and horizon as the forecasts.

        Examples
        --------
        >>> oos.Forecasts([1.0, 3.0], [0.0, 1.0]).losses().values.ravel()
        array([1., 4.])
        """
        return Losses(self._record.scored(loss))


def forecasts_of(record: Predictions) -> Forecasts:
    """Wrap a record, which the constructor's two required arguments leave no room for."""
    forecasts = Forecasts.__new__(Forecasts)
    forecasts.__setstate__({"_record": record})
    return forecasts
