"""From files and the options that name their columns to the data that `compare` takes."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING

from outsample._base import checks
from outsample._base.types import Name
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.cells import read_cells
from outsample._data.panels.panel import Panel
from outsample._dates import dates
from outsample._losses.choice import loss_of
from outsample._losses.loss import LossLike
from outsample._reading import cases, frame_dates, lookup, model_columns, row_order, tables
from outsample._reading.files.row_labels import Uses
from outsample._reading.files.table import table_of
from outsample._reading.panels import advice, columns, reading
from outsample._reading.roles import Roles
from outsample._reading.tools import registry
from outsample.cli._arguments import has_cases
from outsample.cli._messages import print_message

if TYPE_CHECKING:
    import pandas as pd

_PANEL_OPTIONS = (
    "series origin step step_unit model_column value quantile sample weight outcomes steps scale"
)


def _loose(name: object) -> str:
    return " ".join(str(name).split()).casefold()


def match(option: str, text: str, names: Sequence[Name], kind: str = "column") -> Name:
    """Find a name, ignoring case and spaces if that leaves one."""
    found = [name for name in names if str(name) == text.strip()]
    found = found or [name for name in names if _loose(name) == _loose(text)]
    if len(found) > 1:
        raise ValueError(
            f"{option} {text!r} could be {checks.listed(found)}. Match the case exactly."
        )
    if not found:
        raise checks.unknown_name(option, text, names, kind)
    return found[0]


def _column(option: str, text: str | None, frame: pd.DataFrame) -> Name:
    return None if text is None else match(option, text, lookup.all_names(frame))


def _chosen(options: argparse.Namespace, names: Sequence[Name], kind: str) -> list[Name]:
    """Return the benchmark and the rivals that the options name."""
    rivals = [match("--models", text, names, kind) for text in options.models or ()]
    if options.benchmark is not None:
        benchmark = match("--benchmark", options.benchmark, names, kind)
        rivals = rivals if benchmark in rivals else [benchmark, *rivals]
    return list(dict.fromkeys(rivals))


def _uses(options: argparse.Namespace) -> Uses:
    values = [options.actual, options.value, options.benchmark, *(options.models or ())]
    return Uses(
        values=list(filter(None, values)),
        times=list(filter(None, [options.time, options.origin])),
        series=options.series or (),
    )


def _file(options: argparse.Namespace, uses: Uses | None) -> pd.DataFrame:
    return table_of(options.file, options.sheet, uses, header=options.header, na_values=options.na)


def _panel(frame: pd.DataFrame, options: argparse.Namespace) -> Panel:
    outcomes = (
        None
        if options.outcomes is None
        else table_of(options.outcomes, None, _uses(options), na_values=options.na)
    )
    roles = Roles(
        actual=_column("--actual", options.actual, frame if outcomes is None else outcomes),
        time=_column("--time", options.time, frame),
        origin=_column("--origin", options.origin, frame),
        step=_column("--step", options.step, frame),
        model=_column("--model-column", options.model_column, frame),
        value=_column("--value", options.value, frame),
        quantile=_column("--quantile", options.quantile, frame),
        sample=_column("--sample", options.sample, frame),
        weight=_column("--weight", options.weight, frame),
        series=tuple(dict.fromkeys(_column("--series", t, frame) for t in options.series or ())),
    )
    models = None
    if options.models:
        models = _chosen(
            options, reading.model_choices(frame, roles, outcomes is not None), "model"
        )
    cells = read_cells(
        frame,
        roles,
        models=models,
        horizon=options.horizon,
        steps=options.steps,
        step_unit=options.step_unit,
        outcomes=outcomes,
        missing=options.missing,
    )
    return Panel(cells)


def _usual_models(
    frame: pd.DataFrame, named: Sequence[Name], actual: Name, time: Name, labels: Sequence[Name]
) -> list[Name]:
    """Return the named columns and all other models, and tell of the columns that are neither."""
    others = model_columns.usual_models(frame, [actual, time, *named, *labels])
    skipped = model_columns.without_numbers(frame, others)
    if actual is not None:
        skipped |= model_columns.not_point_forecasts(frame, others)
    for note in model_columns.left_out_note(skipped):
        print_message(note)
    kept = {*named, *others}.difference(skipped)
    return [name for name in frame.columns if name in kept]


def _print_assumed_steps(
    frame: pd.DataFrame, actual: Name, time: Name, horizon: int | None
) -> None:
    if horizon is None and len(frame):
        if time is None and not dates.holds_dates(frame.index):
            time = next(iter(frame_dates.date_columns(frame)), None)
        for note in advice.unused_timing(frame, Roles(actual, time), 1):
            print_message(note)


def _table(frame: pd.DataFrame, time: Name, models: list[Name], naming: list[Name]) -> tables.Table:
    """Read the models, without warning again of a column that the file's reader has warned of."""
    labels = cases.joined_names(frame, naming) if naming else frame.index
    is_named = labels.inferred_type == "string" and labels.is_unique
    if time is not None or not is_named or frame_dates.own_dates(frame, models) is not None:
        return tables.from_frame(frame, "the file", time, models, named=set(models))
    if len(naming) > 1:
        row_order.warn_if_unread(labels, "The file")
    values, names = tables.numbers_of(frame[models], "the file")
    left_out = tables.unused_columns(frame, [*models, *naming])
    return tables.Table(values, names, labels, len(labels), left_out=left_out)


def _scores(table: tables.Table, options: argparse.Namespace) -> Losses:
    horizon, missing = 1 if options.horizon is None else options.horizon, options.missing
    ordered = not has_cases(options)
    if options.losses:
        return Losses(table, horizon=horizon, missing=missing, ordered=ordered)
    measure = "sharpe" if options.sharpe else "mean"
    return Losses.from_returns(
        table, horizon=horizon, missing=missing, measure=measure, ordered=ordered
    )


def _one_series(frame: pd.DataFrame, options: argparse.Namespace) -> Losses | Forecasts:
    actual, time = (
        _column("--actual", options.actual, frame),
        _column("--time", options.time, frame),
    )
    if actual is None and options.command == "diagnose":
        raise ValueError("Name the column of actual values with --actual COL.")
    if actual is None and not (options.losses or options.returns):
        raise ValueError(
            "Say what the file holds: --actual COL for forecasts, or --losses, or --returns."
        )
    models = _chosen(options, lookup.all_names(frame), "column")
    for name in {actual, time, frame.index.name}.intersection(models):
        raise ValueError(
            f"{checks.shown(name)} holds the actual values or the dates, so it cannot be a model."
        )
    naming = cases.naming_columns(frame) if actual is None and time is None else []
    if not options.models:
        models = _usual_models(frame, models, actual, time, naming)
    if not models:
        raise ValueError("The file has no columns of models. Name them with --models.")
    if actual is not None:
        horizon, missing = 1 if options.horizon is None else options.horizon, options.missing
        _print_assumed_steps(frame, actual, time, options.horizon)
        return Forecasts.from_frame(
            frame, actual=actual, models=models, time=time, horizon=horizon, missing=missing
        )
    return _scores(_table(frame, time, models, naming), options)


def _cases(options: argparse.Namespace) -> Losses:
    frame = _file(options, uses=None)
    names: list[Name] = list(frame.columns.tolist())
    if None in names:  # a column with no name is a stored index
        labels = frame.iloc[:, names.index(None)].tolist()
        frame = frame.iloc[:, [name is not None for name in names]].set_axis(labels)
    models = _chosen(options, lookup.all_names(frame), "column") if options.models else None
    return _scores(cases.from_frame(frame, "The file", models), options)


def _whole_data(options: argparse.Namespace, loss: LossLike) -> Losses | Forecasts | Panel:
    asked = [name for name in _PANEL_OPTIONS.split() if vars(options)[name] is not None]
    if asked and (options.losses or options.returns):
        raise ValueError(
            f"--{asked[0].replace('_', '-')} is for forecasts, with --actual. Losses and returns "
            "need one row for each date, so average them over the series first."
        )
    if has_cases(options):
        return _cases(options)
    frame = _file(options, _uses(options))
    if frame.index.name is None and dates.holds_dates(frame.index) and "date" not in frame:
        frame = frame.rename_axis("date")
    if options.losses or options.returns:
        return _one_series(frame, options)
    of_quantiles = loss_of(loss).scores != "point"
    if asked or registry.writer_of(frame) or (of_quantiles and columns.has_quantiles(frame)):
        return _panel(frame, options)
    return _one_series(frame, options)


def data_from(options: argparse.Namespace, loss: LossLike) -> Losses | Forecasts | Panel:
    data = _whole_data(options, loss)
    if options.start is None and options.end is None and not options.skip:
        return data
    return data.select(start=options.start, end=options.end, skip=options.skip)
