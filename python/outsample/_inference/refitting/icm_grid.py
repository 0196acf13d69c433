"""The points at which the ICM test evaluates its weights, and a user's weights and density."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from outsample._base.types import Floats, read_only
from outsample._reading.numbers import as_floats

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


def checked_density(density: Any, points: Floats) -> tuple[Floats, Floats]:
    """Return the points that have some density, and its values there: none if it is even."""
    if density is None:
        return points, np.zeros(0)
    given = [density(point) for point in read_only(points)] if callable(density) else density
    values = as_floats(given, "density").astype(np.float64)
    if values.shape not in ((len(points),), (len(points), 1)):
        raise ValueError(
            f"density has shape {values.shape}. Give one number for each of the grid's "
            f"{len(points):,} points, or a function from one point to one number."
        )
    values = values.ravel()
    if not (np.isfinite(values).all() and values.min() >= 0 and values.max() > 0):
        raise ValueError("density must be finite, never negative, and positive at some point.")
    values /= values.max()
    kept = values > 1e-200
    return points[kept], values[kept]


def own_weights(weight: Callable[[Any, Any], Any], points: Floats, variables: Floats) -> Floats:
    """Return rows x points."""
    weights, z = np.empty((len(variables), len(points)), order="F"), read_only(variables)
    for column, point in enumerate(read_only(points)):
        values = as_floats(weight(z, point), "The weight function's result")
        if values.shape not in ((len(z),), (len(z), 1)):
            raise ValueError(
                f"The weight function returned shape {values.shape} for z of shape {z.shape}. It "
                "must return one weight for each row, as np.tanh(z @ gamma) does."
            )
        if not np.isfinite(values).all():
            raise ValueError(
                f"The weight function is not finite at gamma = {point.tolist()}. Bound it, as "
                "np.arctan or np.tanh would, or use another grid."
            )
        weights[:, column] = values.ravel()
    return weights
