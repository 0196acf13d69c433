"""The quick rows of `make calibrate`, on fewer trials."""

import math

import pytest

from bench.calibrate import families
from tests.samples import ignore_validity

TRIALS = 400
QUICK = {
    f"{name}: {row.design}": row
    for name, module in families().items()
    for row in module.ROWS
    if row.quick
}


def noise(rate):
    return 2.5 * math.sqrt(rate * (1 - rate) / TRIALS)


@ignore_validity
@pytest.mark.simulation
@pytest.mark.parametrize("row", QUICK.values(), ids=QUICK)
def test_rates_are_within_chance_of_their_targets(row):
    rates = row.rates(TRIALS, workers=1)
    for test, (low, high) in row.allowed.items():
        assert low - noise(low) <= rates[test] <= high + noise(high), test
