"""The papers' data-generating processes, for `simulate`.

Each takes its parameters and `rng`, and returns what `backtest` or `Losses` takes. In every mapping
the target is "y".
"""

from outsample.processes._clark_west import clark_west
from outsample.processes._corradi_swanson import corradi_swanson_2001, corradi_swanson_2005
from outsample.processes._doko_tchatoka_haque import doko_tchatoka_haque
from outsample.processes._hansen import equal_accuracy, hansen

__all__ = [
    "clark_west",
    "corradi_swanson_2001",
    "corradi_swanson_2005",
    "doko_tchatoka_haque",
    "equal_accuracy",
    "hansen",
]
