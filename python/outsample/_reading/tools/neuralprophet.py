"""The table of NeuralProphet's `predict`, which has a column for each step."""

import re
from collections.abc import Collection

from outsample._base.types import Name
from outsample._reading.tools.tool import Quantile, Tool

_QUANTILE = re.compile(r"(?P<model>yhat\d+) (?P<percent>\d+(?:\.\d+)?)%")
_FORECAST = re.compile(r"yhat(?P<step>\d+)(?: [\d.]+%)?")
_COMPONENT = re.compile(
    r"trend|(?:ar|residual)\d+|(?:season|events?|(?:lagged|future)_regressors?)_.+"
)


def _quantile_in(name: str) -> Quantile | None:
    match = _QUANTILE.fullmatch(name)
    return Quantile(match["model"], float(match["percent"]) / 100) if match else None


def _unscorable(name: str, others: Collection[Name]) -> str | None:
    if "ds" not in others or "yhat1" not in others:
        return None
    if (match := _FORECAST.fullmatch(name)) and match["step"] != "1":
        return "later steps of yhat1"
    return "components of yhat1" if _COMPONENT.fullmatch(name) else None


# Its other columns are too plain to tell a panel by, so only the names are known.
TOOL = Tool(quantile_in=_quantile_in, unscorable=_unscorable)
