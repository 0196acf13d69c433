"""The scan of a table that comes in chunks, on threads or on a cluster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from outsample._base import checks, jobs
from outsample._base.messages import message_of
from outsample._base.progress import Progress
from outsample._base.types import Floats, Labels, Name
from outsample._data import evidence, sharpe
from outsample._data.losses import Losses, checked_scores
from outsample._data.records import Chunks, Scores
from outsample._inference import requirements
from outsample._inference.universe.scan import (
    Recipe,
    Resampled,
    Scan,
    Summaries,
    beside_series,
    rivals_among,
)
from outsample._reading.tables import DROP_MISSING, is_series

Outcome = TypeVar("Outcome")

_GAP = "Fill it in, or have `load` leave that date out for every model."


class _Stop:
    """Ends the work of local threads, which cannot hear Ctrl-C themselves."""

    def __init__(self) -> None:
        self.requested = threading.Event()

    def __call__(self, done: float) -> None:
        if self.requested.is_set():
            raise InterruptedError

    def __reduce__(self) -> tuple[object, ...]:
        return _Stop, ()


class _Reference(NamedTuple):
    """What every chunk is compared with, and must agree with."""

    values: Floats
    labels: Labels
    sign: float
    measure: str


class _Loader(NamedTuple):
    load: Callable[[Any], Any]
    horizon: int
    stop: _Stop

    def __call__(self, key: object, reference: _Reference | None = None) -> Scores:
        self.stop(0)
        chunk, place = self.load(key), f"Chunk {checks.shown(key)}"
        try:
            losses = self._checked(chunk)
        except (TypeError, ValueError) as error:
            message = message_of(error)
            # A chunk cannot drop a date by itself: the other chunks would keep it.
            problem = f"{message.parts[0]}{_GAP}" if DROP_MISSING in message.parts else message
            raise type(error)(f"{place}: {problem}") from None
        if reference is None:
            return losses
        ours, theirs = losses.table.labels, reference.labels
        labelled = not isinstance(ours, range) and not isinstance(theirs, range)
        if len(ours) != len(theirs) or (labelled and not np.array_equal(ours, theirs)):
            raise ValueError(
                f"{place} has other dates ({len(ours)} of them) than the benchmark "
                f"({len(theirs)}). Every chunk must hold all the dates, for some of the models."
            )
        if losses.sign != reference.sign:
            raise ValueError(f"{place} mixes returns with losses; wrap every chunk the same way.")
        if losses.measure != reference.measure:
            raise ValueError(
                f"{place} measures the {losses.measure}, and the benchmark's chunk the "
                f"{reference.measure}; wrap every chunk the same way."
            )
        return losses

    def _checked(self, chunk: Any) -> Scores:
        if isinstance(chunk, Losses):
            return requirements.require_losses(chunk, "load", "squared").scored("squared")
        return checked_scores(chunk, horizon=self.horizon)


def _look_for_benchmark(
    loader: _Loader, key: object, benchmark: Any, first: int, recipe: Recipe
) -> tuple[Sequence[Name], _Reference | None, Recipe]:
    """Return a chunk's names and, if it has the benchmark, that and the first chunk's recipe."""
    losses = loader(key)
    names = _numbered(losses.table.names, first)
    if is_series(benchmark):
        losses, values = beside_series(losses, benchmark, "squared")
    elif benchmark in names:
        values = losses.table.values[:, names.index(benchmark)].astype(np.float64)
    else:
        return names, None, recipe
    if first == 0:
        recipe = recipe.with_block_length(replace(losses, horizon=loader.horizon), values)
    return names, _Reference(values, losses.table.labels, losses.sign, losses.measure), recipe


def _settle_block_length(
    loader: _Loader, key: object, reference: _Reference, recipe: Recipe
) -> Recipe:
    losses = replace(loader(key, reference), horizon=loader.horizon)
    return recipe.with_block_length(losses, reference.values)


def _scan_chunk(
    loader: _Loader, key: object, reference: _Reference, recipe: Recipe
) -> tuple[Sequence[Name], Summaries, Resampled]:
    table, benchmark = loader(key, reference).table, reference.values
    if reference.measure == sharpe.MEASURE:
        benchmark = sharpe.twin(table.values, benchmark)
    return table.names, *recipe.run(table.values, benchmark, reference.sign, loader.stop)


def _numbered(names: Sequence[Name], first: int) -> Sequence[Name]:
    return range(first, first + len(names)) if isinstance(names, range) else names


def _run(
    workers: int, task: Callable[..., Outcome], calls: Sequence[tuple[object, ...]]
) -> Iterator[Outcome]:
    return jobs.in_order(task, calls, workers, prefer="threads")


def _find_benchmark(
    data: Chunks, loader: _Loader, benchmark: Any, recipe: Recipe, workers: int
) -> tuple[_Reference, Recipe]:
    seen: list[Name] = []
    first = 0
    for key in data.keys:
        [(names, reference, settled)] = _run(
            workers, _look_for_benchmark, [(loader, key, benchmark, first, recipe)]
        )
        if reference is not None:
            if first > 0:
                [settled] = _run(
                    workers, _settle_block_length, [(loader, data.keys[0], reference, recipe)]
                )
            return reference, settled
        seen += names[: max(0, 5000 - len(seen))]
        first += len(names)
    raise checks.unknown_name("benchmark", benchmark, seen, "model")


def scan_chunks(data: Chunks, benchmark: Any, recipe: Recipe, label: str) -> Scan:
    loader, workers = _Loader(data.load, data.horizon, _Stop()), recipe.draws.workers
    # Each chunk gets one thread, unless there are too few chunks to keep the workers busy.
    recipe = recipe._replace(draws=recipe.draws._replace(workers=max(1, workers // len(data.keys))))
    parts: list[Sequence[Name]] = []
    summaries, count = [], 0
    resampled: Resampled | None = None
    try:
        reference, recipe = _find_benchmark(data, loader, benchmark, recipe, workers)
        with Progress(label, recipe.draws.progress) as progress:
            calls = [(loader, key, reference, recipe) for key in data.keys]
            for names, summary, drawn in _run(workers, _scan_chunk, calls):
                parts.append(_numbered(names, count))
                summaries.append(summary)
                count += len(names)
                if resampled is None:
                    resampled = drawn
                else:
                    resampled.take_in(drawn)
                progress(len(parts) / len(calls))
    finally:
        loader.stop.requested.set()

    assert resampled is not None
    whole = Summaries(*np.concatenate(summaries, axis=1))
    summaries.clear()
    name = None if is_series(benchmark) else benchmark
    everyone: Sequence[Name] = range(count)
    own = [] if name is None else [name]
    if not all(isinstance(part, range) for part in parts):
        everyone = [model for part in parts for model in part]
        # The benchmark may come with every chunk; any other name may come only once.
        own = [
            i
            for i, model in enumerate(everyone)
            if model == name and whole.gains[i] == whole.errors[i] == 0
        ]
        copies = set(own[1:])
        checks.name_list("load", [model for i, model in enumerate(everyone) if i not in copies])
    requirements.require_rivals(count - len(own))
    mean = float((reference.values / len(reference.values)).sum())
    return Scan(
        *rivals_among(everyone, whole, own),
        resampled,
        name,
        mean,
        recipe,
        len(reference.values),
        reference.sign,
        reference.measure,
        evidence.warnings(evidence.few_windows(len(reference.values), data.horizon)),
    )
