"""Corradi and Swanson's bootstrap of nonlinear models, users' losses, weights and densities."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import outsample as oos
from tests import samples
from tests.reference import corradi_swanson as plain
from tests.reference.curves import CURVES, jacobian, sample
from tests.reference.regressions import Setting, fit

BLOCKS = {"block_length": 4, "n_resamples": 19, "rng": 1}
LAGS = {"small": ["y"], "large": ["y", "x"], "other": ["w"]}


def linex(y, f):
    return np.exp(0.5 * (y - f)) - 0.5 * (y - f) - 1


def line(lags, loss="squared"):
    return oos.Nonlinear(
        lambda t, x: t[0] + t[1:] @ x, lags, start=[0] * (len(lags) + 1), loss=loss
    )


def run_of(make, **options):
    models = {name: make(lags) for name, lags in LAGS.items()}
    return oos.backtest(samples.series(), "y", models, train=50, **options)


def assert_same(first, second):
    assert first.pvalue == pytest.approx(second.pvalue, rel=1e-6)
    assert_allclose(first.statistic, second.statistic, rtol=1e-6)
    if first.null_distribution is not None:
        assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6, atol=1e-7)


TWINS = {
    "nonlinear": (line, oos.Linear),
    "user's loss": (
        lambda lags: oos.Linear(lags, loss=linex),
        lambda lags: oos.Linear(lags, loss=oos.Linex(0.5)),
    ),
    "both": (lambda lags: line(lags, linex), lambda lags: oos.Linear(lags, loss=oos.Linex(0.5))),
}


@samples.ignore_validity
@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("kind", TWINS)
def test_traced_forms_of_built_in_models_give_the_same_tests(kind, horizon):
    runs = [run_of(make, horizon=horizon) for make in TWINS[kind]]
    draws = {"n_resamples": 19, "rng": 1}
    kilian = ["kilian"] if kind == "user's loss" else []
    blocks = ["recursive-block", "standard-block", "no-refit-block", "conditional", "bound"]
    for method, standardize in itertools.product(blocks + kilian, (True, False)):
        options = {"method": method, "standardize": standardize, **draws}
        assert_same(*(oos.icm(run, "small", ["x", "y"], **options) for run in runs))
    for method in ["asymptotic", "recursive-block", *kilian]:
        options = {"method": method, **draws}
        assert_same(*(oos.chao_corradi_swanson(r, "small", "large", **options) for r in runs))
    assert_same(*(oos.recursive_reality_check(r, "other", loss="absolute", **draws) for r in runs))
    assert_allclose(*(oos.bootstrap_coefficients(r, "large", **draws) for r in runs), atol=1e-7)


@pytest.mark.parametrize("name", ["exponential", "logit", "robust"])
def test_a_curves_resamples_are_those_of_the_papers_equations(name):
    curve, data, setting = CURVES[name], sample(name, 120), Setting(112, 1)
    run = setting.run(data, {"curve": curve.model(), "mean": oos.Linear({})})
    x, y = curve.rows(setting, data)
    path, options = curve.path(setting, x, y), BLOCKS | {"n_resamples": 9}
    count, root = len(path), np.sqrt(len(path))
    resamples = list(curve.resampled_paths(setting, x, y, path, 4, 9, 1))

    expected = [(new - path).sum(axis=0) / root for _, new in resamples]
    assert_allclose(oos.bootstrap_coefficients(run, "curve", **options), expected, atol=1e-6)

    grid, full = np.array([[1.0], [3.0]]), curve.fit(x, y)
    gradients = jacobian(lambda theta: curve.function(theta, x.T), full)
    weights = plain.icm_weights(data["w"][:-1, None], grid, gradients, True)
    centre = sum(curve.slopes(theta, x, y) for theta in path) @ weights / len(y)

    def moments(rows, thetas):
        pairs = zip(thetas, rows[-count:], strict=True)
        return sum(curve.slopes(t, x[row], y[row]) * weights[row] for t, row in pairs)

    result = oos.icm(run, "curve", ["w"], grid=grid, **options)
    assert_allclose(result.details["moments"], moments(np.arange(len(y)), path) / root, atol=1e-6)
    expected = [np.mean((moments(*resample) - centre) ** 2) / count for resample in resamples]
    assert_allclose(result.null_distribution, expected, rtol=1e-5)

    def score(actual, forecast):
        return np.abs(actual - forecast)

    centre = sum(score(y, curve.function(theta, x.T)).mean() for theta in path)
    totals = [
        score(y[drawn][-count:], curve.forecasts(setting, x[drawn], new)).sum() - centre
        for drawn, new in resamples
    ]
    mean = plain.reality_check_totals(setting, data, oos.Linear({}), score, 4, 9, 1)[1]
    result = oos.recursive_reality_check(run, "mean", loss="absolute", **options)
    assert_allclose(result.null_distribution, mean - np.array(totals) / root, atol=1e-6)


def test_the_estimation_effect_of_a_misspecified_curve_has_its_whole_hessian():
    curve, data, setting = (
        CURVES["exponential"],
        sample("exponential", 120),
        Setting(100, 1, 1, "fixed"),
    )
    data["y"] += np.roll(np.sin(3 * data["x"]), 1)
    x, y = curve.rows(setting, data)
    first, full, grid = curve.path(setting, x, y)[0], curve.fit(x, y), np.array([[1.0], [3.0]])
    weights = plain.icm_weights(data["w"][:-1, None], grid, x, False)
    steps = 1e-5 * np.eye(3)
    hessian = [(curve.score(full + s, x, y) - curve.score(full - s, x, y)) / 2e-5 for s in steps]
    gradients = jacobian(lambda theta: curve.function(theta, x.T), full)
    loadings = np.linalg.solve(hessian, 2 * gradients.T @ weights)
    effect = -(curve.slopes(full, x, y)[:, None] * gradients) @ loadings
    terms = curve.slopes(first, x, y)[:, None] * weights
    parts = terms[-20:], np.sqrt(20 / 99) * effect[-20:]
    expected = [np.mean(m**2) for m in plain.conditional_moments(parts, 4, 19, 1)]
    options = {"method": "conditional", "standardize": False, "grid": grid, **BLOCKS}
    result = oos.icm(setting.run(data, {0: curve.model()}), 0, ["w"], **options)
    assert_allclose(result.null_distribution, expected, rtol=1e-6)


def test_what_a_curve_cannot_take_is_refused_with_what_it_can():
    run = run_of(line)
    with pytest.raises(ValueError, match=r"'small' is Nonlinear\. Use method='conditional'"):
        oos.icm(run, "small", ["x"], method="kilian")
    with pytest.raises(ValueError, match=r"Nonlinear.*chao_corradi_swanson"):
        oos.nested_test(run, "small", "large")
    with pytest.raises(ValueError, match="needs nested models"):
        oos.chao_corradi_swanson(run, "small", "other")


def test_compare_refits_only_for_a_loss_other_than_the_fitting_one():
    models = {"x": line(["x"], linex), "w": oos.Linear(["w"], loss=linex)}
    run = oos.backtest(samples.series(), "y", models, train=50)
    assert "superior" in oos.compare(run, "w", loss=linex, **samples.DRAWS).overall.method
    assert "recursive" in oos.compare(run, "w", **samples.DRAWS).overall.method


@pytest.mark.parametrize("loss", ["squared", oos.Expectile(0.7)])
@pytest.mark.parametrize("intercept", [True, False])
def test_linear_coefficients_are_drawn_as_in_the_papers_theorem(loss, intercept):
    data, setting = samples.series(60), Setting(50, 2, 2)
    model = oos.Linear({"y": 1, "x": 2}, loss=loss, intercept=intercept, offset="w")
    x, y, _ = setting.rows(data, model)
    path = setting.path(x, y, loss)
    expected = [
        sum(
            fit(x[rows][used], y[rows][used], loss, used.stop * score / len(y)) - theta
            for (used, _), theta in zip(setting.origins(len(y)), path, strict=True)
            for score in [x.T @ plain.slope(loss, y - x @ theta)]
        )
        for rows in plain.draws(len(y), 4, 19, 1)
    ]
    run = setting.run(data, {0: model})
    frame = oos.bootstrap_coefficients(run, 0, **BLOCKS)
    assert_allclose(frame, np.array(expected) / np.sqrt(len(path)), atol=1e-8)
    assert list(frame) == list(run.coefficients(0))
    assert frame.attrs == {"block_length": 4, "seed": 1, "notes": []}


@settings(max_examples=10)
@given(st.sampled_from([line, oos.Linear]), st.integers(0, 2**32), st.floats(0.01, 100))
def test_coefficient_draws_follow_the_units(make, seed, unit):
    data, options = samples.series(70), {"block_length": 3, "n_resamples": 40, "rng": seed}

    def drawn(unit):
        run = oos.backtest(data | {"x": data["x"] * unit}, "y", {0: make(["x"])}, train=35)
        return oos.bootstrap_coefficients(run, 0, **options).to_numpy()

    assert_allclose(drawn(unit) * [1, unit], drawn(1), atol=1e-7)


def test_coefficients_that_cannot_be_drawn_are_refused_or_counted():
    with pytest.raises(ValueError, match="only the recursive scheme"):
        oos.bootstrap_coefficients(samples.nested_run(scheme="rolling"), "small")
    with pytest.raises(TypeError, match=r"oos\.backtest"):
        oos.bootstrap_coefficients(samples.series(), "small")
    data = samples.series(40)
    run = oos.backtest(data, "y", {0: oos.Linear(["y", "x"], loss=oos.Huber(0.05))}, train=8)
    with pytest.warns(oos.ValidityWarning, match="no minimum in") as caught:
        frame = oos.bootstrap_coefficients(run, 0, **samples.DRAWS)
    assert f" {frame.isna().all(axis=1).sum()} of the 199" in str(caught[0].message)


def test_a_resample_with_no_minimum_takes_one_step_and_is_counted():
    curve, data, setting = CURVES["logit"], sample("logit", 30), Setting(22, 1)
    x, y = curve.rows(setting, data)
    path, run = curve.path(setting, x, y), setting.run(data, {0: curve.model()})
    frame = oos.bootstrap_coefficients(run, 0, **BLOCKS)

    def one_step(rows, theta):
        scores = np.array([curve.score(theta, x[[row]], y[[row]]) for row in rows])
        recentred = scores.sum(axis=0) - len(rows) * curve.score(theta, x, y) / len(y)
        # Under log loss, the Gauss-Newton matrix is the outer product of the scores.
        return -np.linalg.solve(scores.T @ scores, recentred)

    steps = [
        sum(one_step(rows[used], t) for (used, _), t in zip(setting.origins(29), path, strict=True))
        for rows in plain.draws(29, 4, 19, 1)
    ]
    count = np.isclose(frame, np.array(steps) / np.sqrt(len(path))).all(axis=1).sum()
    assert 0 < count < 19 and f"In {count} resample" in frame.attrs["notes"][0]
    assert f"In {count} resample" in " ".join(oos.icm(run, 0, ["y"], **BLOCKS).notes)


@pytest.mark.parametrize("method", ["recursive-block", "conditional"])
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("edge", [5, 40])
def test_many_resamples_use_fewer_directions_and_give_the_same_draws(method, standardize, edge):
    run, grid = samples.nested_run(300), np.random.default_rng(0).uniform(0, edge, (100, 2))
    options = {"method": method, "standardize": standardize, "grid": grid, "rng": 1}
    few, many = (oos.icm(run, "small", ["x", "y"], n_resamples=n, **options) for n in (80, 999))
    exact = few.null_distribution
    assert_allclose(many.null_distribution[:80], exact, rtol=0, atol=1e-11 * np.median(exact))


METHODS = ["recursive-block", "conditional", "bound", "kilian"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("standardize", [True, False])
def test_a_weight_function_can_be_the_built_in_one(method, standardize):
    def weight(z, gamma):
        return np.exp(np.arctan((z - z.mean(axis=0)) / (2 * z.std(axis=0))) @ gamma)

    options = {"method": method, "standardize": standardize, "n_resamples": 19, "rng": 1}
    run = samples.nested_run()
    own = oos.icm(run, "small", ["x", "y"], weight=weight, **options)
    assert_same(own, oos.icm(run, "small", ["x", "y"], **options))
    assert own.details["weight"] == "weight"


def test_a_weight_function_gets_the_variables_as_they_are():
    run, x = samples.nested_run(), samples.series()["x"]
    options = {"weight": lambda z, gamma: z[:, 0] <= gamma[0], "standardize": False, **BLOCKS}
    result = oos.icm(run, "small", {"x": [2]}, grid=x[50:55], **options)
    expected = 2 * run.errors[:, 0] @ (x[43:-2, None] <= x[50:55]) / np.sqrt(45)
    assert_allclose(result.details["moments"], expected)


@pytest.mark.parametrize(
    ("method", "functional"),
    [*itertools.product(METHODS, ["mean-square"]), ("kilian", "mean-abs"), ("conditional", "sup")],
)
def test_a_density_is_like_repeating_points(method, functional):
    run, grid = samples.nested_run(), np.array([0.0, 1.0, 2.0, 3.0, 4.0])
    options = {"method": method, "functional": functional, "n_resamples": 19, "rng": 1}
    options |= {} if method == "kilian" else {"block_length": 3}
    repeated = oos.icm(run, "small", ["x"], grid=grid.repeat([1, 0, 1, 4, 9]), **options)
    for density in ([7, 0, 7, 28, 63], lambda gamma: (gamma[0] - 1) ** 2):
        result = oos.icm(run, "small", ["x"], grid=grid, density=density, **options)
        assert_same(result, repeated)
        assert_allclose(result.details["moments"], repeated.details["moments"][[0, 1, 5]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"density": [1, 2]}, "each of the grid's 10 points"),
        ({"density": np.zeros(10)}, "positive at some point"),
        ({"density": lambda gamma: -1}, "never negative"),
        ({"weight": lambda z, gamma: gamma}, "one weight for each row"),
        ({"weight": lambda z, gamma: z[:, 0] * np.inf}, r"not finite at gamma = \[0.5\]"),
        ({"weight": "normal"}, "exponential"),
    ],
)
def test_bad_weights_and_densities_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        oos.icm(samples.nested_run(), "small", ["x"], **options)
