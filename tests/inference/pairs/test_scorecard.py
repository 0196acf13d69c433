import numpy as np
import pandas as pd
import pytest
from scipy import stats

import outsample as oos
from tests import samples
from tests.panel_samples import cross_validation


def frame_of(**shape):
    frame = cross_validation(**{"series": 5, "origins": 60, "steps": 2} | shape)
    frame.loc[frame.unique_id == "s00", "new"] += 2
    step = frame.ds.dt.to_period("M").astype(int) - frame.cutoff.dt.to_period("M").astype(int)
    return frame.assign(step=step)


def panel_of(frame, **options):
    return oos.Panel(frame.drop(columns="step"), **options)


def by_numpy(cells, origins, rival, overlap):
    """One group's row, from the sums of its gains at each origin of its own span."""
    weights = cells.get("w", pd.Series(1.0, cells.index))
    first, second = ((cells[name] - cells.y) ** 2 for name in ("naive", rival))
    mean = np.average(first - second, weights=weights)
    place = origins.get_indexer(cells.cutoff)
    sums = np.bincount(place - place.min(), weights * (first - second - mean))
    dates = cells.cutoff.nunique()
    count = int(min(max(0.4 * dates ** (2 / 3), 8), dates / 1.5 / overlap))
    waves = np.cos(
        np.pi * np.outer(np.arange(1, count + 1), np.arange(len(sums)) + 0.5) / len(sums)
    )
    ratio = mean * weights.sum() / np.sqrt(2 * np.mean((waves @ sums) ** 2))
    skew = stats.skew(weights * (first - second)) * np.sqrt(overlap / dates)
    ratio = min(ratio, ratio + skew * (2 * ratio**2 + 1) / 6 + skew**2 * ratio**3 / 27, key=abs)
    losses = [np.average(own, weights=weights) for own in (first, second)]
    return [len(cells), *losses, losses[1] / losses[0], 2 * stats.t.sf(abs(ratio), count)]


@pytest.mark.parametrize("by", [["series"], ["step"], ["step", "series"]])
@pytest.mark.parametrize("weighted", [False, True])
def test_it_equals_numpy_on_an_unbalanced_panel(by, weighted):
    rivals = {f"m{number}": 0.8 + number / 20 for number in range(8)}
    frame = frame_of(naive=1.0, new=0.7, origins=120, **rivals).sample(frac=0.9, random_state=0)
    frame = frame[(frame.unique_id != "s01") | (frame.cutoff > "2013")]
    if weighted:
        frame["w"] = np.random.default_rng(0).uniform(1, 3, len(frame))
    panel = panel_of(frame, weight="w" if weighted else None)
    card = oos.scorecard(panel, "naive", by=by)
    assert card.index.names == ["model", *by] and card.equals(
        oos.scorecard(panel, "naive", by=by, workers=1)
    )
    origins = pd.Index(sorted(frame.cutoff.unique()))
    expected = [
        by_numpy(cells, origins, rival, cells.step.max())
        for rival in ["new", *rivals]
        for _, cells in frame.rename(columns={"unique_id": "series"}).groupby(by)
    ]
    np.testing.assert_allclose(card.iloc[:, :5], expected, 1e-9)
    np.testing.assert_allclose(card.adjusted_pvalue, stats.false_discovery_control(card.pvalue))


def test_a_group_with_few_windows_has_means_and_no_pvalue():
    frame = frame_of(steps=6, origins=40)
    card = oos.scorecard(panel_of(frame), "naive", by="step")
    assert card.pvalue.isna().tolist() == [False] * 5 + [True] and card.ratio.notna().all()
    with pytest.warns(oos.ValidityWarning, match="8 independent windows"):
        assert oos.scorecard(panel_of(frame), "naive").adjusted_pvalue.isna().all()
    with pytest.warns(oos.ValidityWarning, match="too little evidence"):
        assert oos.scorecard(panel_of(frame_of(origins=1)), "naive").pvalue.isna().all()


def test_one_holdout_with_no_origins_gives_no_pvalues():
    series, date = (axis.ravel() for axis in np.mgrid[:20, :28])
    walks = np.random.default_rng(0).normal(size=(20, 28)).cumsum(axis=1).ravel()
    panel = oos.Panel({"unique_id": series, "ds": date, "y": walks, "a": 0 * walks, "b": date / 9})
    with pytest.warns(oos.ValidityWarning, match="one holdout"):
        assert oos.scorecard(panel, "a").pvalue.isna().all()


def test_a_copy_to_rounding_is_no_evidence_and_units_change_nothing():
    frame = frame_of().assign(copy=lambda frame: (frame.naive + 10) - 10)
    card = oos.scorecard(panel_of(frame), "naive")
    assert (card.loc["copy"].pvalue == 1).all()
    numbers = ["y", "naive", "new", "copy"]
    frame[numbers] *= 1e120
    np.testing.assert_allclose(oos.scorecard(panel_of(frame), "naive").pvalue, card.pvalue, 1e-9)


def test_a_report_counts_and_maps_the_clear_series(figures):
    panel = panel_of(frame_of(origins=180))
    card, report = oos.scorecard(panel, "naive"), oos.compare(panel, "naive", **samples.DRAWS)
    assert (card.adjusted_pvalue <= 0.05).all() and (card.ratio < 1).sum() == 4
    assert "Beyond luck, 'new' wins 4 and loses 1." in " ".join(str(report).split())
    ax = report.plot("scorecard")
    assert (
        ax.get_xticklabels()[-1].get_text() == "s00" and len(ax.collections[0].get_offsets()) == 5
    )
    assert "Where each model wins" in report.to_html()
    few = oos.compare(panel_of(frame_of(series=12, origins=3)), "naive", **samples.DRAWS)
    assert "Beyond luck" not in str(few)


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"by": "origin"}, "by"),
        ({"by": []}, "by is empty"),
        ({"benchmark": "none"}, "'none'"),
        ({"panel": oos.Losses(samples.losses())}, "oos.Panel"),
        ({"panel": panel_of(frame_of(), models=["naive"])}, "only one model"),
    ],
)
def test_refusals(arguments, problem):
    with pytest.raises((TypeError, ValueError), match=problem):
        oos.scorecard(**{"panel": panel_of(frame_of()), "benchmark": "naive"} | arguments)
