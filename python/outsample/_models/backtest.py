"""Out-of-sample forecasts from models that are refitted as time passes."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.nouns import opened
from outsample._base.types import Floats, Name
from outsample._data.forecasts import Forecasts
from outsample._data.tables import Table
from outsample._models.design import Design, first_origin, read_source
from outsample._models.fits import Fits
from outsample._models.gaps import gap_text
from outsample._models.linear import Average, Linear, Regression, term_name

if TYPE_CHECKING:
    import pandas as pd


class Backtest(Forecasts):
    """Forecasts that know how they were made. `backtest` returns one.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "phillips": oos.Linear({"infl": 2, "unemp": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
    >>> run.scheme, run.nests("phillips", "ar")
    ('recursive', True)
    """

    _record: Fits

    def __init__(self, *args: object, **kwargs: object) -> None:
        if not args or not isinstance(args[0], Fits):
            raise TypeError(
                "A Backtest comes from oos.backtest. Use Forecasts for forecasts of your own."
            )
        self._record = args[0]

    @property
    def scheme(self) -> str:
        """How the estimation sample moves: "recursive", "rolling" or "fixed"."""
        return self._record.design.scheme

    def coefficients(self, name: Name) -> pd.DataFrame:
        """Return the coefficients behind each of a model's forecasts, dated like the forecasts.

        A predictor that was dropped as redundant has coefficient zero.

        Examples
        --------
        >>> models = {"ar": oos.Linear({"infl": 2})}
        >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
        >>> list(run.coefficients("ar"))
        ['intercept', 'infl[1]', 'infl[2]']
        """
        import pandas as pd

        model = self._record.models[self._record.position("name", name)]
        if isinstance(model, Average):
            raise ValueError(
                f"{checks.shown(name)} is an Average, which has no coefficients. Ask for those of "
                f"its members: {checks.listed(model.models)}."
            )
        values = _core.backtest(self._record.design.compiled([model]), 1, True)[1]
        frame = pd.DataFrame(values, self.index, ["intercept", *map(term_name, model.terms)])
        return frame if model.intercept else frame.iloc[:, 1:]

    def nests(self, larger: Name, smaller: Name) -> bool:
        """Tell whether `larger` is `smaller` with more predictors, fitted by the same loss.

        Examples
        --------
        >>> walk = oos.Linear({}, intercept=False, offset="infl")
        >>> models = {"walk": walk, "ar": oos.Linear(["infl"])}
        >>> oos.backtest(oos.datasets.us_macro(), "infl", models, train=80).nests("ar", "walk")
        True
        """
        fits = self._record
        return fits.nests(fits.position("larger", larger), fits.position("smaller", smaller))


def _linear_models(models: Any) -> dict[Name, Regression]:
    if not isinstance(models, Mapping) or not models:
        raise TypeError(
            f"models is {checks.shown(models)}; give a mapping from names to models, such as "
            "{'ar': oos.Linear({'y': 2})}."
        )
    linear = {name: opened(model) for name, model in models.items() if isinstance(model, Linear)}
    for name in models.keys() - linear.keys():
        if not isinstance(models[name], Average):
            raise TypeError(
                f"Model {checks.shown(name)} is a {type(models[name]).__name__}; use Linear or "
                "Average. To test forecasts made elsewhere, wrap them in Forecasts."
            )
    return linear


def _averages(models: Mapping[Name, Linear | Average]) -> dict[Name, tuple[Name, ...]]:
    """Return each average's members, with an average after any others that it includes."""
    needs = {name: model.models for name, model in models.items() if isinstance(model, Average)}
    for name, members in needs.items():
        for member in set(members) - models.keys():
            raise checks.unknown_name(f"Average {checks.shown(name)}", member, models, "model")
    try:
        order = graphlib.TopologicalSorter(needs).static_order()
        return {name: needs[name] for name in order if name in needs}
    except graphlib.CycleError as cycle:
        raise ValueError(f"Average {checks.shown(cycle.args[1][0])} includes itself.") from None


def _check_sizes(design: Design, linear: Mapping[Name, Regression], models: int) -> None:
    for name, model in linear.items():
        if model.size > design.window and model.ridge == 0:
            raise ValueError(
                f"Model {checks.shown(name)} has {model.size} coefficients, but the first fit has "
                f"only {design.window} rows. Use a larger train or window, fewer lags, or a ridge."
            )
    widest = max(len(model.terms) for model in linear.values()) + 2
    machine.require_memory(
        16 * models * len(design.labels) + 320 * widest**2 + 24 * widest * design.rows,
        f"A backtest of {checks.counted(models, 'model')} with up to {widest - 2:,} predictors",
        "Backtest a part at a time, and test the parts together with Losses.from_chunks.",
    )


def _fit(design: Design, linear: Mapping[Name, Regression], workers: int) -> tuple[Floats, Floats]:
    compiled = design.compiled(list(linear.values()))
    values, _, dropped, failure = _core.backtest(compiled, workers, False)
    if failure is not None:
        position, forecast, overflowed = failure
        raise ValueError(
            f"The fit of model {checks.shown(list(linear)[position])} "
            f"{'overflows' if overflowed else 'does not converge'} at the origin "
            f"{design.origin_text(forecast)}. Look for a wild value there, rescale the data, or "
            "use a milder fitting loss."
        )
    if dropped:
        position, forecast, predictor = dropped[0]
        name = list(linear)[position]
        others = ""
        if len(dropped) > 1:
            others = f" So it is in {checks.counted(len(dropped) - 1, 'other model')}."
        validity.warn(
            f"In model {checks.shown(name)}, {term_name(linear[name].terms[predictor])} is "
            "constant or duplicates other predictors at the origin "
            f"{design.origin_text(forecast)}, and is dropped wherever it is redundant.{others}"
        )
    return compiled.actual(), values


def backtest(
    data: Any,
    target: Name,
    models: Mapping[Any, Linear | Average],
    *,
    train: Any,
    horizon: int = 1,
    scheme: str = "recursive",
    window: int | None = None,
    cumulative: bool = False,
    workers: int = -1,
) -> Backtest:
    """Forecast `target` out of sample with every model, at every origin from `train` on.

    Forecasts are direct, and the fit at an origin sees only the targets observed by then. All
    models are fitted on the same rows: those where every model's lags exist.

    Parameters
    ----------
    data : frame, or mapping of 1-D arrays
        Missing values at either end are trimmed, with a note; one in the middle is an error, and
        absent dates bring a warning.
    target : column name
    models : mapping from name to Linear or Average
    train : int or date
        The first origin: a row of `data` counted from 1, or its date.
    horizon : int
        How many dates ahead to forecast. N rows give N - train - horizon + 1 forecasts.
    scheme : {"recursive", "rolling", "fixed"}
        Whether the estimation sample grows, slides, or stays as it first was.
    window : int, optional
        The regression rows in a rolling or fixed fit. By default, all those of the first fit.
    cumulative : bool
        Whether to forecast the sum of the next `horizon` values.
    workers : int
        Threads to use; -1 means all the cores.

    Examples
    --------
    >>> data = oos.datasets.us_macro()
    >>> oos.backtest(data, "infl", {"ar": oos.Linear({"infl": 2})}, train="1978Q4", horizon=4)
    <Backtest: 120 dates (1979Q4 to 2009Q3), horizon 4, models 'ar'>
    """
    horizon = checks.integer("horizon", horizon)
    checks.choice("scheme", scheme, ("recursive", "rolling", "fixed"))
    window = None if window is None else checks.integer("window", window)
    if window is not None and scheme == "recursive":
        raise ValueError("window is given, but a recursive sample grows. Pass scheme='rolling'.")
    # The sum of one value is that value, and the bootstraps should treat it so.
    cumulative = checks.flag("cumulative", cumulative) and horizon > 1
    workers = machine.worker_count(workers)
    if not isinstance(target, Name):
        raise TypeError(f"target is a {type(target).__name__}; give the name of a column of data.")
    linear = _linear_models(models)
    averages = _averages(models) if len(linear) < len(models) else {}

    terms = {term: None for model in linear.values() for term in model.terms}
    terms |= {(model.offset, 1): None for model in linear.values() if model.offset is not None}
    source = read_source(data, [target, *(column for column, _ in terms)])
    whole = Design(source, target, first_origin(source, train), horizon, scheme, cumulative, window)
    design = whole.covering(terms, "models")
    _check_sizes(design, linear, len(models))
    notes = design.lost_dates(terms, whole)
    if gap := gap_text(source.labels[design.start : design.stop]):
        notes.append(validity.warn(gap))
    actual, values = _fit(design, linear, workers)

    if averages:
        position = {name: column for column, name in enumerate(models)}
        fitted, values = values, np.empty((len(actual), len(models)), order="F")
        values[:, [position[name] for name in linear]] = fitted
        for name, members in averages.items():
            columns = [position[member] for member in members]
            values[:, position[name]] = values[:, columns].mean(axis=1)

    return Backtest(
        Fits(
            table=Table(values, list(models), design.labels, len(actual)),
            actual=actual,
            horizon=horizon,
            notes=tuple(notes),
            design=design,
            models=[opened(m) if isinstance(m, Linear) else m for m in models.values()],
        )
    )
