import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import outsample as oos
from tests import samples
from tests.reference import corradi_swanson as reference
from tests.reference import draws, nested
from tests.reference.regressions import Setting, bartlett

LOSSES = ["squared", oos.Linex(0.4), oos.Expectile(0.7)]
DATA = {name: samples.series(62)[name] for name in "yx"}
GRID = np.array([[0.5, 0], [1, 2], [0, 3], [4, 4], [2.5, 0.5], [1, 1], [5, 0]])
OPTIONS = {"n_resamples": 10, "rng": 6}


def icm_parts(setting, data, model, standardize, weight="exponential"):
    x, y, _ = setting.rows(data, model)
    z = setting.columns(data, [("x", 1), ("y", 1)], False)
    weights = reference.icm_weights(z, GRID, x, standardize, weight)
    errors = setting.errors(x, y, setting.path(x, y, model.loss))
    return x, y, weights, reference.moments(errors, model.loss, weights)


@samples.ignore_validity
@pytest.mark.parametrize(
    "method", ["recursive-block", "standard-block", "no-refit-block", "conditional", "kilian"]
)
@pytest.mark.parametrize(
    ("horizon", "standardize", "weight"),
    [(1, False, "exponential"), (3, True, "logistic"), (1, True, "exponential")],
)
@pytest.mark.parametrize("loss", LOSSES, ids=str)
def test_icm_equals_numpy_on_the_same_draws(loss, horizon, standardize, weight, method):
    setting, model = Setting(45, 1, horizon), oos.Linear(["y"], loss=loss)
    x, y, weights, moments = icm_parts(setting, DATA, model, standardize, weight)
    if method == "conditional":
        null = reference.conditional_moments(
            reference.conditional_parts(setting, x, y, loss, weights), 4, 10, 6
        )
    elif method == "kilian":
        null = (
            icm_parts(setting, d, model, standardize, weight)[3]
            for d in nested.kilian_data(DATA, model, 10, 6)
        )
    else:
        null = reference.block_moments(setting, x, y, loss, weights, method, 4, 10, 6)
    null, run = list(null), setting.run(DATA, {"ar": model})
    for name, functional in reference.FUNCTIONALS.items():
        blocks = None if method == "kilian" else 4
        result = oos.icm(
            run,
            "ar",
            ["x", "y"],
            functional=name,
            method=method,
            weight=weight,
            grid=GRID,
            standardize=standardize,
            block_length=blocks,
            **OPTIONS,
        )
        assert_allclose(result.details["moments"], moments, rtol=1e-7)
        assert result.statistic == pytest.approx(functional(moments))
        assert_allclose(result.null_distribution, [functional(m) for m in null], rtol=1e-6)


@pytest.mark.parametrize("scheme", ["recursive", "rolling", "fixed"])
def test_the_bound_divides_by_the_mean_variance(scheme):
    setting, model = Setting(30, 1, 1, scheme), oos.Linear(["y"])
    x, y, weights, moments = icm_parts(setting, DATA, model, False)
    parts = reference.conditional_parts(setting, x, y, "squared", weights)
    variance = sum(np.diag(bartlett(part, 3, demean=False)).mean() for part in parts)
    result = oos.icm(
        setting.run(DATA, {"ar": model}),
        "ar",
        ["x", "y"],
        method="bound",
        grid=GRID,
        standardize=False,
        block_length=4,
        n_resamples=50_000,
        rng=0,
    )
    assert result.statistic == pytest.approx(np.mean(moments**2) / variance)
    assert result.critical_values[0.05] == pytest.approx(4.26, abs=0.1)


def test_default_grids():
    run = oos.backtest(samples.series(), "y", {"ar": oos.Linear(["y"])}, train=40)
    grids = [
        oos.icm(run, "ar", on, **OPTIONS).details["grid"]
        for on in (["x"], ["x", "y"], ["x", "y", "w"])
    ]
    assert_array_equal(grids[0].ravel(), np.arange(1, 11) / 2)
    assert [grid.shape for grid in grids[1:]] == [(120, 2), (256, 3)]
    assert (
        stats.qmc.discrepancy(grids[2] / 5)
        < stats.qmc.discrepancy(np.random.default_rng(0).random((256, 3))) / 5
    )


def test_deeper_lags_than_the_backtests_shorten_the_fit_and_say_so():
    data, model = samples.series(), oos.Linear(["y"])
    shallow = oos.icm(oos.backtest(data, "y", {0: model}, train=40), 0, {"w": [3]}, **OPTIONS)
    deep = oos.icm(
        oos.backtest(data, "y", {0: model, 1: oos.Linear({"w": 3})}, train=40),
        0,
        {"w": [3]},
        **OPTIONS,
    )
    assert shallow.statistic == deep.statistic and "2 rows" in shallow.notes[0] and not deep.notes


@pytest.mark.parametrize("loss", LOSSES, ids=str)
@pytest.mark.parametrize(
    ("horizon", "scheme"), [(1, "recursive"), (2, "recursive"), (2, "rolling"), (1, "fixed")]
)
def test_ccs_equals_numpy_on_the_same_draws(horizon, scheme, loss):
    setting, small = Setting(40, 2, horizon, scheme), oos.Linear(["y"], loss=loss)
    run = setting.run(DATA, {0: small, 1: oos.Linear({"y": 1, "x": 2}, loss=loss)})

    def parts(data):
        return *setting.rows(data, small)[:2], setting.columns(data, [("x", 1), ("x", 2)], False)

    statistic, variance = reference.ccs(setting, *parts(DATA), loss)
    result = oos.chao_corradi_swanson(run, 0, 1)
    assert result.statistic == pytest.approx(statistic) and result.seed is None
    assert result.pvalue == pytest.approx(stats.chi2.sf(statistic, 2))
    null = [
        reference.ccs(setting, *parts(d), loss)[0] for d in nested.kilian_data(DATA, small, 10, 6)
    ]
    assert_allclose(
        oos.chao_corradi_swanson(run, 0, 1, method="kilian", **OPTIONS).null_distribution,
        null,
        rtol=1e-6,
    )
    if scheme == "recursive":
        x, y, z = parts(DATA)
        null = [
            m @ np.linalg.solve(variance, m)
            for m in reference.block_moments(setting, x, y, loss, z, "recursive-block", 4, 10, 6)
        ]
        result = oos.chao_corradi_swanson(
            run, 0, 1, method="recursive-block", block_length=4, **OPTIONS
        )
        assert_allclose(result.null_distribution, null, rtol=1e-6)


@samples.ignore_validity  # so few dates keep the reference quick
@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize(
    "score",
    [oos.Pinball(0.3), lambda y, f: np.abs(y - f) ** 1.5 / (1 + y**2)],
    ids=["pinball", "callable"],
)
def test_recursive_reality_check_equals_numpy_on_the_same_draws(score, horizon):
    setting = Setting(45, 2, horizon)
    models = {
        "ar": oos.Linear({"y": 2}),
        "linex": oos.Linear(["x"], loss=oos.Linex(-0.3)),
        "expectile": oos.Linear(["x"], offset="y", intercept=False, loss=oos.Expectile(0.3)),
        "walk": oos.Linear({}, intercept=False, offset="y"),
    }
    totals = [
        reference.reality_check_totals(setting, DATA, m, score, 4, 10, 6) for m in models.values()
    ]
    statistics, null = (
        np.array([totals[0][i] - rival[i] for rival in totals[1:]]).T for i in (0, 1)
    )
    result = oos.recursive_reality_check(
        setting.run(DATA, models), "ar", loss=score, block_length=4, **OPTIONS
    )
    assert result.statistic == pytest.approx(statistics.max())
    assert_allclose(result.null_distribution, null.max(axis=1), rtol=1e-6)
    assert_array_equal(result.pvalues, draws.step_down(statistics, null))


def test_an_unbounded_resample_is_counted_as_extreme_and_noted():
    data = samples.series(60)
    run = oos.backtest(
        data, "y", {0: oos.Linear(["y"], loss=oos.Linex(3)), 1: oos.Linear(["x"])}, train=12
    )
    for result in (
        oos.icm(run, 0, ["x"], **samples.DRAWS),
        oos.recursive_reality_check(run, 0, **samples.DRAWS),
    ):
        failed = result.details["failed_resamples"]
        assert 0 < failed == np.isinf(result.null_distribution).sum()
        assert result.pvalue >= (1 + failed) / 200 and f"In {failed} of 199" in result.notes[0]


def test_invalid_uses_warn_or_are_refused():
    with pytest.warns(oos.ValidityWarning, match="nested_test"):
        oos.recursive_reality_check(samples.nested_run(), "small", **OPTIONS)
    for method in ("standard-block", "no-refit-block"):
        with pytest.warns(oos.ValidityWarning, match="recursive-block"):
            oos.icm(samples.nested_run(), "small", ["x"], method=method, **OPTIONS)
    rolling = samples.nested_run(scheme="rolling")
    for call, way_out in [
        (lambda: oos.recursive_reality_check(rolling, "small"), "Use spa"),
        (lambda: oos.icm(rolling, "small", ["x"]), "conditional"),
        (
            lambda: oos.chao_corradi_swanson(rolling, "small", "large", method="recursive-block"),
            "asymptotic",
        ),
        (lambda: oos.icm(rolling, "small", ["x"], method="bound", functional="sup"), "mean-square"),
        (lambda: oos.icm(rolling, "small", ["xx"], method="kilian"), "Did you mean 'x'"),
        (lambda: oos.icm(rolling, "small", ["x"], method="kilian", grid=[1e4]), "overflow"),
        (
            lambda: oos.icm(rolling, "small", ["x", "w"], method="kilian", grid=[1, 2, 3]),
            "one row for each point",
        ),
    ]:
        with pytest.raises(ValueError, match=way_out):
            call()
