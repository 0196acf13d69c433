"""The facts about some data that decide which tests are valid for them."""

from collections.abc import Sequence
from typing import NamedTuple

from outsample._base.types import Name
from outsample._data.panels.shape import Across, Shape
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Predictions, Scores
from outsample._inference.refitting import conditions
from outsample._inference.refitting.nested_models import (
    has_slow_series,
    is_persistent,
    nested_obstacle,
)
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._models.estimator import Learner
from outsample._models.fits import Fits, Source, source_of
from outsample._models.fitting_losses import is_same_loss
from outsample._models.linear import Regression
from outsample._models.nonlinear import Curve


class Situation(NamedTuple):
    names: Sequence[Name]
    loss: LossLike = "squared"
    outside_forecasts: bool = False  # made elsewhere, in some unknown way
    declared_larger: Sequence[int] = ()  # rivals that the user says nest the benchmark
    shape: Shape | None = None  # of a panel
    across: Across = "time"
    of_cases: bool = False
    # The rest is known only of a backtest. Models are given by their positions.
    recursive: bool = False
    larger: Sequence[int] = ()  # rivals that nest the benchmark
    smaller: Sequence[int] = ()  # rivals that it nests
    all_contain_benchmark: bool = False
    least_squares: bool = False  # the benchmark's fit
    fitted_by_another_loss: bool = False
    crowded: bool = False  # with too many predictors for one regression on them all
    persistent: bool = False  # so much that Clark-West rejects too often beyond one step
    slow_part: bool = False  # whether this is part of a backtest of some slow series
    nested_obstacle: str = ""  # why nested_test cannot take some model
    obstacle: str = ""  # why the recursive reality check cannot
    refitting_cost: float = 0  # of one resample, in rows fitted by least squares
    perhaps_larger: Sequence[int] = ()  # formulas and estimators with the benchmark's predictors
    estimators: Sequence[int] = ()

    @property
    def by_squares(self) -> bool:
        return loss_of(self.loss).is_squared_error


def situation_of(
    data: Scores | Predictions, benchmark: int | None, loss: LossLike, declared: Sequence[int]
) -> Situation:
    known = Situation(data.table.names, loss_of(loss).given, declared_larger=declared)
    if isinstance(data, PanelScores):
        outside = data.handed_in and known.by_squares
        return known._replace(shape=data.shape, across=data.across, outside_forecasts=outside)
    if (source := source_of(data)) is None:
        outside, of_cases = isinstance(data, Predictions), data.row_noun == "case"
        return known._replace(outside_forecasts=outside, of_cases=of_cases)
    known = known._replace(recursive=source.fits.design.scheme == "recursive")
    if benchmark is None:
        return known
    known = _with_fits(known, source, benchmark)
    if isinstance(data, Fits):
        return known
    # Part of a backtest cannot be refitted, so its nesting is used as if the user had declared it.
    adjustable = known.larger if known.least_squares else ()
    return known._replace(
        declared_larger=sorted({*declared, *adjustable}),
        all_contain_benchmark=False,
        slow_part=bool(adjustable) and has_slow_series(source.fits.design, _regressions(source)),
        obstacle="these forecasts are only part of a backtest",
    )


def _regressions(source: Source) -> list[Regression]:
    models = (source.fits.models[position] for position in source.positions)
    return [model for model in models if isinstance(model, Regression)]


def _with_fits(known: Situation, source: Source, benchmark: int) -> Situation:
    data, everyone = source
    base, rows = everyone[benchmark], data.design.rows
    rivals = {rival: model for rival, model in enumerate(everyone) if rival != benchmark}
    models = [data.models[model] for model in everyone]
    fitted = [model for model in models if isinstance(model, Regression | Curve)]
    losses = {model.loss for model in fitted if model.size}
    linear = _regressions(source)
    direct = sum(model.by_least_squares for model in linear)
    newton_passes = len(data.actual) / 4
    return known._replace(
        larger=[rival for rival, model in rivals.items() if data.nests(model, base)],
        smaller=[rival for rival, model in rivals.items() if data.nests(base, model)],
        all_contain_benchmark=all(data.contains(model, base) for model in rivals.values()),
        least_squares=getattr(models[benchmark], "by_least_squares", False),
        fitted_by_another_loss=not all(is_same_loss(fitting, known.loss) for fitting in losses),
        crowded=2 * len({term for model in fitted for term in model.terms}) > rows,
        persistent=data.horizon > 1 and is_persistent(data.design, linear),
        nested_obstacle=next(
            filter(None, (nested_obstacle(data, model) for model in everyone)), ""
        ),
        obstacle=next(filter(None, (conditions.obstacle(data, model) for model in everyone)), ""),
        refitting_cost=rows * (direct + newton_passes * (len(fitted) - direct)),
        perhaps_larger=[rival for rival, model in rivals.items() if data.may_contain(model, base)],
        estimators=[column for column, model in enumerate(models) if isinstance(model, Learner)],
    )
