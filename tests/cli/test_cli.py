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


def expected(data, benchmark, **options):
    return json.loads(
        json.dumps(oos.compare(data, benchmark, n_resamples=199, rng=1, **options).to_dict())
    )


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
    assert (status, err) == (0, "") and json.loads(out) == expected(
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
    assert json.loads(out) == expected(wrap(FRAME[["GDP", "New Model"]]), "GDP")


def test_a_formula_stays_text_in_csv(run):
    rows = list(csv.DictReader(io.StringIO(run(*USUAL, "--format", "csv")[1])))
    assert rows[0]["model"] == "'=1+1" and float(rows[0]["ratio"]) < 0.5


def test_the_nixtla_layout_is_recognised_even_with_overlapping_windows(run):
    days = pd.date_range("2024", periods=44)
    rows = [
        (shop, days[first + step], days[first])
        for shop in "ab"
        for first in range(0, 40, 2)
        for step in (1, 2, 3)
    ]
    frame = pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff"])
    frame[["y", "Naive", "ETS", "ETS-lo-80"]] = np.random.default_rng(1).normal(size=(120, 4))
    frame.to_csv("cv.csv", index=False)
    result = json.loads(run("--benchmark", "naive", "--format", "json", file="cv.csv")[1])
    means = (
        (frame[["Naive", "ETS"]].rsub(frame["y"], axis=0) ** 2).groupby(frame["ds"]).mean().mean()
    )
    assert {row["model"]: row["mean_loss"] for row in result["table"]} == pytest.approx(
        means.to_dict()
    )
    assert result["overall"]["details"]["horizon"] == 3


def test_a_long_table_needs_its_series_and_gaps_may_be_dropped(run):
    long = pd.concat([FRAME.assign(shop=shop) for shop in "ab"])
    long.iloc[3, 1] = np.nan
    long.to_csv("long.csv")
    assert "pass --series" in run(*USUAL, file="long.csv")[2]
    assert "--missing drop" in run(*USUAL, "--series", "shop", file="long.csv")[2]
    out = run(*USUAL, "--series", "shop", "--missing", "drop", file="long.csv")[1]
    assert "79 dates" in out and "1 date with missing values" in out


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
