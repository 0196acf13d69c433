import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from tests import samples
from tests.reference.regressions import Setting, fit, lstsq

SCHEMES = ["recursive", "rolling", "fixed"]
MODELS = {
    "mean": oos.Linear({}),
    "zero": oos.Linear({}, intercept=False),
    "walk": oos.Linear({}, intercept=False, offset="y"),
    "lags": oos.Linear({"y": 2, "x": [1, 3]}),
    "origin": oos.Linear(["w", "x"], intercept=False),
    "offset": oos.Linear(["w"], offset="x"),
    "ridge": oos.Linear({"x": 2, "y": 1}, ridge=5.0),
    "bare ridge": oos.Linear(["x", "w"], ridge=0.3, intercept=False, offset="y"),
    "linex": oos.Linear(["y", "x"], loss=oos.Linex(0.8)),
    "linex ridge": oos.Linear(["y", "x"], loss=oos.Linex(-0.5), ridge=2.0),
    "expectile": oos.Linear({"x": 2}, loss=oos.Expectile(0.85), offset="y"),
}


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("horizon", "cumulative", "window"), [(1, False, None), (4, False, 17), (3, True, None)]
)
def test_forecasts_and_coefficients_equal_a_fresh_fit_at_each_origin(
    scheme, horizon, cumulative, window
):
    data = samples.series(75)
    setting = Setting(35, 3, horizon, scheme, cumulative, None if scheme == "recursive" else window)
    run = setting.run(data, MODELS)
    assert run.values.shape == (75 - 35 - horizon + 1, len(MODELS))
    assert list(run.index) == list(range(34 + horizon, 75))
    for column, (name, model) in enumerate(MODELS.items()):
        x, y, offset = setting.rows(data, model)
        penalties = (
            model.ridge * (np.arange(x.shape[1]) >= model.intercept) if model.ridge else None
        )
        path = [
            fit(x[rows], y[rows], model.loss, penalties=penalties)
            for rows, _ in setting.origins(len(y))
        ]
        assert_allclose(run.actual, (y + offset)[-len(path) :], atol=1e-12)
        assert_allclose(run.errors[:, column], setting.errors(x, y, path), atol=1e-9, err_msg=name)
        assert_allclose(run.coefficients(name), path, atol=1e-9, err_msg=name)


def centred_forecasts(setting, data, model):
    """Centring each window first keeps the reference accurate on badly scaled data."""
    x, y, _ = setting.rows(data, model)
    for rows, row in setting.origins(len(y)):
        centre = x[rows, 1:].mean(axis=0)
        yield y[rows].mean() + (x[row, 1:] - centre) @ lstsq(
            x[rows, 1:] - centre, y[rows] - y[rows].mean()
        )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_predictor_with_a_mean_a_million_times_its_spread(scheme):
    data, setting = samples.series(300), Setting(60, 2, 1, scheme)
    data["x"] += 1e6
    model = oos.Linear({"y": 1, "x": 2})
    expected = list(centred_forecasts(setting, data, model))
    assert_allclose(
        setting.run(data, {0: model}).values[:, 0], expected, rtol=0, atol=1e-8 * data["y"].std()
    )


@pytest.mark.parametrize(("column", "date"), [("x", 10), ("x", 70), ("y", 10), ("y", 70)])
def test_an_outlier_leaves_no_trace_once_it_has_left_the_window(column, date):
    data, setting = samples.series(300), Setting(41, 1, 1, "rolling")
    models = oos.subsets(["y", "x", "w"], [1, 2, 3])
    clean = np.column_stack([list(centred_forecasts(setting, data, m)) for m in models.values()])
    data[column][date] = 1e9
    assert_allclose(
        setting.run(data, models).values[date + 1 :], clean[date + 1 :], rtol=0, atol=1e-8
    )


@given(st.sampled_from(SCHEMES), st.integers(1, 6), st.booleans(), st.integers(0, 25))
def test_later_data_never_change_a_forecast(scheme, horizon, cumulative, origin):
    data, setting = samples.series(75), Setting(35, 3, horizon, scheme, cumulative)
    changed = {
        name: np.where(np.arange(75) > 34 + origin, values[::-1] * 1.5, values)
        for name, values in data.items()
    }
    assert_array_equal(
        setting.run(data, MODELS).values[: origin + 1],
        setting.run(changed, MODELS).values[: origin + 1],
    )


def test_subsets_that_share_a_factor_equal_the_same_models_alone():
    rng = np.random.default_rng(0)
    data = {"y": rng.normal(size=60)} | {f"x{i}": rng.normal(size=60) for i in range(50)}
    models = oos.subsets(list(data)[1:], [1, 2])
    together = oos.backtest(data, "y", models, train=25, scheme="rolling").to_frame()
    for name in list(models)[::97]:
        alone = oos.backtest(data, "y", {name: models[name]}, train=25, scheme="rolling")
        assert_allclose(together[name], alone.values[:, 0], atol=1e-10)


def test_averages_may_include_averages():
    models = {"outer": oos.Average(["inner", "w"]), "inner": oos.Average(["x", "y"])}
    frame = oos.backtest(
        samples.series(), "y", models | oos.subsets(["y", "x", "w"], 1), train=40
    ).to_frame()
    assert_allclose(frame["outer"], frame["x"] / 4 + frame["y"] / 4 + frame["w"] / 2)


def test_dates_label_the_forecasts_and_missing_ends_are_trimmed():
    frame = pd.DataFrame(samples.series(), pd.period_range("2000Q1", periods=90, freq="Q"))
    models = {0: oos.Linear({"y": 1, "x": 2})}
    expected = oos.backtest(frame[3:-2], "y", models, train=37, horizon=2)
    frame.iloc[:3, 1] = frame.iloc[-2:, 0] = frame.iloc[50, 2] = np.nan
    for train in (40, "2009Q4", pd.Period("2009Q4"), "2009"):
        run = oos.backtest(frame[::-1].assign(note="text"), "y", models, train=train, horizon=2)
        pd.testing.assert_frame_equal(run.to_frame(), expected.to_frame())
    assert str(run.index[0]) == "2010Q2"
    with pytest.raises(ValueError, match=r"'w' is missing .* at 2012Q3"):
        oos.backtest(frame, "y", {0: oos.Linear(["w"])}, train=40)


def test_a_backtest_keeps_its_own_copy_of_the_data_and_can_be_pickled():
    frame = pd.DataFrame(samples.series())
    run = oos.backtest(frame, "y", {0: oos.Linear(["y"])}, train=40)
    before = oos.icm(run, 0, ["x"], **samples.DRAWS).statistic
    frame.iloc[:, :] = 0.0
    assert oos.icm(pickle.loads(pickle.dumps(run)), 0, ["x"], **samples.DRAWS).statistic == before


def test_nesting():
    models = MODELS | {
        "ar": oos.Linear(["y"]),
        "again": oos.Linear({"y": 1}),
        "both": oos.Average(["ar"]),
    }
    run = oos.backtest(samples.series(), "y", models, train=40)
    for pair in [
        ("ar", "mean"),
        ("ar", "walk"),
        ("lags", "ar"),
        ("mean", "zero"),
        ("origin", "zero"),
        ("both", "mean"),
    ]:
        assert run.nests(*pair) and not run.nests(*pair[::-1])
    for pair in [
        ("ar", "again"),
        ("linex", "ar"),
        ("mean", "walk"),
        ("origin", "mean"),
        ("offset", "mean"),
    ]:
        assert not run.nests(*pair)


def test_a_fit_that_overflows_names_the_model_and_the_date():
    frame = pd.DataFrame(samples.series(), pd.period_range("2000Q1", periods=90, freq="Q"))
    frame.iloc[60, 0] = 5000
    with pytest.raises(ValueError, match="'steep' overflows at the origin 2015Q1"):
        oos.backtest(frame, "y", {"steep": oos.Linear(["x"], loss=oos.Linex(1))}, train=40)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train": 90}, "nothing is left"),
        ({"train": 2}, "larger train"),
        ({"train": 4}, "3 coefficients"),
        ({"train": 0.5}, "number of rows"),
        ({"window": 20}, "scheme='rolling'"),
        ({"window": 60, "scheme": "rolling"}, "only 38"),
        ({"target": "Y"}, "Did you mean 'y'"),
        ({"models": {0: oos.Linear(["z"])}}, "no numeric column named 'z'"),
        ({"models": {0: oos.Average([0])}}, "includes itself"),
        ({"models": {0: oos.Average([1])}}, "no model named 1"),
        ({"models": [oos.Linear({})]}, "mapping"),
        ({"data": np.ones((90, 2))}, "frame"),
    ],
)
def test_bad_settings_name_the_cause(options, message):
    defaults = {
        "data": samples.series(),
        "target": "y",
        "models": {0: oos.Linear({"y": 2})},
        "train": 40,
    }
    with pytest.raises((ValueError, TypeError), match=message):
        oos.backtest(**defaults | options)


def test_subsets_keep_the_base_and_its_settings():
    models = oos.subsets(["a", "b", "c"], range(3), base=oos.Linear({"y": 2}, ridge=1, offset="y"))
    assert list(models) == ["base", "a", "b", "c", "a+b", "a+c", "b+c"]
    assert models["a+c"] == oos.Linear({"y": 2, "a": 1, "c": 1}, ridge=1, offset="y")
    with pytest.raises(ValueError, match="fitted only by"):
        oos.Linear({}, loss=oos.Pinball(0.5))
