"""The points at which the ICM test evaluates its weights."""

import itertools
from typing import Any

import numpy as np

from outsample._base.types import Floats
from outsample._data.numbers import as_floats

_EDGE = 5.0
_SCATTERED_POINTS = 256


def default_grid(variables: int) -> Floats:
    if variables <= 2:
        return np.array(list(itertools.product(np.linspace(0, _EDGE, 11), repeat=variables))[1:])
    # Multiples of the powers of a generalised golden ratio fill a cube evenly in any dimension.
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (variables + 1))
    steps = ratio ** -np.arange(1.0, variables + 1)
    return _EDGE * ((0.5 + np.outer(np.arange(1.0, _SCATTERED_POINTS + 1), steps)) % 1)


def checked_grid(grid: Any, variables: int) -> Floats:
    if grid is None:
        return default_grid(variables)
    points = np.array(as_floats(grid, "grid"), dtype=np.float64)
    if points.ndim == 1 and variables == 1:
        points = points[:, None]
    if points.ndim != 2 or points.shape[1] != variables or len(points) == 0:
        raise ValueError(
            f"grid has shape {points.shape}. Give one row for each point, and one column for each "
            f"of the {variables} lagged variables in `on`."
        )
    if not np.isfinite(points).all():
        raise ValueError("grid has a value that is not finite. Remove that point.")
    return points
