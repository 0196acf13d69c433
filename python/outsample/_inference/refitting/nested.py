"""Tests of a benchmark against larger least-squares models."""

from typing import Any, NamedTuple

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
    """Test whether extra predictors improve a least-squares model, with valid p-values.

    Parameters
    ----------
    data : Backtest, or Forecasts
        Forecasts made elsewhere need `train`, `scheme`, `extra` and `method="asymptotic-iid"`.
    benchmark : name
    model : name, or list of names
        Models that nest the benchmark, or averages of them. With a list and a bootstrap method,
        the statistic is the maximum, and `.pvalues` has each model's step-down adjusted p-value.
    statistic : {"mse-f", "mse-t", "enc-f", "enc-t", "wald", "in-sample-f", "robust-wald"}
        "wald" is Doko Tchatoka and Haque's (2020) stand-in for "mse-f", for the recursive scheme.
        The last two test the extra coefficients on the whole sample, and score no forecast.
        "robust-wald" uses a covariance that allows for heteroskedasticity and autocorrelation, so
        both limit laws are chi-squared. Prefer a bootstrap: that law rejects too often beyond one
        step and on short samples, and warns there.
    method : {"residual-block", "hybrid", "fixed-regressor", "kilian", "asymptotic",
              "asymptotic-iid"}
        "hybrid" is Doko Tchatoka and Haque's bootstrap, for the recursive scheme, and the default
        is this project's variant of it, which also holds its size for a random walk or another
        persistent target. The last two simulate the limit law for your P/R;
        "asymptotic-iid" assumes one-step, conditionally homoskedastic errors.
    scale : {"mse", "hac"}
        Whether an F-type statistic divides by the larger model's error variance, or by the
        long-run variance of its residuals.
    hac : HAC, optional
        For every long-run variance. By default as in `clark_west`, and `HAC()` for `scale`.
    block_length : int, optional
        By default the Newey-West bandwidth of the residuals, rounded up. On persistent data the
        default method then also learns the memory that the benchmark misses. With a length given
        it does not, and can reject too often if the benchmark's errors are persistent.
    n_resamples, rng, workers, progress
        As in `spa`.
    train, scheme, extra : optional
        How outside forecasts were made: the number of observations in the first fit; "recursive",
        "rolling" or "fixed"; and the number of predictors that the model adds to the benchmark.

    Examples
    --------
    >>> models = {"ar": oos.Linear({"unemp": 2}), "rates": oos.Linear({"unemp": 2, "infl": 2})}
    >>> run = oos.backtest(oos.datasets.us_macro(), "unemp", models, train=80, horizon=4)
    >>> oos.nested_test(run, "ar", "rates", rng=1).pvalue < 0.05
    True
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
