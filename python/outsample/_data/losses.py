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
    """Each model's loss at each date, where lower is better.

    Parameters
    ----------
    values : table
        Dates x models: a 2-D array or memory map, a pandas, Polars or Arrow frame, or a mapping
        from name to column. A float32 or float64 array is read where it lies.
    names : list, optional
        The models' names. By default those of the columns, or else 0, 1, ...
    horizon : int
        How many rows ahead the forecasts were made; tests allow for the overlap that it causes. It
        counts rows, so forecasts 21 days ahead that are made every 21 days have horizon 1.
    missing : {"raise", "drop"}
        Whether a NaN is an error, or drops its date for every model. Infinity is always an error.
    ordered : bool
        False says that the rows are independent cases, such as tasks or data sets, and not dates.
        The index and any columns of text name them, and may repeat. The horizon must then be 1.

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
        """Wrap returns, or any score for which higher is better.

        With `measure="mean"` the values are kept as given, without a copy, and tests compare mean
        returns, which leverage alone can raise. With "sharpe", each return becomes its column's
        Sharpe ratio plus its influence on that ratio (Ledoit and Wolf, 2008), so that every test
        compares Sharpe ratios. Give excess returns; the ratios are per row, not annualised. The
        other arguments are those of `Losses`.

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
        """Score a long table of several series, with a row of losses for each date.

        A date's total is divided by the mean number of series at a date, so that every cell counts
        once. The arguments are those of `Panel`, which also knows origins and steps.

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
        if not callable(load):
            raise TypeError(f"load is {checks.shown(load)}; give a function from a key to a table.")
        if isinstance(keys, str) or not isinstance(keys, Iterable):
            raise TypeError(f"keys is {checks.shown(keys)}; give a list, one key for each chunk.")
        if not (listed := list(keys)):
            raise ValueError("keys is empty; give one key for each chunk.")
        return Losses(Chunks(load=load, keys=listed, horizon=checks.integer("horizon", horizon)))

    @property
    def higher_is_better(self) -> bool:
        """Whether the values are returns."""
        return self._record.sign < 0

    def select(
        self,
        *,
        start: Any = None,
        end: Any = None,
        skip: Any = None,
        models: Iterable[Name] | None = None,
    ) -> Losses:
        """Keep some dates or models. Sharpe ratios become those of the dates that are kept.

        Parameters
        ----------
        start, end : date or label, optional
            The first and last to keep. A partial date, such as "2020", "2020-03" or "2020Q2",
            stands for all of its time. Rows without dates go by their numbers or exact labels.
        skip : (first, last), or a list of such pairs, optional
            Dates to leave out, both ends included. A pair that matches nothing is an error.
        models : list, optional
            The models to keep, in this order. Dates that `missing="drop"` left out do not return.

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
