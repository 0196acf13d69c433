"""An estimator's forecasts: a fresh fit at each origin, here or through joblib."""

from __future__ import annotations

import contextlib
import copy
import importlib
import math
import re
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from outsample._base import checks, jobs, validity
from outsample._base.progress import Progress
from outsample._base.types import Floats, Name
from outsample._models.design import Design
from outsample._models.estimator import Learner
from outsample._models.terms import term_name

# Processes take a second or two to start, so the first fits are timed to see if that would pay.
_TRIAL_SECONDS, _WORTH_PROCESSES = 0.2, 3.0
_BATCHES_PER_WORKER = 16


class Parallelism(NamedTuple):
    workers: int
    automatic: bool  # whether the user left the number of workers open
    progress: bool | None


class _Fit(NamedTuple):
    rows: slice
    origins: range


class _Failure(NamedTuple):
    origin: int
    problem: str


class _Prediction(NamedTuple):
    value: float
    is_label: bool = False


def _predicted(model: Any, row: Floats, known: Floats) -> _Prediction:
    """A classifier's mean over the classes 0 and 1 is its probability of 1."""
    if not (hasattr(model, "classes_") or hasattr(model, "predict_proba")):
        return _Prediction(_one_number(model.predict(row)))
    classes = np.asarray(model.classes_ if hasattr(model, "classes_") else np.unique(known), float)
    if len(classes) == 1:
        return _Prediction(classes.item())
    if len(classes) > 2 or not hasattr(model, "predict_proba"):
        return _Prediction(_one_number(model.predict(row)), hasattr(model, "classes_"))
    chances = np.asarray(model.predict_proba(row), float).ravel()
    if len(chances) == 1:  # that of the higher class
        chances = np.append(1 - chances, chances)
    return _Prediction(_one_number(chances @ classes))


class _Task(NamedTuple):
    """All that a worker needs."""

    estimator: Any
    x: Floats
    y: Floats
    first_forecast_row: int
    settings: dict[str, Any]  # scikit-learn's, which another process would not have

    def predictions(self, fit: _Fit) -> list[_Prediction]:
        # Copies, which the estimator can neither spoil nor follow to later rows.
        origin, values = fit.origins[0], []
        try:
            with _configured(self.settings):
                model = copy.deepcopy(self.estimator)
                model.fit(self.x[fit.rows].copy(), self.y[fit.rows].copy())
                for origin in fit.origins:
                    row = self.first_forecast_row + origin
                    values.append(_predicted(model, self.x[row : row + 1].copy(), self.y[fit.rows]))
        except Exception as error:
            raise ValueError(_Failure(origin, f"{type(error).__name__}: {error}")) from error
        return values

    def batch(self, fits: Sequence[_Fit]) -> list[_Prediction]:
        return [value for fit in fits for value in self.predictions(fit)]


def _settings() -> dict[str, Any]:
    sklearn = sys.modules.get("sklearn")
    return {} if sklearn is None else dict(sklearn.get_config())


def _configured(settings: dict[str, Any]) -> contextlib.AbstractContextManager[object]:
    if not settings or settings == _settings():
        return contextlib.nullcontext()
    context: contextlib.AbstractContextManager[object]
    context = importlib.import_module("sklearn").config_context(**settings)
    return context


def _one_number(prediction: Any) -> float:
    values = np.asarray(prediction, dtype=np.float64)
    if values.size != 1:
        raise ValueError(f"predict gave shape {values.shape} for one row, and not one number")
    if not math.isfinite(value := values.item()):
        raise ValueError(f"predict gave {value}")
    return value


def _fits(design: Design, refit_every: int) -> list[_Fit]:
    origins = range(len(design.labels))
    step = len(origins) if design.scheme == "fixed" else refit_every
    fits = []
    for origin in origins[::step]:
        end = design.first_rows + origin
        begin = 0 if design.scheme == "recursive" else end - design.window
        fits.append(_Fit(slice(begin, end), origins[origin : origin + step]))
    return fits


def _has_own_backend() -> bool:
    joblib = sys.modules.get("joblib.parallel")
    return joblib is not None and not isinstance(joblib.get_active_backend()[0], joblib.LokyBackend)


def _batches(
    task: _Task, fits: list[_Fit], parallelism: Parallelism
) -> Iterator[list[_Prediction]]:
    """Yield the predictions in order, a few at a time."""
    done, started = 0, time.perf_counter()
    stays = parallelism.workers == 1 or parallelism.automatic or len(fits) == 1
    while stays and done < len(fits) and not (done == 0 and _has_own_backend()):
        yield task.predictions(fits[done])
        done, spent = done + 1, time.perf_counter() - started
        left = len(fits) - done
        slow = spent > _TRIAL_SECONDS and left > 1 and spent * left / done > _WORTH_PROCESSES
        stays = parallelism.workers == 1 or not slow
    if done == len(fits):
        return
    from joblib import effective_n_jobs

    size = math.ceil(
        (len(fits) - done) / (_BATCHES_PER_WORKER * effective_n_jobs(parallelism.workers))
    )
    calls = ((fits[i : i + size],) for i in range(done, len(fits), size))
    yield from jobs.in_order(task.batch, calls, parallelism.workers)


def _way_out(model: Learner, problem: str) -> str:
    if not re.search(
        r"(?i)column|data ?frame|feature name|only integers|ndarray. object has no", problem
    ):
        return "Check its settings against the rows known there, or use a larger train."
    columns = [f"{position} for {term_name(term)}" for position, term in enumerate(model.terms)]
    return (
        "X is a plain array, whose columns have no names, so pick them by position: "
        f"{', '.join(columns[:8])}{', and so on' if len(columns) > 8 else ''}."
    )


def _warn_of_labels(name: Name, predictions: Sequence[_Prediction]) -> None:
    if not (count := sum(prediction.is_label for prediction in predictions)):
        return
    validity.warn(
        f"The classifier of model {checks.shown(name)} forecasts labels at {count:,} of "
        f"{len(predictions):,} origins, as it has no predict_proba or over two classes there. To "
        "score probabilities, give a target of two values, and wrap a classifier that has none in "
        "CalibratedClassifierCV.",
        category=UserWarning,
    )


def forecasts(design: Design, name: Name, model: Learner, parallelism: Parallelism) -> Floats:
    x = np.empty((design.rows, len(model.terms)))
    for position, term in enumerate(model.terms):
        x[:, position] = design.column(term)
    offset = np.zeros(design.rows) if model.offset is None else design.column((model.offset, 1))
    count, y = len(design.labels), design.compiled([]).response() - offset
    task = _Task(model.estimator, x, y, design.rows - count, _settings())
    values: list[_Prediction] = []
    try:
        with Progress(f"backtest {name}", parallelism.progress) as bar:
            for batch in _batches(task, _fits(design, model.refit_every), parallelism):
                values += batch
                bar(len(values) / count)
    except ValueError as error:
        if not error.args or not isinstance(failure := error.args[0], _Failure):
            raise
        raise ValueError(
            f"The estimator of model {checks.shown(name)} fails at the origin "
            f"{design.origin_text(failure.origin)} with {failure.problem.rstrip('.')}. "
            f"{_way_out(model, failure.problem)}"
        ) from error.__cause__
    _warn_of_labels(name, values)
    return np.add(offset[-count:], [own.value for own in values], dtype=np.float64)
