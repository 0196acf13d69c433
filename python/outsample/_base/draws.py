"""The four arguments that every simulated p-value takes."""

import contextlib
import os
from collections.abc import Iterator
from typing import NamedTuple, TypedDict

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.messages import Message, Setting
from outsample._base.progress import Progress
from outsample._base.types import Seed

# Seeds that we choose fit a float, so that they survive JSON and spreadsheets.
_SEED_BYTES = 6
_BYTES_PER_RESAMPLE = 128


def seed_from(rng: Seed) -> int:
    if rng is None:
        return int.from_bytes(os.urandom(_SEED_BYTES), "little")
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(256**_SEED_BYTES))
    if not checks.is_integer(rng):
        raise TypeError(f"rng is {checks.shown(rng)}; use an int, a NumPy Generator or None.")
    if rng < 0:
        raise ValueError(Message(Setting("rng"), f" is {rng}; a seed cannot be negative."))
    if int(rng) >= 2**64:
        return int(np.random.SeedSequence(int(rng)).generate_state(1, np.uint64)[0])
    return int(rng)


class DrawArguments(TypedDict):
    n_resamples: int
    rng: int
    workers: int
    progress: bool | None


class Draws(NamedTuple):
    n_resamples: int
    seed: int
    workers: int
    progress: bool | None

    def as_arguments(self) -> DrawArguments:
        """Return the keywords that make a public test use these draws."""
        return {
            "n_resamples": self.n_resamples,
            "rng": self.seed,
            "workers": self.workers,
            "progress": self.progress,
        }

    @contextlib.contextmanager
    def job(self, label: str) -> Iterator[_core.Job]:
        with Progress(label, self.progress) as progress:
            yield _core.Job(self.n_resamples, self.seed, self.workers, progress)


def checked_draws(n_resamples: int, rng: Seed, workers: int, progress: bool | None) -> Draws:
    count = checks.integer("n_resamples", n_resamples)
    machine.require_memory(
        count * _BYTES_PER_RESAMPLE,
        Message(Setting("n_resamples", count)),
        "Use fewer: 9,999 resamples already give a p-value to about 0.002.",
    )
    shows = None if progress is None else checks.flag("progress", progress)
    return Draws(count, seed_from(rng), machine.worker_count(workers), shows)
