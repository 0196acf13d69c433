"""The recursive block bootstrap's draws of a model's coefficients."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from outsample import _core
from outsample._base import checks, machine, validity
from outsample._base.draws import checked_draws
from outsample._base.types import Name, Seed
from outsample._inference import requirements
from outsample._inference.refitting import conditions
from outsample._models.backtest import Backtest
from outsample._models.fitting import coefficient_frame

if TYPE_CHECKING:
    import pandas as pd

_CALL = "bootstrap_coefficients"


def bootstrap_coefficients(
    run: Backtest,
    name: Name,
    *,
    block_length: float | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    workers: int = -1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Draw the estimation error in a recursive model's coefficients (Corradi and Swanson, 2007).

    Each row is one resample's sum, over the P origins, of its coefficients less the sample's,
    divided by the root of P. By the paper's Theorem 1, that is distributed like the root of P times
    the error in the mean of `run.coefficients(name)`. `.attrs` has the block length, the seed and
    any notes.

    Parameters
    ----------
    run : Backtest
        With the recursive scheme.
    name : name
        A `Linear` or `Nonlinear` model.
    block_length, n_resamples, rng, workers, progress
        As in `spa`, with moving blocks. A resample that cannot be fitted is NaN, with a warning.

    Examples
    --------
    A 90% interval for each coefficient:

    >>> run = oos.backtest(oos.datasets.us_macro(), "infl", {"ar": oos.Linear(["infl"])}, train=80)
    >>> draws = oos.bootstrap_coefficients(run, "ar", rng=1)
    >>> path = run.coefficients("ar")
    >>> interval = path.mean() - draws.quantile([0.95, 0.05]) / np.sqrt(len(path))
    >>> interval["infl[1]"].round(1).tolist()
    [0.6, 0.9]
    """
    fits = requirements.require_backtest(run, _CALL)
    conditions.require_recursive(fits, _CALL, "the spread of .coefficients")
    model, design = conditions.refittable(fits, fits.position("name", name), _CALL), fits.design
    length = conditions.block_length_for(block_length, design.rows, "recursive-block", True)
    draws = checked_draws(n_resamples, rng, workers, progress)
    machine.require_memory(
        32 * draws.n_resamples * (model.size + 1), "So many coefficients", "Use fewer resamples."
    )
    with draws.job(_CALL) as job:
        values, length, linearised = _core.bootstrap_coefficients(
            design.compiled([model]), length, job
        )
    if (failed := ~np.isfinite(values).all(axis=1)).any():
        values[failed] = np.nan
        validity.warn(
            f"The fit of {checks.shown(name)} has no minimum in {failed.sum():,} of the "
            f"{len(values):,} resamples, whose rows are NaN. Intervals from the others are too "
            "narrow. Use a larger train, or fewer parameters."
        )
    notes = [*fits.notes, *conditions.linearised_notes(linearised)]
    frame = coefficient_frame(model, values, range(len(values)))
    frame.attrs.update(block_length=length, seed=draws.seed, notes=notes)
    return frame
