"""Tasks through joblib, under whichever backend the user has chosen."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Outcome = TypeVar("Outcome")

_TASKS_A_ROUND = 4  # for each worker


def in_order(
    task: Callable[..., Outcome],
    calls: Iterable[tuple[object, ...]],
    workers: int,
    prefer: str | None = None,
) -> Iterator[Outcome]:
    """Give `task(*arguments)` for each call in turn, without holding all the outcomes at once."""
    import joblib

    if joblib.parallel.get_active_backend(prefer)[0].supports_return_generator:
        parallel = joblib.Parallel(workers, prefer=prefer, return_as="generator", batch_size=1)
        yield from parallel(joblib.delayed(task)(*arguments) for arguments in calls)
        return
    # The multiprocessing backend gives only whole lists, and cannot pickle a local function.
    wrapped = (
        joblib.wrap_non_picklable_objects(functools.partial(task, *arguments), keep_wrapper=False)
        for arguments in calls
    )
    size = _TASKS_A_ROUND * joblib.effective_n_jobs(workers)
    with joblib.Parallel(workers, batch_size=1) as parallel:
        while some := list(itertools.islice(wrapped, size)):
            yield from parallel((call, (), {}) for call in some)
