"""Origins that are labels read as the dates on which the folds were made."""

import json

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from outsample.cli import main
from tests.panel_samples import MONTHS, cross_validation


def in_folds(frame, label=int):
    numbers = frame.groupby("unique_id")["cutoff"].rank(method="dense").astype(int) - 1
    return frame.drop(columns="cutoff").assign(fold=numbers.map(label))


@pytest.mark.parametrize("label", [int, "fold {}".format, lambda number: 50 - number])
@pytest.mark.parametrize("dates", [MONTHS, MONTHS.to_period("M"), pd.Index(np.arange(200))])
@pytest.mark.parametrize("every", [1, 3])
def test_folds_read_as_their_cutoffs(label, dates, every):
    frame = cross_validation(every=every, dates=dates)
    panel = oos.Panel(in_folds(frame, label).sample(frac=1, random_state=0), origin="fold")
    pd.testing.assert_frame_equal(panel.to_frame(), oos.Panel(frame).to_frame())
    assert panel.losses().horizon == oos.Panel(frame).losses().horizon


def test_series_may_end_on_other_dates_or_lack_a_first_date():
    late = cross_validation(series=1, every=3, dates=MONTHS[7:]).assign(unique_id="late")
    whole = cross_validation(every=3)
    for frame in (pd.concat([whole, late], ignore_index=True), whole[1:]):
        found = oos.Panel(in_folds(frame), origin="fold").to_frame()
        pd.testing.assert_frame_equal(found, oos.Panel(frame).to_frame())


def test_given_steps_allow_for_a_gap():
    frame = in_folds(cross_validation(every=3))
    panel = oos.Panel(frame.assign(k=np.arange(len(frame)) % 3 + 3), origin="fold", step="k")
    assert (panel.steps, panel.losses().horizon) == ([3, 4, 5], 2)


def test_folds_that_begin_together_are_refused():
    frame = in_folds(cross_validation())
    with pytest.raises(ValueError, match=r"Folds 0 and 100 in 'fold'.*origin"):
        oos.Panel(pd.concat([frame, frame.assign(fold=frame["fold"] + 100)]), origin="fold")


@pytest.mark.parametrize("name", ["fold", "batch"])
def test_the_dates_are_found_beside_the_folds(name, tmp_path, capsys):
    frame = in_folds(cross_validation(series=1, every=3)).drop(columns="unique_id")
    frame = frame.rename(columns={"fold": name})
    assert oos.Panel(frame, actual="y", origin=name).steps == [1, 2, 3]
    frame.to_csv(tmp_path / "f.csv", index=False)
    call = ["compare", str(tmp_path / "f.csv"), "--actual", "y", "--resamples", "99"]
    assert main([*call, "--origin", name, "--format", "json"]) == 0
    assert "20 independent windows" in json.loads(capsys.readouterr().out)["tested"]["Origins"]
    main(call)
    assert ("pass --origin fold" in capsys.readouterr().err) == (name == "fold")
