import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import outsample as oos
from outsample import _core
from tests import samples
from tests.panel_samples import cross_validation
from tests.reference import many_models, rotation

each_statistic = pytest.mark.parametrize("statistic", ["range", "max"])
each_method = pytest.mark.parametrize("method", ["rotation", "bootstrap"])


@each_statistic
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


def lopsided(dates, models):
    """Skewed both ways and on many scales, so that the allowance for skewness reorders them."""
    rng = np.random.default_rng(models)
    shocks = rng.lognormal(size=(dates, 4)) - np.exp(0.5)
    own = 0.1 * rng.normal(size=(dates, models))
    return shocks @ rng.normal(size=(4, models)) + own + 0.6 * rng.normal(size=models)


@each_statistic
@pytest.mark.parametrize("make", [samples.losses, lopsided])
@pytest.mark.parametrize(
    ("dates", "models", "resamples"), [(31, 2, 99), (300, 7, 301), (70, 45, 53), (40, 75, 21)]
)
def test_rotation_equals_numpy_on_the_same_draws(make, dates, models, resamples, statistic):
    values = make(dates, models)
    options = {"statistic": statistic, "n_resamples": resamples, "rng": 9}
    cosines = oos.model_confidence_set(oos.Losses(values), **options).details["cosines"]
    order, pvalues, first, null = rotation.confidence_set(values, statistic, cosines, resamples, 9)
    for data in (oos.Losses(values), oos.Losses.from_returns(-values)):
        result = oos.model_confidence_set(data, **options)
        assert list(result.pvalues.index) == order
        assert_array_equal(result.pvalues, pvalues)
        assert_allclose([result.statistic, *result.null_distribution], [first, *null], rtol=1e-9)


def by_fewest_normals(values, statistic, cosines, resamples):
    """As a report draws them."""
    job = _core.Job(resamples, 9, 1, None)
    return _core.model_confidence_set(values, 1, cosines, statistic, True, True, job)


@each_statistic
@pytest.mark.parametrize(("models", "cosines"), [(2, 3), (7, 40), (7, 10)])
def test_a_rotation_in_few_directions_equals_numpy_and_has_the_same_law(statistic, models, cosines):
    values = lopsided(300, models)
    order, pvalues, _, _, null = by_fewest_normals(values, statistic, cosines, 99)
    expected = rotation.confidence_set(values, statistic, cosines, 99, 9, fewest_normals=True)
    assert list(order) == expected[0]
    assert_array_equal(pvalues, expected[1])
    assert_allclose(null, expected[3], rtol=1e-9)
    every_term = rotation.confidence_set(values, statistic, cosines, 2000, 8)[3]
    many = by_fewest_normals(values, statistic, cosines, 20_000)[4]
    assert stats.ks_2samp(many, every_term).pvalue > 0.001


def test_two_models_get_the_cosine_t_test():
    # The worse model's losses are the more skewed, so nothing is taken off for skewness.
    data = oos.Losses(samples.losses(60, 2, spread=0) * [1, 1.8], horizon=4)
    result = oos.model_confidence_set(data, n_resamples=50_000, rng=0)
    cosines = result.details["cosines"]
    pair = oos.diebold_mariano(data, 1, 0, hac=oos.HAC("cosine", bandwidth=cosines))
    assert result.statistic == pytest.approx(pair.statistic)
    assert stats.kstest(2 * stats.t.sf(result.null_distribution, cosines), "uniform").pvalue > 0.01


def test_draws_made_in_portions_are_those_made_at_once():
    data = oos.Losses(np.tile(samples.losses(20, 40), 110))  # enough models to need portions
    whole = oos.model_confidence_set(oos.Losses(data.values[:, :40]), n_resamples=2100, rng=3)
    parts = oos.model_confidence_set(data, n_resamples=2100, rng=3)
    assert whole.details["cosines"] == parts.details["cosines"]
    assert_array_equal(whole.null_distribution, parts.null_distribution)
    assert_array_equal(whole.pvalues.sort_index(), parts.pvalues.sort_index()[:40])


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({}, "rotation"),
        ({"method": "rotation", "block_length": 3}, "rotation"),
        ({"method": "bootstrap"}, "bootstrap"),
        ({"block_length": 3}, "bootstrap"),
        ({"bootstrap": "circular"}, "bootstrap"),
    ],
)
def test_blocks_choose_the_published_method_and_only_it_has_a_caveat(options, method):
    data = oos.Losses(samples.losses(), horizon=3)
    result = oos.model_confidence_set(data, **samples.DRAWS, **options)
    assert result.details["method"] == method
    assert (result.details["cosines"] is None) == bool(result.notes) == (method == "bootstrap")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "rotation", "bootstrap": "moving"}, "cannot use bootstrap='moving'"),
        ({"method": "R"}, "method.*'rotation'"),
    ],
)
def test_a_method_that_cannot_be_followed_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        oos.model_confidence_set(oos.Losses(samples.losses()), **options)


@samples.ignore_validity
@pytest.mark.parametrize(
    ("dates", "horizon", "cosines"), [(3, 1, 2), (40, 20, 3), (240, 30, 5), (5000, 1, 127)]
)
def test_the_cosines_follow_the_dates_and_the_horizon(dates, horizon, cosines):
    data = oos.Losses(samples.losses(dates), horizon=horizon)
    result = oos.model_confidence_set(data, **samples.DRAWS)
    assert result.details["cosines"] == cosines and np.isfinite(result.null_distribution).all()


@each_statistic
@each_method
def test_constants_and_shifted_copies_are_decided_by_their_gaps(method, statistic):
    options = {"method": method, "statistic": statistic, **samples.DRAWS}
    for column in (np.full((50, 1), 0.1), samples.losses(50, 1)):
        result = oos.model_confidence_set(
            oos.Losses(column + np.array([0.3, 0, 0, 0.7])), **options
        )
        assert sorted(result.included) == [1, 2] and result.statistic == np.inf
        same = oos.model_confidence_set(oos.Losses(column + np.zeros(3)), **options)
        assert (same.pvalues == 1).all() and "identical" in same.notes[0]


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 999),
    power=st.integers(-200, 200),
    statistic=st.sampled_from(["range", "max"]),
)
def test_rotation_ignores_units_order_and_what_all_models_share(seed, power, statistic):
    rng, values = np.random.default_rng(seed), samples.losses(models=8, seed=seed, spread=0.6)
    names = rng.permutation(8)
    changed = (values + 100 * rng.normal(size=(len(values), 1)))[:, names] * 10.0**power
    first, second = (
        oos.model_confidence_set(data, statistic=statistic, **samples.DRAWS).pvalues
        for data in (oos.Losses(values), oos.Losses(changed, names=names.tolist()))
    )
    assert first.to_dict() == second.to_dict()


def test_a_panels_series_give_the_same_statistic_in_any_order():
    frame = cross_validation(series=30, origins=1, a=1.0, b=1.2, c=0.9)
    losses = oos.Panel(frame).losses(across="series")
    result = oos.model_confidence_set(losses, **samples.DRAWS)
    names = frame["unique_id"].unique()
    frame["unique_id"] = frame["unique_id"].map(dict(zip(names, np.roll(names, 7), strict=True)))
    again = oos.model_confidence_set(oos.Panel(frame).losses(across="series"), **samples.DRAWS)
    assert result.details["cosines"] == 29 and again.statistic == pytest.approx(result.statistic)
