"""Romano and Wolf's stepwise test: which models beat the benchmark."""

from dataclasses import dataclass
from typing import Any

from outsample._base import checks
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.panel import Panel
from outsample._display import text
from outsample._inference import requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.hypotheses import benchmark_text
from outsample._inference.result import simulated
from outsample._inference.universe.scan import checked_recipe
from outsample._inference.universe.search import Search
from outsample._losses.loss import LossLike


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StepMResult(AdjustedResult):
    """A `Result` with the `superior` models, and every model's adjusted p-value in `pvalues`."""

    @property
    def superior(self) -> list[Name]:
        """The models that beat the benchmark, in the table's order."""
        return self._names_where(self._pvalues <= self.details["alpha"])

    def _extra_fields(self) -> dict[str, object]:
        return super()._extra_fields() | {"superior": self.superior}


def step_m(
    data: Losses | Forecasts | Panel,
    benchmark: Any,
    *,
    loss: LossLike = "squared",
    alpha: float = 0.05,
    studentize: str = "resample",
    bootstrap: str = "stationary",
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> StepMResult:
    """Find the models that beat a benchmark (Romano and Wolf, 2005 and 2016).

    The chance of naming even one model wrongly is at most `alpha`. The result adds `.superior`
    and `.pvalues`, a Series of adjusted p-values. The other arguments are those of `spa`.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(250, 100))
    >>> errors[:, [7, 42]] *= 0.6
    >>> oos.step_m(oos.Losses(errors**2), benchmark=0, rng=1).superior
    [7, 42]
    """
    alpha = checks.fraction("alpha", alpha)
    draws = checked_draws(n_resamples, rng, workers, progress)
    recipe = checked_recipe("step_m", draws, studentize, bootstrap, block_length)
    record = requirements.require_universe(data, "step_m", loss)
    search = Search(record, benchmark, loss, recipe, "step_m")
    scan, pvalues = search.scan, search.stepped_down()
    assert scan.resampled.steps is not None
    superior = pvalues <= alpha
    count = int(superior.sum())
    benchmark = benchmark_text(scan.benchmark)
    found = f"{count:,} of {checks.counted(len(pvalues), 'model')}" if count else "no model"
    conclusion = (
        f"With at most a {text.percent(alpha)} chance of any false discovery, {found} clearly "
        f"{'beat' if count > 1 else 'beats'} {benchmark}."
    )
    return StepMResult(
        statistic=float(search.statistics[search.leader]),
        pvalue=float(pvalues.min()),
        method="Romano-Wolf stepwise test",
        nobs=scan.dates,
        details=search.details() | {"alpha": alpha},
        notes=(*search.notes, *search.cautions(count > 0)),
        _of_cases=scan.of_cases,
        _words=search.words()._replace(conclusion=conclusion),
        _charts={"ranking": search.ranking(superior, ("Beats the benchmark", "Could be luck"))},
        _rivals=search.rivals,
        _pvalues=pvalues,
        **simulated(scan.resampled.steps.maxima(), draws.seed),
    )
