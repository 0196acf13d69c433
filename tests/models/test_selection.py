"""Lags that a criterion chooses, and predictors that are known in advance."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import outsample as oos
from tests import samples
from tests.reference.regressions import Setting, lstsq

SCHEMES = ["recursive", "rolling", "fixed"]


def rows_of(setting, data, model):
    x, y, _ = setting.rows(data, model)
    known = [data[name][setting.dates(data) + setting.horizon] for name in model.known]
    return np.column_stack([x, *known]), y


def best_fit(x, y, model):
    """Try every number of lags of every column."""
    charge, fits = {"bic": np.log(len(y)), "aic": 2}[model.select], []
    for counts in itertools.product(*(range(len(lags) + 1) for lags in model.lags.values())):
        kept = [
            lag in sorted(lags)[:count]
            for lags, count in zip(model.lags.values(), counts, strict=True)
            for lag in lags
        ]
        used = np.array([True] * model.intercept + kept + [True] * len(model.known))
        theta = np.zeros(len(used))
        theta[used] = lstsq(x[:, used], y)
        fits.append((len(y) * np.log(np.sum((y - x @ theta) ** 2)) + charge * sum(counts), theta))
    return min(fits, key=lambda fit: fit[0])[1]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("model", "horizon"),
    [
        (oos.Linear({"y": 3, "x": 3, "w": 2}, select="aic"), 1),
        (oos.Linear({"x": [3, 1], "y": 3}, select="bic", known=["w"]), 2),
        (oos.Linear({"y": 3, "x": 2}, select="bic", intercept=False, offset="w"), 1),
    ],
)
def test_each_origin_has_the_best_of_all_combinations(model, horizon, scheme):
    data, setting = samples.series(120), Setting(40, 3, horizon, scheme)
    x, y = rows_of(setting, data, model)
    path = np.array([best_fit(x[used], y[used], model) for used, _ in setting.origins(len(y))])
    run = setting.run(data, {0: model})
    assert_allclose(run.coefficients(0), path, atol=1e-9)
    assert_array_equal(run.coefficients(0) == 0, path == 0)
    assert_allclose(run.errors[:, 0], setting.errors(x, y, path), atol=1e-9)
    assert scheme != "rolling" or len(np.unique(path == 0, axis=0)) > 1


def test_an_exact_fit_and_a_copied_column_get_the_fewest_lags():
    data = samples.series()
    data |= {"y": 3 + 2 * np.roll(data["x"], 2), "copy": 3 * data["x"]}
    model = oos.Linear({"x": 4, "copy": 4, "w": 2}, select="aic")
    used = oos.backtest(data, "y", {0: model}, train=40).coefficients(0) != 0
    assert used[["intercept", "x[2]"]].all(axis=None) and not used.iloc[:, 3:].any(axis=None)


@settings(max_examples=20)
@given(st.sampled_from(SCHEMES), st.integers(0, 150), st.integers(-100, 100))
def test_a_choice_depends_on_neither_later_data_nor_units(scheme, origin, power):
    data, models = samples.series(200), {0: oos.Linear({"y": 4, "x": 4}, select="aic")}
    changed = {k: np.where(np.arange(200) > 39 + origin, v[::-1], v) for k, v in data.items()}
    changed["x"] *= 2.0**power
    first, second = (
        oos.backtest(table, "y", models, train=40, scheme=scheme).values
        for table in (data, changed)
    )
    assert_array_equal(first[: origin + 1], second[: origin + 1])


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("horizon", [1, 3])
def test_a_known_predictor_enters_at_the_date_that_is_forecast(scheme, horizon):
    data, setting = samples.series(), Setting(45, 2, horizon, scheme)
    model = oos.Linear({"y": 2}, known=["x", "w"])
    x, y = rows_of(setting, data, model)
    run = setting.run(data, {0: model})
    assert_allclose(run.errors[:, 0], setting.errors(x, y, setting.path(x, y)), atol=1e-9)
    assert list(run.coefficients(0))[-2:] == ["x[0]", "w[0]"]


def test_tests_take_a_known_predictor_as_they_take_its_lead():
    data = samples.series()
    data["lead"] = np.roll(data["w"], -2)
    small = oos.Linear(["y"])
    runs = [
        oos.backtest(data, "y", {0: small, 1: large}, train=45, horizon=2)
        for large in (oos.Linear(["y"], known=["w"]), oos.Linear(["y", "lead"]))
    ]
    for name, test in samples.BACKTEST_TESTS.items():
        pair = (1, 0) if name in ("icm", "recursive_reality_check") else (0, 1)
        assert len({test(run, *pair).pvalue for run in runs}) == 1, name
    for test, method in [
        (oos.nested_test, "kilian"),
        (oos.nested_test, "hybrid"),
        (oos.chao_corradi_swanson, "kilian"),
    ]:
        with pytest.raises(ValueError, match="'w' is known in advance"):
            test(runs[0], 0, 1, method=method)
    with pytest.raises(ValueError, match="'w' is known in advance"):
        oos.icm(runs[0], 1, ["x"], method="kilian")


def selecting_run():
    models = {
        "mean": oos.Linear({}),
        "small": oos.Linear({"y": 3}, select="bic"),
        "large": oos.Linear({"y": 3, "x": 3}, select="bic"),
        "fixed": oos.Linear({"y": 3}),
    }
    return oos.backtest(samples.series(), "y", models, train=45)


@samples.each(samples.BACKTEST_TESTS)
def test_a_test_that_refits_refuses_to_skip_the_selection(test):
    with pytest.raises(ValueError, match=r"selects its lags anew.*Fix the lags"):
        test(selecting_run(), "small", "large")


def test_a_selection_nests_only_what_it_always_could():
    run = selecting_run()
    assert (
        run.nests("large", "small") and run.nests("small", "mean") and run.nests("fixed", "small")
    )
    assert not run.nests("large", "fixed")
    assert "superior" in oos.compare(run, "mean", **samples.DRAWS).overall.method


@pytest.mark.parametrize(
    ("lags", "options", "message"),
    [
        ({"y": 2}, {"select": "hq"}, "'bic', 'aic'"),
        ({"y": 2}, {"select": "bic", "ridge": 1}, "least-squares"),
        ({"y": 2}, {"select": "bic", "loss": oos.Huber(1)}, "least-squares"),
        ({"y": 22}, {"select": "bic"}, "fewer lags"),
        ({}, {"known": ["y"]}, "is the target"),
        ({}, {"known": ["holiday"]}, "no numeric column named 'holiday'"),
        ({}, {"known": 3}, "list of names"),
    ],
)
def test_bad_settings_name_the_cause(lags, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        oos.backtest(samples.series(), "y", {0: oos.Linear(lags, **options)}, train=45)
