"""One model of a table that `Panel` reads by itself, as a result among others."""

from __future__ import annotations

from typing import Any

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message, Setting
from outsample._reading import frames
from outsample._reading.panels.reading import LongTable, read_long_table
from outsample._reading.results.records import Membership, ModelRun, Request, Timeline
from outsample._reading.roles import Roles
from outsample._reading.tools import registry

_NO_OUTCOMES = "no actual values"


def _read(table: Any, request: Request) -> LongTable | None:
    frame = frames.as_frame(table, request.place)
    if (tool := registry.writer_of(frame)) is None:
        return None
    given = Roles()
    if tool.arranged(frame, given).roles.actual is None:
        frame = frame.assign(**{_NO_OUTCOMES: np.nan})
        given = Roles(actual=_NO_OUTCOMES)
    read = read_long_table(
        frame,
        given,
        models=None,
        horizon=request.horizon,
        outcomes=None,
        missing=request.missing,
        usual=True,
    )
    if not read.roles.has_steps and request.horizon is None:
        raise ValueError(
            Message(
                f"{request.place} does not say how far ahead it looks. Add the origins as a "
                "column 'cutoff', or give the step as ",
                Setting("horizon"),
                ".",
            )
        )
    return read


def _require_joinable(table: LongTable, place: str) -> None:
    if table.steps_assumed:
        raise ValueError(
            f"{place} is a Panel that was not told how far ahead it looks. Make it with origin, "
            "step or horizon."
        )
    if table.weights is not None:
        raise ValueError(
            f"{place} has weights, which would be lost. Join the results without them, add them to "
            "the panel's to_frame(), and give that to Panel with weight."
        )


def backtest(result: Any, request: Request) -> ModelRun | None:
    if not isinstance(result, LongTable) and not frames.is_frame(result):
        return None
    table = result if isinstance(result, LongTable) else _read(result, request)
    if table is None:
        return None
    _require_joinable(table, request.place)
    model = next(iter(table.models)) if len(table.models) == 1 else request.model
    if model not in table.models:
        raise ValueError(
            f"{request.place} has the models {checks.listed(table.models)}. Give it under the name "
            "of one of them, or keep only one."
        )
    names = list(table.members)
    labels = table.series.labels.rename(names[0] if len(names) == 1 else None)
    origin, time, step = table.when.origin, table.when.time, table.when.step
    when = Timeline(
        time=time.labels[time.codes],
        step=step.places[step.codes],
        start=origin.labels[origin.codes],
        lead=np.zeros(len(time.codes), np.int64),
    )
    outputs, sample = dict(table.models[model]), table.samples.get(model)
    if sample is not None and not sample.has_point:
        del outputs[None]
    return ModelRun(
        series=Membership(table.series.codes, labels, named=bool(names)),
        when=when,
        outputs=outputs,
        draws=None if sample is None else sample.draws,
        actual=None if table.roles.actual == _NO_OUTCOMES else table.actual,
        notes=table.notes,
    )
