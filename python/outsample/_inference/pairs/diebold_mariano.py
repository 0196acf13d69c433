"""Diebold and Mariano's test of equal accuracy."""

import math

from outsample import _core
from outsample._base import checks, validity
from outsample._base.types import Name
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.panel import Panel
from outsample._data.records import Dated, Scores
from outsample._display.text import capital
from outsample._inference import requirements, tails
from outsample._inference.gains import Gains
from outsample._inference.hac import HAC, checked_hac, cosines, with_lags
from outsample._inference.pairs.pair import ALTERNATIVES, Pair, pair_of
from outsample._inference.result import Result
from outsample._losses.loss import LossLike
from outsample._models.fits import Fits, source_of

_CLEAR_AUTOCORRELATION = 18.47  # the 0.1% point of chi-squared(4)


def _nesting_warnings(data: Dated, pair: Pair) -> list[str]:
    if (source := source_of(data)) is None:
        return []
    first, second = (source.positions[position] for position in pair.positions)
    if not (source.fits.nests(first, second) or source.fits.nests(second, first)):
        return []
    instead = "clark_west or nested_test" if isinstance(data, Fits) else "clark_west"
    benchmark, model = checks.model_name(pair.benchmark), checks.model_name(pair.model)
    message = (
        f"{capital(benchmark)} and {model} are nested, and there the Diebold-Mariano test almost "
        f"never favours the larger model. Use {instead}."
    )
    return [validity.warn(message)]


def diebold_mariano(
    data: Losses | Forecasts | Panel,
    benchmark: Name,
    model: Name,
    *,
    loss: LossLike = "squared",
    alternative: str = "two-sided",
    hac: HAC | None = None,
    small_sample: bool = True,
) -> Result:
    """Test whether two forecasts are equally accurate (Diebold and Mariano, 1995).

    The defaults give the p-values of R's `forecast::dm.test`. For nested models use `clark_west`
    or `nested_test`. On `Losses(..., ordered=False)` it is the paired t-test.

    Parameters
    ----------
    data : Losses, Forecasts or Backtest
    benchmark, model : names
        A positive statistic means that `model` is better.
    loss : loss
        How to score `Forecasts`; see `Forecasts.losses`.
    alternative : {"two-sided", "greater", "less"}
        "greater" means that `model` is better.
    hac : HAC, optional
        By default, equally weighted autocovariances up to lag horizon - 1.
    small_sample : bool
        Whether to use Harvey, Leybourne and Newbold's (1997) factor and Student's t. The cosine
        kernel has its own Student's t, and ignores this.

    Examples
    --------
    >>> losses = oos.Losses({"old": [4, 5, 7, 4, 6, 5, 3, 6], "new": [3, 5, 4, 3, 4, 4, 4, 5]})
    >>> round(oos.diebold_mariano(losses, "old", "new", alternative="greater").pvalue, 4)
    0.0249
    """
    record = requirements.require_pair(data, "diebold_mariano", loss, benchmark, model)
    checks.choice("alternative", alternative, ALTERNATIVES)
    small_sample, horizon = checks.flag("small_sample", small_sample), record.horizon
    of_cases = record.row_noun == "case"
    if of_cases and hac is not None:
        raise ValueError(
            "hac allows for dependence between neighbouring rows, but ordered=False says that the "
            "rows are independent cases. Leave hac out."
        )
    wanted = checked_hac(hac, with_lags("truncated", horizon - 1))
    pair = pair_of(record, benchmark, model, loss)
    dates = len(pair.differential)
    notes = pair.caveats + _nesting_warnings(record, pair)
    (mean, error, statistic, bandwidth), used = tails.mean_test(pair.differential, wanted, notes)

    degrees = cosines(used, dates)
    if small_sample and not degrees:
        degrees = dates - 1
        statistic *= math.sqrt((dates - horizon) * (dates - horizon + 1)) / dates
    pvalue = float(tails.t_pvalue(statistic, degrees, alternative))
    if error == 0:
        notes += pair.constant_notes(statistic)
        pvalue = pvalue if statistic else 1.0
    elif (
        hac is None
        and not (isinstance(record, Scores) and record.independent)
        and _core.late_autocorrelation(pair.differential, horizon) > _CLEAR_AUTOCORRELATION
    ):
        notes.append(
            f"The loss differential is clearly autocorrelated beyond lag {horizon - 1}, which the "
            "default variance ignores. Pass hac=oos.HAC('cosine')."
        )
    if (check := pair.losses.cross_check) is not None:
        benchmark_column, model_column = pair.columns
        other_way = Gains.of_check(check, benchmark_column).pvalues(alternative)[model_column]
        pvalue = max(pvalue, float(other_way))
    notes += pair.cautions(won=statistic > 0 and pvalue <= 0.05)
    details = pair.details(horizon)
    details.update(
        mean_differential=mean,
        standard_error=error,
        kernel=used.kernel,
        bandwidth=bandwidth,
        degrees_of_freedom=degrees or None,
    )
    return Result(
        statistic=statistic,
        pvalue=pvalue,
        method="Paired t-test" if of_cases else "Diebold-Mariano test",
        alternative=alternative,
        nobs=dates,
        critical_values=tails.t_critical_values(degrees, alternative),
        details=details,
        notes=tuple(notes),
        _words=pair.words(alternative, statistic),
        _charts=pair.charts(),
        _of_cases=of_cases,
    )
