import pytest
from numpy.testing import assert_array_equal

import outsample as oos
from tests import samples
from tests.reference import many_models


@pytest.mark.parametrize("statistic", ["range", "max"])
@pytest.mark.parametrize(
    ("models", "bootstrap", "resamples"),
    [(2, "stationary", 99), (7, "moving", 1201), (45, "circular", 203), (270, "stationary", 21)],
)
def test_equals_numpy_on_the_same_draws(models, bootstrap, resamples, statistic):
    values = samples.losses(70, models, spread=0.8)
    order, pvalues = many_models.confidence_set(values, statistic, bootstrap, 4, resamples, 9)
    options = {
        "statistic": statistic,
        "bootstrap": bootstrap,
        "block_length": 4,
        "n_resamples": resamples,
        "rng": 9,
    }
    for data in (oos.Losses(values), oos.Losses.from_returns(-values)):
        result = oos.model_confidence_set(data, **options)
        assert list(result.pvalues.index) == order
        assert_array_equal(result.pvalues, pvalues)
        assert result.included == [m for m, p in zip(order, pvalues, strict=True) if p >= 0.1]
        assert result.excluded + result.included == order


def test_a_model_is_in_the_set_when_its_pvalue_equals_alpha():
    data = oos.Losses(samples.losses(spread=1))
    pvalues = oos.model_confidence_set(data, **samples.DRAWS).pvalues
    assert (
        pvalues.index[0]
        in oos.model_confidence_set(data, alpha=pvalues.iloc[0], **samples.DRAWS).included
    )
