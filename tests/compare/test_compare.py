import json
import pickle

import numpy as np
import pytest

import outsample as oos
from tests import samples

AR = oos.Linear(["y"])
NESTED = {"ar": AR} | oos.subsets(["x", "w"], [1, 2], base=AR)
MIXED = NESTED | {"other": oos.Linear(["x"])}


def report_of(models, seed=0, scheme="recursive", **options):
    run = oos.backtest(samples.series(120, seed), "y", models, train=50, scheme=scheme)
    return run, oos.compare(run, "ar", **samples.DRAWS | options)


@samples.ignore_validity
@pytest.mark.parametrize(
    ("models", "scheme", "loss", "expected"),
    [
        (NESTED, "recursive", "squared", "nested_test"),
        (NESTED, "rolling", "absolute", "nested_test"),
        (MIXED, "recursive", "absolute", "recursive_reality_check"),
        (MIXED, "recursive", "squared", "spa"),
        (MIXED, "rolling", "absolute", "spa"),
        (NESTED | {"mean": oos.Average(["x", "w"])}, "recursive", "absolute", "nested_test"),
        (MIXED | {"mean": oos.Average(["x", "other"])}, "recursive", "absolute", "spa"),
        ({"ar": AR, "ridge": oos.Linear(["y", "x"], ridge=1)}, "rolling", "squared", "spa"),
    ],
)
def test_the_overall_test_suits_the_backtest_and_never_contradicts_the_rows(
    models, scheme, loss, expected
):
    for seed in range(6):
        run, report = report_of(models, seed, scheme, loss=loss)
        if expected == "nested_test":
            direct = oos.nested_test(run, "ar", run.names[1:], **samples.DRAWS)
        else:
            direct = getattr(oos, expected)(run, "ar", loss=loss, **samples.DRAWS)
        overall = report.overall
        assert (overall.method, overall.statistic) == (direct.method, direct.statistic)
        assert np.array_equal(overall.null_distribution, direct.null_distribution)
        raised = any("is raised from" in note for note in report.notes)
        assert overall.pvalue > direct.pvalue if raised else overall.pvalue == direct.pvalue
        assert report.table["adjusted_pvalue"].min() == overall.pvalue
        assert ("No." in str(report).splitlines()[1][:3]) == (overall.pvalue > 0.05)
    assert "The overall test is" in report.notes[0]


@samples.ignore_validity
@pytest.mark.parametrize("loss", ["squared", "absolute"])
def test_each_row_equals_the_test_that_it_names(loss):
    run, report = report_of(MIXED, loss=loss)
    table, losses = report.table, run.losses(loss)
    assert table["mean_loss"].is_monotonic_increasing and table.loc["ar", "ratio"] == 1
    assert table["mean_loss"].to_dict() == pytest.approx(losses.to_frame().mean().to_dict())
    for name, row in table.drop("ar").iterrows():
        if name != "other" and loss == "squared":
            test, direct = "Clark-West", oos.clark_west(run, "ar", name)
        else:
            test, direct = (
                "Diebold-Mariano",
                oos.diebold_mariano(
                    losses, "ar", name, alternative="greater", hac=oos.HAC("cosine")
                ),
            )
        assert (row["test"], row["pvalue"]) == (test, pytest.approx(direct.pvalue))
    members = oos.model_confidence_set(losses, alpha=0.05, **samples.DRAWS).included
    assert set(table.index[table["in_confidence_set"]]) == set(members)
    assert any("favour the smaller" in note for note in report.notes) == (loss == "absolute")


def test_compare_keeps_its_caveats_in_the_notes_and_does_not_warn():
    assert any("recursive estimation" in note for note in report_of(MIXED)[1].notes)


def test_a_large_universe_prints_only_the_leaders_and_leaves_out_the_costly_column():
    report = oos.compare(oos.Losses(samples.losses(60, 20000) + 5), 17, n_resamples=999, rng=0)
    assert len(report.table) == 20000 and "in_confidence_set" not in report.table
    assert len(str(report).splitlines()) < 45 and "benchmark" in str(report)
    assert any("confidence set is left out" in note for note in report.notes)


def test_costly_refitting_cuts_only_the_default_resamples(monkeypatch):
    monkeypatch.setattr("outsample._compare.plan._REFITTING_BUDGET", 1)
    cut, kept = (report_of(NESTED, n_resamples=count)[1] for count in (9999, 1999))
    assert [len(r.overall.null_distribution) for r in (cut, kept)] == [999, 1999]
    assert any("999 resamples" in note for note in cut.notes)


def test_returns_rank_highest_first():
    returns = np.random.default_rng(0).normal([0, 1, -1], 1, (100, 3))
    report = oos.compare(oos.Losses.from_returns(returns), 0, **samples.DRAWS)
    assert list(report.table.index) == [1, 0, 2] and {"mean_return", "difference"} <= set(
        report.table
    )
    assert "Higher return is better" in str(report)


def test_a_report_survives_json_and_pickle():
    report = report_of(MIXED)[1]
    restored = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert [row["model"] for row in restored["table"]] == list(report.table.index)
    assert str(pickle.loads(pickle.dumps(report))) == str(report)
