import csv
import io
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from outsample.cli import main
from outsample.cli._messages import OPTIONS
from tests.panel_samples import cross_validation, hub, means, with_bounds

RNG = np.random.default_rng(0)
ACTUAL = RNG.normal(size=80)
FRAME = pd.DataFrame(
    {"GDP": ACTUAL}
    | {
        name: ACTUAL + size * RNG.normal(size=80)
        for name, size in [("Naive", 1), ("=1+1", 0.4), ("New Model", 1.1)]
    },
    pd.period_range("2000Q1", periods=80, freq="Q", name="date"),
)
USUAL = ["--actual", "GDP", "--benchmark", "Naive"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("f.csv")

    def call(*arguments, file="f.csv"):
        try:
            status = main(["compare", file, "--seed", "1", "--resamples", "199", *arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


def without_notes(printed):
    """The notes' remedies are worded for each front end."""
    found = json.loads(printed)
    counts = {key: len(found[key]) for key in ("notes", "cautions")}
    return found | counts | {"overall": found["overall"] | {"notes": None}}


def expected(data, benchmark, **options):
    report = oos.compare(data, benchmark, n_resamples=199, rng=1, **options)
    return without_notes(json.dumps(report.to_dict()))


def test_the_command_gives_what_the_library_gives(run):
    status, out, err = run(
        "--actual",
        " gdp",
        "--benchmark",
        "NAIVE ",
        "--horizon",
        "2",
        "--loss",
        "linex:0.5",
        "--alpha",
        "0.1",
        "--format",
        "json",
    )
    data = oos.Forecasts.from_frame(FRAME, actual="GDP", horizon=2)
    assert (status, err) == (0, "") and without_notes(out) == expected(
        data, "Naive", loss=oos.Linex(0.5), alpha=0.1
    )
    assert run(*USUAL)[1].startswith("Does any model beat 'Naive'?\nYes.")
    assert run(*USUAL, "--format", "latex")[1].startswith(r"\begin{tabular}")


@pytest.mark.parametrize(
    ("flag", "wrap"), [("--losses", oos.Losses), ("--returns", oos.Losses.from_returns)]
)
def test_losses_and_returns(run, flag, wrap):
    out = run(
        flag, "--benchmark", "gdp", "--models", "new  model", "--time", "Date", "--format", "json"
    )[1]
    library = expected(wrap(FRAME[["GDP", "New Model"]]), "GDP")
    library["read_as"] = f"{library['read_as'][:-1]}; left out: 'Naive', '=1+1'."
    assert without_notes(out) == library


def test_a_formula_stays_text_in_csv(run):
    rows = list(csv.DictReader(io.StringIO(run(*USUAL, "--format", "csv")[1])))
    assert rows[0]["model"] == "'=1+1" and float(rows[0]["ratio"]) < 0.5


def test_no_benchmark_nested_models_and_sharpe_ratios(run):
    data = oos.Forecasts.from_frame(FRAME, actual="GDP")
    ratios = oos.Losses.from_returns(FRAME, measure="sharpe")
    for arguments, wanted in [
        (["--actual", "GDP", "--loss", "MAE", "--workers", "1"], expected(data, None, loss="mae")),
        ([*USUAL, "--nested"], expected(data, "Naive", nested=True)),
        ([*USUAL, "--nested", "new model"], expected(data, "Naive", nested=["New Model"])),
        (["--returns", "--sharpe", "--benchmark", "GDP"], expected(ratios, "GDP")),
    ]:
        assert without_notes(run(*arguments, "--format", "json")[1]) == wanted


def test_huber_loss_takes_its_threshold(run):
    data = oos.Forecasts.from_frame(FRAME, actual="GDP")
    status, out, _ = run(*USUAL, "--loss", "huber:0.5", "--format", "json")
    assert status == 0 and "Huber(0.5)" in out
    assert without_notes(out) == expected(data, "Naive", loss=oos.Huber(0.5))
    status, _, err = run(*USUAL, "--loss", "huber:0")
    assert status == 2 and "above 0" in err


def panel_json(run, frame, *arguments):
    frame.to_csv("cv.csv", index=False)
    status, out, err = run(*arguments, "--format", "json", file="cv.csv")
    assert status == 0, err
    return json.loads(out), err


def mean_losses(found):
    return {row["model"]: row["mean_loss"] for row in found["table"]}


def assert_scores(found, panel, loss="squared"):
    wanted = dict(zip(panel.names, means(panel, loss), strict=True))
    assert mean_losses(found) == pytest.approx(wanted, rel=1e-9)


CV = with_bounds(cross_validation(origins=30)).drop(index=range(40))


def test_a_known_layout_needs_no_column_named(run):
    found, err = panel_json(run, CV, "--benchmark", "NAIVE")
    assert_scores(found, oos.Panel(CV))
    assert (found["overall"]["details"]["horizon"], err) == (3, "")
    assert_scores(panel_json(run, CV, "--loss", "pinball:0.9")[0], oos.Panel(CV), oos.Pinball(0.9))
    assert panel_json(run, CV, "--across", "series")[0]["across"] == "series"


def test_a_short_horizon_is_not_obeyed_and_steps_select(run):
    found, err = panel_json(run, CV, "--benchmark", "naive", "--horizon", "1")
    assert found["overall"]["details"]["horizon"] == 3
    assert "warning: --horizon 1 is not obeyed" in err and "use --steps 1." in err
    found, err = panel_json(run, CV, "--benchmark", "naive", "--horizon", "1", "--steps", "1")
    assert (found["overall"]["details"]["horizon"], err) == (1, "")
    assert_scores(found, oos.Panel(CV).select(steps=[1]))


def test_scaling_by_the_mean_or_by_a_history(run):
    history = CV[["unique_id", "ds", "y"]].drop_duplicates()
    history.to_csv("train.csv", index=False)
    assert_scores(panel_json(run, CV, "--scale")[0], oos.Panel(CV), oos.Scaled("squared"))
    found = panel_json(run, CV, "--loss", "mae", "--scale", "train.csv", "--season", "4")[0]
    assert_scores(found, oos.Panel(CV), oos.Scaled("mae", history, season=4))
    assert "is the input" in run("--scale", "train.csv", "--html", "train.csv", file="cv.csv")[2]


def test_quantiles_in_rows_with_outcomes_beside_them(run):
    output, oracle = hub(places=("north", "south"))
    panel = oos.Panel(output, outcomes=oracle)
    oracle.to_csv("truth.csv", index=False)
    extra = pd.concat([output, output[:3].assign(model_id="late")])
    arguments = ["--outcomes", "truth.csv", "--benchmark", "Base", "--models", "TEAM"]
    assert_scores(panel_json(run, extra, *arguments)[0], panel, "wis")
    own = output.drop(columns=["output_type", "target_end_date"])
    named = "--series location target --origin reference_date --step horizon --value value"
    named += " --model-column model_id --quantile output_type_id --actual oracle_value --loss crps"
    assert_scores(panel_json(run, own, *arguments, *named.split())[0], panel, "crps")


def test_a_long_table_needs_its_series_and_gaps_may_be_dropped(run, capsys):
    long = pd.concat([FRAME.assign(shop=shop) for shop in "ab"])
    long.iloc[3, 1] = np.nan
    long.to_csv("long.csv")
    assert "pass --series" in run(*USUAL, file="long.csv")[2]
    assert "--missing drop" in run(*USUAL, "--series", "shop", file="long.csv")[2]
    assert main(["compare", *USUAL, "--missing", "drop", "--series", "shop", "long.csv"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert "2 series in 'shop'; 80 origins" in out and "1 of 160 cells" in out


@pytest.mark.pages
@pytest.mark.parametrize("style", ["text", "json", "csv", "latex"])
def test_every_remedy_is_an_option(run, style):
    frame = cross_validation(series=12, origins=3, every=3)
    frame.loc[:8, ["y", "naive", "new"]] *= 100
    frame.to_csv("cv.csv", index=False)
    arguments = ["--benchmark", "naive", "--across", "time", "--format", style, "--html", "p.html"]
    _, out, err = run(*arguments, file="cv.csv")
    for shown in (out + err, Path("p.html").read_text("utf-8")):
        assert all(o in " ".join(shown.split()) for o in ("--scale", "--across series", "--nested"))
        assert "oos." not in shown and "across=" not in shown
    assert "<dt>File</dt><dd>cv.csv</dd>" in shown


def test_each_option_in_a_remedy_exists(run):
    assert all(option.split()[0] in run("--help")[1] for option in OPTIONS.values())


def test_only_unused_columns_are_said_to_be_left_out(run):
    frame = FRAME.reset_index(drop=True).assign(horizon=4, remark="ok", **{"Naive-hi-80": 9.5})
    frame.insert(0, "when", 2000 + np.arange(80) / 4)
    found, err = panel_json(run, frame, *USUAL)
    assert set(mean_losses(found)) == {"Naive", "=1+1", "New Model"}
    assert all(repr(name) in err for name in ("horizon", "remark", "Naive-hi-80"))
    assert "pass --step horizon" in err
    stepped = panel_json(run, frame, *USUAL, "--step", "horizon")[0]
    assert stepped["overall"]["details"]["horizon"] == 4
    assert "'when'" not in err and "'Naive'" not in err


@pytest.mark.parametrize("failure", [MemoryError(), RuntimeError("no thread")])
def test_any_failure_is_one_line(run, monkeypatch, failure):
    def fail(*arguments, **options):
        raise failure

    monkeypatch.setattr("outsample.cli.compare", fail)
    status, out, err = run(*USUAL)
    assert (status, out, err.count("\n")) == (2, "", 1) and err.startswith("outsample: ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--actual", "gpd", "--benchmark", "Naive"], "Did you mean 'GDP'"),
        (["--benchmark", "Naive"], "--actual COL"),
        (["--actual", "GDP", "--benchmark", "GDP"], "cannot be a model"),
        ([*USUAL, "--losses"], "not allowed"),
        ([*USUAL, "--loss", "rmse"], "linex:A"),
        ([*USUAL, "--loss", "qlike"], "positive"),
        ([*USUAL, "--horizon", "80"], "only 80"),
        ([*USUAL, "--horizon", "0"], "at least 1"),
        ([*USUAL, "--alpha", "5"], "--alpha is 5"),
        ([*USUAL, "--resamples", "99999999999999"], "memory"),
        ([*USUAL, "--workers", "0"], "--workers"),
        ([*USUAL, "--sharpe"], "for --returns"),
        ([*USUAL, "--season", "4"], "--scale HISTORY"),
        ([*USUAL, "--steps", "2"], "--steps has 2"),
        ([*USUAL, "--across", "series"], "pass --series"),
        ([*USUAL, "--loss", "wis"], "--loss absolute"),
        ([*USUAL, "--loss", "pinball:90"], "--loss"),
        (["--actual", "GDP", "--nested"], "give --benchmark"),
        (["--losses", "--scale"], "--scale is for forecasts"),
        ([*USUAL, "--html", "./f.csv"], "is the input"),
        ([*USUAL, "--html", "no/such/page.html"], "does not exist"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, arguments, message):
    before = Path("f.csv").read_bytes()
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err
    assert Path("f.csv").read_bytes() == before


def test_a_missing_file_and_an_ambiguous_name(run):
    assert run(*USUAL, file="nope.csv")[::2] == (
        2,
        "outsample: nope.csv: No such file or directory.\n",
    )
    FRAME.assign(naive=1.0).to_csv("two.csv")
    assert (
        "could be 'Naive', 'naive'"
        in run("--actual", "GDP", "--benchmark", "NAIVE", file="two.csv")[2]
    )


@pytest.mark.pages
def test_the_page_is_written_whole_or_not_at_all(run, monkeypatch):
    assert run(*USUAL, "--html", "page.html")[0] == 0
    page = Path("page.html").read_text("utf-8")
    assert page.endswith("</html>\n")
    os.link("f.csv", "alias.html")
    assert run(*USUAL, "--html", "alias.html")[0] == 2

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert run(*USUAL, "--alpha", "0.1", "--html", "page.html")[0] == 2
    assert Path("page.html").read_text("utf-8") == page
    assert sorted(os.listdir()) == ["alias.html", "f.csv", "page.html"]


def test_help_shows_examples_and_the_demo_runs(run, capsys):
    assert "outsample compare forecasts.csv" in run("--help")[1]
    assert main(["demo"]) == 0
    out = capsys.readouterr().out
    assert "6,195 regressions" in out and "Does any model beat 'random walk'?" in out


def test_an_hour_that_names_the_series_is_not_joined_to_the_date(run):
    days = pd.date_range("2020-01-01", periods=len(FRAME), name="date")
    pd.concat([FRAME.set_axis(days).assign(hour=hour) for hour in range(24)]).to_csv("hours.csv")
    status, printed, _ = run(*USUAL, "--series", "hour", "--time", "date", file="hours.csv")
    assert status == 0 and "24 series" in printed
