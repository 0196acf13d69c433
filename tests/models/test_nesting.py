import numpy as np
import pytest

import outsample as oos
from outsample._base.nouns import opened
from tests import samples

AR = oos.Linear(["y"])
MODELS = {
    "twice": oos.Average(["mean", "ar", "x"]),
    "ar": AR,
    "x": oos.Linear(["y", "x"]),
    "w": oos.Linear(["y", "w"]),
    "all": oos.Linear(["y", "x", "w"]),
    "apart": oos.Linear(["x"]),
    "mean": oos.Average(["x", "w"]),
    "shrunk": oos.Average(["ar", "x"]),
    "copy": oos.Average(["ar"]),
    "mixed": oos.Average(["x", "apart"]),
}


@pytest.fixture(scope="module")
def run():
    return oos.backtest(samples.series(), "y", MODELS, train=40)


@pytest.mark.parametrize("average", ["mean", "shrunk", "twice"])
def test_an_average_of_models_that_nest_the_benchmark_nests_it(run, average):
    assert run.nests(average, "ar") and not run.nests("ar", average)
    assert run.nests("all", average)
    assert not oos.clark_west(run, "ar", average).notes


def test_other_averages_do_not(run):
    assert not run.nests("copy", "ar") and not run.nests("ar", "copy")
    assert not run.nests("mixed", "ar") and not run.nests("mean", "x")
    with pytest.warns(oos.ValidityWarning, match="not nested"):
        oos.clark_west(run, "ar", "mixed")


def test_the_members_weights_give_each_columns_forecasts(run):
    fits = opened(run)
    for position, forecasts in enumerate(fits.table.values.T):
        members = fits.members(position)
        np.testing.assert_allclose(
            fits.table.values[:, list(members)] @ list(members.values()), forecasts
        )
