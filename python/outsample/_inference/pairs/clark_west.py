"""Clark and West's test for nested models, and Chong and Hendry's encompassing test."""

import math

from outsample import _core
from outsample._base import checks, validity
from outsample._base.types import Name
from outsample._data.forecasts import Forecasts
from outsample._data.records import Predictions
from outsample._display.text import capital
from outsample._inference import requirements, tails
from outsample._inference.hac import HAC, checked_hac, clark_west_hac, compiled, cosines
from outsample._inference.hypotheses import extra_predictor_words
from outsample._inference.look import checks as look
from outsample._inference.look.lead import of_squared_errors
from outsample._inference.pairs.pair import forecast_chart
from outsample._inference.refitting.nested_models import is_persistent
from outsample._inference.result import Result, Words
from outsample._models.fits import Fits, source_of
from outsample._models.linear import Regression
from outsample._models.nonlinear import Curve


def _nesting_warnings(run: Fits, smaller: int, larger: int) -> list[str]:
    small, large = run.models[smaller], run.models[larger]
    if (
        isinstance(small, Regression)
        and isinstance(large, Regression)
        and small.by_least_squares
        and large.contains(small)
    ):
        return []
    fitted = run.models[next(iter(run.members(larger)))]  # nested models share their loss
    if run.contains(larger, smaller) or run.may_contain(larger, smaller):
        if not isinstance(fitted, (Regression, Curve)) or fitted.by_least_squares:
            return []
        problem = "are not fitted by least squares. Use chao_corradi_swanson"
    elif run.contains(smaller, larger):
        problem = "are nested the other way round. Make the smaller one the benchmark"
    else:
        problem = "are not nested, which clark_west assumes. Use diebold_mariano"
    benchmark, model = (checks.model_name(run.table.names[i]) for i in (smaller, larger))
    return [validity.warn(f"{capital(benchmark)} and {model} {problem}.")]


def _persistence_notes(run: Fits, smaller: int, larger: int) -> list[str]:
    if run.horizon == 1:
        return []
    models = [run.models[m] for position in (smaller, larger) for m in run.members(position)]
    linear = [model for model in models if isinstance(model, Regression)]
    if len(linear) < len(models) or not is_persistent(run.design, linear):
        return []
    return [
        "On data this persistent, the published test rejects too often beyond one step. "
        "nested_test, on a whole backtest, holds its size there."
    ]


def _t_test(
    data: Predictions, benchmark: Name, model: Name, hac: HAC | None, encompassing: bool
) -> Result:
    table, horizon, dates = data.table, data.horizon, len(data.actual)
    wanted = checked_hac(hac, clark_west_hac(horizon))
    first, second = data.position("benchmark", benchmark), data.position("model", model)
    benchmark, model = table.names[first], table.names[second]
    notes = data.caveats()
    factor = 1.0
    if isinstance(data, Fits) and encompassing:
        cross, own = data.design.schedule().estimation_weights()
        factor = 1 - 2 * cross + own
    elif not encompassing and (source := source_of(data)) is not None:
        run, smaller, larger = source.fits, source.positions[first], source.positions[second]
        notes += _nesting_warnings(run, smaller, larger) or _persistence_notes(run, smaller, larger)

    outcome, used = tails.with_positive_variance(
        lambda hac: _core.product_test(
            data.actual, table.values, first, second, encompassing, compiled(hac, dates)
        ),
        wanted,
        notes,
    )
    small, large, adjustment, unit, identical, mean, error, statistic, bandwidth = outcome
    if identical:
        notes.append(requirements.identical_note(model, benchmark))
    elif error == 0:
        notes.append("The series that this test averages is constant, so its variance is zero.")
    if not encompassing:
        notes += look.as_warnings(look.findings(of_squared_errors(data, first, second)))
    statistic /= math.sqrt(factor)
    degrees = cosines(used, dates)

    details = {
        "benchmark": benchmark,
        "model": model,
        "horizon": horizon,
        "benchmark_mspe": small * unit * unit,
        "model_mspe": large * unit * unit,
        "standard_error": error * math.sqrt(factor) * unit * unit,
        "kernel": used.kernel,
        "bandwidth": bandwidth,
    }
    if encompassing:
        ours, theirs = checks.model_name(model), checks.model_name(benchmark)
        details.update(mean_product=mean * unit * unit, variance_factor=factor)
        words = Words(
            f"{theirs} encompasses {ours}: its errors are unrelated to that forecast",
            f"{ours} has information that {theirs} lacks",
        )
    else:
        r_squared = 1 - large / small if small else (-math.inf if large else 0.0)
        details.update(
            adjustment=adjustment * unit * unit,
            adjusted_difference=mean * unit * unit,
            out_of_sample_r2=r_squared,
        )
        words = extra_predictor_words(
            benchmark,
            model,
            f"The MSPE is {details['model_mspe']:.4g} against "
            f"{details['benchmark_mspe']:.4g}, an out-of-sample R-squared of {r_squared:.1%}.",
        )
    return Result(
        statistic=statistic,
        pvalue=float(tails.t_pvalue(statistic, degrees)) if statistic or error else 1.0,
        method="Chong-Hendry encompassing test" if encompassing else "Clark-West test",
        nobs=dates,
        critical_values=tails.t_critical_values(degrees, "greater"),
        details=details,
        notes=tuple(notes),
        _words=words,
        _charts={"cumulative": forecast_chart(data, first, second)},
    )


def clark_west(data: Forecasts, benchmark: Name, model: Name, *, hac: HAC | None = None) -> Result:
    """Test whether a model improves on a benchmark that it nests (Clark and West, 2007).

    The larger model's mean squared prediction error (MSPE) is adjusted for the noise of estimating
    coefficients that are zero under the null. The test is one-sided and a little conservative.
    `.details` has both MSPEs, the adjustment and the out-of-sample R-squared. By default `hac` is
    the sample variance at horizon 1, and otherwise Bartlett weights on 1.5 x horizon lags.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "phillips": oos.Linear({"infl": 2, "unemp": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80, horizon=4)
    >>> round(oos.clark_west(run, "ar", "phillips").pvalue, 2)
    0.6
    """
    return _t_test(requirements.require_forecasts(data, "clark_west"), benchmark, model, hac, False)


def chong_hendry(
    data: Forecasts, benchmark: Name, model: Name, *, hac: HAC | None = None
) -> Result:
    """Test whether a model's forecast explains the benchmark's errors (Chong and Hendry, 1986).

    The test is one-sided, with the default `hac` of `clark_west`. For a `Backtest`, the variance
    has West and McCracken's (1998) correction for the estimation scheme.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"infl": 2}), "phillips": oos.Linear({"infl": 2, "unemp": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80, scheme="rolling")
    >>> round(oos.chong_hendry(run, "ar", "phillips").details["variance_factor"], 3)
    0.423
    """
    return _t_test(
        requirements.require_forecasts(data, "chong_hendry"), benchmark, model, hac, True
    )
