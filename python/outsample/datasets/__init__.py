"""Data to try the library on."""

from __future__ import annotations

from importlib import resources
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["us_macro"]


def us_macro() -> pd.DataFrame:
    """Return 203 quarters of US macroeconomic data, 1959Q1 to 2009Q3, indexed by quarter.

    The columns are real GDP, consumption, investment, federal spending and disposable income
    (`realgdp`, `realcons`, `realinv`, `realgovt`, `realdpi`); `cpi`; the money stock `m1`; the
    three-month bill rate `tbilrate`; unemployment `unemp`; population `pop`; annualised inflation
    `infl`; and the real rate `realint`. The last two are zero in the first quarter, which has no
    earlier price.

    The table is in the public domain. Skipper Seabold compiled it in December 2009 for
    statsmodels, which ships it as `macrodata`, from the Federal Reserve Bank of St. Louis (FRED)
    and the US Bureau of Labor Statistics.

    Examples
    --------
    >>> oos.datasets.us_macro().loc["2009Q3", ["infl", "unemp"]].tolist()
    [3.56, 9.6]
    """
    import pandas as pd

    with resources.files(__name__).joinpath("us_macro.csv").open("rb") as file:
        table = pd.read_csv(file)
    quarters = pd.period_range("1959Q1", periods=len(table), freq="Q", name="date")
    return table.drop(columns=["year", "quarter"]).set_axis(quarters)
