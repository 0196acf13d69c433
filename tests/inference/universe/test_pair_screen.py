"""The range set's screen changes no bit, whatever the columns."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from outsample import _core


def _signs(rng, x):
    return rng.choice([-1, 1], size=x.shape[1])


HOSTILE = {
    "plain": lambda rng, x: x,
    "huge offset": lambda rng, x: x + 1e11,
    "far apart": lambda rng, x: x + 1e5 * rng.normal(size=x.shape[1]),
    "one outlier": lambda rng, x: x + 1e9 * (rng.random(x.shape) < 1 / len(x)),
    "trends": lambda rng, x: x + np.outer(np.arange(len(x)), rng.normal(size=x.shape[1])),
    "near copies": lambda rng, x: x[:, :1] + x * 10 ** rng.uniform(-16, -1, x.shape[1]),
    "two tight clusters": lambda rng, x: x[:, :1] * _signs(rng, x) + 1e-3 * x,
    "on one line": lambda rng, x: x[:, :1] * rng.normal(size=x.shape[1]),
    "nearly on one line": lambda rng, x: x[:, :1] * rng.normal(size=x.shape[1]) + 1e-7 * x,
    "few factors": lambda rng, x: x[:, :3] @ rng.normal(size=(len(x[0, :3]), x.shape[1])),
    "shifted copies": lambda rng, x: x[:, :1] + rng.integers(3, size=x.shape[1]) / 10,
    "constants": lambda rng, x: 0 * x + x[:1],
    "every scale": lambda rng, x: x * 10 ** rng.uniform(-30, 30, x.shape[1]),
    "rare trades": lambda rng, x: np.sign(x) * (rng.random(x.shape) < 2 / len(x)),
    "skewed": lambda rng, x: (np.exp(x) - np.exp(0.5)) * _signs(rng, x),
}


def assert_screen_changes_nothing(values, length, resamples, seed):
    dates = len(values)
    for method in (_core.BlockScheme("stationary", dates, length), min(127, dates // length)):
        screened, exact = (
            _core.model_confidence_set(
                values, 1, method, "range", screen, True, _core.Job(resamples, seed, 1, None)
            )
            for screen in (True, False)
        )
        for ours, theirs in zip(screened, exact, strict=True):
            assert_array_equal(ours, theirs)


@pytest.mark.parametrize("kind", HOSTILE)
@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(
    other=st.sampled_from(list(HOSTILE)),
    seed=st.integers(0, 2**32),
    dates=st.sampled_from([9, 40, 333]),
    models=st.integers(40, 150),
    others=st.sampled_from([0, 3, 100]),
    length=st.integers(2, 4),
    resamples=st.sampled_from([3, 130, 600]),
)
def test_hostile_columns(kind, other, seed, dates, models, others, length, resamples):
    rng = np.random.default_rng(seed)
    parts = [
        HOSTILE[name](rng, rng.normal(size=(dates, count)))
        for name, count in ((kind, models), (other, others))
        if count
    ]
    assert_screen_changes_nothing(np.hstack(parts), length, resamples, seed)


@pytest.mark.parametrize(("dates", "resamples"), [(50_000, 40), (30, 20_000)])
def test_very_long_rows(dates, resamples):
    rng = np.random.default_rng(0)
    values = HOSTILE["two tight clusters"](rng, rng.normal(size=(dates, 70)))
    assert_screen_changes_nothing(values, dates // 10, resamples, 0)
