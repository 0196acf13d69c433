"""The tables of Prophet's `cross_validation` and `predict`."""

import re
from collections.abc import Collection

from outsample._base.types import Name
from outsample._reading.tools.tool import Tool

# A merge of several models' tables puts a suffix, such as "_x", after every name.
_BOUND = re.compile(r"(?P<stem>.+)_(?:lower|upper)(?P<suffix>[\W_].*|)")
_COMPONENT = re.compile(
    r"(?:(?P<season>yearly|weekly|daily|holidays)|trend|(?:additive|multiplicative)_terms)"
    r"(?P<suffix>[\W_].*|)"
)


def _is_usual_component(name: str, others: Collection[Name]) -> bool:
    if not (match := _COMPONENT.fullmatch(name)) or f"yhat{match['suffix']}" not in others:
        return False
    return not match["season"] or f"trend{match['suffix']}" in others


def _unscorable(name: str, others: Collection[Name]) -> str | None:
    if (bound := _BOUND.fullmatch(name)) and bound["stem"] + bound["suffix"] in others:
        return "bounds that state no level"
    if _is_usual_component(name, others):
        return "components of yhat"
    # `predict` gives the trend and the seasons beside yhat, each with bounds.
    has_components = "yhat" in others and "additive_terms" in others
    is_component = name != "yhat" and (f"{name}_lower" in others or name in ("cap", "floor"))
    return "components of yhat" if has_components and is_component else None


TOOL = Tool(
    marks=("ds", "cutoff"),
    usual={"actual": ("y",), "time": ("ds",), "origin": ("cutoff",)},
    unscorable=_unscorable,
)
