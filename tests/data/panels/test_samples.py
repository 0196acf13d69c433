"""Forecasts that are draws."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import outsample as oos
from outsample.cli import main
from tests.panel_samples import hub, means

ROLES = {"actual": "y", "time": "date", "model": "model", "value": "value"}


def ensembles(dates=40, seed=0, **shapes):
    """Each model is (draws, spread), and the outcomes are standard normal."""
    rng = np.random.default_rng(seed)
    actual, days = rng.normal(size=dates), pd.date_range("2020", periods=dates)
    shapes = shapes or {"calibrated": (20, 1.0), "narrow": (7, 0.1)}
    draws = {
        name: spread * rng.normal(size=(dates, count)) for name, (count, spread) in shapes.items()
    }
    parts = [
        pd.DataFrame({"date": days, "y": actual, "model": name, "draw": k, "value": values[:, k]})
        for name, values in draws.items()
        for k in range(values.shape[1])
    ]
    return pd.concat(parts, ignore_index=True), actual, draws


def panel_of(frame, **options):
    return oos.Panel(frame, **ROLES, sample="draw", **options)


def fair_crps(actual, draws):
    count = len(draws)
    between = np.abs(draws[:, None] - draws).sum() / (count * (count - 1))
    return np.abs(draws - actual).mean() - between / 2


def pinball(actual, draws, level):
    errors = actual - np.quantile(draws, level, axis=1)
    return np.maximum(level * errors, (level - 1) * errors)


def test_each_loss_scores_its_own_summary():
    frame, actual, draws = ensembles()
    panel = panel_of(frame.sample(frac=1, random_state=1), models=list(draws))
    levels = [0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99]
    for column, own in enumerate(draws.values()):
        expected = {
            "crps": list(map(fair_crps, actual, own)),
            "squared": (actual - own.mean(axis=1)) ** 2,
            "absolute": np.abs(actual - np.median(own, axis=1)),
            oos.Pinball(0.9): pinball(actual, own, 0.9),
            "wis": 2 * np.mean([pinball(actual, own, level) for level in levels], axis=0),
        }
        for loss, values in expected.items():
            np.testing.assert_allclose(panel.losses(loss).values[:, column], values, 1e-12, 1e-15)


def test_the_crps_equals_that_of_scoringrules():
    scoringrules = pytest.importorskip("scoringrules", reason="needs Python 3.11")
    frame, actual, draws = ensembles()
    expected = [scoringrules.crps_ensemble(actual, own, estimator="fair") for own in draws.values()]
    np.testing.assert_allclose(panel_of(frame).losses("crps").values.T, expected, 1e-9)


@given(st.integers(0, 99), st.floats(-1e3, 1e3), st.floats(1e-3, 1e3))
def test_the_crps_ignores_shifts_and_order_and_has_the_units_of_the_data(seed, shift, unit):
    frame = ensembles(dates=4, seed=seed)[0]
    moved = frame.assign(y=unit * (frame.y + shift), value=unit * (frame.value + shift))[::-1]
    crps = panel_of(moved, models=["calibrated", "narrow"]).losses("crps").values
    np.testing.assert_allclose(crps / unit, panel_of(frame).losses("crps").values, atol=1e-9)


def test_a_small_ensemble_is_not_punished_for_its_size():
    panel = panel_of(ensembles(dates=20_000, few=(2, 1.0), many=(30, 1.0))[0])
    scores = panel.losses("crps").values
    errors = stats.sem(scores)
    assert (np.abs(scores.mean(axis=0) - np.pi**-0.5) < 4 * errors).all()


def test_the_overconfident_model_loses():
    report = oos.compare(panel_of(ensembles(dates=200)[0]), "narrow", loss="crps", rng=1)
    assert report.to_dict()["answer"] == "yes" and report.to_dict()["tested"]["Draws"] == "up to 20"


def test_cells_may_have_different_numbers_of_draws():
    frame, actual, draws = ensembles()
    frame = frame[(frame.draw < 3) | (frame.date != frame.date[0])]
    first = panel_of(frame).losses("crps").values[0]
    np.testing.assert_allclose(first, [fair_crps(actual[0], own[0, :3]) for own in draws.values()])


def test_models_may_be_columns():
    frame = ensembles(a=(5, 1.0), b=(5, 0.5))[0]
    wide = frame.pivot(index=["date", "y", "draw"], columns="model", values="value").reset_index()
    panel = oos.Panel(wide, actual="y", time="date", sample="draw")
    assert panel.names == ["a", "b"] and "5 draws" in repr(panel)
    assert np.array_equal(means(panel, "crps"), means(panel_of(frame), "crps"))


def test_a_models_own_points_and_quantiles_come_before_its_draws():
    frame, actual, draws = ensembles(a=(9, 1.0))
    once = frame[frame.draw == 0].assign(draw=np.nan)
    stated = [once.assign(model="b", level=level, value=level) for level in (0.25, 0.75)]
    panel = panel_of(pd.concat([frame, once.assign(value=3.0), *stated]), quantile="level")
    assert means(panel.select(models=["a"]))[0] == pytest.approx(np.mean((actual - 3) ** 2))
    # Beside a model that has only quantiles, both are scored by those.
    by_quantiles = sum(pinball(actual, draws["a"], level).mean() for level in (0.25, 0.75))
    assert means(panel, "crps")[0] == pytest.approx(by_quantiles)
    assert "scored by their quantiles" in oos.compare(panel, loss="crps").to_dict()["read_as"]


def test_a_copy_to_rounding_is_no_evidence():
    frame = ensembles(a=(9, 1.0))[0]
    both = pd.concat([frame, frame.assign(model="b", value=(frame.value + 10) - 10)])
    assert oos.diebold_mariano(panel_of(both), "a", "b", loss="crps").pvalue == 1


def test_the_scale_of_a_history_is_the_naive_absolute_error():
    frame = ensembles()[0]
    history = pd.DataFrame({"date": pd.date_range("2019", periods=3), "y": [0.0, 2.0, 6.0]})
    scaled = means(panel_of(frame), oos.Scaled("crps", history))
    np.testing.assert_allclose(scaled, means(panel_of(frame), "crps") / 3)


def test_parts_and_pickles_keep_the_draws():
    panel = panel_of(ensembles()[0])
    part = pickle.loads(pickle.dumps(panel.select(start="2020-01-11", models=["narrow"])))
    assert np.array_equal(part.losses("crps").values, panel.losses("crps").values[10:, 1:])


def test_a_missing_draw_is_a_gap():
    frame = ensembles()[0]
    frame.loc[3, "value"] = np.nan
    with pytest.raises(ValueError, match="'calibrated' is missing at 2020-01-04"):
        panel_of(frame)
    assert len(panel_of(frame, missing="drop").losses("crps").values) == 39


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda frame: frame[frame.draw == 0], "at least two in every cell"),
        (lambda frame: frame.assign(value=frame.value.mask(frame.index == 3, np.inf)), "infinite"),
        (lambda frame: frame.assign(draw=frame.draw // 2), "more than once"),
        (lambda frame: frame.assign(draw=np.nan), "numbers no draws"),
    ],
)
def test_bad_draws_are_refused(change, problem):
    with pytest.raises(ValueError, match=problem):
        panel_of(change(ensembles()[0])).losses("crps")


def test_a_row_cannot_be_a_draw_and_a_quantile():
    with pytest.raises(ValueError, match="both a draw and a quantile"):
        panel_of(ensembles()[0].assign(level=0.5), quantile="level")


@pytest.mark.parametrize("name", ["draw", "Ensemble member", "sample_id", "k", "chain_iter"])
def test_the_advice_for_repeated_rows_is_sample(name):
    with pytest.raises(ValueError, match=f"pass sample='{name}' to Panel"):
        oos.Panel(ensembles()[0].rename(columns={"draw": name}), **ROLES)


def test_a_hubs_samples_need_no_column_named():
    output, oracle = hub()
    drawn = output.assign(output_type="sample", output_type_id=np.arange(len(output)))
    panel = oos.Panel(drawn, outcomes=oracle)
    assert "5 draws" in repr(panel)
    both = pd.concat([output, drawn])
    assert oos.Panel(both, outcomes=oracle).quantiles == [0.05, 0.25, 0.5, 0.75, 0.95]
    chosen = oos.Panel(both, outcomes=oracle, sample="output_type_id")
    assert np.array_equal(means(chosen, "crps"), means(panel, "crps"))


def test_the_command_line_scores_draws_by_the_crps(tmp_path, capsys):
    frame = ensembles()[0]
    frame.to_csv(tmp_path / "draws.csv", index=False)
    flags = "--actual y --time date --model-column model --value value --format json"
    command = ["compare", str(tmp_path / "draws.csv"), *flags.split()]
    assert main(command) == 2 and "--sample draw" in capsys.readouterr().err
    assert main([*command, "--sample", "draw"]) == 0
    table = json.loads(capsys.readouterr().out)["table"]
    assert [row["mean_loss"] for row in table] == pytest.approx(means(panel_of(frame), "crps"))


@pytest.mark.parametrize("role", ["sample", "quantile"])
def test_columns_that_state_a_level_are_read_once_for_a_cell(role):
    frame, *_ = ensembles(ens=(4, 1.0))
    frame = frame.drop(columns="model").rename(columns={"value": "ens"})
    frame["draw"] = (frame["draw"] + 1) / 5
    stated = {"Q-lo-80": -1.28, "Q-median": 0.0, "Q-hi-80": 1.28}
    frame = frame.assign(**stated)[[*stated, *frame]]
    roles = {"actual": "y", "time": "date"}
    panel = oos.Panel(frame, **roles, **{role: "draw"})
    alone = oos.Panel(frame.drop_duplicates("date")[["date", "y", *stated]], **roles)
    assert panel.names == ["Q", "ens"]
    for loss in ("crps", "squared"):
        assert means(panel.select(models="Q"), loss) == pytest.approx(means(alone, loss))
    with pytest.raises(ValueError, match=r"'Q-median' has .* another row of that cell"):
        oos.Panel(frame.assign(**{"Q-median": frame["ens"]}), **roles, **{role: "draw"})


def test_the_crps_of_a_point_forecast_is_its_absolute_error():
    frame, actual, draws = ensembles(a=(9, 1.0))
    point = frame[frame.draw == 0].assign(model="b", draw=np.nan, value=np.median(draws["a"], 1))
    scores = panel_of(pd.concat([frame, point])).losses("crps").values
    np.testing.assert_allclose(scores[:, 0], list(map(fair_crps, actual, draws["a"])))
    np.testing.assert_allclose(scores[:, 1], np.abs(actual - point.value))


def test_a_stated_median_is_the_one_that_absolute_loss_scores():
    frame = ensembles(a=(9, 1.0))[0]
    median = frame[frame.draw == 0].assign(draw=np.nan, level=0.5, value=frame.y + 1)
    assert means(panel_of(pd.concat([frame, median]), quantile="level"), "mae") == pytest.approx(1)
