"""Losses: the least that a comparison needs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from outsample._base import checks
from outsample._base.types import Name
from outsample._data import parts, sharpe
from outsample._data.dated import DatedTable, require_dates
from outsample._data.panels.cells import read_cells
from outsample._data.panels.totals import by_date
from outsample._data.records import Chunks, Scores
from outsample._dates import spans
from outsample._losses.loss import LossLike
from outsample._reading import cases, tables
from outsample._reading.roles import checked_roles


def checked_scores(
    values: Any,
    names: Iterable[Name] | None = None,
    horizon: int = 1,
    missing: str = "raise",
    ordered: bool = True,
) -> Scores:
    horizon = checks.integer("horizon", horizon)
    if checks.flag("ordered", ordered):
        whole, noun = tables.read(values, "values", names, of_frame=cases.in_order), "date"
    else:
        cases.require_no_horizon(horizon)
        whole, noun = cases.read(values, "values", names), "case"
    table = whole.take(tables.complete_rows([whole], missing, noun))
    dropped = len(whole.labels) - len(table.labels)
    require_dates(len(table.labels), horizon, dropped, noun)
    return Scores(
        table=table,
        horizon=horizon,
        dropped=dropped,
        missing=missing,
        given_labels=whole.labels if dropped else None,
        notes=cases.notes_if_undated(whole.labels) if ordered else (),
        independent=not ordered,
        row_noun=noun,
    )


class Losses(DatedTable[Scores | Chunks]):
    """Each model's loss at each date, where a lower loss is better.

    Use this class when the forecasts have already been scored. It is all that `diebold_mariano`,
    `spa`, `step_m`, `model_confidence_set` and `compare` need.

    Parameters
    ----------
    values : array_like, DataFrame or mapping
        A table with a row for each date and a column for each model. It may be a 2-D array or
        memory map, a pandas, Polars or Arrow frame, or a mapping from each model's name to its
        column. An array of float32 or float64 is used without being copied.
    names : list, optional
        The models' names. By default they are the columns' names, or 0, 1, ... if there are none.
    horizon : int, default 1
        How many rows ahead the forecasts were made. The tests allow for the overlap that this
        causes between neighbouring forecasts. It counts rows, so forecasts 21 days ahead that are
        made once every 21 days have a horizon of 1.
    missing : {"raise", "drop"}, default "raise"
        Whether a missing value is an error, or causes its date to be dropped for every model. An
        infinite value is always an error.
    ordered : bool, default True
        Pass False if the rows are independent cases, such as tasks or data sets, and not dates. The
        index and any columns of text then label the cases, and labels may repeat. The horizon must
        then be 1.

    See Also
    --------
    Losses.from_returns : For returns, or any other score for which higher is better.
    Forecasts : For forecasts that have not been scored yet.
    Panel : For forecasts of many series, or of several steps ahead.

    Examples
    --------
    >>> oos.Losses({"old": [1.0, 4.0, 2.0], "new": [0.5, 3.0, 2.5]})
    <Losses: 3 dates (row 0 to row 2), horizon 1, models 'old', 'new'>
    >>> oos.Losses({"task": ["m4", "m5"], "old": [1.0, 4.0], "new": [0.5, 3.0]}, ordered=False)
    <Losses: 2 cases, models 'old', 'new'>
    """

    def __init__(
        self,
        values: Any,
        *,
        names: Iterable[Name] | None = None,
        horizon: int = 1,
        missing: str = "raise",
        ordered: bool = True,
    ) -> None:
        if not isinstance(values, Scores | Chunks):
            values = checked_scores(values, names, horizon, missing, ordered)
        self._record = values

    @classmethod
    def from_returns(
        cls,
        values: Any,
        *,
        names: Iterable[Name] | None = None,
        horizon: int = 1,
        missing: str = "raise",
        measure: str = "mean",
        ordered: bool = True,
    ) -> Losses:
        """Wrap returns, or any other score for which a higher value is better.

        Parameters
        ----------
        values : array_like, DataFrame or mapping
            The returns, with a row for each date and a column for each model or trading rule.
        names : list, optional
            The models' names. By default they are the columns' names, or 0, 1, ... if there are
            none.
        horizon : int, default 1
            How many rows ahead the forecasts were made; see `Losses`.
        missing : {"raise", "drop"}, default "raise"
            Whether a missing value is an error, or causes its date to be dropped for every model.
        measure : {"mean", "sharpe"}, default "mean"
            What the tests compare. "mean" keeps the values as they are, so the tests compare mean
            returns, which leverage alone can raise. "sharpe" makes every test compare Sharpe
            ratios. It replaces each return by its column's Sharpe ratio plus the influence of that
            return on the ratio (Ledoit and Wolf, 2008). Give excess returns in that case. The
            ratios are per row, and are not annualised. Wherever a result has a ``mean_return``, it
            is then the Sharpe ratio.
        ordered : bool, default True
            Pass False if the rows are independent cases and not dates; see `Losses`.

        Returns
        -------
        Losses
            A table for which `higher_is_better` is True.

        References
        ----------
        Ledoit, O. and Wolf, M. (2008). Robust performance hypothesis testing with the Sharpe ratio.
        Journal of Empirical Finance 15, 850-859.

        Examples
        --------
        >>> oos.Losses.from_returns({"hold": [0.01, -0.02], "rule": [0.01, 0.0]}).higher_is_better
        True
        >>> market = np.array([0.03, -0.01, 0.02, 0.0])
        >>> levered = {"market": market, "twice": 2 * market}
        >>> oos.Losses.from_returns(levered, measure="sharpe").values.mean(axis=0).round(3)
        array([0.632, 0.632])
        """
        checks.choice("measure", measure, ("mean", "sharpe"))
        scores = replace(checked_scores(values, names, horizon, missing, ordered), sign=-1.0)
        if measure == "mean":
            return cls(replace(scores, measure="return"))
        ratios = sharpe.influences(scores.table)
        return cls(replace(scores, table=ratios, returns=scores.table, measure=sharpe.MEASURE))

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
        missing: str = "raise",
    ) -> Losses:
        """Score a long table of several series, and combine their losses at each date.

        The total loss at a date is divided by the average number of series at a date. Every
        forecast therefore has the same weight, even if some dates have more series than others.

        Parameters
        ----------
        frame : DataFrame or mapping
            A table with a row for each series and date, and a column of forecasts for each model.
        actual : hashable
            The name of the column of actual values.
        time : hashable
            The name of the column that holds the date being forecast.
        series : hashable
            The name of the column that says which series a row belongs to.
        models : list, optional
            The columns of forecasts to score. By default they are all the other columns of numbers.
        loss : str or callable, default "squared"
            How the forecasts are scored; `Panel.losses` lists the choices.
        horizon : int, default 1
            How many dates ahead the forecasts were made.
        missing : {"raise", "drop"}, default "raise"
            Whether a missing value is an error, or causes its row to be dropped for every model.

        Returns
        -------
        Losses
            The combined losses, with a row for each date.

        See Also
        --------
        Panel : Keeps the series apart, and also handles several origins and steps.

        Examples
        --------
        >>> frame = {"shop": ["a", "b", "a", "b"], "week": [1, 1, 2, 2],
        ...          "sales": [5, 7, 6, 9], "naive": [4, 7, 5, 7]}
        >>> oos.Losses.from_panel(frame, actual="sales", time="week", series="shop").values
        array([[0.5],
               [2.5]])
        """
        horizon = checks.integer("horizon", horizon)
        roles = checked_roles(series, actual=actual, time=time)
        cells = read_cells(frame, roles, models=models, missing=missing, usual=False)
        scores = by_date(cells, loss, horizon)
        require_dates(len(scores.table.labels), horizon)
        return Losses(scores)

    @classmethod
    def from_chunks(
        cls, load: Callable[[Any], Any], keys: Iterable[Any], *, horizon: int = 1
    ) -> Losses:
        """Describe a table that is too large for memory, and is loaded a few models at a time.

        Each chunk is loaded where it is processed. That is on local threads by default, or on a
        cluster inside ``joblib.parallel_config(backend="dask")``. There are examples of both in
        docs/large-universes.md.

        Parameters
        ----------
        load : callable
            A function that takes one of `keys` and returns that chunk. A chunk is a table of losses
            with all the dates and some of the models. For returns, have the function wrap its table
            in `Losses.from_returns`.
        keys : iterable
            One key for each chunk, such as a file name or a number.
        horizon : int, default 1
            How many rows ahead the forecasts were made; see `Losses`.

        Returns
        -------
        Losses
            Losses that `spa`, `reality_check` and `step_m` accept. Anything that needs the whole
            table at once, such as `values` or `compare`, raises an error.

        Examples
        --------
        >>> def load(key):
        ...     return np.random.default_rng(key).normal(size=(100, 50)) ** 2
        >>> oos.spa(oos.Losses.from_chunks(load, range(4)), 0, rng=1).details["n_models"]
        199
        """
        if not callable(load):
            raise TypeError(f"load is {checks.shown(load)}; give a function from a key to a table.")
        if isinstance(keys, str) or not isinstance(keys, Iterable):
            raise TypeError(f"keys is {checks.shown(keys)}; give a list, one key for each chunk.")
        if not (listed := list(keys)):
            raise ValueError("keys is empty; give one key for each chunk.")
        return Losses(Chunks(load=load, keys=listed, horizon=checks.integer("horizon", horizon)))

    @property
    def higher_is_better(self) -> bool:
        """Whether a higher value is better, which is so for the result of `from_returns`."""
        return self._record.sign < 0

    def select(
        self,
        *,
        start: Any = None,
        end: Any = None,
        skip: Any = None,
        models: Iterable[Name] | None = None,
    ) -> Losses:
        """Keep only some of the dates or models.

        Sharpe ratios are computed afresh from the dates that are kept.

        Parameters
        ----------
        start, end : date or label, optional
            The first and the last date to keep. A partial date, such as "2020", "2020-03" or
            "2020Q2", stands for the whole of that period. Rows that have no dates are selected by
            their numbers or their exact labels.
        skip : tuple or list of tuple, optional
            One or more ``(first, last)`` pairs of dates to leave out, with both ends included. A
            pair that matches no date is an error.
        models : list, optional
            The names of the models to keep, in the order wanted. Dates that ``missing="drop"`` left
            out do not come back, even if only other models lacked them.

        Returns
        -------
        Losses
            The selected part. The original is unchanged.

        Examples
        --------
        >>> months = ["2019-12", "2020-01", "2020-02", "2020-03", "2020-04"]
        >>> losses = oos.Losses({"month": months, "old": [4, 5, 7, 90, 6], "new": [3, 5, 4, 99, 4]})
        >>> losses.select(start="2020", skip=("2020-03", "2020-03"), models=["new"])
        <Losses: 3 dates (2020-01 to 2020-04), horizon 1, models 'new'>
        """
        if isinstance(self._record, Chunks):
            raise TypeError(
                "Losses.from_chunks never holds the whole table, so it has no part to select. "
                "Have `load` return Losses(chunk).select(...), or give fewer keys."
            )
        return Losses(parts.of_scores(self._record, spans.checked_span(start, end, skip), models))

    def __repr__(self) -> str:
        if isinstance(self._record, Scores):
            return super().__repr__()
        chunks = checks.counted(len(self._record.keys), "chunk")
        return f"<Losses: {chunks}, horizon {self.horizon}>"
