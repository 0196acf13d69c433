import numpy as np
import pytest
from numpy.testing import assert_allclose

import outsample as oos

RNG = np.random.default_rng(0)
Y, F = RNG.normal(size=(50, 1)), RNG.normal(size=(50, 2))
EVENTS, CHANCES = RNG.integers(2, size=(50, 1)), RNG.uniform(size=(50, 2))


@pytest.mark.parametrize(
    ("name", "actual", "forecasts", "expected"),
    [
        ("MSE", Y, F, (Y - F) ** 2),
        ("Squared", Y, F, (Y - F) ** 2),
        ("mae", Y, F, abs(Y - F)),
        ("MAPE", Y, F, abs(Y - F) / abs(Y)),
        ("sMAPE", Y, F, abs(Y - F) / (abs(Y) + abs(F))),
        ("smape", [0, 0], [0, 2], [[0], [1]]),
        ("Brier", EVENTS, CHANCES, (EVENTS - CHANCES) ** 2),
        ("log", EVENTS, CHANCES, -np.log(np.where(EVENTS, CHANCES, 1 - CHANCES))),
        ("log", [0, 1], [0, 1], [[0], [0]]),
    ],
)
def test_named_losses_follow_their_formulas(name, actual, forecasts, expected):
    assert_allclose(oos.Forecasts(actual, forecasts).losses(name).values, expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "actual", "forecasts", "message"),
    [
        ("mape", [1, 0], [1, 0], "row 1.*loss='smape'"),
        ("brier", [1, 2], [0.5, 0.5], "row 1.*0 or 1"),
        ("brier", [1, 0], [0.5, 40], "row 1.*probabilities"),
        ("log", [1, 0], [0.5, 1], "row 1.*loss='brier'"),
        ("WIS", [1, 0], [0.5, 1], "quantiles"),
        ("rmse", [1, 0], [0.5, 1], "'mse'"),
    ],
)
def test_a_loss_outside_its_domain_is_refused(name, actual, forecasts, message):
    with pytest.raises(ValueError, match=message):
        oos.Forecasts(actual, forecasts).losses(name)
