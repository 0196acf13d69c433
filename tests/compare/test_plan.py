"""Which tests `compare` picks, from facts alone."""

import pytest

import outsample as oos
from outsample._compare.plan import plan
from outsample._compare.situation import Situation

LOSSES = Situation(["a", "b", "c"])
BACKTEST = LOSSES._replace(recursive=True, least_squares=True)
NESTED = BACKTEST._replace(larger=[1, 2], all_contain_benchmark=True)
RESCORED = BACKTEST._replace(loss="absolute", fitted_by_another_loss=True)


@pytest.mark.parametrize(
    ("facts", "test", "caveat"),
    [
        (LOSSES, "spa", None),
        (LOSSES._replace(outside_forecasts=True), "spa", "not known here"),
        (BACKTEST, "spa", "recursive estimation"),
        (NESTED, "nested", None),
        (NESTED._replace(loss=oos.Linex(1)), "nested", "not by the table's linex(1) loss"),
        (NESTED._replace(obstacle="'c' is an Average"), "nested", None),
        (NESTED._replace(crowded=True), "spa", "too many predictors"),
        (NESTED._replace(nested_obstacle="'b' has a ridge penalty"), "spa", "ridge penalty"),
        (NESTED._replace(persistent=True), "nested", "Go by the adjusted"),
        (RESCORED, "recursive", None),
        (RESCORED._replace(recursive=False), "spa", None),
        (RESCORED._replace(obstacle="'c' is an Average"), "spa", "'c' is an Average"),
    ],
)
def test_the_overall_test(facts, test, caveat):
    planned = plan(facts, 9999, 0.05)
    assert planned.overall == test
    assert caveat in planned.caveats[0] if caveat else not planned.caveats


def test_clark_west_needs_nesting_and_squared_loss():
    some = BACKTEST._replace(larger=[2])
    assert list(plan(some, 9999, 0.05).clark_west) == [2]
    planned = plan(some._replace(loss="absolute"), 9999, 0.05)
    assert not planned.clark_west and "nested with 'c'" in planned.caveats[-1]


def test_cost_cuts_only_the_default_resamples():
    costly = NESTED._replace(refitting_cost=1e6)
    assert [plan(costly, count, 0.05).n_resamples for count in (9999, 9998)] == [999, 9998]


def test_the_confidence_set_is_left_out_only_of_huge_tables():
    sets = [plan(Situation(range(n)), 9999, 0.05).confidence_set for n in (1000, 100_000)]
    assert sets == [True, False]
