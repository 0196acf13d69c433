"""Tables so long that a test which chooses its own smoothing sums their rows first."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import outsample as oos
from tests import samples

DRAWS = {"n_resamples": 999, "rng": 3}


def losses(rows, models=4):
    return np.random.default_rng(1).normal(size=(rows, models)) ** 2 * np.linspace(1, 0.96, models)


@pytest.mark.parametrize("studentize", ["resample", "sample", "none"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_many_cases_keep_their_own_statistics_in_any_order(studentize, dtype):
    values = losses(5003).astype(dtype)
    exact = oos.spa(oos.Losses(values), 0, block_length=1, studentize=studentize, **DRAWS)
    for rows in (values, values[np.argsort(values[:, 0] - values[:, 3])]):
        result = oos.spa(oos.Losses(rows, ordered=False), 0, studentize=studentize, **DRAWS)
        assert_allclose(result.table, exact.table, rtol=1e-9)
        assert result.pvalue == pytest.approx(exact.pvalue, abs=0.05)
        assert result.nobs == 5003 and result.details == pytest.approx(dict(exact.details))


def test_a_report_on_many_cases_has_the_paired_t_tests():
    values = losses(5003)
    table = oos.compare(oos.Losses(values, ordered=False), 0, **DRAWS).table.sort_index()
    paired = stats.ttest_rel(values[:, :1], values[:, 1:], alternative="greater")
    assert_allclose(table.pvalue[1:], paired.pvalue, rtol=1e-9)


@pytest.mark.parametrize("test", [oos.spa, oos.step_m, oos.model_confidence_set])
def test_many_dates_give_the_test_of_their_stretches(test):
    values, benchmark = losses(3 * 4096), [0] * (test is not oos.model_confidence_set)
    result = test(oos.Losses(values, horizon=7), *benchmark, **DRAWS)
    means = oos.Losses(values.reshape(4096, 3, -1).mean(axis=1), horizon=3)
    expected = test(means, *benchmark, **DRAWS)
    assert (
        result.statistic == pytest.approx(expected.statistic) and result.pvalue == expected.pvalue
    )
    assert result.details["block_length"] == round(3 * expected.details["block_length"])
    assert (result.nobs, result.details["horizon"]) == (3 * 4096, 7)


def test_stretches_of_unequal_length_keep_the_means():
    values = losses(10_001)
    gains = values[:, 0].mean() - values[:, 1:].mean(axis=0)
    for benchmark, given in ((0, values), (values[:, 0], values[:, 1:])):
        assert_allclose(
            oos.spa(oos.Losses(given), benchmark, **DRAWS).table.mean_differential, gains
        )
    assert_allclose(oos.compare(oos.Losses(values), 0, **DRAWS).table.sort_index().gain[1:], gains)


def test_a_given_block_length_resamples_every_date():
    values = losses(10_001, 2)
    options = {"block_length": 5, "n_resamples": 9, "rng": 3}
    gains = values[:, 0] - values[:, 1]
    means = gains[oos.bootstrap_indices(10_001, **options)].mean(axis=1) - gains.mean()
    result = oos.reality_check(oos.Losses(values), 0, **options)
    assert_allclose(result.null_distribution, np.sqrt(10_001) * np.maximum(means, 0), atol=1e-9)


@pytest.mark.parametrize("ordered", [True, False])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_is_still_no_evidence_and_a_constant_lead_is_sure(ordered, dtype):
    first = (1 + losses(10_001)[:, 0]).astype(dtype)
    copies = np.column_stack([first, first * dtype(1 - np.finfo(dtype).eps)])
    assert oos.spa(oos.Losses(copies, ordered=ordered), 0, **DRAWS).pvalue == 1
    ahead = oos.Losses(np.column_stack([first, first - dtype(0.5)]), ordered=ordered)
    assert oos.spa(ahead, 0, **DRAWS).statistic == np.inf


@pytest.mark.parametrize("ordered", [True, False])
def test_threads_and_pickles_change_no_bit(ordered):
    data = oos.Losses(losses(9000, 70), ordered=ordered)
    first = oos.compare(data, 0, workers=1, **samples.DRAWS).table
    second = oos.compare(pickle.loads(pickle.dumps(data)), 0, workers=3, **samples.DRAWS).table
    assert_array_equal(first.adjusted_pvalue, second.adjusted_pvalue)
    assert first.equals(second)


@pytest.mark.parametrize("ordered", [True, False])
@pytest.mark.parametrize("unit", [1e-280, 1e300])
def test_units_change_nothing(ordered, unit):
    plain, other = (
        oos.spa(oos.Losses(x * losses(9000), ordered=ordered), 0, **DRAWS) for x in (1, unit)
    )
    assert other.statistic == pytest.approx(plain.statistic) and other.pvalue == plain.pvalue


@pytest.mark.parametrize("ordered", [True, False])
def test_a_small_gap_in_single_precision_is_tested_as_in_double(ordered):
    first, noise = losses(100_000, 1)[:, 0], np.random.default_rng(2).normal(size=100_000)
    values = np.column_stack([first, first * (1 + 1e-6 * noise)]).astype(np.float32)
    single, double = (
        oos.spa(oos.Losses(x, ordered=ordered), 0, n_resamples=9).table.statistic.item()
        for x in (values, values.astype(float))
    )
    assert single == pytest.approx(double, rel=1e-4) and abs(single) < 4


def test_an_array_that_is_filled_again_is_summed_again():
    values = losses(10_001)
    data = oos.Losses(values)
    assert oos.spa(data, 0, **DRAWS).statistic < 5
    values[:, 1] /= 2
    assert oos.spa(data, 0, **DRAWS).statistic > 10
