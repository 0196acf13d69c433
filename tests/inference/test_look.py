"""The checks that look at the numbers behind a result."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outsample as oos
from outsample import _core
from outsample.cli import main
from tests import samples
from tests.panel_samples import cross_validation
from tests.reference import spectrum
from tests.samples import DRAWS

MONTHS = pd.period_range("1990-01", periods=400, freq="M")


def cautions(data, benchmark="old", **options):
    return oos.compare(data, benchmark, **DRAWS, **options).to_dict()["cautions"]


def advised(data, caution):
    """Follow a caution's advice to the letter."""
    return eval(re.search(r"data\.select\(.*\)", caution)[0], {"data": data})


def errors(index=MONTHS, seed=0, **sizes):
    sizes = sizes or {"old": 1, "new": 0.7}
    noise = np.random.default_rng(seed).normal(size=(len(index), len(sizes)))
    return pd.DataFrame(noise * list(sizes.values()), index, list(sizes))


def with_crisis(frame, rows=(363, 364, 365)):
    frame.iloc[list(rows), 1] = 40.0
    return oos.Forecasts(np.zeros(len(frame)), frame)


def test_a_few_dates_are_named_with_their_share_and_the_verdict_keeps_them():
    data = with_crisis(errors())
    report = oos.compare(data, "old", **DRAWS)
    (caution,) = report.to_dict()["cautions"]
    assert caution.startswith("3 of the 400 dates (2020-04 to 2020-06) hold over 99%")
    assert report.to_dict()["answer"] == "no" and report.overall.nobs == 400
    assert "'new' is clearly ahead" in caution and caution in report.notes
    rest = oos.compare(advised(data, caution), "old", **DRAWS).to_dict()
    assert (rest["answer"], rest["overall"]["nobs"], rest["cautions"]) == ("yes", 397, [])


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(400),
        pd.Index(range(1600, 2000), name="year"),
        pd.date_range("2020", periods=400, freq="B"),
        pd.date_range("2020", periods=400, freq="h"),
        pd.date_range("2020-10-20", periods=400, freq="h", tz="Europe/Paris"),
        pd.period_range("2010", periods=400, freq="W"),
        pd.period_range("1900", periods=400, freq="Q-MAR"),
    ],
    ids=lambda index: str(index[0]),
)
def test_the_advice_leaves_out_those_dates_and_no_others(index):
    rows = [24, 25, 122, 240]
    data = with_crisis(errors(index), rows)
    assert advised(data, cautions(data)[0]).index.equals(data.index.delete(rows))


@samples.needs_shared_data
def test_the_pandemic_decides_a_comparison_of_unemployment_forecasts():
    table = pd.read_csv(samples.SHARED_DATA / "us_monthly.csv", index_col=0, parse_dates=True)
    changes = table.loc[:"2025-09", ["UNRATE"]].diff().dropna()
    models = {"mean": oos.Linear({}), "ar": oos.Linear({"UNRATE": 4})}
    run = oos.backtest(changes, "UNRATE", models, train="1989-12-01")
    whole = oos.compare(run, "mean", rng=1).to_dict()
    assert whole["answer"] == "no"
    assert re.search(r"\(2020-05-01 to 2020-\d\d-01\) hold over 99%", whole["cautions"][0])
    assert oos.compare(run.select(end="2019"), "mean", rng=1).to_dict()["answer"] == "yes"


def test_a_rival_that_one_wild_forecast_ruined_is_found_among_others():
    frame = errors(old=1, new=0.7, other=1, another=1)
    assert "between 'new' and 'old'" in cautions(with_crisis(frame, [100]))[0]


@pytest.mark.parametrize("name", sorted(samples.LOSS_TESTS.keys() - {"compare"} | {"clark_west"}))
def test_single_tests_warn_of_the_same(name):
    data = with_crisis(errors())
    with pytest.warns(oos.ValidityWarning, match=r"dates \(2020-04 to 2020-06\)") as heard:
        result = samples.ALL_TESTS[name](data, "old", "new")
    assert str(heard[0].message) in result.notes and heard[0].filename != oos.__file__


@pytest.mark.parametrize("name", ["nested_test", "recursive_reality_check"])
def test_so_do_the_tests_that_refit(name):
    series = samples.series(200)
    series["x"][150] = 300
    models = {"small": oos.Linear(["y"]), "large": oos.Linear(["y", "x"])}
    run = oos.backtest(series, "y", models, train=100)
    with samples.quiet() as heard:
        samples.ALL_TESTS[name](run, "small", "large")
    assert any("(row 151) holds over 99%" in warning for warning in heard)


@pytest.mark.parametrize(("late", "when"), [(True, "from 2006-"), (False, "before 2006-")])
def test_a_lead_that_one_half_earned_says_when(late, when):
    frame = errors(old=1, new=1)
    frame.iloc[slice(200, None) if late else slice(200), 1] *= 0.3
    data = oos.Losses(frame**2)
    (caution,) = cautions(data)
    assert f"'new' earned its lead over 'old' {when}" in caution
    assert abs(len(advised(data, caution).index) - 200) < 8
    assert len(cautions(data, None)) == 1
    assert not oos.fluctuation(data, "old", "new", **DRAWS).notes


@pytest.mark.parametrize("seed", range(4))
def test_the_test_of_a_change_equals_numpy(seed):
    losses = samples.losses(150, 2, seed)
    gains = losses[:, 0] - losses[:, 1] + 4 * (np.arange(150) > 30 * seed + 20)
    assert _core.change_in_mean(gains, 100) == pytest.approx(spectrum.change_in_mean(gains, 100))


@given(st.integers(0, 10**6), st.integers(-200, 200), st.sampled_from([1, 3, 30]))
def test_cautions_ignore_units(seed, power, degrees):
    values = np.random.default_rng(seed).standard_t(degrees, (60, 3)) ** 2
    values[30:, 1] *= 0.2
    assert cautions(oos.Losses(values * 2.0**power), 0) == cautions(oos.Losses(values), 0)


def test_one_series_is_named_whether_the_loss_is_scaled_or_not():
    frame = cross_validation(5, 30)
    history = frame.loc[frame["cutoff"] == frame["cutoff"].min(), ["unique_id", "ds", "y"]]
    assert not cautions(oos.Panel(frame), "naive", loss=oos.Scaled("mae", history))
    history.loc[history["unique_id"] == "s02", "y"] *= 1e-3
    (scaled,) = cautions(oos.Panel(frame), "naive", loss=oos.Scaled("mae", history))
    assert scaled.startswith("Series 's02' alone has over 99%") and "Scaled(" not in scaled
    frame.loc[frame["unique_id"] == "s03", ["y", "naive", "new"]] *= 10
    with pytest.warns(UserWarning, match=r"'s03' alone has 9.*Scaled\('squared'\)"):
        oos.spa(oos.Panel(frame), "naive", n_resamples=9)
    assert not oos.spa(oos.Panel(frame), "naive", loss=oos.Scaled("mse"), n_resamples=9).notes


def test_a_series_or_case_that_holds_the_gaps_is_named():
    frame = cross_validation(30, 20, 1, naive=1.0, new=1.0)
    frame["new"] = frame["naive"] + 1e-3 * (frame["new"] - frame["y"])
    frame["new"] = frame["new"].mask(frame["unique_id"] == "s07", frame["y"])
    assert "1 of the 30 series ('s07') holds" in cautions(oos.Panel(frame), "naive")[0]
    losses = errors([f"task {i}" for i in range(40)]) ** 2
    losses.iloc[5, 0] = 500
    assert "1 of the 40 cases ('task 5')" in cautions(oos.Losses(losses, ordered=False))[0]


def test_a_panels_dates_are_those_forecast():
    frame = cross_validation(4, 100)
    frame.loc[frame["ds"] == "2015-03-01", "new"] += 100
    panel = oos.Panel(frame)
    (caution,) = cautions(panel, "naive")
    assert "(2015-03-01)" in caution and not cautions(advised(panel, caution), "naive")


@pytest.mark.parametrize("measure", ["mean", "sharpe"])
def test_only_a_winner_is_cautioned_for_its_crashes(measure):
    returns = errors(old=1, new=1) + np.array([0, 1])
    returns.iloc[::50, 1] -= 10
    data = oos.Losses.from_returns(returns, measure=measure)
    assert "'new' are skewed downwards" in cautions(data)[0]
    assert not cautions(oos.Losses.from_returns(returns - [0, 1], measure=measure))


def test_the_report_prints_its_cautions_between_the_verdict_and_the_table():
    report = oos.compare(with_crisis(errors(old=1, new=0.7, other=1)), "old", **DRAWS)
    verdict, caution, table, last = str(report).split("\n\n")
    assert "No." in verdict and caution.startswith("Caution: 3 of the 400 dates")
    assert table.startswith("Model") and last.startswith("Read as") and "\nTest: Hansen's" in last
    assert "Caution: 3 of the 400" in report.to_html() and "Caution" in report._repr_html_()
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()


def test_the_command_line_advises_its_own_flag(tmp_path, capsys):
    frame = with_crisis(errors()).to_frame() ** 2
    frame.rename_axis("month").to_csv(path := tmp_path / "losses.csv")
    command = ["compare", str(path), "--losses", "--benchmark", "old", "--resamples", "199"]
    main(command)
    flag = re.search(r"--skip\s+(\S+)\.", capsys.readouterr().out)
    main([*command, "--skip", flag[1]])
    assert "Yes." in capsys.readouterr().out


def test_a_simulation_does_not_repeat_what_single_samples_showed():
    def trial(rng):
        return oos.diebold_mariano(oos.Losses(rng.standard_cauchy((50, 2)) ** 2), 0, 1)

    assert not oos.simulate(trial, 20, rng=0, workers=1).notes


def test_a_model_that_lost_its_lead_is_not_said_to_have_one():
    losses = np.random.default_rng(0).chisquare(3, (400, 2))
    losses[:60, 0] += 3
    losses[60:, 1] += 1
    (caution,) = cautions(oos.Losses(losses), 0)
    assert "Model 1 was ahead of model 0 before" in caution and "model 0 was ahead." in caution


def test_a_panels_later_part_has_none_of_the_earlier_origins():
    frame = cross_validation(4, 120, 12, naive=1.0, new=1.0)
    late = frame["cutoff"] >= "2016-01-01"
    frame.loc[late, "new"] = (frame["y"] + frame["new"]) / 2
    (caution,) = cautions(oos.Panel(frame), "naive")
    assert "from the origin 2016-01-01 on" in caution
    assert advised(oos.Panel(frame), caution).origins[0] == pd.Timestamp("2016-01-01")


def test_a_model_that_is_left_out_makes_no_series_dominant():
    frame = cross_validation(12, 3, every=3, naive=1.0, new=1.0, wild=1.0)
    frame.loc[frame["unique_id"] == "s03", "wild"] *= 100
    losses = oos.Panel(frame).losses(across="series")
    assert cautions(losses, "naive") and not cautions(
        losses.select(models=["naive", "new"]), "naive"
    )


def test_part_of_a_backtest_of_slow_series_asks_for_confirmation():
    models = {"ar": oos.Linear(["infl"]), "phillips": oos.Linear(["infl", "unemp"])}
    run = oos.backtest(oos.datasets.us_macro(), "infl", models, train=80)
    assert "Confirm a win" in " ".join(
        str(oos.compare(run.select(start="1990"), "ar", **DRAWS)).split()
    )
    assert "Confirm" not in str(oos.compare(run, "ar", **DRAWS))
