"""Which columns are models. Tables, panels and the command line all decide it here."""

from __future__ import annotations

import decimal
import numbers
import re
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks, validity
from outsample._base.messages import Message, Setting
from outsample._base.types import Name
from outsample._dates import date_names
from outsample._reading import column_names, key_numbers
from outsample._reading.frame_dates import EDGE, examined, first_numbers, own_dates, shows_dates
from outsample._reading.key_numbers import DATES
from outsample._reading.tools import registry

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_ROWS = 1000
_MOST_CROSSINGS = 0.05  # as a share; quantiles that were fitted one by one sometimes cross
_BOUND = re.compile(
    r"(?P<model>.+)_(?:lo|hi|low|high|lwr|upr|[qp]\d\d?|(?P<level>q0_\d+))|lower|upper"
)
_DRAW = re.compile(r"(?P<model>.+)_(?:sample|draw)_?\d+")
_TIMING = re.compile(r"(?:fit|train|pred|predict|run)_?time_(?P<model>.+)")


def never_models(frame: pd.DataFrame) -> dict[Name, str]:
    """Return the columns that are dates, steps or keys, each with what it holds."""
    found: dict[Name, str | None] = {}
    for _, column in examined(frame):
        if column.dtype.kind in "iuf":
            found[column.name] = key_numbers.why_no_model(column.name, first_numbers(column))
        elif column.dtype.kind == "m":
            found[column.name] = "spans of time"
        elif shows_dates(column):
            found[column.name] = DATES
        elif column_names.is_stored_index(column.name):
            found[column.name] = "a stored index"
    return {name: reason for name, reason in found.items() if reason is not None}


def unless_all(
    found: dict[Name, str], frame: pd.DataFrame, names: Sequence[Name]
) -> dict[Name, str]:
    """Return the columns to leave out, or none if no other of the `names` could be a model."""
    if not found:
        return found
    keys = never_models(frame.head(SAMPLE_ROWS))
    rest = (name for name in names if name not in found and name not in keys)
    return found if any(_holds_numbers(frame[name]) for name in rest) else {}


def bookkeeping(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns that only describe a backtest's rows, each with what it holds."""
    edges = [*names[:EDGE], *names[-EDGE:]]
    found = {name: why for name in edges if (why := column_names.bookkeeping_in(name))}
    return unless_all(found, frame, names)


def usual_models(
    frame: pd.DataFrame, taken: Collection[Name] = (), named: Collection[Name] = ()
) -> list[Name]:
    """Return the columns that are models unless the user says otherwise, less those `taken`.

    It warns of those that it leaves out, unless they are plainly dates or they label the rows.
    Those that are `named` stay.
    """
    unused = [name for name in frame.columns.tolist() if name not in taken]
    found = never_models(frame) | bookkeeping(frame, unused)
    others = {name: why for name, why in found.items() if name not in taken and name not in named}
    doubtful = [name for name in others if others[name] != DATES or frame[name].dtype.kind in "iuf"]
    parts = (name for name in unused if date_names.is_time_name(name) or date_names.date_part(name))
    may_label = len(unused) < 2 * EDGE and next(parts, None) is not None
    own = own_dates(frame) if may_label or DATES in map(others.get, doubtful) else None
    labelling = [] if own is None else own.names
    for name in doubtful:
        if name not in labelling:
            validity.warn_of_reading(
                Message(
                    f"Column {checks.shown(name)} holds {others[name]}, so it is left out. If it "
                    "is a model, rename it or list it in ",
                    Setting("models", python="`models`"),
                    ".",
                )
            )
    return [name for name in unused if name not in others and name not in labelling]


def _holds_numbers(column: pd.Series) -> bool:
    present = column.head(SAMPLE_ROWS).dropna()
    first = (column.dropna() if present.empty else present).head(1).tolist()
    return bool(first) and isinstance(first[0], numbers.Real | decimal.Decimal)


def without_numbers(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    return {name: "text or empty" for name in names if not _holds_numbers(frame[name])}


def _unowned_quantiles(frame: pd.DataFrame, names: Sequence[Name]) -> list[Name]:
    """Return columns named by levels, if they rise with them as models named so would not."""
    levels = {name: level for name in names if (level := column_names.level_in(name))}
    rising = [
        name for name in sorted(levels, key=levels.__getitem__) if frame[name].dtype.kind in "iuf"
    ]
    if len({levels[name] for name in rising}) < 2:
        return []
    rises = np.diff(frame.head(SAMPLE_ROWS)[rising].to_numpy(np.float64), axis=1)
    crossed = np.count_nonzero(rises < 0)
    return rising if crossed < _MOST_CROSSINGS * np.count_nonzero(rises > 0) else []


def _keeps_to_one_side(frame: pd.DataFrame, name: Name, other: Name) -> bool:
    if any(frame[own].dtype.kind not in "iuf" for own in (name, other)):
        return False
    gaps = np.diff(frame.head(SAMPLE_ROWS)[[name, other]].to_numpy(np.float64), axis=1)
    fewer, more = sorted([np.count_nonzero(gaps < 0), np.count_nonzero(gaps > 0)])
    return bool(fewer < _MOST_CROSSINGS * more)


def _companions(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns that are named after another model, as its bounds, draws or timings."""
    keyed = {date_names.key(name): name for name in names if isinstance(name, str)}
    found: dict[Name, str] = {}
    for word, name in keyed.items():
        if (draw := _DRAW.fullmatch(word)) and draw["model"] in keyed:
            found[name] = "draws from a distribution"
        elif (timing := _TIMING.fullmatch(word)) and timing["model"] in keyed:
            found[name] = "records of the fit"
        elif (bound := _BOUND.fullmatch(word)) and not registry.quantile_in(name):
            other = keyed.get(bound["model"] or ("upper" if word == "lower" else "lower"))
            # "ar_p12" may be a rival of "ar", but then it is not always above it or below it.
            if other is not None and (bound["level"] or _keeps_to_one_side(frame, name, other)):
                found[name] = "bounds or quantiles; name them like 'model_ql0.05'"
    return found


def not_forecasts(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns beside forecasts that no loss can score, each with what it holds."""
    found = bookkeeping(frame, names)
    unowned = "quantiles of no named model; name them like 'model_ql0.05'"
    found |= dict.fromkeys(_unowned_quantiles(frame, names), unowned)
    return found | _companions(frame, names) | registry.unscorable(frame, names)


def bounds_among(names: Sequence[Name]) -> dict[Name, str]:
    """Return the quantiles of models whose point forecasts are here. Others may be rivals."""
    known, quantiles = set(names), {name: registry.quantile_in(name) for name in names}
    return {n: "bounds or quantiles" for n, q in quantiles.items() if q and q.model in known}


def not_point_forecasts(frame: pd.DataFrame, names: Sequence[Name]) -> dict[Name, str]:
    """Return the columns that go with some model's forecasts, each with what it holds."""
    bounds = {name: "bounds or quantiles" for name in names if registry.quantile_in(name)}
    return bounds | not_forecasts(frame, names)


def left_out_note(reasons: dict[Name, str]) -> tuple[str, ...]:
    groups: dict[str, list[Name]] = {}
    for name, reason in reasons.items():
        groups.setdefault(reason, []).append(name)
    parts = "; ".join(f"{checks.listed(names)} ({reason})" for reason, names in groups.items())
    return (f"These columns are not taken for models: {parts}.",) if groups else ()
