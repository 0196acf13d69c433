"""The results of forecasting libraries, as a panel's record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from outsample._base.nouns import Noun, opened
from outsample._data.panels.cells import Cells, checked_options
from outsample._reading.results.reading import read_results
from outsample._reading.roles import Roles


def _unwrapped(result: Any) -> Any:
    is_panel = isinstance(result, Noun) and isinstance(opened(result), Cells)
    return opened(result) if is_panel else result


def cells_of_results(results: Any, outcomes: Any, horizon: int | None, missing: str) -> Cells:
    horizon = checked_options(horizon, missing)
    if isinstance(results, Mapping):
        results = {name: _unwrapped(result) for name, result in results.items()}
    table, unused_horizon = read_results(results, outcomes, horizon, missing)
    cells = Cells(**vars(table), missing=missing).with_horizon(unused_horizon)
    reaches = [result.reach for result in results.values() if isinstance(result, Cells)]
    # The user had no table, so no message should name its columns.
    return replace(cells, reach=max([cells.reach, *reaches]), roles=Roles())
