"""Every arrangement of a table gives the same panel, and a table that is unclear says why."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import outsample as oos
from tests.panel_samples import cross_validation, hub, means, with_bounds

FRAME = cross_validation(origins=30)
KEYS = ["unique_id", "ds", "cutoff"]
LONG = FRAME.melt([*KEYS, "y"], var_name="who", value_name="guess")
TRUTH = FRAME[["unique_id", "ds", "y"]].drop_duplicates()
OWN = {"unique_id": "shop", "ds": "month", "cutoff": "made", "y": "sales"}
NAMED = {"series": "shop", "time": "month", "origin": "made", "actual": "sales"}


def notes(panel, **options):
    return " ".join(oos.spa(panel, panel.names[0], n_resamples=9, **options).notes)


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (pl.from_pandas(FRAME), {}),
        (pl.from_pandas(FRAME).cast({"unique_id": pl.Categorical, "ds": pl.Date}), {}),
        (pa.Table.from_pandas(FRAME), {}),
        (FRAME.convert_dtypes(dtype_backend="pyarrow"), {}),
        (FRAME.to_dict("list"), {}),
        (FRAME.set_index("unique_id"), {}),
        (FRAME.set_index(KEYS), {}),
        (FRAME.astype(dict.fromkeys(KEYS, "category"))[::-1], {}),
        (FRAME.rename(columns={"y": "Y", "ds": "DS"}), {}),
        (FRAME.rename(columns=OWN), NAMED),
        (FRAME.rename(columns={"y": "sales"}), {"actual": "sales"}),
        (FRAME.drop(columns="y"), {"outcomes": TRUTH}),
        (FRAME.assign(y=0), {"outcomes": pl.from_pandas(TRUTH.astype({"ds": str}))}),
        (FRAME.drop(columns="y"), {"outcomes": TRUTH.set_index(["unique_id", "ds"])["y"]}),
        (
            FRAME.rename(columns=OWN).drop(columns="sales"),
            NAMED | {"outcomes": TRUTH.rename(columns=OWN)},
        ),
        (LONG, {"model": "who", "value": "guess"}),
        (LONG.drop(columns="y"), {"model": "who", "value": "guess", "outcomes": TRUTH}),
        (oos.Panel(FRAME).to_frame(), {}),
    ],
)
def test_every_arrangement_gives_the_same_panel(frame, options):
    panel = oos.Panel(frame, **options)
    assert (panel.names, panel.series, panel.steps) == (
        ["naive", "new"],
        ["s00", "s01", "s02"],
        [1, 2, 3],
    )
    expected = (
        (FRAME[["naive", "new"]].rsub(FRAME["y"], axis=0) ** 2).groupby(FRAME["cutoff"]).mean()
    )
    assert_allclose(panel.losses().values, expected)
    assert_allclose(pickle.loads(pickle.dumps(panel)).losses().values, expected)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.floats(0.1, 1), st.sampled_from(["time", "series"]))
def test_every_cell_counts_once_in_any_order(seed, share, across):
    frame = FRAME.sample(frac=share, random_state=seed)
    before = frame.copy()
    expected = frame[["naive", "new"]].rsub(frame["y"], axis=0).abs().mean()
    assert_allclose(means(oos.Panel(frame), "mae", across), expected, rtol=1e-12)
    assert_allclose(
        oos.Panel(frame).losses(across=across).values,
        oos.Panel(frame.sort_index()).losses(across=across).values,
    )
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("kind", ["str", "string", "string[pyarrow]", object, "category"])
def test_long_runs_of_text_keys_and_many_models(kind):
    noise = {f"m{i}": 1 + i for i in range(11)}
    frame = cross_validation(20, 80, **noise).astype({"unique_id": kind})
    frame.loc[[700, 701], "unique_id"] = pd.NA if kind is object else None
    frame = pd.concat([frame[100:], frame[:100]])
    expected = (
        (frame[list(noise)].rsub(frame["y"], axis=0) ** 2)
        .groupby(frame["unique_id"], observed=True)
        .sum()
    )
    losses = oos.Panel(frame, missing="drop").losses(across="series")
    assert_allclose(losses.values, expected / (4798 / 20))


def test_series_that_end_apart_do_not_outweigh_the_rest():
    rows = [(s, t, t - 1, 0, 1, 2) for s in range(12) for t in (11, 12, 13)]
    rows += [(12, t, t - 1, 0, 3, 0) for t in (21, 22, 23)]
    frame = pd.DataFrame(rows, columns=[*KEYS, "y", "a", "b"])
    flat = oos.Losses.from_panel(frame, actual="y", time="ds", series="unique_id")
    for losses in (oos.Panel(frame).losses(), flat):
        assert_allclose(losses.values.mean(axis=0), [21 / 13, 48 / 13])


def test_several_columns_may_name_a_series():
    frame = pd.concat([FRAME.assign(size=size) for size in (2, 1)])
    panel = oos.Panel(frame, series=["unique_id", "size"])
    assert panel.series[:2] == [("s00", 1), ("s00", 2)] and panel.names == ["naive", "new"]
    assert panel.select(series=("s01", 2)).series == [("s01", 2)]
    assert oos.Panel(panel.to_frame()).series == panel.series


def test_bounds_belong_to_their_model_and_nothing_else_is_dropped_unsaid():
    extra = ["new-median", "new-loc", "new-scale", "NN_ql0.1", "NN_ql0.5", "mix-median"]
    frame = with_bounds(FRAME, (80, 95.5)).assign(**dict.fromkeys(extra, FRAME["y"] + 0.5))
    frame = frame.assign(fold=1, horizon=2.0, remark="fine", blank=np.nan).reset_index()
    panel = oos.Panel(frame)
    assert panel.names == ["naive", "new", "NN", "mix-median"]
    assert panel.quantiles == [0.0225, 0.1, 0.5, 0.9, 0.9775]
    for name in ("index", "new-loc", "new-scale", "fold", "horizon", "remark", "blank"):
        assert repr(name) in notes(panel)
    assert "no point forecasts of 'NN', the medians" in notes(panel)
    assert oos.Panel(frame, models=["new"]).quantiles == panel.quantiles
    assert oos.Panel(frame, models=["new-hi-80"]).quantiles == []


def test_prophets_bounds_are_left_out():
    frame = cross_validation(series=1, origins=30, steps=6, every=3).drop(columns="unique_id")
    frame = frame.rename(columns={"new": "yhat"}).assign(yhat_lower=1.5, yhat_upper=20.5)
    panel = oos.Panel(frame.assign(horizon=frame["ds"] - frame["cutoff"]))
    assert (panel.names, len(panel.series), len(panel.steps)) == (["naive", "yhat"], 1, 6)
    assert panel.quantiles == [] and "'yhat_lower', 'yhat_upper'" in notes(panel)


def test_a_table_without_origins_says_what_it_assumes():
    frame = cross_validation(steps=1).drop(columns="cutoff")
    assert "one step ahead" in notes(oos.Panel(frame))
    assert notes(oos.Panel(frame, horizon=1)) == ""
    assert "as outcomes" in notes(oos.Panel(frame, origin="ds"))
    windows = cross_validation(every=3).rename(columns=OWN)
    assert "origin='made'" in notes(oos.Panel(windows, **NAMED | {"origin": None}))


def test_a_hub_is_read_with_its_other_outputs_noted():
    output, oracle = hub()
    other = output[:2].assign(model_id="third", output_type="pmf", output_type_id=["up", "down"])
    categories = oracle.assign(output_type="pmf", oracle_value=0.0)
    oracle = pd.concat([categories, oracle.assign(output_type="quantile")])
    panel = oos.Panel(pd.concat([output, other.assign(horizon=np.nan)]), outcomes=oracle)
    assert (panel.names, panel.series, panel.steps) == (
        ["base", "team"],
        ["01", "06", "US"],
        [0, 1],
    )
    assert panel.quantiles == [0.05, 0.25, 0.5, 0.75, 0.95]
    assert "2 rows of 'pmf'" in notes(panel) and "forecasts of 'third'" in notes(panel)


def test_a_hub_may_lack_its_target_dates_and_revise_its_outcomes():
    output, oracle = hub(places=("01", "06"))
    expected = means(oos.Panel(output, outcomes=oracle), "wis")
    output = output.drop(columns="target_end_date").rename(
        columns={"reference_date": "origin_date"}
    )
    series = oracle.rename(columns={"target_end_date": "date", "oracle_value": "observation"})
    series = series.astype({"location": int})
    first = series.assign(as_of="2023-06-01", observation=0)
    panel = oos.Panel(output, outcomes=pd.concat([series.assign(as_of="2023-07-01"), first]))
    assert_allclose(means(panel, "wis"), expected)
    assert "latest 'as_of'" in notes(panel)


def test_a_skipped_cell_is_named_and_costs_only_that_cell():
    output, oracle = hub()
    third = output[output["model_id"] == "team"].assign(model_id="late")[5:]
    output = pd.concat([output, third])
    with pytest.raises(ValueError, match=r"'late' is missing at 2023-01-07 \(series '01'.*'drop'"):
        oos.Panel(output, outcomes=oracle)
    assert oos.Panel(output, outcomes=oracle, models=["team", "base"]).names == ["team", "base"]
    panel = oos.Panel(output, outcomes=oracle, missing="drop")
    assert (panel.dropped, len(panel.to_frame()), len(panel.origins)) == (1, 119, 20)
    assert "'late' is missing in 1, such as 2023-01-07 (series '01'" in notes(panel)
    both = panel.select(models=["base", "team"])
    assert both.dropped == 0
    pair = oos.diebold_mariano(panel, "base", "team", loss="wis")
    assert pair.statistic == oos.diebold_mariano(both.losses("wis"), "base", "team").statistic


def test_rows_without_a_key_are_dropped_only_on_request():
    frame = FRAME.assign(ds=FRAME["ds"].where(FRAME.index != 7))
    with pytest.raises(ValueError, match=r"'ds' is missing in row 7 \(unique_id='s00'.*'drop'"):
        oos.Panel(frame)
    assert "1 row with no 'ds'" in notes(oos.Panel(frame, missing="drop"))


RENAMED = FRAME.rename(columns=OWN)
IN_ROWS = {"model": "who", "value": "guess"}


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (RENAMED, {}, r"actual values.*shop='s00'.*with actual"),
        (RENAMED, {"actual": "sales"}, r"'month', 'made' all hold dates.*time.*origin"),
        (
            RENAMED,
            NAMED | {"origin": None},
            r"shop='s00', month=2011-03-01 more than.*origin='made'",
        ),
        (RENAMED, NAMED | {"series": None}, r"rows 0 and 90.*series='shop'"),
        (RENAMED, NAMED | {"origin": "month"}, "both time and origin"),
        (RENAMED, NAMED | {"time": "moth"}, "Did you mean 'month'"),
        (RENAMED, NAMED | {"time": ["month"]}, "one column"),
        (pd.concat([FRAME, FRAME[:1]]), {}, "Remove one"),
        (LONG, {"model": "who"}, "value must name"),
        (LONG.rename(columns={"who": "method"}), {}, "model='method'"),
        (LONG.assign(y=np.arange(len(LONG))), IN_ROWS, r"'y' has 0 in the row .*270 in another"),
        (LONG.assign(q=90), IN_ROWS | {"quantile": "q"}, r"'q' has 90 in the row.*between 0 and 1"),
        (LONG, IN_ROWS | {"models": ["nave"]}, "Did you mean 'naive'"),
        (FRAME.assign(k=1.5), {"step": "k"}, r"'k' has 1.5.*whole periods"),
        (FRAME.assign(new=np.inf), {"missing": "drop"}, "'new' is infinite"),
        (FRAME.assign(new=[1.0, "x"] * 135), {}, r"'new' must hold numbers.*'x'"),
        (FRAME, {"models": ["y"]}, "cannot be a model"),
        (FRAME, {"models": []}, "empty"),
        (FRAME, {"missing": "skip"}, "'raise', 'drop'"),
        (FRAME, {"horizon": 0}, "at least 1"),
        (FRAME[[*KEYS, "y"]], {}, "no columns of forecasts"),
        (FRAME[:0], {}, "no forecasts"),
        (FRAME, {"outcomes": TRUTH.drop(columns="unique_id")}, "outcomes.*'unique_id'"),
        (FRAME, {"outcomes": TRUTH.assign(unique_id="t")}, "none of the panel's series"),
        (
            FRAME,
            {"outcomes": TRUTH.assign(ds=TRUTH["ds"] - pd.Timedelta("1D"))},
            "none of the dates",
        ),
        (FRAME, {"outcomes": pd.concat([TRUTH, TRUTH.assign(y=0)])}, "has both"),
        (FRAME, {"outcomes": TRUTH, "actual": "sales"}, "no column 'sales'"),
        (np.eye(3), {}, "frame"),
    ],
)
def test_a_table_that_cannot_be_understood(frame, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        oos.Panel(frame, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps": [4]}, "steps here are 1, 2, 3"),
        ({"series": "s9"}, "'s00', 's01'"),
        ({"models": ["now"]}, "Did you mean 'new'"),
        ({"models": []}, "empty"),
    ],
)
def test_an_unknown_selection(options, message):
    with pytest.raises(ValueError, match=message):
        oos.Panel(FRAME).select(**options)


def test_forecasts_stack_by_horizon_and_series():
    data = oos.datasets.us_macro()

    def run(target, horizon, frame=data):
        models = {"mean": oos.Linear({}), "ar": oos.Linear({target: 2})}
        return oos.backtest(frame, target, models, train=80, horizon=horizon)

    runs = {name: [run(name, h) for h in (1, 4)] for name in ("unemp", "infl")}
    panel = oos.Panel.stack(runs)
    assert (panel.series, panel.steps, panel.losses().horizon) == (["unemp", "infl"], [1, 4], 4)
    one, alone = panel.select(series="infl", steps=[4]).losses(), runs["infl"][1].losses()
    assert_allclose(one.values, alone.values)
    assert one.index.equals(alone.index - 4)
    months = data.set_axis(pd.period_range("1980-01", periods=len(data), freq="M"))
    mixed = oos.Panel.stack({"q": run("infl", 2), "m": run("infl", 1, months)})
    assert mixed.steps == [1, 2] and mixed.losses().horizon == 6

    plain = [oos.Forecasts(np.arange(n), {"a": np.ones(n)}, horizon=n - 8) for n in (9, 10)]
    for bad, message in [
        (plain, "cannot be matched"),
        ([plain[0], plain[0]], "repeat"),
        ([plain[0], runs["infl"][1]], "same models"),
        ([plain[0].losses()], "holds a Losses"),
        ({}, "empty"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            oos.Panel.stack(bad)
