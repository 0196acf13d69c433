import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outsample as oos
from bench.calibrate.multi_horizon import panel
from tests import samples

ORIGINS, STEPS = 90, 4
PANEL = panel(np.random.default_rng(0), ORIGINS, [0.9, 0.7, 0.7, 0.6])
FRAME = PANEL.to_frame()
GAINS = (FRAME["old"] ** 2 - FRAME["new"] ** 2).to_numpy().reshape(ORIGINS, STEPS)


def run(data=PANEL, **options):
    return oos.multi_horizon(data, "old", "new", **samples.DRAWS | options)


def quadratic_spectral(x):
    x, lags = x - x.mean(), np.arange(1, len(x))
    z = 6 * np.pi / 5 * lags / (1.3 * len(x) ** 0.2)
    weights = 3 / z**2 * (np.sin(z) / z - np.cos(z))
    return (x @ x + 2 * weights @ [x[lag:] @ x[:-lag] for lag in lags]) / len(x)


def resampled_ratios(gains, length):
    """Quaedvlieg's Algorithm 1: circular blocks, each resample over its natural variance."""
    rows = oos.bootstrap_indices(
        ORIGINS, block_length=length, bootstrap="circular", **samples.DRAWS
    )
    drawn = (gains - gains.mean(axis=0))[rows]
    means = drawn.mean(axis=1)
    sums = (drawn - means[:, None]).reshape(len(rows), -1, length, gains.shape[1]).sum(axis=2)
    return np.sqrt(ORIGINS) * means / np.sqrt((sums**2).mean(axis=1) / length)


@pytest.mark.parametrize("weights", [None, [1, 2, 3, 4]])
def test_both_forms_equal_plain_numpy_on_the_same_draws(weights):
    gains = GAINS if weights is None else GAINS @ np.array(weights)[:, None] / 10
    kind = "uniform" if weights is None else "average"
    result = run(kind=kind, weights=weights, bootstrap="circular", block_length=3)
    draws, scaled = resampled_ratios(gains, 3), np.sqrt(ORIGINS) * gains.mean(axis=0)

    published = min(scaled / np.sqrt([quadratic_spectral(x) for x in gains.T]))
    assert result.details["published_statistic"] == pytest.approx(published)
    assert result.details["published_pvalue"] == (1 + (draws.min(axis=1) >= published).sum()) / 200

    blocks = sum(np.roll(gains, lag, axis=0) for lag in range(3))
    statistic = min(scaled / np.sqrt(blocks.var(axis=0) / 3))
    assert result.statistic == pytest.approx(statistic)
    assert result.pvalue == (1 + (draws >= statistic).sum(axis=0).max()) / 200


@given(st.floats(-50, 50), st.randoms(use_true_random=False), st.integers(1, 3))
@settings(max_examples=10)
def test_units_row_order_and_workers_do_not_matter(exponent, random, workers):
    frame = FRAME.sample(frac=1, random_state=random.randrange(99))
    frame[["old", "new"]] *= 10**exponent
    other = oos.Panel(frame, actual="actual", origin="origin", step="step", models=["old", "new"])
    assert run(other, workers=workers).pvalue == run().pvalue


def test_one_bad_or_identical_step_denies_uniform_superiority(figures):
    frame = FRAME.assign(new=FRAME["old"] * np.where(FRAME["step"] == 2, 1, 0.3))
    data = oos.Panel(frame, actual="actual", origin="origin", step="step", models=["old", "new"])
    assert run(data).pvalue == 1 and "weakest at step 2" in run(data).to_dict()["conclusion"]
    assert run(data, kind="average").pvalue < 0.05
    assert run(data, kind="average", weights={2: 1}).pvalue == 1
    assert len(run(data).plot("cumulative").lines) == STEPS + 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": [1, 1, 1, 1]}, "kind='average'"),
        ({"kind": "average", "weights": [1, 1]}, "each of the 4 steps"),
        ({"kind": "average", "weights": [1, -1, 1, 1]}, "not negative"),
        ({"kind": "average", "weights": {9: 1}}, "no step named 9"),
        ({"data": samples.nested_run()}, "Panel.stack"),
    ],
)
def test_bad_arguments_name_their_cause(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        run(**options)
