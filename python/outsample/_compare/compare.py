"""`compare`: gather the facts, make a plan, and carry it out."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from outsample._base import checks, validity
from outsample._base.draws import checked_draws
from outsample._base.messages import Message, Setting
from outsample._base.types import Name, Seed
from outsample._compare import run
from outsample._compare.plan import caveats_without_benchmark, plan
from outsample._compare.report import Report
from outsample._compare.situation import situation_of
from outsample._data import tables
from outsample._data.benchmark import with_benchmark
from outsample._data.forecasts import Forecasts
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Predictions, Scores
from outsample._inference import requirements


def _declared_nested(data: Scores | Predictions, benchmark: int | None, nested: Any) -> list[int]:
    if nested is None or (isinstance(nested, bool | np.bool_) and not nested):
        return []
    if benchmark is None:
        way_out = Message(" says which models nest the benchmark, so give ", Setting("benchmark"))
        raise ValueError(Message(Setting("nested"), way_out, " too."))
    if isinstance(data, Scores):
        raise ValueError(
            Message(
                Setting("nested"),
                " needs the forecasts themselves, since Clark and West's adjustment cannot be had "
                "from losses. Give the forecasts and the actual values, or leave it out.",
            )
        )
    if isinstance(nested, bool | np.bool_):
        return [model for model in range(len(data.table.names)) if model != benchmark]
    larger = sorted(data.position("nested", name) for name in checks.name_list("nested", nested))
    if benchmark in larger:
        raise ValueError(Message(Setting("nested"), " lists the benchmark itself. Leave it out."))
    return larger


def compare(
    data: Losses | Forecasts,
    benchmark: Any = None,
    *,
    loss: LossLike = "squared",
    alpha: float = 0.05,
    nested: bool | Iterable[Name] | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Report:
    """Compare every model with a benchmark, using the tests that are valid for these data.

    The verdict is yes, no, or too little evidence to tell, and the report says why each test was
    chosen. A `Backtest` knows its nesting, scheme, horizon and fitting loss, and the choice uses
    them all.

    Parameters
    ----------
    data : Losses, Forecasts or Backtest
    benchmark : name or 1-D array, optional
        A model, or the benchmark's own losses, returns or forecasts. Without one, the question is
        which models could be the best.
    loss : loss
        How to score `Forecasts`; see `Forecasts.losses`.
    alpha : float
        The level of the verdict, of the intervals and of the confidence set.
    nested : True or list of names, optional
        Forecasts made elsewhere by the benchmark's model with extra estimated predictors. True
        means all the rivals. Their tests then allow for the noise of that estimation.
    n_resamples, rng, workers, progress
        As in `spa`.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(200, 3)) * [1.0, 0.7, 1.1]
    >>> losses = oos.Losses(errors**2, names=["old", "new", "other"])
    >>> oos.compare(losses, "old", rng=1).to_dict()["answer"]
    'yes'
    >>> oos.compare(losses, rng=1).overall.included
    ['new']
    """
    record = requirements.require_losses(data, "compare", loss)
    alpha = checks.fraction("alpha", alpha)
    draws = checked_draws(n_resamples, rng, workers, progress)
    position = None
    if tables.is_series(benchmark):
        record, position = with_benchmark(record, benchmark), len(record.table.names)
    elif benchmark is not None:
        position = record.position("benchmark", benchmark)
    requirements.require_rivals(len(record.table.names) - 1)
    facts = situation_of(record, position, loss, _declared_nested(record, position, nested))
    # A report keeps its caveats in its notes, and does not warn.
    with validity.collected_warnings():
        if position is None:
            caveats = caveats_without_benchmark(facts, draws.n_resamples, alpha)
            return Report(run.among_themselves(caveats, record, loss, alpha, draws))
        planned = plan(facts, draws.n_resamples, alpha)
        return Report(run.against_benchmark(planned, record, position, loss, alpha, draws))
