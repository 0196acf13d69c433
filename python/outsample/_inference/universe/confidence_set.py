"""Hansen, Lunde and Nason's model confidence set."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.draws import Draws, checked_draws
from outsample._base.types import Floats, Name, Positions, Seed
from outsample._data.forecasts import Forecasts
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Scores
from outsample._display import text
from outsample._display.charts import RankingChart
from outsample._inference import blocks, requirements
from outsample._inference.adjusted import AdjustedResult, Rivals
from outsample._inference.result import Words, simulated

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

    def _extra_fields(self) -> dict[str, object]:
        return super()._extra_fields() | {"included": self.included, "excluded": self.excluded}

    def _best_first(self) -> Positions:
        return np.arange(len(self._pvalues))[::-1]

    def _plots_own_chart_first(self) -> bool:
        return True


def set_marks(alpha: float) -> tuple[str, str]:
    return f"Could be the best ({text.percent(1 - alpha)} confidence set)", "Clearly not the best"


class Elimination(NamedTuple):
    order: Positions  # worst model first
    pvalues: Floats  # in that order
    means: Floats  # in the table's order
    statistic: float  # of the first test, that all the models are equally good
    null_distribution: Floats
    block_length: float


def eliminate(
    losses: Scores,
    draws: Draws,
    statistic: str = "range",
    bootstrap: str = "stationary",
    block_length: float | None = None,
) -> Elimination:
    values, sign = losses.table.values, losses.sign
    dates, count = values.shape
    machine.require_memory(
        8 * (count + min(count, 256)) * (draws.n_resamples + 16),
        f"A confidence set of {count:,} models with {draws.n_resamples:,} resamples",
        "Use fewer resamples or models, or step_m, which stores no resamples.",
    )
    if block_length is None:
        # The best model stands in for a benchmark, so that the order of the columns cannot matter.
        best = values[:, int(np.argmin(sign * losses.means()))].astype(np.float64)
        length = blocks.chosen_length(values, best, sign, losses.horizon, bootstrap, draws.workers)
    else:
        length = blocks.checked_length(block_length, bootstrap, dates)
    with draws.job("model_confidence_set") as job:
        scheme = _core.BlockScheme(bootstrap, dates, length)
        return Elimination(
            *_core.model_confidence_set(values, sign, scheme, statistic, job), length
        )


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
    record = requirements.require_losses(data, "model_confidence_set", loss)
    alpha = checks.fraction("alpha", alpha)
    checks.choice("statistic", statistic, ("range", "max"))
    blocks.checked_bootstrap(bootstrap)
    draws = checked_draws(n_resamples, rng, workers, progress)
    requirements.require_rivals(len(record.table.names) - 1)
    losses = record.scored(loss)
    table, sign, (dates, count) = losses.table, losses.sign, losses.table.values.shape
    order, pvalues, means, first, null, length = eliminate(
        losses, draws, statistic, bootstrap, block_length
    )
    notes = record.caveats() + requirements.warn_if_recursive(
        record, "model_confidence_set", "recursive_reality_check or nested_test"
    )
    if first == np.inf:
        notes.append(
            "Some models differ by the same amount at every date, so that variance is zero."
        )
    elif first == 0 and not null.any():
        notes.append("The models are identical, so there is no evidence against any of them.")

    if statistic == "range" and losses.horizon > 1:
        notes.append(OVERLAP_NOTE)

    kept = np.zeros(count, bool)
    kept[order] = pvalues >= alpha
    names = [table.names[model] for model in order[pvalues >= alpha][::-1]]
    holders = f"one of these: {checks.listed(names)}" if len(names) > 1 else checks.listed(names)
    direction = "lowest" if sign > 0 else "highest"
    words = Words(
        f"all {count:,} models have the same expected {losses.measure}",
        "some model is worse than another",
        conclusion=f"With {text.percent(1 - alpha)} confidence, the {direction} expected "
        f"{losses.measure} belongs to {holders}.",
    )
    chart = RankingChart.of(
        table.names.__getitem__, means, sign, losses.measure, kept, set_marks(alpha)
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
            "horizon": losses.horizon,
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
