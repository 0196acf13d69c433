"""Returns rewritten so that comparing their means compares Sharpe ratios."""

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats
from outsample._reading.tables import Table

MEASURE = "Sharpe ratio"


def influences(returns: Table) -> Table:
    """Replace each return by its column's Sharpe ratio plus its influence on that ratio."""
    values = _core.sharpe_influences(returns.values)
    if (cell := _core.first_non_finite(values)) is not None:
        raise ValueError(
            f"The returns of {checks.model_name(returns.names[cell[1]])} are constant and not "
            "zero, so their Sharpe ratio is infinite. Subtract the risk-free rate from every "
            "column first, which makes cash zero."
        )
    return returns._replace(values=values)


def twin(influences: Floats, benchmark: Floats) -> Floats:
    """Return the column that is the benchmark at another leverage, or else the benchmark.

    Rounding alone would tell two such columns apart, and always in the same direction.
    """
    column = _core.sharpe_twin(influences, benchmark)
    return benchmark if column < 0 else np.array(influences[:, column])
