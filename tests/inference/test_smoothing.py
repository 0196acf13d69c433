"""The one automatic choice of smoothing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outsample as oos
from bench.calibrate._unalike import long_memory, one_biased, slow_bias
from outsample._base.nouns import opened
from outsample._inference.smoothing import Smoothing
from tests import samples
from tests.reference import spectrum


def smoothing(values, horizon=1, benchmark=0):
    return Smoothing.of(opened(oos.Losses(values, horizon=horizon)), values[:, benchmark], 1)


def flat(values, **options):
    return round(len(values) / 1.5 / smoothing(values, **options).slow)


@pytest.mark.parametrize("models", [2, 3, 11])
def test_the_count_of_flat_cosines_equals_numpy(models):
    rng, counts = np.random.default_rng(models), set()
    for root in (0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.98):
        values = slow_bias(rng, 300, models, root, size=0.8)
        counts.add(count := spectrum.flat_terms_of_losses(values, 127))
        assert flat(values) == count
    assert len(counts) > 2


@given(st.integers(0, 10**6), st.integers(-100, 100), st.sampled_from([2, 5, 90]))
def test_it_ignores_units_order_copies_and_what_all_models_share(seed, power, models):
    rng = np.random.default_rng(seed)
    values = slow_bias(rng, 200, models, 0.7, 0.7)
    expected = flat(values)
    assert flat(values * 2.0**power) == expected
    assert flat(values[:, [0, *rng.permutation(np.arange(1, models))]]) == expected
    assert flat(values + 3 * rng.normal(size=(200, 1)).cumsum(axis=0)) == expected
    if models < 64:
        assert flat(np.tile(values, 2)) == flat(values, benchmark=1) == expected


def test_drift_is_seen_beside_a_wild_model_and_in_one_model_of_many():
    rng = np.random.default_rng(0)
    wild = slow_bias(rng, 2000, 8)
    wild[:, 3] = 1e6 * rng.normal(size=2000) ** 2
    assert flat(wild) < 24 and flat(one_biased(rng, 3000, 500, 0, 0.99)) < 24
    assert flat(rng.normal(size=(3000, 500)) ** 2) == 127


def test_every_part_of_a_report_has_the_same_choice():
    values = long_memory(np.random.default_rng(1), 1000, 6, order=0.4)
    data, cosines = oos.Losses(values), smoothing(values).cosines
    report = oos.compare(data, 0, **samples.DRAWS)
    assert cosines == 8
    assert report.overall.details["block_length"] == pytest.approx(1000 / 1.5 / cosines)
    the_set = oos.model_confidence_set(data, alpha=0.05, **samples.DRAWS)
    assert the_set.details["cosines"] == cosines
    assert set(report.table.query("in_confidence_set").index) == {0, *the_set.included}
    alone = {"hac": oos.HAC("cosine", bandwidth=cosines), "alternative": "greater"}
    with samples.quiet():
        expected = oos.diebold_mariano(data, 0, 1, **alone).pvalue
    assert report.table.loc[1, "pvalue"] == pytest.approx(expected)


def test_hourly_losses_and_their_daily_means_give_like_intervals():
    hourly = slow_bias(np.random.default_rng(0), 24 * 500, 4, root=0.998)
    tables = (
        oos.compare(oos.Losses(values), 0, n_resamples=19).table.drop(0).sort_index()
        for values in (hourly, hourly.reshape(500, 24, 4).mean(axis=1))
    )
    by_hour, by_day = (table["gain_upper"] - table["gain_lower"] for table in tables)
    assert (by_hour / by_day).between(0.8, 1.25).all()


@pytest.mark.parametrize("test", [oos.spa, oos.step_m, oos.reality_check])
def test_one_rival_in_few_windows_needs_students_test_too(test):
    raised = 0
    for seed in range(12):
        errors = np.random.default_rng(seed).normal(size=(132, 2)).cumsum(axis=0)
        values = (errors[12:] - errors[:-12]) ** 2 * [1, 0.5]
        data, cosines = oos.Losses(values, horizon=12), smoothing(values, 12).pairwise_cosines
        with samples.quiet():
            result = test(data, 0, **samples.DRAWS)
            plain = test(data, 0, block_length=result.details["block_length"], **samples.DRAWS)
            alone = oos.diebold_mariano(data, 0, 1, hac=oos.HAC("cosine", bandwidth=cosines))
        student = stats.t.sf(alone.statistic, cosines)
        assert result.pvalue == pytest.approx(max(plain.pvalue, student))
        raised += student > plain.pvalue
    assert raised


def test_the_order_of_many_cases_does_not_move_the_set():
    values = np.random.default_rng(0).normal([0, 0.25, 0.02], 1, (600, 3))
    by_gain = values[np.argsort(values[:, 0] - values[:, 1])]
    as_given, by_gain = (oos.Losses(rows, ordered=False) for rows in (values, by_gain))
    expected = oos.model_confidence_set(as_given, **samples.DRAWS).excluded
    assert oos.model_confidence_set(by_gain, **samples.DRAWS).excluded == expected
    assert 1 in expected
    assert not oos.compare(by_gain, 0, **samples.DRAWS).table.loc[1, "in_confidence_set"]
