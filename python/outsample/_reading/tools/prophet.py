"""The tables of Prophet's `cross_validation` and `predict`."""

from collections.abc import Collection

from outsample._base.types import Name
from outsample._reading.tools.tool import Tool


def _unscorable(name: str, others: Collection[Name]) -> str | None:
    owner, _, side = name.rpartition("_")
    if side in ("lower", "upper") and owner and owner in others:
        return "bounds that state no level"
    # `predict` gives the trend and the seasons beside yhat, each with bounds.
    has_components = "yhat" in others and "additive_terms" in others
    is_component = name != "yhat" and (f"{name}_lower" in others or name in ("cap", "floor"))
    return "components of yhat" if has_components and is_component else None


TOOL = Tool(
    marks=("ds", "cutoff"),
    usual={"actual": ("y",), "time": ("ds",), "origin": ("cutoff",)},
    unscorable=_unscorable,
)
