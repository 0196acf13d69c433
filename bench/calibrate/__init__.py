"""Size and power of every default, by simulation. Each other module here lists some `ROWS`."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from typing import NamedTuple

import outsample as oos

RESAMPLES = 199


class Row(NamedTuple):
    design: str
    trial: Callable  # from a Generator to a result for each test
    targets: Mapping[str, tuple[float, float]]  # each test's lowest and highest allowed rate
    alpha: float = 0.05
    quick: bool = False  # whether the test suite runs it too
    # For a test that is known to miss its target, the wider range that shows if it gets worse.
    missed: Mapping[str, tuple[float, float]] | None = None

    @property
    def allowed(self):
        return {**self.targets, **(self.missed or {})}

    def rates(self, trials, workers=-1):
        return oos.simulate(self.trial, trials, rng=0, workers=workers).rejection_rate(self.alpha)


class Event(NamedTuple):
    """Stands in for a result, to count something that has no p-value of its own."""

    statistic: bool

    @property
    def pvalue(self):
        return 0.0 if self.statistic else 1.0


def at_most(rate):
    return (0.0, rate)


def at_least(rate):
    return (rate, 1.0)


def families():
    names = [found.name for found in pkgutil.iter_modules(__path__) if found.name[0] != "_"]
    return {name: importlib.import_module(f"{__name__}.{name}") for name in names}
