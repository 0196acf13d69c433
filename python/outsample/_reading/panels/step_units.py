"""Steps that count a unit of their own, such as hours beside daily origins."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._dates.calendar import length_name
from outsample._reading.panels import keys
from outsample._reading.panels.keys import Key
from outsample._reading.panels.timing import Timing

if TYPE_CHECKING:
    import pandas as pd

_MONTHS = {"M": 1, "Q": 3, "Y": 12}
_WAY_OUT = "use a unit as pandas spells it, such as 'min', 'h', 'D', 'B', 'W', 'MS', 'QS' or 'YS'"


def checked_unit(text: Any) -> pd.offsets.BaseOffset:
    """Return a length of time. It has no anchor, so a week from a Monday is a Monday."""
    import pandas as pd

    if not isinstance(text, str):
        raise TypeError(checks.refusal("step_unit", text, _WAY_OUT))
    refusal = ValueError(checks.refusal("step_unit", text, _WAY_OUT))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of spellings that a later pandas drops
            unit = pd.tseries.frequencies.to_offset(f"{text}S" if text[-1:] in _MONTHS else text)
    except ValueError:
        raise refusal from None
    kind = unit.rule_code.partition("-")[0]
    if unit.n < 1:
        raise refusal
    if kind in ("MS", "ME", "QS", "QE", "YS", "YE"):
        return pd.DateOffset(months=unit.n * _MONTHS[kind[0]])
    if kind in ("D", "W"):
        return pd.DateOffset(days=unit.n * (7 if kind == "W" else 1))
    if kind == "B" or isinstance(unit, pd.offsets.Tick):
        return unit
    raise refusal


def _moved(days: pd.DatetimeIndex, unit: pd.offsets.BaseOffset, count: int) -> pd.DatetimeIndex:
    import pandas as pd

    moved = days + unit * count
    keeps_month_ends = "months" in unit.kwds and days.is_month_end.all()
    return moved + pd.offsets.MonthEnd(0) if keeps_month_ends else moved


def other_date(given: Key, step: Key, unit: pd.offsets.BaseOffset, forward: bool) -> Key:
    """Return the dates that lie each row's step after the given ones, or before them."""
    import pandas as pd

    labels = given.labels
    days = labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels
    if not isinstance(days, pd.DatetimeIndex):
        facts = f" needs dates, but {checks.shown(labels.name)} has {given.text(0)}. "
        raise ValueError(Message(Setting("step_unit"), facts, "Give dates, or leave it out."))
    step = keys.as_steps(step)
    try:
        first, *rest = (_moved(days, unit, k if forward else -k) for k in step.places.tolist())
    except (OverflowError, ValueError):
        facts = f"Steps of up to {np.abs(step.places).max():,} lead to no valid date. Check "
        raise ValueError(Message(facts, Setting("step_unit"), ".")) from None
    every = first.append(rest).rename(None)
    return keys.as_dates(keys.coded(every[step.codes.astype(np.int64) * given.size + given.codes]))


def _name_of(unit: pd.offsets.BaseOffset) -> str:
    if "months" in unit.kwds:
        return length_name("month", unit.kwds["months"])
    if "days" in unit.kwds:
        return length_name("day", unit.kwds["days"])
    if unit.rule_code == "B":
        return length_name("weekday", unit.n)
    return length_name("instant", unit.nanos // 1000)


def with_true_steps(
    when: Timing, given: Key, unit: pd.offsets.BaseOffset
) -> tuple[Timing, list[str]]:
    """Keep the steps in the dates' periods if each given one is a whole number of them."""
    column, name = checks.shown(given.labels.name), _name_of(unit)
    given = keys.as_steps(given)
    pairs = keys.combinations([given, when.step])[1]
    if not when.period or not len(pairs) == given.size == when.step.size:
        return when._replace(step=given, period=name), []
    note = f"The steps are the {name} in {column}, counted in {when.period}."
    return when, [] if name == when.period else [note]


def assumed(step: Key, period: str) -> Message:
    return Message(
        f"The steps in {checks.shown(step.labels.name)} are taken to count {period}, as the dates "
        "do. If they have another unit, give it as ",
        Setting("step_unit"),
        ", such as 'h' for hours.",
    )
