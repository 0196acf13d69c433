"""Whatever the models' values and order, a frame is read as its array is, or a message says why."""

import contextlib
import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import outsample as oos
from outsample._base.nouns import opened
from outsample.cli import main

# None speaks of time or of keys, though some come near.
NAMES = ["drift", "naive", "ets", "monthly_ar", "year_ago", "last_week", "TimesNet", "x", "trend"]
STARTS = [
    0,
    1,
    100,
    1950,
    2001.25,
    20_000,
    20_101,
    45_000,
    60_000,
    200_101,
    20_010_101,
    1.6e9,
    1.6e12,
]
STEPS = [0, 1 / 12, 0.25, 0.5, 1, 7, 30, 91, 365, 3600, 86_400]
SPELLINGS = [("D", "%Y%m%d"), ("B", "%Y%m%d"), ("MS", "%Y%m"), ("MS", "%Y.%m"), ("W", "%G%V")]


@st.composite
def model_values(draw, rows):
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    if draw(st.integers(0, 3)) == 0:
        frequency, spelling = draw(st.sampled_from(SPELLINGS))
        values = pd.date_range("2001", periods=rows, freq=frequency).strftime(spelling)
        values = values.astype(float).to_numpy()
    else:
        counts = np.arange(rows) // draw(st.sampled_from([1, 1, 1, 4]))
        values = draw(st.sampled_from(STARTS)) + draw(st.sampled_from(STEPS)) * counts
    change = draw(st.sampled_from(["none", "reverse", "shuffle", "noise"]))
    if change == "noise":
        values = values + rng.normal(size=rows)
    values = {"reverse": values[::-1], "shuffle": rng.permutation(values)}.get(change, values)
    as_integers = (values == np.rint(values)).all() and draw(st.booleans())
    return values.astype(np.int64 if as_integers else np.float64)


@st.composite
def tables(draw, with_actual=True):
    """Draw a frame and its models' names. Its rows are oldest first, and may have dates."""
    rows = draw(st.sampled_from([12, 30]))
    models = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=3, unique=True))
    columns = {name: draw(model_values(rows)) for name in models}
    if with_actual:
        columns["y"] = draw(model_values(rows))
    if dates := draw(st.sampled_from([None, None, "days", "counts"])):
        days = pd.date_range("2020", periods=rows)
        columns["date"] = days if dates == "days" else 43_831 + np.arange(rows)
    frame = pd.DataFrame(columns)[draw(st.permutations(list(columns)))]
    return frame, [name for name in frame if name in models]


def is_explained(models, kept, told):
    """Whether the messages account for a result, or an error, that is not the array's."""
    lost = [repr(name) in told for name in models if name not in kept]
    if not kept:
        return any(lost)
    # A file's last row may happen to be the mean of the others.
    return all(lost) if lost else "sums up other rows" in told


def check(read, frame, models):
    """`read` gives the models, their values and any notes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            names, values, *messages = read()
        except ValueError as error:
            names, values, messages = [], None, [error]
    told = " ".join(map(str, [*messages, *(warning.message for warning in caught)]))
    assert set(names) <= set(models)
    if not is_explained(models, names, told):
        assert names == models, told
        assert_array_equal(values, frame[models].to_numpy(float))


def errors(frame, models):
    return frame[models].rsub(frame["y"], axis=0).astype(float).abs()


def contents(losses):
    return losses.names, losses.values


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("models") / "table.csv"


@given(tables(with_actual=False), st.booleans())
def test_losses(table, as_arrays):
    frame, models = table
    source = {name: column.to_numpy() for name, column in frame.items()} if as_arrays else frame
    check(lambda: contents(oos.Losses(source)), frame, models)


@given(tables())
def test_forecasts(table):
    frame, models = table

    def read():
        return contents(oos.Forecasts.from_frame(frame, actual="y").losses("absolute"))

    check(read, errors(frame, models), models)


@given(tables())
def test_a_panel(table):
    frame, models = table
    keys = {} if "date" in frame else {"date": np.arange(len(frame))}

    def read():
        panel = oos.Panel(frame.assign(store="a", **keys), actual="y", series="store", time="date")
        return *contents(panel.losses("absolute")), *opened(panel).notes

    check(read, errors(frame, models), models)


@given(tables(with_actual=False))
def test_a_file(path, table):
    frame, models = table
    frame.to_csv(path, index=False)
    check(lambda: contents(oos.Losses(oos.read_table(path))), frame, models)


def test_plain_values_are_read_under_every_name(path):
    """The other tests here accept a refusal that names a model, so they allow refusing all."""
    values = np.random.default_rng(0).normal(size=(30, len(NAMES) + 1))
    frame = pd.DataFrame(values, columns=[*NAMES, "y"])
    frame[NAMES].to_csv(path, index=False)
    panel = oos.Panel(frame.assign(store="a", t=range(30)), actual="y", series="store", time="t")
    for losses, expected in [
        (oos.Losses(frame[NAMES]), frame[NAMES]),
        (oos.Losses(oos.read_table(path)), frame[NAMES]),
        (oos.Forecasts.from_frame(frame, actual="y").losses("absolute"), errors(frame, NAMES)),
        (panel.losses("absolute"), errors(frame, NAMES)),
    ]:
        assert losses.names == NAMES
        assert_array_equal(losses.values, expected)


def verdict_in(report):
    return [report["answer"], *report["table"]]


def verdict_of_array(frame, models):
    data = oos.Forecasts(frame["y"].to_numpy(float), frame[models].to_numpy(float), names=models)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return verdict_in(oos.compare(data, n_resamples=99, rng=1).to_dict())
    except ValueError:
        return []


@given(tables())
def test_the_command_line(path, table):
    frame, models = table
    frame.to_csv(path, index=False)
    options = ["--resamples=99", "--seed=1"]
    printed, told = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(told):
        status = main(["compare", str(path), "--actual", "y", "--format", "json", *options])
    found = verdict_in(json.loads(printed.getvalue())) if status == 0 else []
    kept = [row["model"] for row in found[1:]]
    assert is_explained(models, kept, told.getvalue()) or found == verdict_of_array(frame, models)
