"""Origins that are only labels, such as fold numbers. The dates forecast say when each began."""

from __future__ import annotations

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._dates import date_numbers, dates
from outsample._dates.calendar import Calendar
from outsample._dates.date_text import looks_like_date
from outsample._reading import column_names
from outsample._reading.panels import keys, timing
from outsample._reading.panels.keys import Key
from outsample._reading.panels.timing import Timing


def are_folds(origin: Key | None, time: Key | None) -> bool:
    """Whether the origins cannot be points on the calendar of the dates forecast."""
    if origin is None or time is None:
        return False
    labels = origin.labels
    if dates.holds_dates(labels) or dates.is_text(time.labels):
        return False
    if dates.is_text(labels):  # a few words among dates are mistakes
        return not any(looks_like_date(str(label)) for label in labels)
    if column_names.names_folds(labels.name):
        return True
    return dates.holds_dates(time.labels) and date_numbers.as_years(labels) is None


def _earliest(time: Key, groups: list[Key]) -> Key:
    """Give each row the first date of its group."""
    group, examples = keys.combinations(groups)
    first = time.codes[examples]
    np.minimum.at(first, group, time.codes)
    return time._replace(codes=first[group])


def _from_first_dates(series: Key, fold: Key, time: Key) -> Timing:
    calendar = Calendar.of(time.labels)
    time = time._replace(places=calendar.places(time.labels))
    first = _earliest(time, [fold])
    # Series that end on different dates have their folds at different dates too.
    if keys.of_difference(time, first).size > timing.longest_window(series, fold):
        first = _earliest(time, [series, fold])
    later = timing.counted_steps(series, first, time, keys.of_difference(time, first))
    origin = keys.of_numbers(first.places[first.codes] - 1)
    origin = origin._replace(labels=calendar.labels(origin.places).rename(None))
    step = keys.of_numbers(later.places[later.codes] + 1)
    return Timing(origin, time, step, period=calendar.period_name())


def fold_timing(series: Key, fold: Key, time: Key, step: Key | None) -> Timing:
    """Put each origin one period before its fold's first date, unless the steps are given."""
    if step is None:
        when = _from_first_dates(series, fold, time)
    else:
        when = timing.timing(series, None, time, step, 1)
    if repeat := keys.first_repeat([series, when.origin, when.time]):
        one, other = repeat
        raise ValueError(
            Message(
                f"Folds {fold.text(one)} and {fold.text(other)} in "
                f"{checks.shown(fold.labels.name)} both forecast {time.text(one)} from the same "
                "origin. Keep one of them, or name the dates on which they were made with ",
                Setting("origin"),
                ".",
            )
        )
    return when


def note(fold: Key) -> Message:
    return Message(
        f"Column {checks.shown(fold.labels.name)} labels folds, and the first date of each is "
        "taken to be one step ahead. If a gap came before it, name the steps with ",
        Setting("step"),
        ".",
    )
