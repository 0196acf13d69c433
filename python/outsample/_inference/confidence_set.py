"""Hansen, Lunde and Nason's model confidence set."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._display import text
from outsample._display.charts import RankingChart
from outsample._inference import blocks, requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.result import Words, simulated
from outsample._inference.search import Rivals
from outsample._inputs.forecasts import Forecasts
from outsample._inputs.loss_functions import LossLike
from outsample._inputs.losses import Losses

OVERLAP_NOTE = (
    "With overlapping forecasts the range confidence set tends to be too small, unless the sample "
    "is long. model_confidence_set with statistic='max' is more cautious."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConfidenceSetResult(AdjustedResult):
    """A `Result` with the `included` and `excluded` models. All lists put the worst model first."""

    @property
    def included(self) -> list[Name]:
        """The models that cannot be told from the best."""
        return self._names_where(self._pvalues >= self.details["alpha"])

    @property
    def excluded(self) -> list[Name]:
        """The models that were eliminated."""
        return self._names_where(self._pvalues < self.details["alpha"])

    def _extra_fields(self) -> dict[str, Any]:
        return super()._extra_fields() | {"included": self.included, "excluded": self.excluded}

    def _best_first(self) -> Any:
        return np.arange(len(self._pvalues))[::-1]

    def _plots_own_chart_first(self) -> bool:
        return True


def set_marks(alpha: float) -> tuple[str, str]:
    return f"Could be the best ({text.percent(1 - alpha)} confidence set)", "Clearly not the best"


def model_confidence_set(
    data: Losses | Forecasts,
    *,
    loss: LossLike = "squared",
    alpha: float = 0.10,
    statistic: str = "range",
    bootstrap: str = "stationary",
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> ConfidenceSetResult:
    """Find the models that could be the best (Hansen, Lunde and Nason, 2011).

    The set holds the best models with probability at least 1 - `alpha`. `statistic` is "range"
    (each pair of models) or "max" (each model against the average). The result adds `.included`,
    `.excluded` and `.pvalues`, a Series in order of elimination. The other arguments are those of
    `spa`. It keeps 8 bytes for each model and resample.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(250, 3)) * [1, 1, 2]
    >>> losses = oos.Losses(errors**2, names=["a", "b", "noisy"])
    >>> oos.model_confidence_set(losses, rng=1).excluded
    ['noisy']
    """
    data = requirements.require_losses(data, "model_confidence_set", loss)
    alpha = checks.fraction("alpha", alpha)
    checks.choice("statistic", statistic, ("range", "max"))
    blocks.checked_bootstrap(bootstrap)
    draws = checked_draws(n_resamples, rng, workers, progress)
    dates, count = data._table.values.shape
    requirements.require_rivals(count - 1)
    machine.require_memory(
        8 * (count + min(count, 256)) * (draws.n_resamples + 16),
        f"A confidence set of {count:,} models with {draws.n_resamples:,} resamples",
        "Use fewer resamples or models, or step_m, which stores no resamples.",
    )
    losses = requirements.scored(data, loss)
    table, sign = losses._table, losses._sign
    if block_length is None:
        # The best model stands in for a benchmark, so that the order of the columns cannot matter.
        best = int(np.argmin(sign * losses._means()))
        reference = table.values[:, best].astype(np.float64)
        length = blocks.chosen_length(
            table.values, reference, sign, losses._horizon, bootstrap, draws.workers
        )
    else:
        length = blocks.checked_length(block_length, bootstrap, dates)
    notes = requirements.dropped_notes(data._dropped)
    notes += requirements.warn_if_recursive(
        data, "model_confidence_set", "recursive_reality_check or nested_test"
    )
    with draws.job("model_confidence_set") as job:
        scheme = _core.BlockScheme(bootstrap, dates, length)
        order, pvalues, means, first, null = _core.model_confidence_set(
            table.values, sign, scheme, statistic, job
        )
    if first == np.inf:
        notes.append(
            "Some models differ by the same amount at every date, so that variance is zero."
        )
    elif first == 0 and not null.any():
        notes.append("The models are identical, so there is no evidence against any of them.")

    if statistic == "range" and losses._horizon > 1:
        notes.append(OVERLAP_NOTE)

    kept = np.zeros(count, bool)
    kept[order] = pvalues >= alpha
    names = [table.names[model] for model in order[pvalues >= alpha][::-1]]
    direction = "lowest" if sign > 0 else "highest"
    words = Words(
        f"all {count:,} models have the same expected {losses._measure}",
        "some model is worse than another",
        conclusion=f"With {text.percent(1 - alpha)} confidence, the {direction} expected "
        f"{losses._measure} belongs to "
        f"{'one of these: ' * (len(names) > 1)}{checks.listed(names)}.",
    )
    chart = RankingChart.of(
        table.names.__getitem__, means, sign, losses._measure, kept, set_marks(alpha)
    )
    return ConfidenceSetResult(
        statistic=first,
        pvalue=float(pvalues[0]),
        method="Model confidence set",
        nobs=dates,
        details={
            "alpha": alpha,
            "statistic": statistic,
            "n_models": count,
            "horizon": losses._horizon,
            "bootstrap": bootstrap,
            "block_length": length,
        },
        notes=tuple(notes),
        _words=words,
        _charts={"ranking": chart},
        _rivals=Rivals(table.names, order),
        _pvalues=pvalues,
        **simulated(null, draws.seed),
    )
