"""Corradi and Swanson's reality check for recursively estimated models."""

import functools
from typing import Any

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._display.charts import RankingChart
from outsample._inference import refitting, requirements
from outsample._inference.adjusted import AdjustedResult
from outsample._inference.search import search_words
from outsample._inputs import loss_functions
from outsample._inputs.loss_functions import LossLike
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
    refitting.require_recursive(run, _TEST, "spa")
    position = run._position("benchmark", benchmark)
    rivals = [rival for rival in range(len(run._models)) if rival != position]
    requirements.require_rivals(len(rivals))
    models = [refitting.refittable(run, model, _TEST) for model in (position, *rivals)]
    losses, design = requirements.scored(run, loss, position), run._design
    length = refitting.block_length_for(block_length, design.rows, "recursive-block", True)
    draws = checked_draws(n_resamples, rng, workers, progress)
    columns = sum(len(model._terms) + 3 for model in models)
    machine.require_memory(
        24 * columns * design.rows, f"Refitting {len(models):,} models", "Use spa."
    )
    benchmark, warnings = run._table.names[position], []
    if all(run._contains(rival, position) for rival in rivals) and any(
        run._nests(rival, position) for rival in rivals
    ):
        message = (
            f"Every rival nests {checks.shown(benchmark)}, so under the null this statistic "
            "collapses to zero and the bootstrap is not valid. Use nested_test."
        )
        warnings.append(validity.warn(message))

    evaluate: Any = functools.partial(loss_functions.call_loss, loss)
    if loss_functions.is_built_in(loss):
        evaluate = loss_functions.compiled(loss)
    else:
        draws = draws._replace(workers=1)  # a Python function would hold the GIL anyway
    with draws.job(_TEST) as job, np.errstate(all="ignore"):
        outcome = _core.recursive_reality_check(design.compiled(models), evaluate, length, job)
    fields = refitting.maximum_fields(run, position, rivals, outcome, draws.seed)
    fields["notes"] += tuple(warnings)
    means = losses._means()
    ranking = RankingChart.of(
        fields["_rivals"].name,
        means[rivals],
        1,
        losses._measure,
        None,
        ("", "Model"),
        (benchmark, means[position]),
    )
    return AdjustedResult(
        method="Corradi-Swanson recursive reality check",
        _words=search_words(benchmark, len(rivals), fields["details"]["model"], losses._measure, 1),
        _charts={"ranking": ranking},
        **fields,
    )
