"""Many models against a benchmark: how often some model is found better, at the 5% level"""

from functools import partial

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most
from bench.calibrate._designs import DESIGNS, VARIATIONS

TESTS = ("spa", "step_m", "compare", "reality_check")
EVERY_DESIGN = DESIGNS | VARIATIONS
LARGEST_SIZE = dict.fromkeys(EVERY_DESIGN, 0.075)
LEAST_POWER = {
    "independent": 0.46,
    "t": 0.42,
    "t many": 0.28,
    "volatile": 0.53,
    "h4": 0.48,
    "h12": 0.41,
    "h12 short": 0.28,
    "rare many": 0.27,
    "t3": 0.28,
    "h8": 0.28,
    "heavy benchmark": 0.28,
    "25 trades": 0.27,
}
QUICK_SIZE = {"skewed short"}
QUICK_POWER = {"t many", "h12 short", "rare many"}


def trial(design, winner, rng):
    data, draws = (
        design.draw(rng, winner),
        {"n_resamples": RESAMPLES, "rng": int(rng.integers(2**48))},
    )
    return {
        "spa": oos.spa(data, 0, **draws),
        "step_m": oos.step_m(data, 0, **draws),
        "compare": oos.compare(data, 0, **draws).overall,
        "reality_check": oos.reality_check(data, 0, **draws),
    }


def size_row(key):
    design, targets = EVERY_DESIGN[key], dict.fromkeys(TESTS, at_most(LARGEST_SIZE[key]))
    return Row(f"Size: {design}", partial(trial, design, False), targets, quick=key in QUICK_SIZE)


def power_row(key):
    design, targets = EVERY_DESIGN[key], dict.fromkeys(TESTS, at_least(LEAST_POWER[key]))
    # Models of unlike variance rob the reality check of power, so it is asked only to find some.
    targets["reality_check"] = at_least(0.1)
    winner = "one rule earns N(0.08, 1) daily" if design.returns else f"one loss x {design.factor}"
    return Row(
        f"Power: {design}; {winner}",
        partial(trial, design, True),
        targets,
        quick=key in QUICK_POWER,
        missed={"reality_check": at_least(0)} if key in ("t many", "t3") else None,  # none to lose
    )


ROWS = [*map(size_row, LARGEST_SIZE), *map(power_row, LEAST_POWER)]
