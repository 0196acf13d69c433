"""Some of the dates and models of losses or forecasts, as a record that is true of that part."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._base.types import Name, Positions
from outsample._data import sharpe
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Dated, Predictions, Scores
from outsample._dates import dates, spans
from outsample._dates.spans import Span
from outsample._reading import row_order
from outsample._reading.tables import Table

Record = TypeVar("Record", bound=Dated)


def chosen_names(argument: str, given: Any, known: Sequence[Name]) -> list[Name]:
    """Return one name or several as a list. A tuple that is `known` is one name."""
    is_one = not isinstance(given, Iterable) or (isinstance(given, tuple) and given in known)
    if not (names := checks.name_list(argument, [given] if is_one else given)):
        raise ValueError(f"{argument} is empty. Name at least one, or leave it out to keep all.")
    return names


def chosen_columns(data: Dated, models: Any) -> list[int] | None:
    """Return the positions of the models in the order named, or None for all."""
    if models is None:
        return None
    names = chosen_names("models", models, data.table.names)
    return [data.position("models", name) for name in names]


def of_columns(table: Table, columns: list[int] | None) -> Table:
    if columns is None:
        return table
    names = [table.names[column] for column in columns]
    return table._replace(values=table.values[:, columns], names=names)


def _in_span(data: Record, span: Span) -> tuple[Record, Positions | None]:
    """Return the record with the span's rows in its table, and those rows unless they are all."""
    if not span.given():
        return data, None
    labels = dates.as_index(data.table.labels)
    given = labels if data.given_labels is None else dates.as_index(data.given_labels)
    kept, skips = spans.chosen(given, span)
    if kept.all():
        return data, None
    rows = np.flatnonzero(kept if given is labels else kept[given.get_indexer(labels)])
    if len(rows) <= data.horizon:
        raise spans.too_few(labels, span, len(rows), data.horizon + 1)
    notes = data.notes
    if not data.is_part:
        # An older pickle does not know where its dropped dates were, so it can only tell of them.
        told = data.remarks() if data.given_labels is None else data.notes
        notes = tuple(map(spans.of_the_whole, told))
    dropped = int(np.count_nonzero(kept)) - len(rows)
    part = replace(
        data,
        table=data.table.take(rows),
        dropped=dropped,
        given_labels=given[kept] if dropped else None,
        notes=(*notes, *skips),
        is_part=True,
    )
    return part, rows


def _require_dates(data: Scores, argument: str) -> None:
    if isinstance(data, PanelScores):
        raise ValueError(
            Message(
                Setting(argument),
                " goes by the date forecast, and these losses are a panel's sums over many dates. "
                f"Select first, and then score: panel.select({argument}=...).losses().",
            )
        )
    if data.independent:
        raise ValueError(
            Message(
                Setting(argument),
                " chooses dates, but ",
                row_order.UNORDERED,
                " says that the rows are cases, which have no order. Take the unwanted cases out "
                "of the table instead.",
            )
        )


def of_scores(data: Scores, span: Span, models: Any) -> Scores:
    if given := span.given():
        _require_dates(data, given[0])
    columns = chosen_columns(data, models)
    part, rows = _in_span(data, span)
    if rows is not None:
        profiles = part.profiles and part.profiles._replace(of_more_rows=True)
        part = replace(part, breakdown=None, profiles=profiles)
    if (whole := part.breakdown) is not None:
        breakdown = whole._replace(
            by_series=of_columns(whole.by_series, columns),
            by_date=of_columns(whole.by_date, columns),
            by_origin=of_columns(whole.by_origin, columns),
        )
        part = replace(part, breakdown=breakdown)
    if part.profiles is not None and columns is not None:
        names = {data.table.names[column] for column in columns}
        kept = [profile for profile in part.profiles.models if profile.model in names]
        part = replace(part, profiles=part.profiles._replace(models=kept))
    if data.lacking and part.is_part and not data.is_part:
        part = replace(part, lacking=spans.of_the_whole(data.lacking))
    if data.returns is None:
        return replace(part, table=of_columns(part.table, columns))
    # Each value holds the Sharpe ratio of all the rows, so the part needs its own.
    returns = of_columns(data.returns.take(rows), columns)
    return replace(part, table=sharpe.influences(returns), returns=returns)


def of_predictions(data: Predictions, span: Span, models: Any) -> Predictions:
    columns = chosen_columns(data, models)
    part, rows = _in_span(data, span)
    actual = data.actual if rows is None else data.actual[rows]
    return replace(part, table=of_columns(part.table, columns), actual=actual)
