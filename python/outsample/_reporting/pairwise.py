"""Each model alone against the benchmark, by the test that suits that pair."""

from typing import Any, NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats
from outsample._inference import hac as variances
from outsample._inference import tails
from outsample._inference.hac import HAC
from outsample._inputs.forecasts import Forecasts
from outsample._inputs.loss_functions import LossLike
from outsample._inputs.losses import Losses
from outsample._models.backtest import Backtest


class Pairwise(NamedTuple):
    pvalues: Floats  # one-sided, for every column
    by_clark_west: Any  # a boolean for every column
    reasons: list[str]
    caveats: list[str]


def _one_sided(ratios: Floats, degrees: int, constant: Any) -> Floats:
    """No evidence, as from a copy of the benchmark, gives 1."""
    return np.where(
        np.isnan(ratios) | ((ratios == 0) & constant), 1.0, tails.t_pvalue(ratios, degrees)
    )


def pairwise_tests(
    data: Losses | Forecasts, losses: Losses, benchmark: int, loss: LossLike, workers: int
) -> Pairwise:
    values, names = losses._table.values, losses._table.names
    dates, count = values.shape
    cosine = HAC("cosine")
    ratios = _core.differential_ratios(
        values, benchmark, losses._sign, variances.compiled(cosine, dates), workers
    )
    copies = np.zeros(count, bool)
    for model in np.flatnonzero(ratios == 0):
        copies[model] = not _core.differential(values, benchmark, int(model), 1)[0].any()
    pvalues = _one_sided(ratios, variances.cosines(cosine, dates), copies)

    chosen, caveats = np.zeros(count, bool), []
    if np.isnan(ratios).any():
        name = checks.shown(names[int(np.argmax(np.isnan(ratios)))])
        caveats.append(
            f"The cosine variance of {name} is zero, so its pairwise p-value is set to 1."
        )
    if isinstance(data, Backtest):
        larger = np.array([data._nests(model, benchmark) for model in range(count)])
        smaller = np.array([data._nests(benchmark, model) for model in range(count)])
        if loss == "squared" and getattr(data._models[benchmark], "loss", None) == "squared":
            chosen = larger
        if chosen.any():
            hac = variances.compiled(variances.clark_west_hac(data._horizon), dates)
            adjusted = _core.adjusted_ratios(
                data._table.values, benchmark, data._actual, hac, workers
            )
            pvalues = np.where(chosen, _one_sided(adjusted, 0, copies), pvalues)
        if (doubtful := np.flatnonzero((larger | smaller) & ~chosen)).size:
            caveats.append(
                "The benchmark is nested with "
                f"{checks.listed([names[int(i)] for i in doubtful], 3)}, where Diebold-Mariano "
                "tends to favour the smaller model."
            )
    reasons = []
    if chosen.any():
        reasons.append(
            "A model that nests the benchmark gets the Clark-West test, which allows for the "
            "noise of estimating its extra coefficients. It can find that they matter even if "
            "the loss is higher."
        )
    if chosen.sum() < count - 1:
        reasons.append(
            f"{'Any other' if chosen.any() else 'Each'} model gets the one-sided "
            "Diebold-Mariano test, with the cosine variance because it holds its size when "
            "losses are autocorrelated."
        )
    return Pairwise(pvalues, chosen, reasons, caveats)
