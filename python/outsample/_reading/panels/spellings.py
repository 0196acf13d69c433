"""One label that a table spells in two ways, as when files have been joined."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

from outsample._base import checks, validity
from outsample._dates import dates
from outsample._reading.panels.keys import Key

if TYPE_CHECKING:
    import pandas as pd

_INVISIBLE = re.compile("[\u00ad\u200b\u2060\ufeff]")
_MARKS = (0, *range(0xE000, 0xF900))  # characters that no tidying changes, and no text has all of


def _as_seen(label: object) -> str:
    text = str(label)
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    return " ".join(text.split())


def _spelled(labels: pd.Index) -> list[str]:
    """Tidy all the labels as one text, which is many times quicker than one by one."""
    texts = list(map(str, labels.tolist()))
    whole = "".join(texts)
    mark = next(mark for mark in map(chr, _MARKS) if mark not in whole)
    joined = _as_seen(mark.join(["", *texts, ""]))
    joined = joined.replace(f" {mark}", mark).replace(f"{mark} ", mark)
    if f"{mark}0" in joined or f".0{mark}" in joined:
        joined = re.sub(rf"({mark})0*(\d+?)(?:\.0)?(?={mark})", r"\1\2", joined)
    return joined.split(mark)[1:-1]


def plain(labels: pd.Index) -> pd.Index:
    """Spell labels so that a code is the same whether a file gave "06", 6 or 6.0."""
    return dates.as_labels(_spelled(labels))


def unified(key: Key) -> tuple[Key, list[str]]:
    """Merge labels that look the same, and a number with the text that spells it."""
    if not dates.is_text(key.labels) or len(set(spelled := _spelled(key.labels))) == key.size:
        return key, []
    labels, alike = key.labels.tolist(), dict[str, list[int]]()
    for code, text in enumerate(spelled):
        alike.setdefault(text, []).append(code)
    merged, doubtful = [], []
    for codes in (codes for codes in alike.values() if len(codes) > 1):
        twins = [labels[code] for code in codes]
        texts = [label for label in twins if isinstance(label, str)]
        shown = " and ".join(map(repr, twins))
        # As text, "1" and "01" may well be two codes.
        if len(set(map(_as_seen, texts))) != 1:
            doubtful.append(shown)
            continue
        merged.append(shown)
        for code in codes:
            labels[code] = _as_seen(texts[0])
    column = f"Column {checks.shown(key.labels.name)}"
    if doubtful:
        validity.warn_of_reading(
            f"{column} has {_some(doubtful)}, which are kept apart. If they mean the same, spell "
            "them alike."
        )
    notes = [f"{column} has {_some(merged)}, which are read as one."] if merged else []
    return key.relabelled(dates.as_labels(labels), sort=False), notes


def _some(twins: list[str]) -> str:
    return twins[0] + (f" (and {len(twins) - 1:,} more such)" if len(twins) > 1 else "")
