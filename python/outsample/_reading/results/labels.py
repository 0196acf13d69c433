"""Finding the same series in several libraries' results and in the outcomes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from outsample._base import checks
from outsample._base.types import Name, Positions
from outsample._dates import dates
from outsample._reading.panels import spellings
from outsample._reading.results.records import Membership

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES = "outcomes"  # their key among the sources, of which the rest are results
_NO_NAMES = ("series", "0", "None")  # what a lone series is called if its owner gave it no name


def _lone_label(place: str, sources: Mapping[str, Membership]) -> pd.Index:
    """A series that has only a column's name is the one series that the others have, if any."""
    own = sources[place].labels[:1]
    single = [other for other in sources.values() if other.n_series == 1]
    several = {name: other for name, other in sources.items() if other.n_series > 1}
    if any(other.named and own[0] in other.labels for other in several.values()):
        return own
    if named := [other for other in single if other.named]:
        return named[0].labels[:1]
    if not several:
        return single[0].labels[:1]
    name, other = next(iter(several.items()))
    raise ValueError(
        f"{place} has one series, and it is not clear which of those in {name} that is "
        f"({checks.listed(other.labels.unique(), 3)}). Give that series alone, or give both all "
        "the series."
    )


def _in_order_of(own: Membership, other: Membership) -> pd.Index | None:
    """Return the other's label for each piece, if their lists are of one length."""
    if len(own.labels) == len(other.labels) == own.n_series:
        return other.labels
    if own.n_series == other.n_series:
        return other.labels.unique()[own.labels.unique().get_indexer(own.labels)]
    return None


def _listed_labels(place: str, sources: Mapping[str, Membership]) -> pd.Index:
    """Label series that are known only by their places in a list."""
    own = sources[place]
    kin = {name: other for name, other in sources.items() if other.listed_by == own.listed_by}
    named = {name: other for name, other in kin.items() if other.named}
    offers: list[pd.Index] = []
    for name, other in (named or kin).items():
        if (offer := _in_order_of(own, other)) is None:
            raise ValueError(
                f"{place} has {own.n_series:,} series with no labels, and {name} has "
                f"{other.n_series:,}, so they cannot be matched by order. Give both the same list "
                "of series, or label them."
            )
        offers.append(offer)
    if named and not all(offer.equals(offers[0]) for offer in offers):
        raise ValueError(
            f"The series of {place} have no labels, and {' and '.join(named)} list theirs in "
            "different orders. Label them, or put every list in one order."
        )
    if named:
        return offers[0]
    if strangers := [name for name in sources if name not in kin]:
        raise ValueError(
            f"The series of {place} have no labels, so they cannot be matched with those of "
            f"{strangers[0]} ({checks.listed(sources[strangers[0]].labels.unique(), 3)}). Label "
            "them: in a mapping from label to series, as in dict(zip(labels, series)), or with "
            "the library's own item ids."
        )
    return own.labels


def _labels_of(place: str, sources: Mapping[str, Membership]) -> pd.Index:
    own = sources[place]
    if own.named:
        return own.labels
    if own.n_series == 1:
        return _lone_label(place, sources).repeat(len(own.labels))
    return _listed_labels(place, sources)


def _spelled_alike(labels: list[pd.Index]) -> list[pd.Index]:
    """Let the item 7 of one library be the "7" of another, unless that would merge two series."""
    import pandas as pd

    listed = [own.tolist() for own in labels]
    distinct = list(dict.fromkeys(label for own in listed for label in own))
    texts = spellings.plain(pd.Index(distinct, dtype=object, tupleize_cols=False)).tolist()
    first: dict[str, Name] = {}
    usual = {
        label: first.setdefault(text, label) for label, text in zip(distinct, texts, strict=True)
    }
    respelled = [[usual[label] for label in own] for own in listed]
    if any(len(set(new)) < len(set(old)) for new, old in zip(respelled, listed, strict=True)):
        return labels
    return [dates.as_labels(own) for own in respelled]


def _require_shared(labels: Mapping[str, pd.Index]) -> None:
    (first, expected), *rest = labels.items()
    for place, own in rest:
        if set(own.tolist()).isdisjoint(expected.tolist()):
            raise ValueError(
                f"{first} and {place} have no series in common: one has "
                f"{checks.listed(expected.unique(), 3)}, and the other "
                f"{checks.listed(own.unique(), 3)}. Give both the same labels."
            )


def _differing_ids(sources: Mapping[str, Membership]) -> list[str]:
    """Compare the ids that go by one name. A lone label goes by that of its column."""
    stated: dict[Name, dict[str, Name]] = {}
    for place, own in sources.items():
        label = {own.labels.name: own.labels[0]} if own.named and own.n_series == 1 else {}
        for name, value in {**label, **own.ids}.items():
            stated.setdefault(name, {})[place] = value
    for name, values in stated.items():
        spelled = spellings.plain(dates.as_labels(list(values.values())))
        if name is not None and spelled.nunique() > 1:
            pairs = (f"{checks.shown(value)} in {place}" for place, value in values.items())
            return [
                f"The id {checks.shown(name)} is {' and '.join(pairs)}, but these are taken for "
                "the same series."
            ]
    return []


def assumptions(sources: Mapping[str, Membership]) -> list[str]:
    """Say where series that have been matched share no label, or differ in an id."""
    return _unshared_labels(sources) + _differing_ids(sources)


def _unshared_labels(sources: Mapping[str, Membership]) -> list[str]:
    if len(sources) > 1 and any(not own.named and own.n_series > 1 for own in sources.values()):
        return [
            "Series with no labels are matched by their order in each list. To match them by "
            "label, give mappings, as in dict(zip(labels, series))."
        ]
    if any(own.n_series > 1 for own in sources.values()):
        return []
    names = {str(own.labels[0]): place for place, own in sources.items()}
    named = [f"{name!r} in {place}" for name, place in names.items() if name not in _NO_NAMES]
    return [f"{' and '.join(named)} are taken for the same series."] if len(named) > 1 else []


def matched(sources: Mapping[str, Membership]) -> tuple[pd.Index, dict[str, Positions]]:
    """Return the series forecast, and each source's rows as codes of them or as -1."""
    found = _spelled_alike([_labels_of(place, sources) for place in sources])
    labels = dict(zip(sources, found, strict=True))
    _require_shared(labels)
    forecast = [label for place in labels if place != OUTCOMES for label in labels[place].tolist()]
    # A history for `Scaled` is likeliest to call the series what the outcomes do.
    names = [own.labels.name for own in reversed(list(sources.values())) if own.labels.name]
    every = dates.as_labels(list(dict.fromkeys(forecast))).rename(names[0] if names else "series")
    code_of = {label: code for code, label in enumerate(every.tolist())}
    codes = {}
    for place, own in sources.items():
        pieces = np.array([code_of.get(label, -1) for label in labels[place].tolist()])
        codes[place] = pieces[own.codes]
    return every, codes
