"""The quantiles of sample forecasts that a loss needs."""

from collections.abc import Collection
from dataclasses import replace

from outsample import _core
from outsample._base import checks
from outsample._base.types import Name
from outsample._data.panels.cells import Cells
from outsample._losses.loss import Loss
from outsample._reading.panels.columns import Outputs, checked_level

# The levels that forecast hubs ask for.
_USUAL_LEVELS = (0.01, 0.025, *(checked_level(k / 20) for k in range(1, 20)), 0.975, 0.99)


def _noted(cells: Cells, names: Collection[Name], what: str) -> Cells:
    note = f"The draws of {checks.listed(names)} are scored by their {what}."
    return replace(cells, notes=(*cells.notes, note)) if names else cells


def with_quantiles(cells: Cells, levels: Collection[float]) -> Cells:
    """Give each model that has draws the levels that it does not state itself."""
    models: dict[Name, Outputs] = dict(cells.models)
    for name, sample in cells.samples.items():
        lacking = [level for level in levels if level not in models[name]]
        drawn: Outputs = {level: _core.sample_quantiles(sample.draws, level) for level in lacking}
        models[name] = {**models[name], **drawn}
    return replace(cells, models=models)


def _for_point_loss(cells: Cells, loss: Loss) -> Cells:
    only_drawn = {name: sample for name, sample in cells.samples.items() if not sample.has_point}
    if not loss.rewards_median:
        return _noted(cells, only_drawn, "mean")
    models = with_quantiles(replace(cells, samples=only_drawn), [0.5]).models
    medians: dict[Name, Outputs] = {name: {None: models[name][0.5]} for name in only_drawn}
    return _noted(replace(cells, models={**cells.models, **medians}), only_drawn, "median")


def summarised(cells: Cells, loss: Loss) -> Cells:
    """Turn draws into the columns that the loss scores."""
    if not cells.samples:
        return cells
    if loss.scores == "point":
        return _for_point_loss(cells, loss)
    if loss.scores == "quantile":
        return with_quantiles(cells, [checked_level(loss.level)])
    if not (stated := cells.quantiles):
        what = f"{len(_USUAL_LEVELS)} quantiles from 0.01 to 0.99"
        return _noted(with_quantiles(cells, _USUAL_LEVELS), cells.samples, what)
    unstated = [name for name in cells.samples if list(cells.models[name]) == [None]]
    return _noted(with_quantiles(cells, stated), unstated, "quantiles, as the other models are")
