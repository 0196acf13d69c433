"""The scales of `Scaled`."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import outsample as oos
from tests.panel_samples import MONTHS, cross_validation
from tests.samples import DRAWS, ignore_validity

MODELS, LOSS = ["naive", "new"], oos.Scaled("absolute")


def scaled_by_hand(frame, overlap):
    losses = frame[MODELS].rsub(frame["y"], axis=0).abs()
    window, average = frame["cutoff"].rank(method="dense"), losses.mean(axis=1)
    scales = [
        average[(frame["unique_id"] == series) & ((window - own).abs() >= overlap)].mean()
        for series, own in zip(frame["unique_id"], window, strict=True)
    ]
    return losses.div(scales, axis=0)


@pytest.mark.parametrize(("origins", "every", "overlap"), [(2, 3, 1), (5, 3, 1), (12, 1, 3)])
def test_each_window_is_scaled_by_those_that_do_not_overlap_it(origins, every, overlap):
    frame = cross_validation(4, origins, every=every).sample(frac=0.95, random_state=0)
    expected = scaled_by_hand(frame, overlap).groupby(frame["cutoff"]).sum()
    assert_allclose(oos.Panel(frame).losses(LOSS).values, expected * origins / len(frame))


def test_a_pair_is_scaled_as_among_all_the_models():
    panel = oos.Panel(cross_validation(5, 30).assign(flat=10))
    pair = oos.diebold_mariano(panel, *MODELS, loss=LOSS)
    among_all = oos.diebold_mariano(panel.losses(LOSS), *MODELS)
    assert pair.statistic == pytest.approx(among_all.statistic)


@pytest.mark.parametrize("origins", [1, 3])
def test_one_window_gives_no_verdict_and_asks_for_a_history(origins):
    panel = oos.Panel(cross_validation(40, origins, naive=1.0, new=0.2))
    found = oos.compare(panel, "naive", loss=LOSS, **DRAWS).to_dict()
    assert found["answer"] == "too little evidence" and "history" in found["verdict"]
    with pytest.warns(oos.ValidityWarning, match="history"):
        oos.spa(panel, "naive", loss=LOSS, **DRAWS)


def test_cells_with_no_scale_are_left_out_and_named():
    frame = cross_validation(12, 3, every=3)
    short = (frame["unique_id"] == "s01") & (frame["cutoff"] > frame["cutoff"].min())
    perfect = (frame["unique_id"] == "s02") & (frame["cutoff"] > frame["cutoff"].min())
    frame.loc[perfect, MODELS] = frame.loc[perfect, ["y", "y"]].to_numpy() * (1 + 1e-15)
    frame.loc[frame["unique_id"] == "s03", ["y", *MODELS]] = 0.0
    report = oos.compare(oos.Panel(frame[~short]), "naive", loss=LOSS, **DRAWS)
    assert any(note.startswith("6 of 102 cells are left out") for note in report.notes)
    assert "6 of 102 cells" in str(report) and report.table["mean_loss"].max() < 2
    assert "s03" in report.by_series.index and "s01" not in report.by_series.index


@ignore_validity
@pytest.mark.parametrize("level", [0.3, 0.0, 1e9])
def test_a_history_that_is_constant_but_for_rounding_is_constant(level):
    frame = cross_validation(3, 20)
    history = pd.DataFrame(
        [(f"s{i:02}", date, np.sin(t)) for i in range(3) for t, date in enumerate(MONTHS[:12])],
        columns=["unique_id", "ds", "y"],
    )
    rounded = level + np.tile([0, max(np.spacing(level), 5.5e-17)], 6)
    history.loc[history["unique_id"] == "s01", "y"] = rounded
    with pytest.raises(ValueError, match="'s01' gives the naive forecast a loss of 0"):
        oos.Panel(frame).losses(oos.Scaled("mae", history))


def test_a_holdout_with_no_origins_has_no_second_window():
    values = np.random.default_rng(0).normal(size=(200, 2, 12))
    series, step = (axis.ravel() for axis in np.mgrid[:200, :12])
    table = {"unique_id": series, "ds": step, "y": values[:, 1].ravel()}
    table |= {"naive": values[series, 0, -1], "new": values[:, 0].ravel()}
    answers = [
        oos.compare(oos.Panel(table, horizon=horizon), "new", loss=LOSS, **DRAWS).to_dict()
        for horizon in (None, 1)
    ]
    assert answers[0]["answer"] == "too little evidence" != answers[1]["answer"]
    assert "history" in answers[0]["verdict"] and "horizon=1" in answers[0]["verdict"]


def test_the_cells_with_all_the_loss_are_never_the_ones_left_out():
    frame = cross_validation(20, 2, every=3).assign(naive=0.0, new=0.0)
    frame["y"] = 1.0 * (frame["cutoff"] == frame["cutoff"].max())
    found = oos.compare(oos.Panel(frame.assign(new=frame["y"] / 2)), "naive", loss=LOSS, **DRAWS)
    assert found.to_dict()["answer"] == "too little evidence" and found.table.index[0] == "new"
