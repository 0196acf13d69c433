"""`Panel`: forecasts by series, origin and step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._base.nouns import Noun
from outsample._base.types import Name
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.cells import Cells, read_cells
from outsample._data.panels.results import cells_of_results
from outsample._data.panels.scales import scoring
from outsample._data.panels.shape import checked_across
from outsample._data.panels.stacking import stacked_cells
from outsample._data.panels.totals import Totals
from outsample._data.parts import chosen_names
from outsample._dates import dates
from outsample._dates.spans import checked_span
from outsample._losses.loss import LossLike
from outsample._reading.panels import keys
from outsample._reading.roles import checked_roles
from outsample._reading.tools import own

if TYPE_CHECKING:
    import pandas as pd


class Panel(Noun[Cells]):
    """Forecasts by series, origin and step, as cross-validation tools and forecast hubs give them.

    The tables of Nixtla's libraries, Prophet and the hubverse need no column named. Bounds and
    quantiles, such as "ETS-hi-80", belong to their model. Every test of losses takes a panel.

    Parameters
    ----------
    frame : table
        A pandas, Polars or Arrow frame, or a mapping from name to column. Columns of floats are
        read where they lie.
    actual, time, origin, step : names of columns
        What happened, the date forecast, the date on which the forecast was made, and how many
        periods lie between. Two of the last three give the third, in the data's own periods.
        `origin` may also name labels such as fold numbers: step 1 is then each fold's first date.
    series : name or list of names
        The columns that tell the series apart.
    horizon : int
        The step, if there is only one of `time` and `origin`; by default 1. Beside steps it can
        only lengthen the overlap that tests allow for.
    models : list
        The models to keep; by default every column of numbers that is not a key.
    model, value : names of columns
        For a table with the models in rows: their names and their forecasts.
    quantile : name of a column
        The level of each row, for a table with quantiles in rows.
    outcomes : table or Series
        The actual values, joined on series and time. `actual` then names its column.
    missing : {"raise", "drop"}
        Whether a gap is an error, or drops that cell for every model. A test of two models uses
        all the cells that they share.
    step_unit : str
        The unit of the numbers in `step`, as pandas spells it: "h", "D". By default they count
        the periods of the dates.
    sample : name of a column
        The number of each row's draw, for forecasts that are samples or ensembles. "crps" scores
        the draws by the fair estimator, `Pinball` and "wis" their quantiles, absolute and
        percentage errors their median, and other losses their mean. A row with no number is a
        point forecast or a quantile, which is then used in place of the draws' own.
    weight : name of a column
        Each cell's weight in every mean and test, such as revenue or area. It must have been known
        at the origin: weights that depend on the outcome reward forecasts that are biased.

    Examples
    --------
    >>> frame = {"unique_id": ["a"] * 4, "cutoff": [1, 1, 2, 2], "ds": [2, 3, 3, 4],
    ...          "y": [5.0, 7.0, 7.0, 6.0], "naive": [4.0, 4.0, 5.0, 5.0]}
    >>> oos.Panel(frame)
    <Panel: 1 series, 2 origins (1 to 2), steps 1, 2, models 'naive'>
    >>> oos.Panel(frame).losses("absolute").to_frame()
            naive
    cutoff
    1         2.0
    2         1.5
    """

    def __init__(
        self,
        frame: Any,
        *,
        actual: Name = None,
        time: Name = None,
        origin: Name = None,
        step: Name = None,
        series: Name | Iterable[Name] = None,
        horizon: int | None = None,
        models: Iterable[Name] | None = None,
        model: Name = None,
        value: Name = None,
        quantile: Name = None,
        outcomes: Any = None,
        missing: str = "raise",
        step_unit: str | None = None,
        sample: Name = None,
        weight: Name = None,
    ) -> None:
        if isinstance(frame, Cells):
            self._record = frame
        else:
            roles = checked_roles(
                series,
                actual=actual,
                model=model,
                value=value,
                quantile=quantile,
                time=time,
                origin=origin,
                step=step,
                sample=sample,
                weight=weight,
            )
            self._record = read_cells(
                frame,
                roles,
                models=models,
                horizon=horizon,
                outcomes=outcomes,
                missing=missing,
                step_unit=step_unit,
            )
        self._complete = self._record.complete()

    def __reduce__(self) -> tuple[type[Panel], tuple[Cells]]:
        return type(self), (self._record,)

    @classmethod
    def from_results(
        cls,
        results: Mapping[Name, Any],
        *,
        outcomes: Any = None,
        horizon: int | None = None,
        missing: str = "raise",
    ) -> Panel:
        """Join the backtests of darts, sktime, skforecast, GluonTS and AutoGluon, in any mix.

        Point forecasts, quantiles and draws are all kept. docs/libraries.md has a recipe for each
        library.

        Parameters
        ----------
        results : mapping
            Each model's name, and what its library returned. A table that needs no column named,
            such as Nixtla's or Prophet's, or a `Panel`, gives its only model or that of this name.
        outcomes : Series, table, or the library's own series
            The actual values, unless some result holds them, as sktime's do.
        horizon : int
            The step of a window's last date. It is needed if only the last dates were kept, as
            darts does by default, or if a gap comes before each window. Otherwise a window starts
            one step ahead, and a note says so.
        missing : {"raise", "drop"}
            Whether a cell that some model or the outcomes lack is an error, or is dropped.

        Returns
        -------
        Panel

        Examples
        --------
        Two tables of predictions like skforecast's, which have the dates as their index:

        >>> import pandas as pd
        >>> y = pd.Series([4.0, 5.0, 7.0, 6.0, 8.0], pd.date_range("2024-01-01", periods=5))
        >>> naive = pd.DataFrame({"fold": [0, 0, 1, 1], "pred": [4, 4, 7, 7]}, y.index[1:])
        >>> drift = naive.assign(pred=[5, 6, 8, 9])
        >>> panel = oos.Panel.from_results({"naive": naive, "drift": drift}, outcomes=y)
        >>> panel.losses("absolute").to_frame()
                    naive  drift
        origin
        2024-01-01    2.0    0.5
        2024-01-03    1.0    1.5
        """
        return Panel(cells_of_results(results, outcomes, horizon, missing))

    @classmethod
    def stack(
        cls, forecasts: Iterable[Forecasts] | Mapping[Name, Forecasts | Iterable[Forecasts]]
    ) -> Panel:
        """Join `Forecasts`: a list of several horizons, or a mapping from series to one or a list.

        They must all have the same models.

        Examples
        --------
        >>> models = {"mean": oos.Linear({}), "ar": oos.Linear({"infl": 2})}
        >>> data = oos.datasets.us_macro()
        >>> runs = [oos.backtest(data, "infl", models, train=80, horizon=h) for h in (1, 4)]
        >>> oos.Panel.stack(runs).steps
        [1, 4]
        """
        return Panel(stacked_cells(forecasts))

    @property
    def names(self) -> list[Name]:
        """The models' names."""
        return self._record.names

    @property
    def series(self) -> list[Name]:
        """The series' labels, which are tuples if several columns tell them apart."""
        return list(self._complete.series.labels.tolist())

    @property
    def origins(self) -> list[Name]:
        """The dates on which forecasts were made, oldest first."""
        return list(self._complete.when.origin.labels.tolist())

    @property
    def steps(self) -> list[int]:
        """How many periods ahead the forecasts are."""
        return list(self._complete.when.step.places.tolist())

    @property
    def quantiles(self) -> list[float]:
        """The levels that any model forecasts."""
        return self._record.quantiles

    @property
    def dropped(self) -> int:
        """How many cells `missing="drop"` left out."""
        return self._complete.dropped

    def select(
        self,
        *,
        series: Iterable[Name] | None = None,
        steps: Iterable[int] | None = None,
        models: Iterable[Name] | None = None,
        start: Any = None,
        end: Any = None,
        skip: Any = None,
    ) -> Panel:
        """Keep some series, steps, models or dates. Cells that only other models lacked come back.

        `start`, `end` and `skip` are as in `Losses.select`, and go by the date forecast.

        Examples
        --------
        >>> frame = {"cutoff": [1, 1, 2, 2], "ds": [2, 3, 3, 4],
        ...          "y": [5, 7, 7, 6], "naive": [4, 4, 5, 5]}
        >>> oos.Panel(frame).select(steps=[2]).losses().horizon
        2
        >>> oos.Panel(frame).select(start=4).origins
        [2]
        """
        cells = self._record.within(checked_span(start, end, skip))
        if models is not None:
            cells = cells.of_models(chosen_names("models", models, cells.names))
        if series is not None:
            labels = chosen_names("series", series, cells.series.labels.tolist())
            cells = cells.among(cells.series, "series", labels)
        if steps is not None:
            cells = cells.among(cells.when.step, "steps", chosen_names("steps", steps, []))
        return Panel(cells)

    def losses(self, loss: LossLike = "squared", *, across: str = "time") -> Losses:
        """Score every cell, and sum to a row for each origin, or with "series" for each series.

        A row's sum is divided by the mean number of cells in a row, so a column's mean is the mean
        over all cells, with any weights. Across time, the horizon is the overlap between origins.
        `loss` is any of `Forecasts.losses`, "wis" or "crps" for quantiles or draws, or `Scaled`.

        Examples
        --------
        >>> frame = {"unique_id": ["a", "a", "b"], "cutoff": [1, 2, 2], "ds": [2, 3, 3],
        ...          "y": [0, 0, 0], "f": [1, 2, 6]}
        >>> float(oos.Panel(frame).losses("absolute", across="series").values.mean())
        3.0
        """
        direction = checked_across(across)
        return Losses(Totals.of(scoring(self._complete, loss)).scores(direction))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each cell, which `Panel` reads back.

        The columns are series, origin, time, step, actual and any weight, and then the models,
        with a quantile named like "ETS_ql0.9". Of draws, it has only the mean. A model with the
        name of one of the first six gets " (model)" after it.
        """
        import pandas as pd

        cells = self._complete
        series, when = cells.series, cells.when
        names: list[Name] = list(own.COLUMNS)
        values: list[Any] = [
            key.labels[key.codes] for key in (series, when.origin, when.time, when.step)
        ]
        values.append(cells.actual)
        if cells.weights is not None:
            names.append(own.WEIGHT)
            values.append(cells.weights)
        for name, made in cells.models.items():
            names += [own.column_name(name, level) for level in made]
            values += made.values()
        frame = pd.DataFrame(dict(enumerate(values))).set_axis(dates.as_labels(names), axis=1)
        order = keys.packed([series, when.origin, when.step]).argsort()
        return frame.iloc[order].reset_index(drop=True)

    def __repr__(self) -> str:
        origins = self.origins
        span = " to ".join(map(dates.shown_label, dict.fromkeys([origins[0], origins[-1]])))
        quantiles = f", {checks.counted(len(self.quantiles), 'quantile')}" if self.quantiles else ""
        draws = max((own.draws.shape[1] for own in self._record.samples.values()), default=0)
        quantiles += f", {checks.counted(draws, 'draw')}" if draws else ""
        dropped = f", {checks.counted(self.dropped, 'cell')} dropped" if self.dropped else ""
        return (
            f"<Panel: {len(self.series):,} series, {checks.counted(len(origins), 'origin')} "
            f"({span}), steps {checks.listed(self.steps)}{quantiles}{dropped}, "
            f"models {checks.listed(self.names)}>"
        )
