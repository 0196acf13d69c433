"""Tests of a benchmark against larger least-squares models."""

from typing import Any, NamedTuple

import numpy as np  # noqa: F401 - get_type_hints looks here for the names in Seed

from outsample import _core
from outsample._base import checks, validity
from outsample._base.draws import Draws, checked_draws
from outsample._base.messages import Message, Setting
from outsample._base.types import Name, Seed
from outsample._data.forecasts import Forecasts
from outsample._data.records import Predictions
from outsample._inference import hac as variances
from outsample._inference import requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.hac import HAC
from outsample._inference.hypotheses import extra_predictor_words
from outsample._inference.pairs.pair import forecast_chart
from outsample._inference.refitting import conditions
from outsample._inference.refitting.maximum import Maximum
from outsample._inference.refitting.nested_models import (
    Family,
    checked_family,
    has_slow_series,
    is_persistent,
    lone_row_warnings,
)
from outsample._inference.refitting.nested_outside import (
    Estimation,
    checked_estimation,
    refuse_estimation,
)
from outsample._inference.result import Words
from outsample._models.fits import Fits
from outsample._reading.tables import is_series

_STATISTICS = {
    "mse-f": "MSE-F",
    "mse-t": "MSE-t",
    "enc-f": "ENC-F",
    "enc-t": "ENC-t",
    "wald": "Wald",
    "in-sample-f": "In-sample F",
    "robust-wald": "Robust Wald",
}
_METHODS = {
    "residual-block": "residual block bootstrap",
    "hybrid": "hybrid bootstrap",
    "fixed-regressor": "fixed-regressor bootstrap",
    "kilian": "Kilian's bootstrap",
    "asymptotic": "estimated limit law",
    "asymptotic-iid": "McCracken's limit law",
}
_ROWS_PER_EXTRA = 100  # predictor, from which the robust Wald statistic is about chi-squared


class _Form(NamedTuple):
    statistic: str
    method: str
    scale: str
    hac: HAC | None
    block_length: float | None

    @property
    def t_ratio(self) -> bool:
        return self.statistic.endswith("-t")

    @property
    def in_sample(self) -> bool:
        return self.statistic in ("wald", "in-sample-f", "robust-wald")

    @property
    def robust(self) -> bool:
        return self.statistic == "robust-wald"

    @property
    def title(self) -> str:
        pivotal = self.robust and self.method.startswith("asymptotic")
        null = "chi-squared law" if pivotal else _METHODS[self.method]
        return f"{_STATISTICS[self.statistic]} test of nested models ({null})"

    def variance(self, horizon: int) -> HAC:
        return variances.checked_hac(self.hac, variances.clark_west_hac(horizon))

    def blocks(self, rows: int) -> int:
        uses_blocks = self.method in ("residual-block", "hybrid")
        return conditions.block_length_for(self.block_length, rows, self.method, uses_blocks)


def _check_form(form: _Form, rivals: int) -> None:
    checks.choice("statistic", form.statistic, list(_STATISTICS))
    checks.choice("method", form.method, list(_METHODS))
    checks.choice("scale", form.scale, ("mse", "hac"))
    if form.scale == "hac" and form.t_ratio:
        raise ValueError(f"{form.statistic!r} is a t-ratio and has its own scale. Leave scale out.")
    if form.scale == "hac" and form.robust:
        raise ValueError("'robust-wald' has its own scale, which hac sets. Leave scale out.")
    if rivals > 1 and form.method.startswith("asymptotic"):
        raise ValueError(
            f"method={form.method!r} takes one larger model. For the maximum over several, use a "
            "backtest and a bootstrap such as method='residual-block'."
        )


def _check_backtest(run: Fits, family: Family, form: _Form) -> None:
    if form.statistic == "wald":
        conditions.require_recursive(run, "statistic='wald'", "statistic='mse-f'")
    if form.method == "hybrid":
        conditions.require_recursive(run, "method='hybrid'", "method='residual-block'")
    if form.method in ("hybrid", "kilian"):
        conditions.require_lagged(family.models, form.method, "residual-block")
    if family.has_average and form.in_sample:
        way_out = "an Average has no in-sample fit of its own, so use 'mse-f'"
        raise ValueError(checks.refusal("statistic", form.statistic, way_out))
    if family.has_average and form.method.startswith("asymptotic"):
        way_out = "that law does not cover an Average, so use a bootstrap such as 'residual-block'"
        raise ValueError(checks.refusal("method", form.method, way_out))


def _refitted(
    run: Fits, family: Family, form: _Form, persistent: bool, draws: Draws
) -> _core.NestedOutcome:
    _check_backtest(run, family, form)
    design, length = run.design, form.blocks(run.design.rows)
    dates = len(run.actual) if form.t_ratio else design.rows
    hac = variances.compiled(form.variance(run.horizon), dates, family.most_extras + 1)
    cosines = variances.cosines(form.variance(run.horizon), dates)
    if form.robust and 0 < cosines < family.most_extras:
        raise ValueError(
            f"'robust-wald' needs a cosine for each extra predictor, and hac has {cosines}. Give "
            "it a larger bandwidth, or use another kernel."
        )
    residual_hac = None
    if form.scale == "hac":
        residual_hac = variances.compiled(form.hac or HAC(), design.rows)
    method = "residual-path" if persistent and form.method == "residual-block" else form.method
    with draws.job("nested_test") as job:
        models = design.compiled(family.models)
        return _core.nested_test(
            models, family.rivals, form.statistic, method, hac, residual_hac, length, job
        )


def _from_errors(
    data: Predictions, benchmark: int, model: int, form: _Form, estimation: Estimation, draws: Draws
) -> _core.NestedOutcome:
    if form.in_sample or form.scale == "hac":
        asked = Setting("statistic", form.statistic) if form.in_sample else Setting("scale", "hac")
        raise ValueError(
            Message(
                asked,
                " needs the models' fits, and these forecasts were made elsewhere. Leave it out, "
                "or make them with oos.backtest.",
            )
        )
    values, dates = data.table.values, len(data.actual)
    form.blocks(dates)
    hac = variances.compiled(form.variance(data.horizon), dates)
    if _core.same_forecasts(values, model, benchmark):
        model = benchmark
    # Halves cannot overflow, and no statistic depends on the unit.
    small, large = (data.actual / 2 - values[:, column] / 2 for column in (benchmark, model))
    with draws.job("nested_test") as job:
        return _core.nested_test_of_errors(
            small,
            large,
            form.statistic,
            hac,
            estimation.scheme,
            estimation.train,
            estimation.extra,
            job,
        )


def _warnings(data: Predictions, form: _Form, persistent: bool) -> list[str]:
    method = form.method
    if method == "asymptotic-iid" and not form.robust and data.horizon > 1:
        instead = "method='residual-block' or 'asymptotic'"
        problem = f"assumes one-step errors, and the horizon is {data.horizon}"
        if not isinstance(data, Fits):
            instead = "clark_west"
    elif method == "hybrid" and persistent and data.horizon > 1:
        instead = "method='residual-block'"
        problem = f"rejects too often at horizon {data.horizon} when the target is this persistent"
    else:
        return []
    return [validity.warn(Message(Setting("method", method), f" {problem}. Use {instead}."))]


def _chi_squared_warnings(run: Fits, family: Family, form: _Form) -> list[str]:
    if not (form.robust and form.method.startswith("asymptotic")):
        return []
    if run.horizon > 1:
        where = f"at horizon {run.horizon}"
    elif form.variance(run.horizon).kernel == "cosine":
        where = "on a cosine variance"
    elif run.design.rows < _ROWS_PER_EXTRA * family.most_extras:
        where = f"on fewer than {_ROWS_PER_EXTRA} rows for each extra predictor"
    else:
        return []
    problem = f" rejects too often with 'robust-wald' {where}. Use method='residual-block'."
    return [validity.warn(Message(Setting("method", form.method), problem))]


def _words(benchmark: Name, count: int, leader: Name) -> Words:
    if count == 1:
        return extra_predictor_words(benchmark, leader)
    theirs, ours = checks.shown(benchmark), checks.shown(leader)
    return Words(
        f"the extra predictors of all {count:,} larger models add nothing to {theirs}",
        f"the extra predictors of some model improve on {theirs}",
        context=f"The strongest candidate is {ours}.",
    )


def nested_test(
    data: Forecasts,
    benchmark: Name,
    model: Any,
    *,
    statistic: str = "mse-f",
    method: str = "residual-block",
    scale: str = "mse",
    hac: HAC | None = None,
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
    train: int | None = None,
    scheme: str | None = None,
    extra: int | None = None,
) -> AdjustedResult:
    """Test whether extra predictors improve a model that is fitted by least squares.

    When one model nests another, the usual statistics for comparing forecasts do not have normal
    distributions under the null. This function finds their distributions by a bootstrap that refits
    the models, or by simulating their limits. The null hypothesis is that the extra predictors have
    coefficients of zero, and the test is one-sided. The formulas are in docs/methods.md.

    Parameters
    ----------
    data : Backtest or Forecasts
        A backtest that holds the models. Forecasts that were made outside this package need
        `train`, `scheme` and `extra`, and ``method="asymptotic-iid"``.
    benchmark : hashable
        The name of the smaller model.
    model : hashable or list
        The name of a model that nests the benchmark, or of an `Average` of such models. With a
        bootstrap it may be a list of names, and the statistic is then the largest of theirs.
    statistic : str, default "mse-f"
        Which statistic to compute.

        - "mse-f" and "mse-t" compare the mean squared errors, as an F statistic or a t-ratio.
        - "enc-f" and "enc-t" test whether the benchmark encompasses the larger model. "enc-t" is
          the statistic of `clark_west`.
        - "wald" approximates "mse-f" from two in-sample fits (Doko Tchatoka and Haque, 2020). It
          needs the recursive scheme.
        - "in-sample-f" tests the extra coefficients on the whole sample, and uses no forecast.
        - "robust-wald" does so with a covariance that allows for heteroskedasticity and
          autocorrelation. Its limit is chi-squared, but prefer a bootstrap, since that limit
          rejects too often beyond one step and in short samples.
    method : str, default "residual-block"
        Where the p-value comes from.

        - "residual-block" is this package's variant of "hybrid". It suits every estimation scheme,
          and also a target as persistent as a random walk.
        - "hybrid" is the block bootstrap of Doko Tchatoka and Haque (2020). It needs the recursive
          scheme.
        - "fixed-regressor" is the wild bootstrap of Clark and McCracken (2012).
        - "kilian" simulates new series from the fitted benchmark, as in Kilian (1999).
        - "asymptotic" simulates the limiting distribution, for your ratio of the number of
          forecasts to the size of the first estimation sample.
        - "asymptotic-iid" does so assuming one-step, conditionally homoskedastic errors, as the
          tables of McCracken (2007) do.
    scale : {"mse", "hac"}, default "mse"
        Whether an F-type statistic is divided by the variance of the larger model's errors, or by
        the long-run variance of its residuals.
    hac : HAC, optional
        How to estimate every long-run variance. The default is the same as in `clark_west`, except
        that ``scale="hac"`` uses ``HAC()``.
    block_length : int, optional
        The length of the blocks for "residual-block" and "hybrid". The default is the Newey-West
        bandwidth of the residuals, rounded up. If you leave it out and the data are persistent,
        "residual-block" also models any dependence that the benchmark misses. If you give a length
        it does not, and may reject too often when the benchmark's errors are persistent.
    n_resamples : int, default 9999
        The number of random draws from which p-values are computed.
    rng : int or numpy.random.Generator, optional
        The seed of the random draws. By default a new one is chosen. The result records it.
    workers : int, default -1
        The number of threads, where -1 means one for each core. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default a slow call does, in a terminal or notebook.
    train : int, optional
        For forecasts made elsewhere, the number of observations in the first fit.
    scheme : {"recursive", "rolling", "fixed"}, optional
        For forecasts made elsewhere, how the estimation sample moved.
    extra : int, optional
        For forecasts made elsewhere, the number of predictors that the model adds to the benchmark.

    Returns
    -------
    AdjustedResult
        A `Result` that also has each larger model's adjusted p-value in `pvalues`. Its `details`
        have these keys, some of them only where they apply:

        - ``benchmark``, ``model``, ``n_models``: the benchmark, the model with the largest
          statistic, and the number of larger models.
        - ``horizon``, ``scheme``, ``statistic``, ``method``, ``scale``: the settings that were
          used.
        - ``pi``: the number of forecasts divided by the number of observations in the first fit.
        - ``block_length``: the length of the blocks.
        - ``resampled``: what "residual-block" resampled. It is "rows" of the regression, or
          "one-step residuals" if the data are persistent.
        - ``kernel``, ``bandwidth``, ``residual_bandwidth``: the long-run variance estimator, and
          the bandwidth of the one for ``scale="hac"``.
        - ``eigenvalues``: the estimated weights in the limiting distribution.
        - ``var_lags``: for Kilian's bootstrap, the number of lags in the autoregression that
          generates the predictors.
        - ``failed_resamples``: the number of resamples in which the fit or the statistic was
          unbounded. They are counted as more extreme than the data.

    Warns
    -----
    ValidityWarning
        If the chosen method is known to reject too often on data like these, or if the extra
        predictors serve mainly to fit a single date.
    UserWarning
        If they take up about half of one date's error or more, as a dummy for two dates does.

    See Also
    --------
    clark_west : A quick approximate test that needs only the forecasts.
    chao_corradi_swanson : A test for nested models that are fitted by other losses.

    References
    ----------
    Clark, T. E. and McCracken, M. W. (2001). Tests of equal forecast accuracy and encompassing for
    nested models. Journal of Econometrics 105, 85-110.

    Clark, T. E. and McCracken, M. W. (2012). Reality checks and comparisons of nested predictive
    models. Journal of Business & Economic Statistics 30, 53-66.

    Doko Tchatoka, F. and Haque, Q. (2020). On bootstrapping tests of equal forecast accuracy for
    nested models. University of Adelaide, School of Economics Working Paper 2020-3. A later version
    is in the Journal of Forecasting 42 (2023), 1844-1864.

    Kilian, L. (1999). Exchange rates and monetary fundamentals: what do we learn from long-horizon
    regressions? Journal of Applied Econometrics 14, 491-510.

    McCracken, M. W. (2007). Asymptotics for out of sample tests of Granger causality. Journal of
    Econometrics 140, 719-752.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"unemp": 2}), "rates": oos.Linear({"unemp": 2, "infl": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "unemp", models, train=80, horizon=4)
    >>> oos.nested_test(run, "ar", "rates", rng=1).pvalue < 0.05
    True

    For forecasts made elsewhere, `train` counts the rows of the first fit. Two lags leave 78 of 80.

    >>> one_step = oos.backtest(oos.datasets.us_macro(), "unemp", models, train=80)
    >>> outside = oos.Forecasts(one_step.actual, one_step.to_frame().to_dict("list"))
    >>> made = {"train": 78, "scheme": "recursive", "extra": 2}
    >>> oos.nested_test(outside, "ar", "rates", method="asymptotic-iid", **made).details["pi"]
    1.57...
    """
    run = requirements.require_forecasts(data, "nested_test")
    requirements.refuse_part_of_backtest(run, "nested_test")
    form = _Form(statistic, method, scale, hac, block_length)
    smaller = run.position("benchmark", benchmark)
    names = checks.name_list("model", model) if is_series(model) else [model]
    requirements.require_rivals(len(names))
    larger = [run.position("model", name) for name in names]
    _check_form(form, len(larger))
    draws = checked_draws(n_resamples, rng, workers, progress)
    if isinstance(run, Fits):
        refuse_estimation(train=train, scheme=scheme, extra=extra)
        family = checked_family(run, smaller, larger)
        persistent = is_persistent(run.design, family.models)
        if method == "residual-block" and block_length is None:
            persistent = persistent or has_slow_series(run.design, family.models)
        outcome = _refitted(run, family, form, persistent, draws)
        notes = lone_row_warnings(run.design, family.models)
        notes += _chi_squared_warnings(run, family, form)
        train, scheme = run.design.window, run.design.scheme
    else:
        estimation, persistent = checked_estimation(method, train, scheme, extra), False
        outcome = _from_errors(run, smaller, larger[0], form, estimation, draws)
        train, scheme, notes = estimation.train, estimation.scheme, []

    details: dict[str, object] = {
        "statistic": statistic,
        "method": method,
        "scale": scale,
        "pi": len(run.actual) / train,
    }
    if form.t_ratio or form.robust or statistic == "wald" or method == "asymptotic":
        details["kernel"] = form.variance(run.horizon).kernel
    details.update(outcome.bandwidths)
    if outcome.eigenvalues:
        details["eigenvalues"] = tuple(outcome.eigenvalues)
    if method == "residual-block":
        details["resampled"] = "one-step residuals" if persistent else "rows"
    maximum = Maximum(run, smaller, larger, outcome, draws.seed, scheme)
    return maximum.result(
        form.title,
        _words(run.table.names[smaller], len(larger), maximum.leader_name),
        {"cumulative": forecast_chart(run, smaller, larger[maximum.leader])},
        notes + _warnings(run, form, persistent),
        details,
    )
