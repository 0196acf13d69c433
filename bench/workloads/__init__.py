"""What is timed. Each other module here lists some `WORKLOADS`, by name."""

import importlib
import pkgutil
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

OURS = "outsample"


class Workload(NamedTuple):
    title: str
    # Makes the data, and returns a call for each contender. Ratios are to the first, `OURS`.
    build: Callable[[], dict[str, Callable]]
    # A contender that has had this many seconds gets no more turns.
    seconds: float = 20


def losses(n, models):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((n, models + 1))
    values += rng.standard_normal((n, 1))
    return np.square(values, out=values)


def families():
    names = [found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_"]
    return {name: importlib.import_module(f"{__name__}.{name}") for name in names}
