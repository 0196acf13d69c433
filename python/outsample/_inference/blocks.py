"""Block bootstraps: their draws, and their block length."""

import math
from typing import Any, Literal, overload

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.draws import checked_draws
from outsample._base.types import Flags, Floats, Positions, Seed
from outsample._data.dated import require_dates
from outsample._inference.smoothing import Smoothing
from outsample._reading import tables

_MOST_DATES = 2**31 - 1
_SEARCH_STRETCH = 1.2
_FEW_RIVALS = 4


def checked_bootstrap(bootstrap: object) -> str:
    return checks.choice("bootstrap", bootstrap, ("stationary", "circular", "moving"))


def checked_length(block_length: object, bootstrap: str, dates: int) -> float:
    """Return the length in use: fixed blocks round it up."""
    length = checks.number("block_length", block_length, 1)
    length = length if bootstrap == "stationary" else math.ceil(length)
    if length >= dates:
        raise ValueError(
            f"block_length is {block_length}, but there are only {dates} dates to resample, so the "
            "resamples would hardly differ. Use much shorter blocks."
        )
    return length


def usable_length(length: float, bootstrap: str, dates: int) -> float:
    """Return an automatic length as the bootstrap will use it."""
    return checked_length(min(round(length, 9), dates - 1), bootstrap, dates)


def has_few_rivals(values: Floats, benchmark: Floats) -> bool:
    """Count neither a second copy of a rival, nor one whose differential is constant."""
    return _core.distinct_rivals(values, benchmark, _FEW_RIVALS + 1) <= _FEW_RIVALS


def length_for_search(smoothing: Smoothing, few_rivals: bool, bootstrap: str) -> float:
    """Choose longer blocks than suit a variance, as a test pays for any dependence they miss."""
    if smoothing.independent:
        return 1.0
    dates, near = smoothing.dates, smoothing.near
    length = max(_SEARCH_STRETCH * near, dates ** (1 / 3), smoothing.slow)
    # Among many rivals, the noise of long blocks raises the resampled maximum and costs power.
    if few_rivals:
        length = max(length, min(2 * near, dates / 4))
    return usable_length(length, bootstrap, dates)


def optimal_block_length(x: Any, *, bootstrap: str = "stationary") -> float:
    """Choose a bootstrap's block length by the rule of Politis and White (2004).

    The rule includes the correction of Patton, Politis and White (2009). It aims at a good estimate
    of the variance of a mean. The tests of many models choose somewhat longer blocks for
    themselves, as docs/methods.md explains.

    Parameters
    ----------
    x : array_like, Series or DataFrame
        One series, or a table with a row for each date. For a table, the result is the median of
        the lengths for at most 64 of its columns.
    bootstrap : {"stationary", "circular", "moving"}, default "stationary"
        The bootstrap in which the length will be used.

    Returns
    -------
    float
        The block length, which is not rounded.

    References
    ----------
    Patton, A., Politis, D. N. and White, H. (2009). Correction to "Automatic block-length selection
    for the dependent bootstrap". Econometric Reviews 28, 372-375.

    Politis, D. N. and White, H. (2004). Automatic block-length selection for the dependent
    bootstrap. Econometric Reviews 23, 53-70.

    Examples
    --------
    >>> round(oos.optimal_block_length(oos.datasets.us_macro()["infl"]), 1)
    19.4
    """
    table = tables.read(x, "x", one_column=True)
    tables.require_finite(table, "Fill it in, or remove that date.")
    require_dates(len(table.values), 1)
    zero = np.zeros(len(table.values))
    workers = machine.worker_count(-1)
    return _core.optimal_block_length(table.values, zero, -1, checked_bootstrap(bootstrap), workers)


@overload
def bootstrap_indices(
    n: int,
    *,
    block_length: float,
    bootstrap: str = ...,
    n_resamples: int = ...,
    rng: Seed = ...,
    return_starts: Literal[False] = ...,
) -> Positions: ...


@overload
def bootstrap_indices(
    n: int,
    *,
    block_length: float,
    bootstrap: str = ...,
    n_resamples: int = ...,
    rng: Seed = ...,
    return_starts: Literal[True],
) -> tuple[Positions, Flags]: ...


def bootstrap_indices(
    n: int,
    *,
    block_length: float,
    bootstrap: str = "stationary",
    n_resamples: int = 9999,
    rng: Seed = None,
    return_starts: bool = False,
) -> Positions | tuple[Positions, Flags]:
    """Return the rows that a block bootstrap draws for a given seed.

    The tests draw their blocks in the same way, so these rows let you recompute a result by hand.

    Parameters
    ----------
    n : int
        The number of dates to resample.
    block_length : float
        The length of the blocks, which must be less than `n`. It is the mean length for the
        stationary bootstrap, and is rounded up for the other two.
    bootstrap : {"stationary", "circular", "moving"}, default "stationary"
        "stationary" draws blocks of random length (Politis and Romano, 1994), and "circular" draws
        blocks of fixed length. In both, a block that runs past the last date continues from the
        first. "moving" draws blocks of fixed length that lie wholly inside the sample.
    n_resamples : int, default 9999
        The number of resamples.
    rng : int or numpy.random.Generator, optional
        The seed. Pass a result's `seed` to get the rows that it used.
    return_starts : bool, default False
        Whether to return the places at which blocks begin as well.

    Returns
    -------
    indices : numpy.ndarray
        Row numbers counted from 0, in an array of shape ``(n_resamples, n)``.
    starts : numpy.ndarray
        An array of the same shape that is True where a block begins. It is returned only if
        `return_starts` is True.

    References
    ----------
    Politis, D. N. and Romano, J. P. (1994). The stationary bootstrap. Journal of the American
    Statistical Association 89, 1303-1313.

    Examples
    --------
    >>> oos.bootstrap_indices(6, block_length=3, bootstrap="moving", n_resamples=2, rng=0)
    array([[0, 1, 2, 0, 1, 2],
           [0, 1, 2, 0, 1, 2]])
    """
    dates = checks.integer("n", n, 2)
    draws = checked_draws(n_resamples, rng, -1, False)
    size = 9 * dates * draws.n_resamples
    machine.require_memory(size, f"{n_resamples:,} x {dates:,} indices", "Ask for fewer resamples.")
    if dates > _MOST_DATES:
        raise ValueError(f"n is {dates:,}; use at most {_MOST_DATES:,}.")
    length = checked_length(block_length, checked_bootstrap(bootstrap), dates)
    with_starts = checks.flag("return_starts", return_starts)
    with draws.job("Resampling") as job:
        both = _core.bootstrap_indices(
            _core.BlockScheme(bootstrap, dates, length), job, with_starts
        )
    return both if with_starts else both[0]
