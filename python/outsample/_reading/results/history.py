"""The history that scales a panel of results, in any form that its outcomes may have."""

from __future__ import annotations

from typing import Any

import numpy as np

from outsample._dates import dates
from outsample._reading.panels.observed import Observed, read_observed
from outsample._reading.panels.reading import LongTable
from outsample._reading.results import labels
from outsample._reading.results.reading import read_outcomes
from outsample._reading.results.records import Membership
from outsample._reading.roles import Roles

_PANEL = "the panel"


def read_history(given: Any, table: LongTable) -> Observed:
    """Read a history as the panel itself was read: by its table's columns, or as outcomes."""
    import pandas as pd

    if not table.is_joined:
        return read_observed(given, "history", table.roles, table.members)
    own = next(iter(table.members.values()), table.series.labels)
    named = bool(table.members) and not table.listed_by
    try:
        history = read_outcomes(given)
        sources = {
            _PANEL: Membership(np.arange(len(own)), own, named, table.listed_by),
            labels.OUTCOMES: history.series,
        }
        codes = labels.matched(sources)[1]
    except (TypeError, ValueError) as error:
        raise type(error)(f"The history is read as outcomes are: {error}") from None
    places = pd.Index(codes[_PANEL]).get_indexer(pd.Index(codes[labels.OUTCOMES]))
    frame = pd.DataFrame({"series": places, "time": history.time, "actual": history.values})
    every = dates.as_index(range(len(own)))
    observed = read_observed(frame, "history", Roles("actual", "time"), {"series": every})
    return observed._replace(notes=(*history.notes, *labels.assumptions(sources)))
