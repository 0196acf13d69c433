import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import outsample as oos
from tests import samples
from tests.reference.draws import Stream
from tests.reference.regressions import bartlett

DATA = samples.ROOT / "tests" / "reference" / "r"
SERIES = pd.read_csv(DATA / "r_series.csv")


@pytest.mark.parametrize(
    "case",
    list(pd.read_csv(DATA / "r_sandwich.csv").itertuples()),
    ids=lambda c: "-".join(map(str, c[1:5])),
)
def test_long_run_variance_equals_r_sandwich(case):
    bandwidth = 4.5 if case.bandwidth == "4.5" else case.bandwidth
    hac = oos.HAC(
        case.kernel.lower().replace(" ", "-"), bandwidth=bandwidth, prewhiten=bool(case.prewhiten)
    )
    ours = oos.long_run_variance(SERIES[list(case.columns)], hac)
    assert_allclose(ours.ravel(), np.array(case.covariance.split(), float), rtol=1e-9)


@pytest.mark.parametrize("lags", [0, 3, 700])
def test_lags_are_bartlett_weights_also_when_summed_by_fft(lags):
    x = np.random.default_rng(0).normal(size=(1500, 2))
    assert_allclose(oos.long_run_variance(x, oos.HAC(lags=lags)), bartlett(x, lags), rtol=1e-9)


@pytest.mark.parametrize(("bandwidth", "count"), [(None, 11), (5, 5)])
def test_cosine_variance_follows_its_formula(bandwidth, count):
    x, t = SERIES["a"].to_numpy(), np.arange(1, 151)
    sums = [np.sqrt(2 / 150) * x @ np.cos(np.pi * j * (t - 0.5) / 150) for j in range(1, count + 1)]
    assert oos.long_run_variance(x, oos.HAC("cosine", bandwidth=bandwidth)) == pytest.approx(
        np.mean(np.square(sums)), rel=1e-11
    )


def test_one_series_gives_a_float_and_a_table_a_matrix():
    assert isinstance(oos.long_run_variance(SERIES["a"]), float)
    assert oos.long_run_variance(SERIES[["a"]]).shape == (1, 1)
    assert oos.long_run_variance(np.ones(20), oos.HAC(bandwidth="andrews", prewhiten=True)) == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernel": "box"}, "use one of"),
        ({"lags": 2, "bandwidth": 3}, "give one"),
        ({"lags": -1}, "at least 0"),
        ({"kernel": "cosine", "lags": 2}, "no lags"),
        ({"kernel": "truncated", "bandwidth": "newey-west"}, "andrews"),
    ],
)
def test_contradictory_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        oos.HAC(**options)


@pytest.mark.parametrize(("bootstrap", "constant"), [("stationary", 1), ("circular", 1.5)])
def test_block_length_approaches_its_optimum_for_an_ar1(bootstrap, constant):
    n, rho = 200_000, 0.5
    x = signal.lfilter([1], [1, -rho], np.random.default_rng(0).normal(size=(n, 9)), axis=0)
    optimum = (constant * n * (2 * rho / (1 - rho**2)) ** 2) ** (1 / 3)
    assert oos.optimal_block_length(x, bootstrap=bootstrap) == pytest.approx(optimum, rel=0.05)


def test_the_automatic_block_length_comes_from_the_median_and_the_horizon():
    values = samples.losses(300)
    lengths = [oos.optimal_block_length(values[:, 0] - values[:, k]) for k in range(1, 6)]
    for horizon in (1, 20):
        result = oos.spa(oos.Losses(values, horizon=horizon), 0, **samples.DRAWS)
        expected = max(1.2 * max(np.median(lengths), horizon), 300 ** (1 / 3))
        assert result.details["block_length"] == pytest.approx(expected)


def test_draws_are_numpys_philox():
    indices = oos.bootstrap_indices(1000, block_length=1, n_resamples=3, rng=2**63 + 5)
    for resample, row in enumerate(indices):
        stream = Stream(2**63 + 5, resample)
        assert_array_equal(row, [stream.below(1000) for _ in row])


@pytest.mark.parametrize("bootstrap", ["stationary", "circular", "moving"])
def test_blocks_are_consecutive_dates_of_the_right_length(bootstrap):
    indices, starts = oos.bootstrap_indices(
        200, block_length=5, bootstrap=bootstrap, n_resamples=2000, rng=0, return_starts=True
    )
    steps = np.diff(indices)[~starts[:, 1:]]
    assert set(steps) == ({1} if bootstrap == "moving" else {1, -199}) and starts[:, 0].all()
    if bootstrap == "stationary":
        assert_allclose(starts[:, 1:].mean(), 0.2, atol=0.002)
        assert_allclose((starts[:, 1:-1] & starts[:, 2:]).mean(), 0.04, atol=0.001)
    else:
        assert_array_equal(starts, np.broadcast_to(np.arange(200) % 5 == 0, starts.shape))
    if bootstrap != "moving":
        assert_allclose(np.bincount(indices.ravel()), 2000, rtol=0.1)
