"""The table of `Panel.to_frame`. Its quantiles are named as Nixtla's are."""

from outsample._base.types import Name
from outsample._reading.tools.tool import Tool

COLUMNS = ("series", "origin", "time", "step", "actual")
WEIGHT = "weight"  # after those, if the panel has weights


def column_name(model: Name, level: float | None) -> Name:
    if level is not None:
        return f"{model}_ql{level:g}"
    has_role = model in COLUMNS or str(model).strip().casefold() == WEIGHT
    return f"{model} (model)" if has_role else model


TOOL = Tool(marks=COLUMNS, usual={role: (role,) for role in (*COLUMNS, WEIGHT)})
