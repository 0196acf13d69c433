"""Whatever comes in, out comes a p-value or a clear error."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outsample as oos
from tests import samples
from tests.panel_samples import cross_validation
from tests.releases.specimens import Median

pytestmark = samples.ignore_validity

FILLS = {
    "normal": lambda x: x,
    "constant": lambda x: np.full_like(x, 0.1),
    "zero": np.zeros_like,
    "duplicated": lambda x: x[:, [0] * x.shape[1]],
    "huge": lambda x: x * 1e300,
    "largest": lambda x: np.sign(x) * 1.7e308,
    "large": lambda x: x * 1e150,
    "tiny": lambda x: x * 1e-310,
    "spike": lambda x: np.where(x == x.max(initial=0), 1e120, x),
    "sparse": lambda x: x * (x > 1.5),
    "trend": lambda x: np.indices(x.shape).sum(axis=0) * 1.0,
    "alternating": lambda x: np.indices(x.shape).sum(axis=0) % 2.0,
    "integers": lambda x: np.round(2 * x).astype(np.int8),
    "float32": lambda x: x.astype(np.float32),
}


def frozen(x):
    x.setflags(write=False)
    return x


LAYOUTS = {
    "c": np.ascontiguousarray,
    "fortran": np.asfortranarray,
    "strided": lambda x: np.repeat(np.repeat(x[::-1], 2, axis=0), 3, axis=1)[::-2, ::3],
    "read-only": lambda x: frozen(x.copy()),
    "big-endian": lambda x: x.astype(x.dtype.newbyteorder(">")),
    "unaligned": lambda x: np.frombuffer(b"\0" + x.tobytes(), x.dtype, x.size, 1).reshape(x.shape),
}
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    2,
    3,
    0.5,
    2.5,
    1e-300,
    1e300,
    10**30,
    np.nan,
    np.inf,
    "x",
    "",
    (),
    [1],
    [[]],
    {},
    np.zeros(2),
    print,
]


@st.composite
def tables(draw, dates=(0, 1, 2, 3, 5, 9, 40), models=(1, 2, 3, 70)):
    shape = draw(st.sampled_from(dates)), draw(st.sampled_from(models))
    values = np.random.default_rng(draw(st.integers(0, 99))).normal(size=shape)
    return LAYOUTS[draw(st.sampled_from(list(LAYOUTS)))](
        FILLS[draw(st.sampled_from(list(FILLS)))](values)
    )


def some(**choices):
    return st.fixed_dictionaries(
        {}, optional={name: st.sampled_from(values) for name, values in choices.items()}
    )


HACS = [
    oos.HAC(k, prewhiten=p)
    for k in ("bartlett", "quadratic-spectral", "truncated", "cosine")
    for p in (False, True)
]
HACS += [
    oos.HAC(lags=10**9),
    oos.HAC("parzen", bandwidth=0),
    oos.HAC("parzen", bandwidth="andrews"),
]
BLOCKS = {"bootstrap": ["circular", "moving"], "block_length": [1, 2, 4.5], "n_resamples": [1, 9]}
OPTIONS = {
    "diebold_mariano": {"hac": HACS, "alternative": ["less"], "small_sample": [False]},
    "giacomini_white": {"hac": HACS, "instruments": [np.ones(40), np.zeros(9), np.eye(5)]},
    "fluctuation": {"hac": HACS, "window": [2, 0.9], "n_resamples": [3]},
    "spa": BLOCKS | {"studentize": ["sample", "none"]},
    "reality_check": BLOCKS,
    "step_m": BLOCKS | {"studentize": ["sample", "none"], "alpha": [0.9]},
    "compare": {"alpha": [0.5], "n_resamples": [1]},
    "confidence_set_range": BLOCKS | {"alpha": [0.99]},
    "confidence_set_max": BLOCKS | {"alpha": [0.99]},
    "clark_west": {"hac": HACS},
    "chong_hendry": {"hac": HACS},
    "nested_test": {
        "hac": HACS,
        "statistic": ["mse-t", "enc-f", "wald", "in-sample-f", "robust-wald"],
        "method": ["hybrid", "fixed-regressor", "kilian", "asymptotic"],
        "scale": ["hac"],
        "block_length": [2],
    },
    "chao_corradi_swanson": {
        "hac": HACS,
        "method": ["recursive-block", "kilian"],
        "block_length": [2],
    },
    "icm": {
        "method": ["conditional", "bound", "kilian", "no-refit-block"],
        "standardize": [False],
        "weight": ["logistic"],
        "functional": ["sup"],
        "grid": [[0.0], [-50, 50]],
        "block_length": [1],
    },
    "recursive_reality_check": {"loss": ["absolute", "qlike", oos.Linex(1)], "block_length": [1]},
}


def outcome(call):
    """Return the call's result, or None after checking that its error explains itself."""
    try:
        return call()
    except (ValueError, TypeError) as error:
        trace = error.__traceback__
        while trace.tb_next:
            trace = trace.tb_next
        ours = trace.tb_frame.f_globals["__name__"].startswith("outsample")
        assert ours and str(error).endswith(".") and "incompatible" not in str(error), repr(error)
        return None


def check(call):
    if (result := outcome(call)) is not None:
        assert 0 <= result.pvalue <= 1 and not np.isnan(result.statistic) and str(result)
        assert result.null_distribution is None or not np.isnan(result.null_distribution).any()


@pytest.mark.sweep
@pytest.mark.parametrize("name", samples.LOSS_TESTS | samples.FORECAST_TESTS)
@settings(max_examples=150)
@given(tables(), st.sampled_from([1, 1, 2, 4]), st.booleans(), st.data())
def test_any_table(name, values, horizon, as_forecasts, data):
    before, options = values.tobytes(), data.draw(some(**OPTIONS[name]))

    def wrapped():
        if as_forecasts or name in samples.FORECAST_TESTS:
            return oos.Forecasts(values[:, -1], values, horizon=horizon)
        return oos.Losses(values, horizon=horizon)

    check(lambda: samples.ALL_TESTS[name](wrapped(), 0, 1, **options))
    assert values.tobytes() == before


@pytest.mark.parametrize("name", samples.LOSS_TESTS | samples.FORECAST_TESTS)
@pytest.mark.parametrize("fill", ["normal", "large", "integers", "float32"])
def test_a_sound_table_is_answered_alike_in_every_layout(name, fill):
    """The other tests here accept a clear refusal, so they would pass if nothing were answered."""
    values = FILLS[fill](np.random.default_rng(0).normal(size=(40, 4)))
    pvalues = [
        samples.ALL_TESTS[name](oos.Forecasts(table[:, -1], table[:, :-1]), 0, 1).pvalue
        for table in (layout(values) for layout in LAYOUTS.values())
    ]
    assert pvalues == pytest.approx([pvalues[0]] * len(LAYOUTS)) and 0 < pvalues[0] <= 1


@pytest.mark.parametrize("name", samples.ALL_TESTS)
def test_a_sound_backtest_is_answered_with_some_value_of_each_option(name):
    run, test = samples.nested_run(80), samples.ALL_TESTS[name]
    for option, values in OPTIONS[name].items():
        # The default method of this one draws no blocks.
        in_blocks = (name, option) == ("chao_corradi_swanson", "block_length")
        needs = {"method": "recursive-block"} if in_blocks else {}
        call = functools.partial(test, run, "small", "large", **needs)
        assert any(outcome(functools.partial(call, **{option: x})) for x in values), option


@pytest.mark.sweep
@pytest.mark.parametrize("name", [*samples.BACKTEST_TESTS, "compare"])
@settings(max_examples=300)
@given(
    tables(dates=(7, 12, 40), models=(2,)),
    some(horizon=[2, 3], scheme=["rolling", "fixed"], cumulative=[True]),
    some(intercept=[False], offset=["y", "x"], loss=[oos.Linex(2), oos.Expectile(0.9)]),
    st.sampled_from([[], ["y"]]),
    st.data(),
)
def test_any_backtest(name, values, scheme, form, lags, data):
    models = {0: oos.Linear(lags, **form), 1: oos.Linear([*lags, "x"], **form)}
    columns = {"y": values[:, 0], "x": values[:, 1]}
    if (
        run := outcome(
            lambda: oos.backtest(columns, "y", models, train=len(values) // 2 + 1, **scheme)
        )
    ) is not None:
        assert np.isfinite(run.values).all()
        check(
            lambda: samples.ALL_TESTS[name](
                run, 0, 1, **{"n_resamples": 9} | data.draw(some(**OPTIONS[name]))
            )
        )


@given(tables(), st.sampled_from(HACS))
@settings(max_examples=200)
def test_any_series_in_the_building_blocks(values, hac):
    variance = outcome(lambda: oos.long_run_variance(values, hac))
    assert variance is None or np.isfinite(variance).all()
    length = outcome(lambda: oos.optimal_block_length(values))
    assert length is None or 1 <= length <= len(values)


@pytest.mark.parametrize("name", samples.ALL_TESTS)
def test_any_value_of_any_argument_of_a_test(name):
    run, test = samples.nested_run(40), samples.ALL_TESTS[name]
    drawn = ["rng", "workers", "progress", "n_resamples"] * (
        "hac" not in OPTIONS[name] or name in ("fluctuation", "nested_test")
    )
    for value in ODD_VALUES:
        for argument in [*OPTIONS[name], *drawn, *["loss"] * (name in samples.LOSS_TESTS)]:
            check(lambda: test(run, "small", "large", **{argument: value}))  # noqa: B023
        for arguments in [(value, "small", "large"), (run, value, "large"), (run, "small", value)]:
            check(lambda: test(*arguments))  # noqa: B023


VALID_CALLS = [
    (oos.Losses, {"values": np.eye(3), "names": None, "horizon": 1, "missing": "raise"}),
    (oos.Losses.from_chunks, {"load": print, "keys": [1], "horizon": 1}),
    (
        oos.Losses.from_panel,
        {
            "frame": {"y": [1, 2], "f": [2, 3], "t": [1, 2], "s": [0, 0]},
            "actual": "y",
            "time": "t",
            "series": "s",
            "models": None,
            "horizon": 1,
        },
    ),
    (oos.Forecasts, {"actual": np.ones(3), "forecasts": np.eye(3), "names": None}),
    (
        oos.Forecasts.from_frame,
        {"frame": samples.series(), "actual": "y", "models": None, "time": None},
    ),
    (
        oos.backtest,
        {
            "data": samples.series(),
            "target": "y",
            "models": {0: oos.Linear(["x"])},
            "train": 30,
            "horizon": 1,
            "scheme": "rolling",
            "window": None,
            "cumulative": False,
            "workers": 1,
        },
    ),
    (oos.Linear, {"lags": ["x"], "intercept": True, "offset": None, "ridge": 0, "loss": "squared"}),
    (lambda count: oos.Linear({"x": count}), {"count": 1}),
    (oos.Average, {"models": ["a"]}),
    (oos.subsets, {"pool": ["a", "b"], "sizes": 1, "base": None}),
    (oos.Linex, {"a": 1}),
    (oos.Expectile, {"level": 0.5}),
    (oos.Pinball, {"level": 0.5}),
    (oos.HAC, {"kernel": "bartlett", "bandwidth": None, "lags": None, "prewhiten": False}),
    (oos.long_run_variance, {"x": np.arange(9), "hac": None}),
    (oos.optimal_block_length, {"x": np.arange(9), "bootstrap": "moving"}),
    (
        oos.bootstrap_indices,
        {
            "n": 9,
            "block_length": 2,
            "bootstrap": "moving",
            "n_resamples": 3,
            "rng": 0,
            "return_starts": False,
        },
    ),
    (oos.processes.hansen, {"n": 9, "n_models": 2, "worst": 0, "best": 0, "rng": 0}),
    (oos.processes.equal_accuracy, {"n": 9, "n_models": 2, "horizon": 2}),
    (oos.processes.clark_west, {"n": 9, "dgp": 1, "strength": 0, "errors": "normal"}),
    (
        oos.processes.doko_tchatoka_haque,
        {"n": 9, "dgp": 1, "horizon": 1, "n_predictors": 1, "beta": 0},
    ),
    (oos.processes.corradi_swanson_2005, {"n": 9, "design": "power7", "a2": 0.3, "a4": 0}),
]

LONG = cross_validation(2, 30, 2, old=1.0, new=0.8)
PANEL, RUN, FEW = oos.Panel(LONG), samples.nested_run(40), {"n_resamples": 9, "rng": 0}
PAIR = {"data": RUN, "benchmark": "small", "model": "large"}
KEYS = "actual time origin step series horizon models model value quantile outcomes"
VALID_CALLS += [
    (oos.Panel, {"frame": LONG, "missing": "raise"} | dict.fromkeys(KEYS.split())),
    (oos.Panel.stack, {"forecasts": [RUN]}),
    (PANEL.select, {"series": None, "steps": None, "models": None}),
    (PANEL.losses, {"loss": "mae", "across": "time"}),
    (oos.Scaled, {"loss": "mae", "history": None, "season": 1}),
    (oos.Losses.from_returns, {"values": np.eye(3), "measure": "sharpe"}),
    (oos.Huber, {"delta": 1}),
    (oos.Linear, {"lags": {"x": 2}, "select": None, "known": ()}),
    (
        oos.Nonlinear,
        {"function": lambda t, x: t[0] * x[0], "lags": ["x"], "start": [0], "loss": "squared"},
    ),
    (
        oos.Estimator,
        {"estimator": Median(), "lags": ["x"], "offset": None, "known": (), "refit_every": 1},
    ),
    (oos.bootstrap_coefficients, {"run": RUN, "name": "large", "block_length": None} | FEW),
    (
        oos.multi_horizon,
        {"data": PANEL, "benchmark": "old", "model": "new", "loss": "mae", "kind": "average"}
        | {"weights": None, "bootstrap": "moving", "block_length": None}
        | FEW,
    ),
    (oos.compare, {"data": PANEL, "benchmark": "old", "nested": None, "across": None} | FEW),
    (oos.compare, {"data": RUN, "benchmark": "small", "nested": None, "across": None} | FEW),
    (oos.spa, {"data": RUN, "benchmark": "small", "threshold": 1} | FEW),
    (oos.model_confidence_set, {"data": RUN, "method": "rotation"} | FEW),
    (
        oos.nested_test,
        PAIR
        | {"data": oos.Forecasts(RUN.actual, RUN.values, names=RUN.names)}
        | {"method": "asymptotic-iid", "train": 20, "scheme": "rolling", "extra": 2}
        | FEW,
    ),
    (
        oos.icm,
        {"data": RUN, "benchmark": "small", "on": ["x"], "weight": "logistic", "density": None}
        | FEW,
    ),
]


@pytest.mark.parametrize(
    ("function", "valid"), VALID_CALLS, ids=[f.__qualname__ for f, _ in VALID_CALLS]
)
def test_any_value_of_any_other_argument(function, valid):
    assert function(**valid) is not None
    for argument in valid:
        for value in ODD_VALUES:
            outcome(lambda: function(**valid | {argument: value}))  # noqa: B023


@samples.each(samples.SEARCH_TESTS | samples.SET_TESTS)
@given(st.integers(0, 99), st.permutations(range(90)), st.floats(-30, 30))
@settings(max_examples=12)
def test_neither_the_order_of_the_models_nor_their_units_matter(test, seed, order, exponent):
    values = samples.losses(80, 90, seed)
    expected = test(oos.Losses(values), 0, 1)
    result = test(oos.Losses(values[:, order] * 10**exponent, names=order), 0, 1)
    assert dict(result.pvalues) == dict(expected.pvalues)
