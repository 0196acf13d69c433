import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from outsample._base import validity
from outsample._base.draws import checked_draws
from outsample._base.nouns import opened
from outsample._inference.universe.spa import spa_with_adjusted
from tests import samples
from tests.reference import draws, many_models

STUDENTIZE = ["resample", "sample", "none"]
BOOTSTRAPS = ["stationary", "circular", "moving"]


def check_against_reference(values, studentize, bootstrap, length, resamples=150):
    options = {
        "studentize": studentize,
        "bootstrap": bootstrap,
        "block_length": length,
        "n_resamples": resamples,
        "rng": 3,
    }
    differentials = values[:, :1].astype(float) - values[:, 1:]
    statistics, resampled = many_models.statistics(
        differentials, studentize, bootstrap, length, resamples, 3
    )
    result = oos.spa(oos.Losses(values), 0, **options)
    assert_allclose(result.table["statistic"], statistics, rtol=1e-9, atol=1e-12)
    nulls = {name: np.maximum(z.max(axis=1), 0) for name, z in resampled.items()}
    assert_allclose(result.null_distribution, nulls["consistent"], rtol=1e-8, atol=1e-10)
    assert result.pvalues == {
        k: draws.pvalue(max(statistics.max(), 0), z) for k, z in nulls.items()
    }

    steps = oos.step_m(oos.Losses(values), 0, **options)
    assert_array_equal(steps.pvalues, draws.step_down(statistics, resampled["upper"]))
    assert_allclose(steps.null_distribution, resampled["upper"].max(axis=1), rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("bootstrap", BOOTSTRAPS)
@pytest.mark.parametrize("studentize", STUDENTIZE)
@pytest.mark.parametrize(
    ("n", "models", "length"), [(61, 5, 4), (90, 200, 1), (300, 150, 2), (601, 131, 7)]
)
def test_spa_and_step_m_equal_numpy_on_the_same_draws(n, models, length, studentize, bootstrap):
    check_against_reference(samples.losses(n, models), studentize, bootstrap, length)


@pytest.mark.parametrize("length", [1 + 1e-12, 1.01, 2, 4 / 3, 33.3, 390])
def test_stationary_blocks_of_any_mean_length_equal_numpys(length):
    """The scan looks most lengths up in a table, whose cells end on a boundary at 2 and 4/3."""
    check_against_reference(samples.losses(400, 2), "sample", "stationary", length)


@pytest.mark.parametrize("studentize", STUDENTIZE)
@pytest.mark.parametrize("length", [1, 6])
@pytest.mark.parametrize(
    "kind", ["near copies", "wild scales", "outliers", "sparse", "falling", "float32", "mixed"]
)
@samples.ignore_validity
def test_awkward_universes_equal_numpy_too(kind, length, studentize):
    rng = np.random.default_rng(5)
    values = rng.normal(size=(280, 200))
    if kind == "near copies":
        values[:, 1:] = values[:, [1]] + 1e-7 * values[:, 1:]
    elif kind == "wild scales":
        values *= 10.0 ** rng.integers(-8, 3, 200)
    elif kind == "outliers":
        values[rng.integers(0, 280, 199), np.arange(1, 200)] *= 1e3
    elif kind == "sparse":
        values *= rng.random(values.shape) < 0.03
        values[0] = rng.normal(size=200)
    elif kind == "falling":
        values += np.linspace(-0.3, 2, 200)
    elif kind == "mixed":
        values[:, 0::4] = np.exp(0.5) - np.exp(values[:, 0::4])
        values[:, 1::4] = np.exp(2 * values[:, 1::4]) - np.exp(2)
        values[:, 2::4] **= 5
        values[:, 3::4] *= rng.random((280, 50)) < np.linspace(0.02, 0.4, 50)
    values[:, 0] = 0
    check_against_reference(
        values.astype("f4" if kind == "float32" else "f8"), studentize, "stationary", length
    )


def test_reality_check_is_the_unstudentized_upper_test():
    data, options = oos.Losses(samples.losses()), {"block_length": 3, "n_resamples": 499, "rng": 2}
    plain = oos.spa(data, 0, studentize="none", **options)
    assert oos.reality_check(data, 0, **options).pvalue == plain.pvalues["upper"]
    assert plain.pvalues["lower"] <= plain.pvalue <= plain.pvalues["upper"]


@pytest.mark.parametrize("test", [oos.spa, oos.reality_check, oos.step_m])
def test_a_benchmark_may_be_given_by_its_values(test):
    values = samples.losses()
    expected = test(oos.Losses(values), 0, **samples.DRAWS)
    assert test(oos.Losses(values[:, 1:]), values[:, 0], **samples.DRAWS).pvalue == expected.pvalue
    assert (
        test(oos.Losses.from_returns(-values[:, 1:]), -values[:, 0], **samples.DRAWS).pvalue
        == expected.pvalue
    )
    frame = pd.DataFrame(values, pd.date_range("2000", periods=120))
    for table, benchmark in [(frame, frame[0][::-1]), (frame[::-1], values[::-1, 0])]:
        assert (
            test(oos.Losses(table.iloc[:, 1:]), benchmark, **samples.DRAWS).pvalue
            == expected.pvalue
        )
    actual = values.mean(axis=1)
    named = test(oos.Forecasts(actual, values), 0, loss="absolute", **samples.DRAWS)
    given = test(
        oos.Forecasts(actual, values[:, 1:]), values[:, 0], loss="absolute", **samples.DRAWS
    )
    assert given.statistic == named.statistic


def test_a_benchmark_series_must_cover_the_table():
    frame = pd.DataFrame(samples.losses(), pd.date_range("2000", periods=120))
    with pytest.raises(ValueError, match=r"'benchmark' is missing .* at 2000-01-01"):
        oos.spa(oos.Losses(frame), frame[0][1:])
    with pytest.raises(ValueError, match="119 rows, but the table has 120"):
        oos.spa(oos.Losses(frame), frame[0].to_numpy()[1:])
    result = oos.spa(oos.Losses(frame, missing="drop"), frame[0][1:], **samples.DRAWS)
    assert result.nobs == 119 and "1 date" in result.notes[0]


def test_table_and_best_describe_the_rivals():
    values = samples.losses()
    result = oos.spa(oos.Losses(values, names=list("abcdef")), "c", **samples.DRAWS)
    assert list(result.table.index) == list("abdef")
    assert_allclose(result.table["mean_loss"], np.delete(values.mean(axis=0), 2))
    assert result.best == result.table["mean_loss"].idxmin()


def test_critical_values_agree_with_the_pvalue():
    for seed in range(40):
        result = oos.spa(oos.Losses(samples.losses(seed=seed, spread=0.6)), 0, **samples.DRAWS)
        for level, critical in result.critical_values.items():
            assert (result.statistic > critical) == (result.pvalue <= level)


@pytest.mark.parametrize("test", [oos.spa, oos.reality_check, oos.step_m])
def test_recursive_backtests_warn_and_rolling_ones_do_not(test):
    with pytest.warns(oos.ValidityWarning, match="recursive_reality_check") as caught:
        result = test(samples.nested_run(), "small", **samples.DRAWS)
    assert str(caught[0].message) in result.notes and caught[0].filename == __file__
    assert not test(samples.nested_run(scheme="rolling"), "small", **samples.DRAWS).notes


def test_superior_models_are_those_with_small_adjusted_pvalues():
    values = samples.losses(400, 30, spread=0)
    values[:, [4, 9]] -= 3
    values[:, 0] -= 1
    result = oos.step_m(oos.Losses(values), 0, **samples.DRAWS)
    assert result.superior == [4, 9] == list(result.pvalues.index[result.pvalues <= 0.05])
    assert result.pvalue == result.pvalues.min()


@pytest.mark.parametrize("idle", [0, -1e-4], ids=["cash", "a cost when idle"])
@pytest.mark.parametrize("test", [oos.spa, oos.step_m])
def test_a_rule_that_seldom_trades_hides_no_winner(test, idle):
    returns = np.full((500, 2), float(idle))
    returns[:, 0] = np.random.default_rng(1).normal(0.25, 1, 500)
    returns[[50, 200, 400], 1] = [-3, -0.1, -0.2]
    result = test(oos.Losses.from_returns(returns), np.zeros(500), **samples.DRAWS)
    assert result.pvalue <= 0.02 and not result.notes


@pytest.mark.parametrize("test", [oos.spa, oos.step_m])
def test_one_forecast_that_blows_up_hides_no_winner(test):
    values = np.random.default_rng(1).normal(size=(300, 4)) ** 2
    values[:, 1] *= 0.4
    values[100, 2] = 1e6
    assert test(oos.Losses(values), 0, **samples.DRAWS).pvalue <= 0.05


@pytest.mark.parametrize("steady_gains", [False, True])
def test_the_safeguards_see_only_the_differentials(steady_gains):
    rng = np.random.default_rng(2)
    gains = (
        np.exp(0.5) - rng.lognormal(size=(60, 9)) if steady_gains else rng.normal(size=(60, 9)) ** 3
    )
    shared, cash = rng.lognormal(size=60), np.zeros(60)
    expected = oos.spa(oos.Losses.from_returns(gains), cash, **samples.DRAWS)
    for benchmark in (cash, cash + 3, shared):
        result = oos.spa(oos.Losses(benchmark[:, None] - gains), benchmark, **samples.DRAWS)
        assert_allclose(result.null_distribution, expected.null_distribution, atol=1e-9)


@pytest.mark.parametrize("unit", [0.1, 0.7, 1 / 3])
def test_rounding_does_not_decide_a_safeguard(unit):
    hits = np.zeros((200, 2))
    hits[0:160:20, 1], hits[5:125:20, 1] = 1, -1
    whole, scaled = (
        oos.spa(oos.Losses.from_returns(hits * k), 0, **samples.DRAWS) for k in (1, unit)
    )
    assert_allclose(scaled.null_distribution, whole.null_distribution, atol=1e-9)


@pytest.mark.parametrize("test", [oos.spa, oos.reality_check, oos.step_m])
def test_automatic_blocks_are_at_least_the_cube_root_and_outlast_the_horizon(test):
    values = np.random.default_rng(0).normal(size=(1000, 6))
    for horizon, bootstrap, length in [
        (1, "stationary", 10),
        (1, "moving", 10),
        (15, "moving", 18),
    ]:
        result = test(oos.Losses(values, horizon=horizon), 0, bootstrap=bootstrap, **samples.DRAWS)
        assert result.details["block_length"] == length


@pytest.mark.parametrize(("dates", "length"), [(1000, 20), (64, 16), (40, 12)])
def test_few_rivals_get_longer_blocks_however_often_they_are_copied(dates, length):
    values = np.random.default_rng(0).normal(size=(dates, 5))
    for table in (values, np.hstack([values, values, values[:, :1] + 0.1])):
        with validity.collected_warnings():
            result = oos.spa(oos.Losses(table, horizon=10), 0, **samples.DRAWS)
        assert result.details["block_length"] == length


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_fifth_rival_ends_the_longer_blocks_even_behind_many_copies(dtype):
    values = np.random.default_rng(0).normal(size=(1000, 6)).astype(dtype)
    few = np.hstack([np.tile(values[:, :5], 20), values[:, :1] + dtype(0.1)])
    for table, length in [(few, 20), (np.hstack([few, values[:, 5:]]), 12)]:
        with validity.collected_warnings():
            result = oos.spa(oos.Losses(table, horizon=10), 0, **samples.DRAWS)
        assert result.details["block_length"] == length


@pytest.mark.parametrize("models", [8, 150])
def test_the_threshold_sets_the_consistent_centring_alone(models):
    values, options = (
        samples.losses(models=models, spread=0.6),
        {"block_length": 3, **samples.DRAWS},
    )
    data = oos.Losses(values)
    default = oos.spa(data, 0, **options)
    assert default.details["threshold"] == pytest.approx(np.sqrt(2 * np.log(np.log(120))))
    assert oos.spa(data, 0, threshold=0, **options).pvalue == default.pvalues["lower"]
    assert oos.spa(data, 0, threshold=1e6, **options).pvalue == default.pvalues["upper"]
    result = oos.spa(data, 0, threshold=0.5, **options)
    _, resampled = many_models.statistics(
        values[:, :1] - values[:, 1:], "resample", "stationary", 3, 199, 1, threshold=0.5
    )
    assert_allclose(result.null_distribution, resampled["consistent"].max(axis=1, initial=0))
    assert result.details["threshold"] == 0.5
    assert all(result.pvalues[key] == default.pvalues[key] for key in ("lower", "upper"))


@pytest.mark.parametrize("threshold", [-0.1, np.nan, np.inf, "2", True])
def test_a_threshold_must_be_a_number_of_standard_errors(threshold):
    with pytest.raises((TypeError, ValueError), match="threshold is"):
        oos.spa(oos.Losses(samples.losses()), 0, threshold=threshold)


def test_spa_with_adjusted_is_the_default_spa_and_its_step_down():
    values = samples.losses(150, 120, spread=0.5)
    data = oos.Losses(values)
    result, adjusted = spa_with_adjusted(opened(data), 60, checked_draws(199, 3, 1, False))
    alone = oos.spa(data, 60, n_resamples=199, rng=3)
    assert result.to_dict() == alone.to_dict()
    assert_array_equal(result.null_distribution, alone.null_distribution)
    differentials = np.delete(values[:, [60]] - values, 60, axis=1)
    statistics, resampled = many_models.statistics(
        differentials, "resample", "stationary", result.details["block_length"], 199, 3
    )
    stepped = draws.step_down(statistics, resampled["consistent"])
    assert_array_equal(adjusted, np.where(statistics > 0, stepped, 1))
    assert adjusted.min() == result.pvalue < 1
