"""How far apart dates usually are, whatever weekends, holidays and gaps lie among them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from outsample._base.types import Floats, Positions

if TYPE_CHECKING:
    import pandas as pd

HOUR, DAY = 3600, 86_400  # in seconds
_LONGER_PERIODS = (7, 14, 30.4, 91, 182, 365)  # in days


def seconds_between(dates: pd.Index) -> Floats:
    import pandas as pd

    moments = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
    steps: Floats = np.diff(moments.to_numpy("M8[us]")) / np.timedelta64(1, "s")
    return steps


def usual_step(steps: Floats | Positions) -> float:
    """Return the median, as a step that occurs: the mean of a day and a weekend is no period."""
    return float(np.quantile(steps, 0.5, method="lower"))


def is_steady(dates: pd.Index) -> bool:
    """Whether sorted dates mostly step by one period of a calendar or a clock."""
    steps = seconds_between(dates)
    usual = usual_step(steps)
    if steps.min() <= 0 or (
        DAY % usual and not np.isclose(usual / DAY, _LONGER_PERIODS, 0.08).any()
    ):
        return False
    # Months differ in length, and weekends and nights make some steps longer.
    return bool(steps.min() > 0.85 * usual and np.mean(steps < 1.15 * usual) >= 0.7)
