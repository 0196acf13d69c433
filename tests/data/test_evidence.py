import numpy as np
import pytest

import outsample as oos
from tests import samples


@samples.each(samples.PAIR_TESTS | samples.FORECAST_TESTS)
def test_three_windows_are_too_few(test):
    values = samples.losses(84)
    with pytest.warns(oos.ValidityWarning) as caught:
        result = test(oos.Forecasts(values[:, 5], values, horizon=28), 0, 1)
    assert "only 3 independent windows" in str(caught[0].message) == result.notes[0]
    assert "horizon counts rows" in result.notes[0]


@pytest.mark.parametrize("level", [0.001, 0.999])
def test_a_quantile_that_the_tail_has_not_tried_brings_a_warning(level):
    actual, side = np.random.default_rng(0).uniform(-2, 2, 250), np.sign(level - 0.5)
    data = oos.Forecasts(
        actual, {"right": np.full(250, 3.1 * side), "thin": actual / 99 + 2.2 * side}
    )
    for arguments in ({"loss": oos.Pinball(level)}, {}):
        with pytest.warns(oos.ValidityWarning, match="'thin' has 0 breaches in 250 dates"):
            scored = data if arguments else data.losses(oos.Pinball(level))
            oos.diebold_mariano(scored, "right", "thin", **arguments)
    nearer = oos.Pinball(0.5 + 0.45 * side)
    assert not oos.diebold_mariano(data, "right", "thin", loss=nearer).notes


def test_a_horizon_in_days_is_refused_with_the_meaning_of_horizon():
    with pytest.raises(ValueError, match="horizon counts rows"):
        oos.Losses(samples.losses(12), horizon=21)


@samples.each(samples.PAIR_TESTS | samples.SEARCH_TESTS)
def test_a_numbered_model_is_not_printed_as_a_value(test):
    returns = np.random.default_rng(0).normal([0, -1], 1, (100, 2))
    assert "model 0" in " ".join(str(test(oos.Losses.from_returns(returns), 0, 1)).split())
