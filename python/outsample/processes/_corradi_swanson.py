"""Corradi and Swanson's designs with nonlinear predictability."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, Seed
from outsample.processes._shocks import after_burn_in, lagged, normals, with_burn_in

# From the predictor and its mean to its effect on the next target.
Effect: TypeAlias = Callable[[Floats, float], Floats | float]

_A3 = 0.3
_EFFECTS: dict[str, Effect] = {
    "smooth": lambda x, mean: np.exp(np.arctan(x / 2)),
    "linear": lambda x, mean: x,
    "threshold": lambda x, mean: x * (x > mean),
    "exp": lambda x, mean: np.exp(x),
    "square": lambda x, mean: x**2,
    "abs": lambda x, mean: np.abs(x),
}


def _designs(powers: list[tuple[str, float, bool]]) -> dict[str, tuple[str, float, bool]]:
    """Name each (effect, its coefficient, whether the error has an MA term)."""
    sizes = {"size1": ("linear", 0.0, False), "size2": ("linear", 0.0, True)}
    return sizes | {f"power{number}": design for number, design in enumerate(powers, 1)}


_MILD, _STEEP = ("smooth", "linear", "threshold"), ("exp", "square", "abs")
_DESIGNS_2001 = _designs(
    [(effect, scale, ma) for ma in (False, True) for effect in _MILD for scale in (1, 2)]
)
_DESIGNS_2005 = _designs(
    [(effect, 2, ma) for kind in (_MILD, _STEEP) for ma in (False, True) for effect in kind]
)


def _checked_root(argument: str, root: float) -> float:
    if not abs(checks.number(argument, root)) <= 0.98:
        raise ValueError(
            f"{argument} is {root}; use an autoregressive coefficient from -0.98 to 0.98."
        )
    return root


def _draw(
    n: int,
    design: tuple[str, float, bool],
    a1: float,
    a2: float,
    a2_x: float | None,
    a4: float,
    rng: Seed,
) -> dict[str, Floats]:
    a2 = _checked_root("a2", a2)
    a2_x = a2 if a2_x is None else _checked_root("a2_x", a2_x)
    effect, scale, has_ma = design
    shocks, mean = normals(rng, 3, with_burn_in(n)), a1 / (1 - a2_x)
    x = mean + _core.arma_filter(shocks[0], [a2_x], [])
    hidden = a1 / (1 - _A3) + _core.arma_filter(shocks[1], [_A3], [])
    drive = a1 + lagged(scale * _EFFECTS[effect](x, mean) + checks.number("a4", a4) * hidden)
    drive += shocks[2] + has_ma * _A3 * lagged(shocks[2])
    return after_burn_in({"y": _core.arma_filter(drive, [a2], []), "x": x})


def corradi_swanson_2001(
    n: int, design: str = "size1", *, a2: float = 0.2, rng: Seed = None, a2_x: float | None = None
) -> dict[str, Floats]:
    """Draw n dates of "y" and "x" from the designs of Corradi and Swanson's ICM paper.

    Both are AR(1) with coefficient `a2`. In "size1" and "size2" x does not help; in "power1" to
    "power6" its lag enters smoothly, linearly or above a threshold. "size2" and "power7" to
    "power12" add an MA(1) error. The paper, a 2001 draft published in 2002, swaps the two letters.
    `a2_x` gives x a coefficient of its own; the paper's tables are matched better with 0.2.

    Examples
    --------
    >>> oos.processes.corradi_swanson_2001(600, "power5", a2=0.4, rng=1)["y"].shape
    (600,)
    """
    return _draw(
        n,
        _DESIGNS_2001[checks.choice("design", design, list(_DESIGNS_2001))],
        0.1,
        a2,
        a2_x,
        0.0,
        rng,
    )


def corradi_swanson_2005(
    n: int,
    design: str = "size1",
    *,
    a2: float = 0.3,
    a4: float = 0.0,
    rng: Seed = None,
    a2_x: float | None = None,
) -> dict[str, Floats]:
    """Draw n dates of "y" and "x" from the designs of Corradi and Swanson's bootstrap paper.

    Both are AR(1) with coefficient `a2`, and `a4` weights a variable that no model sees. In
    "size1" and "size2" x does not help. In "power1" to "power3" its lag enters smoothly, linearly
    or above a threshold, and in "power7" to "power9" through exp, a square or an absolute value.
    The other designs add an MA(1) error. The paper is a 2005 draft, published in 2007.
    `a2_x` gives x a coefficient of its own; the paper's tables are matched better with 0.3.

    Examples
    --------
    >>> oos.processes.corradi_swanson_2005(600, "power8", a2=0.6, a4=1, rng=1)["y"].shape
    (600,)
    """
    return _draw(
        n,
        _DESIGNS_2005[checks.choice("design", design, list(_DESIGNS_2005))],
        1.0,
        a2,
        a2_x,
        a4,
        rng,
    )
