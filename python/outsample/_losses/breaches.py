"""A quantile's check of evidence."""

import numpy as np

from outsample._base import checks
from outsample._base.types import Floats, Name

_FEWEST_BREACHES = 5


def few_breaches(level: float, actual: Floats, quantiles: Floats, model: Name) -> str:
    """Say what is lacking if the leading quantile has hardly been tried by the tail."""
    tail = min(level, 1 - level)
    expected = tail * len(actual)
    breaches = int(np.count_nonzero(actual < quantiles if level < 0.5 else actual > quantiles))
    # Where many were due, having few is itself evidence: the quantile is too wide.
    if tail > 0.25 or breaches >= _FEWEST_BREACHES or expected >= _FEWEST_BREACHES:
        return ""
    return (
        f"The {level:g} quantile of {checks.model_name(model)} has {breaches} "
        f"breach{'' if breaches == 1 else 'es'} in {checks.counted(len(actual), 'date')}, where "
        f"{expected:.2g} would be expected. With so few, the thinner quantile wins whether or not "
        f"it is right. About {_FEWEST_BREACHES / tail:,.0f} dates, or a less extreme level, would "
        "help."
    )
