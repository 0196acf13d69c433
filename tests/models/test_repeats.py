"""A backtest of plain arrays reuses its plan. A frame never does, so it is the reference."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import outsample as oos

MODELS = {
    "mean": oos.Linear({}),
    "walk": oos.Linear({}, intercept=False, offset="y"),
    "lags": oos.Linear({"y": 2, "z": [3]}),
    "ridge": oos.Linear(["x", "z"], ridge=2.0),
    "known": oos.Linear(["y"], known=["x"]),
}


def arrays(seed, rows=60, columns="yxz"):
    rng = np.random.default_rng(seed)
    return {name: rng.normal(size=rows) for name in columns}


def assert_same(ours, theirs):
    assert_array_equal(ours.values, theirs.values)
    assert_array_equal(ours.actual, theirs.actual)
    assert list(ours.index) == list(theirs.index)
    assert (ours.names, ours.horizon, ours.scheme) == (theirs.names, theirs.horizon, theirs.scheme)
    assert_array_equal(ours.coefficients(ours.names[0]), theirs.coefficients(ours.names[0]))


@settings(max_examples=150)
@given(
    seed=st.integers(0, 2**32),
    rows=st.sampled_from([60, 61]),
    columns=st.sampled_from(["yxz", "zyx", "wxyz"]),
    target=st.sampled_from("yz"),
    names=st.lists(st.sampled_from(list(MODELS)), min_size=1, max_size=2, unique=True),
    train=st.sampled_from([30, 31]),
    horizon=st.sampled_from([1, 3]),
    cumulative=st.booleans(),
    moves=st.sampled_from([("recursive", None), ("rolling", None), ("rolling", 20), ("fixed", 20)]),
)
def test_every_trial_equals_the_same_data_as_a_frame(
    seed, rows, columns, target, names, train, horizon, cumulative, moves
):
    models = {name: MODELS[name] for name in names}
    options = {"train": train, "horizon": horizon, "cumulative": cumulative}
    options |= {"scheme": moves[0], "window": moves[1]}
    for trial in range(2):
        data = arrays(seed + trial, rows, columns)
        assert_same(
            oos.backtest(data, target, models, **options),
            oos.backtest(pd.DataFrame(data), target, models, **options),
        )


def test_a_later_trial_is_still_checked():
    data, models = arrays(0), {"lags": MODELS["lags"]}
    assert len(oos.backtest(data, "y", models, train=30).actual) == 30
    data["z"][-2:] = np.nan
    assert len(oos.backtest(data, "y", models, train=30).actual) == 28
    data["z"][10] = np.inf
    with pytest.raises(ValueError, match="'z' is infinite"):
        oos.backtest(data, "y", models, train=30)
    data["z"][:] = 2.0
    with pytest.warns(oos.ValidityWarning, match="is constant or duplicates"):
        oos.backtest(data, "y", models, train=30)


def test_a_name_that_changes_its_model_or_type_gets_no_stale_plan():
    data = arrays(0)
    for name, model in [(1, MODELS["mean"]), (1, MODELS["lags"]), (1.0, MODELS["lags"])]:
        run = oos.backtest(data, "y", {name: model}, train=30)
        assert type(run.names[0]) is type(name)
        assert_same(run, oos.backtest(pd.DataFrame(data), "y", {name: model}, train=30))


def test_one_calls_arguments_never_reach_anothers_result():
    for scheme in (np.str_("rolling"), "rolling"):
        run = oos.backtest(arrays(0), "y", MODELS, train=33, scheme=scheme)
    assert type(run.scheme) is str


def test_a_backtest_keeps_its_own_copy_of_the_data():
    data = arrays(0)
    run = oos.backtest(data, "y", MODELS, train=30)
    stored = pickle.dumps(run)
    data["y"][:] = 0
    oos.backtest(data, "y", {"mean": MODELS["mean"]}, train=30)
    assert_same(run, pickle.loads(stored))
