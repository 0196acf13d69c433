"""A benchmark that is given by its own values, and not by name."""

from dataclasses import replace
from typing import Any

import numpy as np

from outsample._base import checks, machine
from outsample._base.types import Floats, Name
from outsample._data import sharpe
from outsample._data.dated import require_dates
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Predictions, Scores
from outsample._reading import cases, tables
from outsample._reading.tables import Table


def _own_column(data: Scores | Predictions, table: Table, series: Any) -> Table:
    if data.row_noun == "case":
        values = cases.benchmark_values(table, data.given_labels, series)
        return table._replace(values=values[:, None], names=["benchmark"])
    given = tables.read_series(series, "benchmark")
    if len(given.names) > 1:
        raise ValueError("benchmark must be a model's name, or one series of its own values.")
    if not data.is_part:
        return given
    # The benchmark may still have the dates that were left out.
    return table._replace(values=tables.at_rows_of(table, given, "benchmark"), names=given.names)


def matched(data: Scores | Predictions, series: Any) -> tuple[Scores | Predictions, Table]:
    """Return the data and the benchmark's one column, on the same rows and in the same terms."""
    if isinstance(data, PanelScores) and data.handed_in:
        raise TypeError(
            "A panel's benchmark must be one of its models. Add the forecasts to the table as a "
            f"column, and give its name. The models are {checks.listed(data.table.names)}."
        )
    original = data.returns if isinstance(data, Scores) and data.returns else data.table
    given = _own_column(data, original, series)
    whole, values = tables.beside(original, given, "benchmark")
    column = Table(values, ["benchmark"], whole.labels, 0)
    unchecked = [column] if whole is original else [column, whole]
    rows = tables.complete_rows(unchecked, data.missing, data.row_noun)
    table, column = whole.take(rows), column.take(rows)
    dropped = data.dropped + len(original.labels) - len(table.labels)
    require_dates(len(table.labels), data.horizon, dropped, data.row_noun)
    if isinstance(data, Predictions):
        actual, _ = tables.beside(
            original._replace(values=data.actual[:, None]), given, "benchmark"
        )
        return Predictions(
            table=table,
            actual=actual.take(rows).values[:, 0],
            outcome=data.outcome,
            horizon=data.horizon,
            dropped=dropped,
            missing=data.missing,
            notes=data.notes,
        ), column
    if data.returns is None:
        return replace(data, table=table, dropped=dropped), column
    ratios = data.table if table is original else sharpe.influences(table)
    own = sharpe.twin(ratios.values, sharpe.influences(column).values[:, 0])
    returns = column.values[:, 0]
    data = replace(data, table=ratios, returns=table, benchmark_returns=returns, dropped=dropped)
    return data, column._replace(values=own[:, None])


def _unused_name(series: Any, taken: list[Name]) -> Name:
    name: Name = getattr(series, "name", None)
    if not isinstance(name, str) or not name or name in taken:
        name = "benchmark"
    while name in taken:
        name = f"{name} (given)"
    return name


def _beside(values: Floats, column: Floats) -> Floats:
    with np.errstate(over="ignore"):
        narrow = column.astype(values.dtype)
    column = narrow if np.array_equal(narrow, column) else column
    machine.require_memory(
        values.size * column.itemsize,
        "A copy of the table with the benchmark in it",
        "Make the benchmark a column of the table, or use spa, which makes no copy.",
    )
    return np.concatenate([values, column], axis=1)


def with_benchmark(data: Scores | Predictions, series: Any) -> Scores | Predictions:
    """Return the data with the benchmark as their last column."""
    data, column = matched(data, series)
    names = list(data.table.names)
    table = data.table._replace(
        values=_beside(data.table.values, column.values),
        names=[*names, _unused_name(series, names)],
    )
    return replace(data, table=table)
