"""The losses that users pass by name."""

from typing import Any

import numpy as np

from outsample import _core
from outsample._base.messages import Message, Setting
from outsample._losses.loss import Fit, Loss, Targets

_PROBABILITIES = "It needs actual values of 0 or 1, and forecasts that are probabilities"


def _with_kernel(key: str, name: str, **traits: Any) -> Loss:
    return Loss(key, name, _core.Loss(key, 0.0), **traits)


def _log_loss(y: Any, p: Any) -> Any:
    losses = np.where(y, -y * np.log(p), 0) - np.where(y == 1, 0, (1 - y) * np.log1p(-p))
    return losses + np.where((p < 0) | (p > 1), np.inf, 0)


SQUARED = _with_kernel(
    "squared",
    "squared loss",
    fit=Fit(lambda y, f: (y - f) ** 2, has_solver=True),
    is_squared_error=True,
    can_underflow=True,
)
ABSOLUTE = _with_kernel("absolute", "absolute loss", rewards_median=True, name_if_scaled="MASE")
QLIKE = _with_kernel(
    "qlike",
    "qlike loss",
    # This is qlike but for terms without the forecast, and allows an actual value of zero.
    fit=Fit(lambda y, f: np.log(f) + y / f, targets=Targets(0, np.inf, "of 0 or more")),
    if_undefined=Message(
        "qlike needs positive values. If an actual can be zero, use ",
        Setting(
            "loss", "mse", "`lambda y, f: np.log(f) + y / f`, which gives the same comparisons"
        ),
        ".",
    ),
)
MAPE = _with_kernel(
    "mape",
    "MAPE",
    rewards_median=True,
    if_undefined=Message(
        "MAPE divides by the actual value. Use ",
        Setting("loss", "smape"),
        " or ",
        Setting("loss", "mae"),
        ".",
    ),
)
SMAPE = _with_kernel("smape", "sMAPE", rewards_median=True)
BRIER = _with_kernel(
    "brier", "Brier score", fitted_as="squared", if_undefined=f"{_PROBABILITIES}, from 0 to 1."
)
LOG = _with_kernel(
    "log",
    "log loss",
    fit=Fit(_log_loss, targets=Targets(0, 1, "from 0 to 1"), needs_probabilities=True),
    if_undefined=Message(
        f"{_PROBABILITIES}, and it is infinite for a certainty that proved wrong. ",
        Setting("loss", "brier"),
        " is finite there.",
    ),
)
WIS = Loss("wis", "weighted interval score", scores="quantiles")
CRPS = Loss(
    "crps",
    "CRPS",
    scores="quantiles",
    scores_draws=True,
    if_undefined="From draws, it needs at least two in every cell. If there are, rescale the data.",
)

BY_NAME = {
    "squared": SQUARED,
    "absolute": ABSOLUTE,
    "qlike": QLIKE,
    "mape": MAPE,
    "smape": SMAPE,
    "brier": BRIER,
    "log": LOG,
    "mse": SQUARED,
    "mae": ABSOLUTE,
    "wis": WIS,
    "crps": CRPS,
}
