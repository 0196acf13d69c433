"""From each model's result, in whichever library's shape, to one table of cells."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from outsample._base import checks
from outsample._base.messages import Message, Setting, lasting
from outsample._reading import frames
from outsample._reading.numbers import is_pandas
from outsample._reading.panels.reading import LongTable
from outsample._reading.results import tables
from outsample._reading.results.joining import joined
from outsample._reading.results.outcomes import in_table
from outsample._reading.results.pieces import is_list_of
from outsample._reading.results.records import ModelRun, Outcomes, Request
from outsample._reading.tools import registry


def _gathered(given: Any, place: str) -> Any:
    """Run through iterators and data sets once, so that every tool can look at their items."""
    if isinstance(given, tuple) and any(isinstance(part, Iterator) for part in given):
        return tuple(_gathered(part, place) for part in given)
    if is_pandas(given, "DataFrame") and given.empty:
        raise ValueError(f"{place} is an empty table.")
    is_whole = isinstance(given, str | bytes | tuple) or hasattr(given, "shape")
    if is_whole or frames.is_frame(given) or not isinstance(given, Iterable):
        return given
    if items := list(given):
        return items
    if isinstance(given, Iterator):
        raise ValueError(
            f"{place} is an iterator with nothing left in it, since one pass uses it up. Make it "
            "again, and keep it with list(...) to use it twice."
        )
    raise ValueError(f"{place} is empty.")


def _described(given: Any) -> str:
    kind = type(given).__name__
    if is_pandas(given, "DataFrame"):
        return f"a {kind} with the columns {checks.listed(given.columns)}"
    if isinstance(given, list | tuple) and given:
        held = dict.fromkeys(type(item).__name__ for item in given)
        return f"a {kind} of {' and '.join(held)}"
    return f"of type {kind}"


def read_outcomes(given: Any) -> Outcomes:
    given = _gathered(given, "outcomes")
    for read in (*(tool.outcomes for tool in registry.TOOLS), in_table):
        if (found := read(given)) is not None:
            if not len(found.values):
                raise ValueError("outcomes has no rows of actual values.")
            return found
    raise TypeError(
        f"outcomes is {_described(given)}. Give a Series or a table with dates, a mapping from "
        "each label to its series, or the series that the library was given."
    )


def _is_by_model(result: Any) -> bool:
    """Whether this is a mapping to lists of frames, as AutoGluon gives for several models."""
    if not isinstance(result, Mapping) or not result:
        return False
    return all(
        is_list_of(own, lambda item: is_pandas(item, "DataFrame")) for own in result.values()
    )


def _backtest(result: Any, request: Request) -> ModelRun:
    if _is_by_model(result):
        raise TypeError(
            f"{request.place} has the windows of {checks.listed(result)}. If those are models, "
            "give that mapping itself as the results."
        )
    result = _gathered(result, request.place)
    for tool in registry.TOOLS:
        if (found := tool.backtest(result, request)) is not None:
            return found._replace(notes=tuple(lasting(found.notes)))
    if (found := tables.backtest(result, request)) is not None:
        return found
    raise TypeError(
        f"{request.place} is {_described(result)}, which is not what a known library's backtest "
        "returns. Give that as it came, or name a table's columns with Panel(table, ...) and give "
        "the panel."
    )


def read_results(
    results: Any, outcomes: Any, horizon: int | None, missing: str
) -> tuple[LongTable, int | None]:
    """Return the table, and the horizon unless it is the step of all of some model's forecasts."""
    if not isinstance(results, Mapping):
        raise TypeError(
            f"results is {_described(results)}. Give a mapping from each model's name to what its "
            "library returned."
        )
    if not results:
        raise ValueError("results is empty. Give at least one model.")
    observed = None if outcomes is None else read_outcomes(outcomes)
    backtests = {}
    for name, result in results.items():
        place = f"results[{name!r}]"
        backtests[place] = _backtest(result, Request(place, name, horizon, observed, missing))
    if observed is None and all(own.actual is None for own in backtests.values()):
        raise ValueError(
            Message(
                "These results hold no actual values. Give the series that were forecast as ",
                Setting("outcomes"),
                ".",
            )
        )
    is_step = any((own.when.step == horizon).all() for own in backtests.values())
    return joined(list(results), backtests, observed), None if is_step else horizon
