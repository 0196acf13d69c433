"""The public names and signatures, which every later release must keep."""

import inspect

import pytest

import outsample as oos
from tests import samples

DRAWS = "n_resamples=9999, rng=None, workers=-1, progress=None"
BLOCKS = f"bootstrap='stationary', block_length=None, {DRAWS}"
TABLE = "names=None, horizon=1, missing='raise'"
PAIR = "data, benchmark, model, *"
SIGNATURES = {
    "Losses": f"values, *, {TABLE}",
    "Losses.from_returns": f"values, *, {TABLE}",
    "Losses.from_panel": "frame, *, actual, time, series, models=None, loss='squared', horizon=1",
    "Losses.from_chunks": "load, keys, *, horizon=1",
    "Forecasts": f"actual, forecasts, *, {TABLE}",
    "Forecasts.from_frame": "frame, *, actual, models=None, time=None, horizon=1, missing='raise'",
    "Forecasts.losses": "self, loss='squared'",
    "backtest": "data, target, models, *, train, horizon=1, scheme='recursive', window=None, "
    "cumulative=False, workers=-1",
    "Backtest.coefficients": "self, name",
    "Backtest.nests": "self, larger, smaller",
    "Linear": "lags, *, intercept=True, offset=None, ridge=0.0, loss='squared'",
    "Average": "models",
    "subsets": "pool, sizes, *, base=None",
    "Linex": "a",
    "Expectile": "level",
    "Pinball": "level",
    "diebold_mariano": f"{PAIR}, loss='squared', alternative='two-sided', hac=None, "
    "small_sample=True",
    "giacomini_white": f"{PAIR}, loss='squared', instruments=None, hac=None",
    "fluctuation": f"{PAIR}, loss='squared', window=0.3, alternative='two-sided', hac=None, "
    f"{DRAWS}",
    "spa": f"data, benchmark, *, loss='squared', studentize='resample', {BLOCKS}",
    "reality_check": f"data, benchmark, *, loss='squared', {BLOCKS}",
    "step_m": f"data, benchmark, *, loss='squared', alpha=0.05, studentize='resample', {BLOCKS}",
    "model_confidence_set": f"data, *, loss='squared', alpha=0.1, statistic='range', {BLOCKS}",
    "clark_west": f"{PAIR}, hac=None",
    "chong_hendry": f"{PAIR}, hac=None",
    "nested_test": f"{PAIR}, statistic='mse-f', method='residual-block', scale='mse', hac=None, "
    f"block_length=None, {DRAWS}",
    "chao_corradi_swanson": f"{PAIR}, method='asymptotic', hac=None, block_length=None, {DRAWS}",
    "icm": f"data, benchmark, on, *, functional='mean-square', method='recursive-block', "
    f"weight='exponential', grid=None, standardize=True, block_length=None, {DRAWS}",
    "recursive_reality_check": f"data, benchmark, *, loss='squared', block_length=None, {DRAWS}",
    "compare": f"data, benchmark, *, loss='squared', alpha=0.05, {DRAWS}",
    "Result.plot": "self, kind=None, *, ax=None",
    "Report.plot": "self, kind='ranking', *, ax=None",
    "HAC": "kernel='bartlett', *, bandwidth=None, lags=None, prewhiten=False",
    "long_run_variance": "x, hac=None",
    "optimal_block_length": "x, *, bootstrap='stationary'",
    "bootstrap_indices": "n, *, block_length, bootstrap='stationary', n_resamples=9999, "
    "rng=None, return_starts=False",
    "simulate": "trial, n_trials, *, rng=None, workers=-1, progress=None",
    "Simulation.rejection_rate": "self, alpha=0.05",
    "Simulation.standard_error": "self, alpha=0.05",
    "Simulation.size_adjusted_power": "self, null, alpha=0.05",
    "read_table": "path, *, sheet=None",
    "datasets.us_macro": "",
    "processes.hansen": "n, n_models, *, worst=0.0, best=0.0, rng=None",
    "processes.equal_accuracy": "n, n_models, *, horizon=1, rng=None",
    "processes.clark_west": "n, dgp=1, *, strength=0.0, errors='normal', rng=None",
    "processes.doko_tchatoka_haque": "n, dgp=1, *, horizon=1, n_predictors=1, beta=0.0, rng=None",
    "processes.corradi_swanson_2001": "n, design='size1', *, a2=0.2, rng=None",
    "processes.corradi_swanson_2005": "n, design='size1', *, a2=0.3, a4=0.0, rng=None",
}
NOUN = "values names index horizon dropped to_frame"
RESULT = "statistic pvalue method alternative nobs critical_values null_distribution seed details"
RESULT += " notes to_dict plot"


def resolve(path):
    value = oos
    for part in path.split("."):
        value = getattr(value, part)
    return value


def test_the_exported_names():
    assert set(oos.__all__) == {path.split(".")[0] for path in SIGNATURES} | {"ValidityWarning"}
    assert {name for name in vars(oos) if not name.startswith("_")} - {"cli"} == set(oos.__all__)
    for module in ("datasets", "processes"):
        assert {f"{module}.{name}" for name in resolve(module).__all__} <= set(SIGNATURES)


@pytest.mark.parametrize("path", SIGNATURES)
def test_signatures(path):
    parameters = inspect.signature(resolve(path)).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(bare) == f"({SIGNATURES[path]})"


@samples.ignore_validity
def test_attributes():
    run = samples.nested_run()
    forecasts = f"{NOUN} actual errors losses from_frame"
    study = oos.simulate(lambda rng: oos.clark_west(run, "small", "large"), 1, workers=1)
    for value, names in [
        (run.losses(), f"{NOUN} higher_is_better from_returns from_panel from_chunks"),
        (run, f"{forecasts} scheme coefficients nests"),
        (oos.clark_west(run, "small", "large"), RESULT),
        (oos.spa(run, "small"), f"{RESULT} pvalues best table"),
        (oos.step_m(run, "small"), f"{RESULT} pvalues superior"),
        (oos.nested_test(run, "small", "large"), f"{RESULT} pvalues"),
        (oos.model_confidence_set(run), f"{RESULT} pvalues included excluded"),
        (
            oos.compare(run, "small"),
            "table overall notes alpha benchmark seed to_dict to_html to_latex plot",
        ),
        (
            study,
            "statistics pvalues seed notes rejection_rate standard_error size_adjusted_power plot",
        ),
    ]:
        assert {name for name in dir(value) if not name.startswith("_")} == set(names.split())


@pytest.mark.parametrize(
    "path",
    sorted(
        {*oos.__all__, *(p for p in SIGNATURES if p[0].islower() or "from_" in p)}
        - {"datasets", "processes"}
    ),
)
def test_every_public_name_has_a_docstring_with_an_example(path):
    assert ">>>" in resolve(path).__doc__
