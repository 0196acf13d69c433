"""What the processes share."""

from collections.abc import Mapping

import numpy as np

from outsample import _core
from outsample._base import checks, machine
from outsample._base.draws import seed_from
from outsample._base.types import Floats, Seed

# Dates simulated and thrown away, after which no process here remembers its start.
BURN_IN = 300
OVERFLOWS = "The process overflows with these parameters. Use smaller ones."


def normals(rng: Seed, series: int, dates: int) -> Floats:
    if (size := 48 * series * dates) >= machine.NEVER_TOO_MUCH:
        machine.require_memory(size, f"{series:,} series of {dates:,} dates", "Use fewer.")
    generator = (
        rng if isinstance(rng, np.random.Generator) else np.random.default_rng(seed_from(rng))
    )
    return generator.standard_normal((series, dates))


def with_burn_in(n: int) -> int:
    return checks.integer("n", n) + BURN_IN


def lagged(series: Floats) -> Floats:
    return np.concatenate([series[:1], series[:-1]])


def after_burn_in(series: Mapping[str, Floats]) -> dict[str, Floats]:
    kept = {name: values[BURN_IN:] for name, values in series.items()}
    if _core.first_non_finite(kept["y"][:, None]) is not None:
        raise ValueError(OVERFLOWS)
    return kept
