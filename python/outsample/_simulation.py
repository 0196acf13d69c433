"""Size and power studies: many trials of a user's own code."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from outsample._base import checks, jobs, machine, validity
from outsample._base.draws import seed_from
from outsample._base.messages import kind_of
from outsample._base.progress import Progress
from outsample._base.types import Floats, Name, Seed, read_only
from outsample._data.dated import name_index
from outsample._display import canvas, markup, text
from outsample._display.charts import RejectionChart
from outsample._inference.result import LEVELS, Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_BATCHES_PER_WORKER = 16
_LARGEST_BATCH = 500
_MOST_WARNINGS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The statistics and p-values of every trial. `simulate` returns one.

    `seed` repeats it, and `notes` has the first few validity warnings of its trials.

    Examples
    --------
    >>> def trial(rng):
    ...     return {"dm": oos.diebold_mariano(oos.Losses(rng.normal(size=(100, 2))), 0, 1)}
    >>> study = oos.simulate(trial, 200, rng=1, workers=1)
    >>> study.pvalues.shape, bool(study.rejection_rate(0.05)["dm"] < 0.1)
    ((200, 1), True)
    """

    _names: tuple[Name, ...]
    _statistics: Floats
    _pvalues: Floats
    seed: int
    notes: tuple[str, ...]

    def _frame(self, values: Floats) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(values, columns=name_index(self._names), copy=True).rename_axis("trial")

    @property
    def statistics(self) -> pd.DataFrame:
        """Trials x tests."""
        return self._frame(self._statistics)

    @property
    def pvalues(self) -> pd.DataFrame:
        """Trials x tests."""
        return self._frame(self._pvalues)

    def rejection_rate(self, alpha: float = 0.05) -> pd.Series[float]:
        """Return each test's share of trials with a p-value of at most `alpha`."""
        return (self.pvalues <= checks.fraction("alpha", alpha)).mean()

    def standard_error(self, alpha: float = 0.05) -> pd.Series[float]:
        """Return the Monte Carlo standard error of each rejection rate."""
        rate = self.rejection_rate(alpha)
        return (rate * (1 - rate) / len(self._pvalues)).pow(0.5)

    def size_adjusted_power(self, null: Simulation, alpha: float = 0.05) -> pd.Series[float]:
        """Return the rejection rates at the cut-offs that reject `alpha` of `null`'s trials."""
        if not isinstance(null, Simulation):
            raise TypeError(f"null is a {type(null).__name__}; give a Simulation under the null.")
        under_null = null.pvalues
        tests: list[Name] = list(under_null.columns)
        for name in set(self._names) - set(tests):
            raise checks.unknown_name("null", name, tests, "test")
        rank = int(checks.fraction("alpha", alpha) * len(under_null) * (1 + 1e-12))
        columns = under_null.to_numpy()[:, [tests.index(name) for name in self._names]]
        cut_offs = np.sort(columns, axis=0)[min(rank, len(columns) - 1)]
        power: pd.Series[float] = (self.pvalues < cut_offs).mean()
        return power

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw each test's rejection rate against the significance level."""
        return canvas.plot(RejectionChart(self._pvalues, self._names), ax)

    def _title(self) -> str:
        return (
            f"Rejection rates in {checks.counted(len(self._pvalues), 'trial')} (seed {self.seed})"
        )

    def _grid(self) -> text.Grid:
        columns = [
            [
                f"{rate:.3f} ± {error:.3f}"
                for rate, error in zip(
                    self.rejection_rate(level), self.standard_error(level), strict=True
                )
            ]
            for level in LEVELS
        ]
        rows = zip(map(text.plain, self._names), *columns, strict=True)
        header = ("Test", *(f"At {text.percent(level)}" for level in LEVELS))
        return text.Grid([header, *rows], (False, True, True, True))

    def __repr__(self) -> str:
        notes = [text.paragraph(note, "Note: ") for note in self.notes]
        return "\n\n".join([self._title(), text.table(self._grid()), *notes])

    def _repr_html_(self) -> str:
        title = markup.element("strong", self._title())
        return markup.notebook_block(
            [title, markup.html_table(self._grid()), markup.html_list(self.notes)]
        )


class _Batch(NamedTuple):
    names: tuple[Name, ...]
    values: Floats  # trials x tests x (statistic, p-value)
    warnings: list[str]


def _named_results(returned: Any) -> Mapping[Name, Result]:
    if isinstance(returned, Result) and 0 <= returned.pvalue <= 1:
        return {returned.method: returned}
    results = (
        returned
        if isinstance(returned, Mapping)
        else {getattr(returned, "method", "test"): returned}
    )
    if not results or not all(
        hasattr(r, "statistic") and hasattr(r, "pvalue") for r in results.values()
    ):
        raise TypeError(
            f"A trial must return a Result or a mapping of them, not {checks.shown(returned)}."
        )
    for name, result in results.items():
        if not 0 <= result.pvalue <= 1:
            raise ValueError(f"The p-value of {checks.shown(name)} is {result.pvalue}.")
    return results


def _require_same_tests(
    names: Collection[Name], expected: tuple[Name, ...], number: int, seed: int
) -> None:
    if set(names) != set(expected):
        raise ValueError(
            f"Trial {number} returned the tests {checks.listed(names)}, but an earlier one "
            f"returned {checks.listed(expected)}. Return the same ones every time. "
            f"{_rerun_hint(number, seed)}"
        )


def _rerun_hint(number: int, seed: int) -> str:
    return f"To rerun it alone: trial(numpy.random.default_rng([{number}, {seed}]))"


def _generator(number: int, seed: int) -> np.random.Generator:
    """Return default_rng([number, seed]), without its slow way of cutting them into words."""
    words = [
        value >> shift & 0xFFFFFFFF
        for value in (number, seed)
        for shift in ((0, 32) if value >> 32 else (0,))
    ]
    return np.random.Generator(np.random.PCG64(np.array(words, dtype=np.uint32)))


def _run_batch(
    trial: Callable[[np.random.Generator], Any], seed: int, numbers: range, shared: bool
) -> _Batch:
    names: tuple[Name, ...] = ()
    values = []
    # Seeding takes half as long in a loop of its own, where its code stays in cache.
    generators = [_generator(number, seed) for number in numbers]
    with (
        validity.collected_warnings() as held,
        machine.sharing_cores() if shared else contextlib.nullcontext(),
    ):
        for number, rng in zip(numbers, generators, strict=True):
            try:
                results = _named_results(trial(rng))
            except Exception as error:
                problem = f"Trial {number} failed with {type(error).__name__}: {error}"
                raise RuntimeError(f"{problem}\n{_rerun_hint(number, seed)}") from error
            names = names or tuple(results)
            if tuple(results) != names:
                _require_same_tests(results, names, number, seed)
            values.append([(results[name].statistic, results[name].pvalue) for name in names])
    # A finding is about one sample, and some of any study's samples will have one.
    warnings = dict.fromkeys(note for note in held if kind_of(note) != "finding")
    return _Batch(names, np.array(values, dtype=np.float64), list(warnings)[:_MOST_WARNINGS])


def simulate(
    trial: Callable[[np.random.Generator], Any],
    n_trials: int,
    *,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> Simulation:
    """Run `trial(rng)` many times, and collect the statistics and p-values that it returns.

    Each trial has its own random stream, so the results do not depend on the workers. Pass that
    `rng` on to every test that draws. Trials run through joblib: in local processes by default,
    and on a cluster under `joblib.parallel_config(backend="dask")`.

    Parameters
    ----------
    trial : callable
        Takes a NumPy `Generator`, and returns a `Result` or a mapping of them.
    n_trials : int
    rng, workers, progress
        As in `spa`. With several workers, the tests inside a trial default to one thread each.

    Examples
    --------
    >>> def trial(rng):
    ...     losses = oos.Losses(oos.processes.hansen(100, 20, rng=rng))
    ...     return oos.spa(losses, 0, block_length=1, n_resamples=199, rng=rng)
    >>> bool(oos.simulate(trial, 100, rng=1, workers=1).rejection_rate(0.05).iloc[0] < 0.15)
    True
    """
    if not callable(trial):
        raise TypeError(f"trial is {checks.shown(trial)}; give a function of one random Generator.")
    count, seed, cores = (
        checks.integer("n_trials", n_trials),
        seed_from(rng),
        machine.worker_count(workers),
    )
    machine.require_memory(32 * count, f"n_trials={count:,}", "Use fewer trials.")
    from joblib import effective_n_jobs

    processes = effective_n_jobs(cores)
    size = min(math.ceil(count / (_BATCHES_PER_WORKER * processes)), _LARGEST_BATCH)
    starts, shared = range(0, count, size), processes > 1 or cores == 1
    calls = ((trial, seed, range(start, min(start + size, count)), shared) for start in starts)
    names: tuple[Name, ...] = ()
    values, warnings = np.empty(0), dict[str, None]()
    with Progress("simulate", progress) as bar:
        batches = jobs.in_order(_run_batch, calls, cores)
        for start, batch in zip(starts, batches, strict=True):
            if start == 0:
                names, values = batch.names, np.empty((count, len(batch.names), 2))
            _require_same_tests(batch.names, names, start, seed)
            values[start : start + size] = batch.values[
                :, [batch.names.index(name) for name in names]
            ]
            warnings |= dict.fromkeys(batch.warnings[: _MOST_WARNINGS - len(warnings)])
            bar(min(1.0, (start + size) / count))
    notes = tuple(validity.warn(message) for message in warnings)
    return Simulation(names, read_only(values[..., 0]), read_only(values[..., 1]), seed, notes)
