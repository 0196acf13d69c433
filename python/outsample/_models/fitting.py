"""Every kind of model fitted at every origin, with the words for what goes wrong."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.types import Floats, Labels, Name
from outsample._losses.choice import loss_of
from outsample._models import learning, originals, selection
from outsample._models.design import Design, Request, first_origin
from outsample._models.estimator import Learner
from outsample._models.fits import Fitted
from outsample._models.fitting_losses import solver_of
from outsample._models.learning import Parallelism
from outsample._models.linear import Regression
from outsample._models.nonlinear import MOST_PARAMETERS, Curve
from outsample._models.terms import KNOWN, Term, term_name
from outsample._reading.tables import Table

if TYPE_CHECKING:
    import pandas as pd


class _Doubt(NamedTuple):
    """A model's first redundant predictor, or first parameter that the data barely pin down."""

    name: Name
    model: Regression | Curve
    origin: int
    position: int


def terms_in(fitted: Mapping[Name, Fitted]) -> dict[Term, None]:
    """Return all that the models read, in order."""
    terms = {term: None for model in fitted.values() for term in model.terms}
    return terms | {(m.offset, 1): None for m in fitted.values() if m.offset is not None}


def checked_design(
    source: Table, request: Request, fitted: Mapping[Name, Fitted], models: int
) -> tuple[Design, list[str]]:
    """Return the rows that all the models can be fitted on, and notes on those that were lost."""
    terms = terms_in(fitted)
    if (request.target, KNOWN) in terms:
        raise ValueError(
            f"known has {checks.shown(request.target)}, which is the target, so the forecasts "
            "would see what they forecast. Put it in lags."
        )
    origin = first_origin(source, request.train)
    whole = Design(
        source,
        request.target,
        origin,
        request.horizon,
        request.scheme,
        request.cumulative,
        request.window,
    )
    design = whole.covering(terms, "models")
    _check_sizes(design, fitted, models)
    return design, design.lost_dates(terms, whole)


def _check_sizes(design: Design, fitted: Mapping[Name, Fitted], models: int) -> None:
    widest, window = 0, design.window
    for name, model in fitted.items():
        widest = max(widest, len(model.terms))
        if isinstance(model, Learner):
            continue
        if model.size > window and model.ridge == 0:
            fewer = "fewer parameters" if isinstance(model, Curve) else "fewer lags, or a ridge"
            raise ValueError(
                f"Model {checks.shown(name)} has {model.size} coefficients, but the first fit has "
                f"only {window} rows. Use a larger train or window, {fewer}."
            )
        if isinstance(model, Regression) and model.selects:
            selection.check_size(design, name, model)
        if not model.by_least_squares:
            _check_loss(design, name, model)
    machine.require_memory(
        16 * models * len(design.labels)
        + 320 * (widest + 2) ** 2
        + 24 * (widest + 2) * design.rows,
        f"A backtest of {checks.counted(models, 'model')} with up to {widest:,} predictors",
        "Backtest a part at a time, and test the parts together with Losses.from_chunks.",
    )


def _check_loss(design: Design, name: Name, model: Regression | Curve) -> None:
    if model.size > MOST_PARAMETERS and solver_of(model.loss) is None:
        raise ValueError(
            f"Model {checks.shown(name)} has {model.size:,} coefficients, and this loss can fit at "
            f"most {MOST_PARAMETERS}. Use fewer lags, or least squares."
        )
    fit = loss_of(model.loss).fit
    if fit and fit.targets:
        target = design.compiled([]).response()
        least, most, values = fit.targets
        for wrong in target[(target < least) | (target > most)][:1]:
            raise ValueError(
                f"Model {checks.shown(name)} has loss={model.loss!r}, which needs a target with "
                f"values {values}, and one is {wrong:g}. Recode the target, or use another loss."
            )


def _failure(design: Design, name: Name, model: Fitted, origin: int, kind: str) -> ValueError:
    wild = kind == "overflow"
    problem = "overflows" if wild else "does not converge"
    way_out = "Look for a wild value there, rescale the data, or use a milder fitting loss."
    if kind == "ceiling":
        problem = (
            "is stuck where its loss has levelled off for every row that bears on some parameter,"
        )
        way_out = "Widen the loss to suit the size of the errors, or start nearer the data."
    elif isinstance(model, Curve) and wild:
        problem = "overflows or is undefined"
        way_out = (
            "Choose a start at which the function, the loss and their derivatives are finite for "
            "all the data, or rescale the data."
        )
    elif isinstance(model, Curve):
        way_out = (
            "It may have no finite minimum there, like a logit that separates the outcomes. Try "
            "another start, a larger train or window, or fewer parameters."
        )
    return ValueError(
        f"The fit of model {checks.shown(name)} {problem} at the origin "
        f"{design.origin_text(origin)}. {way_out}"
    )


def paths(
    design: Design, compiled: _core.Design, models: Mapping[Name, Regression | Curve], workers: int
) -> tuple[Floats, list[_Doubt]]:
    """Return the forecasts of the models that were compiled, and the doubts about their fits."""
    values, _, doubts, failure = _core.backtest(compiled, workers, False)
    if not failure and not doubts:
        return values, []
    named = list(models.items())
    if failure is not None:
        raise _failure(design, *named[failure[0]], *failure[1:])
    return values, [_Doubt(*named[model], *where) for model, *where in doubts]


def _selected(
    design: Design, name: Name, model: Regression, workers: int
) -> tuple[Floats, list[_Doubt]]:
    # Each choice is fitted alone, so that no forecast depends by rounding on later choices.
    values, doubts = np.empty(len(design.labels)), []
    for chosen, origins in selection.choices(design, model, workers):
        path, dropped = paths(design, design.compiled([chosen]), {name: chosen}, workers)
        values[origins] = path[origins, 0]
        doubts += [doubt for doubt in dropped if origins[doubt.origin]]
    return values, sorted(doubts, key=lambda doubt: doubt.origin)[:1]


def report(design: Design, doubts: Sequence[_Doubt]) -> list[str]:
    """Warn of dropped predictors, and of parameters in doubt, which are returned as notes."""
    if dropped := [doubt for doubt in doubts if isinstance(doubt.model, Regression)]:
        name, model, origin, position = dropped[0]
        others = ""
        if len(dropped) > 1:
            others = f" So it is in {checks.counted(len(dropped) - 1, 'other model')}."
        validity.warn(
            f"In model {checks.shown(name)}, {term_name(model.terms[position])} is constant or "
            f"duplicates other predictors at the origin {design.origin_text(origin)}, and is "
            f"dropped wherever it is redundant.{others}"
        )
    notes = [
        f"In model {checks.shown(name)}, the data barely pin down theta[{position}] at the origin "
        f"{design.origin_text(origin)}, or the fit rests on a corner of the formula. Forecasts may "
        "then depend on the start, and tests that refit the model are only a rough guide. Try "
        "another start, or fix that parameter."
        for name, model, origin, position in doubts
        if isinstance(model, Curve)
    ][:3]
    for note in notes:
        validity.warn(note, "finding", UserWarning)  # sound models often have a spare parameter
    return notes


def forecasts(
    design: Design, fitted: Mapping[Name, Fitted], parallelism: Parallelism
) -> tuple[Floats, Floats, list[str]]:
    """Return the actual values, each model's forecasts, and notes on the fits."""
    together = {
        name: model
        for name, model in fitted.items()
        if isinstance(model, Curve) or (isinstance(model, Regression) and not model.selects)
    }
    for named in together.items():
        originals.require_true_tapes(design, *named)
    compiled = design.compiled(list(together.values()))
    values, doubts = paths(design, compiled, together, parallelism.workers)
    actual = compiled.response()[-len(values) :]
    if len(together) < len(fitted):
        shared, values = iter(values.T), np.empty((len(actual), len(fitted)), order="F")
        for column, (name, model) in enumerate(fitted.items()):
            if isinstance(model, Learner):
                values[:, column] = learning.forecasts(design, name, model, parallelism)
            elif isinstance(model, Regression) and model.selects:
                values[:, column], dropped = _selected(design, name, model, parallelism.workers)
                doubts += dropped
            else:
                values[:, column] = next(shared)
    return actual, values, report(design, doubts) if doubts else []


def coefficients(design: Design, model: Regression | Curve) -> Floats:
    """Return origins x coefficients. A linear model's begin with an intercept, even if zero."""
    if isinstance(model, Curve) or not model.selects:
        return _core.backtest(design.compiled([model]), 1, True)[1]
    values = np.zeros((len(design.labels), 1 + len(model.terms)))
    for chosen, origins in selection.choices(design, model, 1):
        columns = [0, *(1 + model.terms.index(term) for term in chosen.terms)]
        values[np.flatnonzero(origins)[:, None], columns] = coefficients(design, chosen)[origins]
    return values


def coefficient_frame(model: Regression | Curve, values: Floats, index: Labels) -> pd.DataFrame:
    import pandas as pd

    if isinstance(model, Curve):
        return pd.DataFrame(values, index, [f"theta[{number}]" for number in range(model.size)])
    frame = pd.DataFrame(values, index, ["intercept", *map(term_name, model.terms)])
    return frame if model.intercept else frame.iloc[:, 1:]
