"""Corradi and Swanson's reality check for recursively estimated models."""

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._display.charts import RankingChart
from outsample._inference import requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.hypotheses import search_words
from outsample._inference.refitting import conditions
from outsample._inference.refitting.maximum import Maximum
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._models.backtest import Backtest

_TEST = "recursive_reality_check"


def recursive_reality_check(
    data: Backtest,
    benchmark: Name,
    *,
    loss: LossLike = "squared",
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> AdjustedResult:
    """Test whether any recursively estimated model beats a benchmark (Corradi and Swanson, 2007).

    Every model is refitted in every resample, so the p-value allows for estimation error. That
    matters when `loss` is not the loss that the models were fitted with. `.pvalues` has each
    model's step-down adjusted p-value. The arguments are those of `spa`, with moving blocks.

    Examples
    --------
    >>> models = {name: oos.Linear({name: 2}) for name in ["tbilrate", "unemp", "infl"]}
    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
    >>> oos.recursive_reality_check(run, "unemp", loss="absolute", rng=1).details["model"]
    'infl'
    """
    run = requirements.require_backtest(data, _TEST)
    conditions.require_recursive(run, _TEST, "spa")
    position = run.position("benchmark", benchmark)
    rivals = [rival for rival in range(len(run.models)) if rival != position]
    requirements.require_rivals(len(rivals))
    models = [conditions.refittable(run, model, _TEST) for model in (position, *rivals)]
    losses, design = run.scored(loss, position), run.design
    length = conditions.block_length_for(block_length, design.rows, "recursive-block", True)
    draws = checked_draws(n_resamples, rng, workers, progress)
    columns = sum(len(model.terms) + 3 for model in models)
    machine.require_memory(
        24 * columns * design.rows, f"Refitting {len(models):,} models", "Use spa."
    )
    benchmark = run.table.names[position]
    warnings: list[str] = []
    if all(run.contains(rival, position) for rival in rivals) and any(
        run.nests(rival, position) for rival in rivals
    ):
        message = (
            f"Every rival nests {checks.shown(benchmark)}, so under the null this statistic "
            "collapses to zero and the bootstrap is not valid. Use nested_test."
        )
        warnings.append(validity.warn(message))

    chosen = loss_of(loss)
    kernel = chosen.point_kernel()
    evaluate = chosen.by_function if kernel is None else kernel
    if kernel is None:
        draws = draws._replace(workers=1)  # a Python function would hold the GIL anyway
    with draws.job(_TEST) as job, np.errstate(all="ignore"):
        outcome = _core.recursive_reality_check(design.compiled(models), evaluate, length, job)
    warnings += conditions.linearised_notes(outcome.linearised)
    maximum = Maximum(run, position, rivals, outcome, draws.seed, losses=losses)
    means = losses.means()
    ranking = RankingChart.of(
        lambda rival: run.table.names[rivals[rival]],
        means[rivals],
        1,
        losses.measure,
        None,
        ("", "Model"),
        (benchmark, means[position]),
    )
    words = search_words(benchmark, len(rivals), maximum.leader_name, losses.measure, 1)
    return maximum.result(
        "Corradi-Swanson recursive reality check", words, {"ranking": ranking}, warnings, {}
    )
