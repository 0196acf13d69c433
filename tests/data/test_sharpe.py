import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outsample as oos
from tests import samples

RETURNS = np.random.default_rng(0).standard_t(6, (300, 3)) + np.array([0.2, 0.1, 0.4])


def sharpe(values, **options):
    return oos.Losses.from_returns(values, measure="sharpe", **options)


def test_values_are_the_ratio_plus_the_delta_methods_influence():
    values = sharpe(RETURNS).values
    np.testing.assert_allclose(values.mean(axis=0), RETURNS.mean(axis=0) / RETURNS.std(axis=0))
    # Ledoit and Wolf's gradient, in the first two raw moments.
    first, second = RETURNS.mean(axis=0), (RETURNS**2).mean(axis=0)
    gradient = np.array([second, -first / 2]) / (second - first**2) ** 1.5
    influence = gradient[0] * (RETURNS - first) + gradient[1] * (RETURNS**2 - second)
    np.testing.assert_allclose(values - values.mean(axis=0), influence, atol=1e-12)


@samples.each(samples.LOSS_TESTS)
@pytest.mark.parametrize("leverage", [2, 3, 0.7, 1e-150])
def test_leverage_is_no_evidence(test, leverage):
    market = RETURNS[:, 0]
    result = test(sharpe({"market": market, "levered": leverage * market}), "market", "levered")
    assert result.pvalue == 1


@given(st.lists(st.floats(0.01, 100), min_size=3, max_size=3))
def test_leverage_changes_no_pvalue(leverages):
    plain, levered = (oos.spa(sharpe(RETURNS * k), 0, **samples.DRAWS) for k in (1, leverages))
    assert plain.pvalue == levered.pvalue and "higher Sharpe ratio" in str(plain)


def test_a_constant_zero_has_ratio_zero_and_any_other_constant_is_refused():
    assert not sharpe({"cash": np.zeros(300), "rule": RETURNS[:, 0]}).values[:, 0].any()
    with pytest.raises(ValueError, match=r"'bills' are constant.*risk-free"):
        sharpe({"bills": np.full(300, 0.01), "rule": RETURNS[:, 0]})
