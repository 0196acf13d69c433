"""The table of sktime's `evaluate(..., return_data=True)`, which nests a fold's data in a row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base.types import Floats, Name, Positions
from outsample._dates import dates
from outsample._dates.calendar import Calendar
from outsample._reading.numbers import as_floats, is_pandas
from outsample._reading.results import clock, pieces
from outsample._reading.results.records import Membership, ModelRun, Request, Timeline
from outsample._reading.tools.tool import Tool

if TYPE_CHECKING:
    import pandas as pd

_PROBABILISTIC = ("y_pred_quantiles", "y_pred_interval")


def _is_data(cell: object) -> bool:
    """A fold whose fit failed has a missing value in place of its forecasts."""
    return is_pandas(cell, "Series") or is_pandas(cell, "DataFrame")


def _aligned(cell: Any, index: pd.Index, place: str) -> Floats:
    """Return a fold's values as rows x columns."""
    rows = cell if cell.index.equals(index) else cell.reindex(index)
    return as_floats(rows.to_numpy(), place).reshape(len(index), -1)


def _levels(cell: Any) -> list[float | None]:
    """Return each column's level, which follows the variable's name."""
    if cell.ndim == 1 or cell.columns.nlevels == 1:
        return [None] * (1 if cell.ndim == 1 else cell.shape[1])
    if cell.columns.nlevels == 2:
        return [float(level) for _, level in cell.columns]
    halves = {"lower": -0.5, "upper": 0.5}
    return [round(0.5 + halves[side] * coverage, 7) for _, coverage, side in cell.columns]


def _in_order_of(test: Any, cell: Any) -> list[int]:
    """Return the variable of each of the forecasts' columns, as its place among the outcomes'."""
    if test.ndim == 1 or test.shape[1] == 1:
        return [0] * (1 if cell.ndim == 1 else cell.shape[1])
    return [test.columns.get_loc(name) for name in cell.columns.get_level_values(0)]


def _rows(fold: Mapping[Name, Any], nested: list[Name]) -> pd.Index:
    """Return every series and date that a fold has an outcome or a forecast for."""
    index: pd.Index = fold["y_test"].index
    for name in nested:
        if _is_data(fold[name]) and not fold[name].index.equals(index):
            index = index.union(fold[name].index)
    return index


def _origins(fold: Mapping[Name, Any], index: Any, place: str) -> pd.Index:
    """Return each row's origin. The table's cutoff is only that of the first series."""
    train = fold.get("y_train")
    if train is None or index.nlevels == 1:
        cutoff = dates.as_labels([fold["cutoff"]]) if train is None else train.index[-1:]
        return cutoff.repeat(len(index))
    members = train.index.droplevel(-1)
    is_last = ~members.duplicated(keep="last")
    found = members[is_last].get_indexer(index.droplevel(-1))
    if found.min() < 0:
        raise ValueError(f"{place} has a fold that tests a series with no data in its 'y_train'.")
    origins: pd.Index = train.index[is_last].get_level_values(-1)[found]
    return origins


def _steps(origin: pd.Index, time: pd.Index, train: Any, place: str) -> Positions:
    """Count in the training data's periods, since the dates forecast may skip some."""
    start, end = clock.parsed(origin, place), clock.parsed(time, place)
    known = start.labels.union(end.labels)
    if train is not None:
        known = known.union(clock.parsed(train.index.get_level_values(-1), place).labels)
    calendar = Calendar.of(known.sort_values())
    steps: Positions = calendar.places(end.labels)[end.codes]
    return steps - calendar.places(start.labels)[start.codes]


def _members(index: pd.Index, variables: list[Name]) -> Membership:
    """Label the rows of each variable in turn."""
    if index.nlevels == 1:
        return Membership.of_pieces(variables, [len(index)] * len(variables), len(variables) > 1)
    upper = pieces.members_in([index.get_level_values(k) for k in range(index.nlevels - 1)])
    if len(variables) == 1:
        return upper
    labels = [pieces.with_part(label, name) for name in variables for label in upper.labels]
    codes = [upper.codes + k * len(upper.labels) for k in range(len(variables))]
    return Membership(np.concatenate(codes), dates.as_labels(labels))


def _outputs(
    folds: list[dict[Name, Any]], indexes: list[pd.Index], nested: list[Name], place: str
) -> dict[float | None, Floats]:
    """Return the forecasts at each level, as variables x rows."""
    ends = np.cumsum([len(index) for index in indexes])
    test = folds[0]["y_test"]
    shape = (1 if test.ndim == 1 else test.shape[1], ends[-1])
    outputs: dict[float | None, Floats] = {}
    for fold, index, end in zip(folds, indexes, ends, strict=True):
        for cell in filter(_is_data, (fold[name] for name in nested)):
            columns = _aligned(cell, index, place).T
            targets = zip(_levels(cell), _in_order_of(test, cell), columns, strict=True)
            for level, variable, column in targets:
                if level not in outputs:
                    outputs[level] = np.full(shape, np.nan)
                outputs[level][variable, end - len(index) : end] = column
    if not outputs:
        raise ValueError(
            f"{place} has no point forecast, quantile or interval. Score it in evaluate with a "
            "metric of one of those, and pass error_score='raise' to see whether its fits fail."
        )
    return outputs


def _backtest(result: Any, request: Request) -> ModelRun | None:
    if not is_pandas(result, "DataFrame") or "cutoff" not in result.columns:
        return None
    place = request.place
    if "y_test" not in result.columns or not all(map(_is_data, result["y_test"])):
        if "len_train_window" not in result.columns:
            return None
        raise ValueError(f"{place} has scores but no forecasts. Pass return_data=True to evaluate.")
    predicted = [name for name in result.columns if str(name).startswith("y_pred")]
    # Several metrics of one kind each get a column, such as "y_pred_quantiles_0.1".
    nested = [name for name in predicted if name == "y_pred" or name.startswith(_PROBABILISTIC)]
    folds = result.to_dict("records")
    indexes = [_rows(fold, nested) for fold in folds]
    outputs = _outputs(folds, indexes, nested, place)

    pairs = list(zip(folds, indexes, strict=True))
    time = pieces.joined_dates([index.get_level_values(-1) for index in indexes], place)
    origin = pieces.joined_dates([_origins(fold, index, place) for fold, index in pairs], place)
    step = _steps(origin, time, folds[0].get("y_train"), place)
    actual = np.concatenate([_aligned(fold["y_test"], index, place) for fold, index in pairs])

    test = folds[0]["y_test"]
    variables = [test.name or "series"] if test.ndim == 1 else test.columns.tolist()
    rows = np.tile(np.arange(len(time)), len(variables))
    unused = [name for name in predicted if name not in nested]
    notes = [f"The distributions in column {name!r} of {place} are left out." for name in unused]
    return ModelRun(
        series=_members(indexes[0].append(indexes[1:]), variables),
        when=Timeline(time[rows], step[rows], origin[rows], np.zeros_like(rows)),
        outputs={level: values.ravel() for level, values in outputs.items()},
        actual=actual.T.ravel(),
        notes=tuple(notes),
    )


TOOL = Tool(backtest=_backtest)
