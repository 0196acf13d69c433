"""The tables of statsforecast, mlforecast, neuralforecast, hierarchicalforecast and TimeGPT."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._reading import lookup
from outsample._reading.roles import Roles
from outsample._reading.tools.tool import Arrangement, Quantile, Tool

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = r"\d+(?:\.\d+)?(?:e-\d+)?"
_BOUND = re.compile(rf"(?P<model>.+)-(?P<side>lo|hi)-(?P<coverage>{_NUMBER})")
_QUANTILES = [
    re.compile(rf"(?P<model>.+)[-_]ql(?P<level>{_NUMBER})"),
    re.compile(rf"(?P<model>.+)_q(?P<level>{_NUMBER})_d{_NUMBER}"),
]
_PERCENTILE = re.compile(rf"(?P<model>.+)-q-(?P<percent>{_NUMBER})")
_PARAMETER = re.compile(
    r"(?P<model>.+)-(?:loc|scale|df|logits|total_count|log_mu|beta_[lr]"
    r"|(?:spline|quantile)_\w+_\d+|(?:mu|std|lambda|weight|probs|total_count)-\d+)"
)
_DRAW = re.compile(r".+-sample-\d+")
_NO_ORIGIN = Message(
    "The table has no origins, so each row is taken for a forecast one step ahead. If they look "
    "further, name the origins with ",
    Setting("origin"),
    " or give the step as ",
    Setting("horizon"),
    ".",
)


def _finish(frame: pd.DataFrame, roles: Roles) -> Arrangement:
    """Cross-validation gives the cutoffs, and `predict` does not."""
    has_cutoffs = lookup.find(frame, ["cutoff"]) is not None
    return Arrangement(frame, roles, if_no_steps="" if has_cutoffs else _NO_ORIGIN)


def _quantile_in(name: str) -> Quantile | None:
    if match := _BOUND.fullmatch(name):
        half = float(match["coverage"]) / 200
        return Quantile(match["model"], 0.5 + half if match["side"] == "hi" else 0.5 - half)
    for pattern in _QUANTILES:
        if match := pattern.fullmatch(name):
            return Quantile(match["model"], float(match["level"]))
    if match := _PERCENTILE.fullmatch(name):
        return Quantile(match["model"], float(match["percent"]) / 100)
    return None


def _unscorable(name: str, others: Collection[Name]) -> str | None:
    if _DRAW.fullmatch(name):
        return "draws from a distribution"
    match = _PARAMETER.fullmatch(name)
    return "parameters of a distribution" if match and match["model"] in others else None


TOOL = Tool(
    marks=("unique_id", "ds"),
    usual={"actual": ("y",), "time": ("ds",), "origin": ("cutoff",), "series": ("unique_id",)},
    finish=_finish,
    quantile_in=_quantile_in,
    unscorable=_unscorable,
)
