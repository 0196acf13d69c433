"""The table of `Panel.to_frame`. Its quantiles are named as Nixtla's are."""

from outsample._base.types import Name
from outsample._reading.tools.tool import Tool

COLUMNS = ("series", "origin", "time", "step", "actual")


def column_name(model: Name, level: float | None) -> Name:
    return model if level is None else f"{model}_ql{level:g}"


TOOL = Tool(marks=COLUMNS, usual={role: (role,) for role in COLUMNS})
