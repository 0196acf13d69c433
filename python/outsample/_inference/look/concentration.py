"""A result that rests on a few dates, series or cases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._data.evidence import FEWEST_WINDOWS
from outsample._dates import dates, spans
from outsample._display.text import capital
from outsample._inference.hypotheses import benchmark_text
from outsample._inference.look.lead import Finding, Lead, Rows

# Shares of the squared gaps: one that is always worth telling, and one that is if it decides.
_NEARLY_ALL, _MOST = 0.95, 0.5
_OUTSTANDING = 50  # the mean square of such rows over that of the rest
# Without the few rows, a t-ratio must pass from one of these to the other.
_CLEAR_LEAD, _NO_LEAD = 2.0, 0.5
_HIDDEN_LEAD, _UNCLEAR_LEAD = 3.0, 1.3
_DOMINANT = 6  # a series' loss over the average of the others
_MOST_SPANS = 4
_CUMULATIVE_PLOT = Setting("html", "PATH", "a report's plot('cumulative')")


class _Few(NamedTuple):
    rows: list[int]
    share: float
    made_lead: bool
    hid_lead: bool


def _few(rows: Rows | None) -> _Few | None:
    """Find the few rows that hold nearly all of the gaps, or enough to decide the result."""
    if rows is None or (count := len(rows.gains)) < FEWEST_WINDOWS:
        return None
    most = max(1, min(max(3 * rows.overlap, count // 50), count // 10))
    found, share, ratio, ratio_without = _core.concentration(rows.gains, most, _MOST)
    if not found or share * (count - len(found)) < _OUTSTANDING * (1 - share) * len(found):
        return None
    ratio, ratio_without = ratio / rows.overlap**0.5, ratio_without / rows.overlap**0.5
    made = ratio > _CLEAR_LEAD and ratio_without < _NO_LEAD
    hid = ratio < _UNCLEAR_LEAD and ratio_without > _HIDDEN_LEAD
    return _Few(found, share, made, hid) if made or hid or share >= _NEARLY_ALL else None


def hides_a_lead(lead: Lead) -> bool:
    """Whether a model that lost would have won clearly, but for a few dates."""
    few = _few(lead.dates)
    return few is not None and few.hid_lead and few.share >= _NEARLY_ALL


def _percent(share: float) -> str:
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def _facts(lead: Lead, few: _Few, subject: str) -> str:
    one, model = len(few.rows) == 1, checks.model_name(lead.model)
    facts = (
        f"{capital(subject)} {'holds' if one else 'hold'} {_percent(few.share)} of the squared "
        f"gaps between {model} and {benchmark_text(lead.benchmark)}, so the result rests on "
        f"{'it' if one else 'them'}."
    )
    if few.hid_lead:
        return f"{facts} In the rest, {model} is clearly ahead."
    return f"{facts} In the rest, {model} has no clear lead." if few.made_lead else facts


def _episodes(rows: Sequence[int], reach: int) -> list[tuple[int, int]]:
    """Join rows that are close together, and give each group's first and last."""
    episodes = [(rows[0], rows[0])]
    for row in rows[1:]:
        if row - episodes[-1][1] <= reach:
            episodes[-1] = (episodes[-1][0], row)
        else:
            episodes.append((row, row))
    return episodes


def _dates_text(lead: Lead, rows: Rows, few: _Few) -> str:
    labels = rows.labels
    episodes = _episodes(few.rows, max(3, rows.overlap))
    named = ", ".join(
        " to ".join(dates.label_text(labels, row) for row in dict.fromkeys(episode))
        for episode in episodes[:_MOST_SPANS]
    )
    named += " and others" if len(episodes) > _MOST_SPANS else ""
    facts = _facts(lead, few, f"{len(few.rows):,} of the {len(labels):,} dates ({named})")
    if len(episodes) > _MOST_SPANS:
        return Message(facts, " To see them all, use ", _CUMULATIVE_PLOT, ".")
    skipped = [(spans.bound(labels, first), spans.bound(labels, last)) for first, last in episodes]
    skip = skipped[0] if len(skipped) == 1 else skipped
    return Message(
        facts,
        f" To see the result without {'it' if len(few.rows) == 1 else 'them'}, use ",
        Setting("skip", skip, f"data.select(skip={skip!r})"),
        ".",
    )


def few_dates(lead: Lead) -> Finding | None:
    if lead.dates is None or (few := _few(lead.dates)) is None:
        return None
    return Finding(_dates_text(lead, lead.dates, few), firm=few.share >= _NEARLY_ALL)


def _dominant_series(lead: Lead) -> str:
    """Tell if a few series hold most of the loss of all the models."""
    if lead.breakdown is None:
        return ""
    by_series = lead.breakdown.by_series
    sizes = np.abs(by_series.values).sum(axis=1)
    if len(sizes) == 1 or not sizes.any():
        return ""
    shares = np.cumsum(np.sort(sizes)[::-1] / sizes.sum())
    few = int(np.searchsorted(shares, 0.5, "right")) + 1
    share, others = shares[few - 1], len(sizes) - few
    if few > max(2, len(sizes) // 20) or share * others <= _DOMINANT * (1 - share) * few:
        return ""
    labels = dates.as_index(by_series.labels)[np.argsort(-sizes, kind="stable")[:few]].tolist()
    return (
        f"Series {checks.listed(labels, 3)} alone {'has' if few == 1 else 'have'} "
        f"{_percent(share)} of the loss of all {len(sizes):,}, and so may decide the result."
    )


def _outlying_units(lead: Lead) -> str:
    if lead.units is None or (few := _few(lead.units)) is None:
        return ""
    labels, noun = dates.as_index(lead.units.labels), lead.units.noun
    count = f"{len(few.rows):,} of the {len(labels):,} {'cases' if noun == 'case' else noun}"
    return _facts(lead, few, f"{count} ({checks.listed(labels[few.rows].tolist(), 3)})")


def _way_further(lead: Lead) -> str:
    if lead.breakdown is None:
        return " Check those rows, and that the losses are on one scale."
    each = Setting("format", "json", "a report's by_series")
    if lead.breakdown.weighted:
        return Message(" That is with their weights. To see each series, use ", each, ".")
    if loss := lead.breakdown.scalable:
        scaled = Setting("scale", python=f"loss=oos.Scaled({loss})")
        return Message(" To let every series count alike, use ", scaled, ".")
    return Message(" A scale that is too small can do that. To see each series, use ", each, ".")


def few_series(lead: Lead) -> Finding | None:
    facts = _dominant_series(lead) or _outlying_units(lead)
    return Finding(Message(facts, _way_further(lead))) if facts else None
