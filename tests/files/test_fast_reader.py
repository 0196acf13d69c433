"""The core's reader against the careful one, which is Python's csv and float cell by cell."""

import csv
import io
import tracemalloc
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import outsample as oos
from outsample._base import progress
from outsample._reading.files import delimited
from outsample._reading.files.columns import typed_columns
from outsample._reading.files.grids import ListGrid
from outsample._reading.files.layout import find_layout

SEEDED = settings(max_examples=120, deadline=None, derandomize=True, database=None)
STYLES = ["{!r}", "{:.3f}", "{:.17g}", "{:.25e}", "{:+.0f}", "{:E}"]
NUMBERS = st.builds(str.format, st.sampled_from(STYLES), st.floats()) | st.from_regex(
    r"-?[0-9]{0,21}\.?[0-9]{0,21}(e[+-]?[0-9]{1,3})?", fullmatch=True
)
ODD = ["", "NA", "1,234.5", "(2)", "5%", "TRUE", "oops", "Total", "1e", "-", "1.2.3", " 7 ", "1_0"]
DATES = st.datetimes(pd.Timestamp("1900"), pd.Timestamp("2100")).map(str)
WORDS = st.text('ab1 ,;"\n:Té', max_size=8)


def both_grids(text, delimiter):
    fast = delimited.TextGrid(io.BytesIO(f"sep={delimiter}\n{text}".encode()), lambda done: None)
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    return fast, ListGrid([[], *([cell.strip() for cell in line] for line in lines)], delimiter)


def written(rows, delimiter, ending="\r\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue()


def spelled_out(cells):
    texts = [[part.texts[code] for code in part.codes] for part in (*cells.texts, cells.odd)]
    places = cells.filled.tolist(), cells.odd_rows.tolist(), cells.odd_columns.tolist()
    return [[text.strip() for text in column] for column in texts], places


@SEEDED
@given(
    st.lists(st.lists(NUMBERS | st.sampled_from(ODD) | DATES, max_size=5), min_size=1, max_size=8),
    st.text("nntd ", max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(".,?"),
    st.integers(1, 200),
)
def test_cells_are_the_same_bits_in_blocks_of_any_size(rows, roles, delimiter, ending, mark, block):
    with mock.patch.object(delimited, "BLOCK_BYTES", block):
        grids = both_grids(written(rows, delimiter, ending), delimiter)
        fast, careful = (grid.read(range(len(grid)), roles, mark) for grid in grids)
    assert fast.numbers.tobytes() == careful.numbers.tobytes()
    assert spelled_out(fast) == spelled_out(careful)


@pytest.mark.parametrize("cell", ["1e-330", "-1.5e-400", "2e-324", "3e-324", "1e309", "0e999"])
def test_the_ends_of_the_range_are_read_alike(cell):
    fast, careful = (grid.read(range(2), "n", ".") for grid in both_grids(cell, ","))
    assert fast.numbers.tobytes() == careful.numbers.tobytes()
    assert spelled_out(fast) == spelled_out(careful)


def outcome(grid):
    try:
        frame, notes = typed_columns(grid, find_layout(grid))
    except ValueError as error:
        return str(error)
    numbers = frame.select_dtypes("number").to_numpy().tobytes()
    return numbers, frame.to_csv(), list(frame.dtypes), notes


@SEEDED
@given(st.data(), st.sampled_from(",;\t"), st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
def test_tables_and_errors_are_the_same(data, delimiter, quoting):
    columns = data.draw(st.lists(st.sampled_from([NUMBERS, NUMBERS, DATES, WORDS]), max_size=3))
    rows = data.draw(st.lists(st.tuples(*columns, NUMBERS), min_size=1, max_size=8))
    rows = [list("abcd"[: len(columns) + 1]), *rows]
    for extra in data.draw(st.lists(st.lists(st.sampled_from(ODD), max_size=4), max_size=2)):
        rows.insert(data.draw(st.integers(0, len(rows))), extra)
    fast, careful = both_grids(written(rows, delimiter, quoting=quoting), delimiter)
    assert outcome(fast) == outcome(careful)


def test_every_float_comes_back_as_it_was_written(tmp_path):
    bits = np.random.default_rng(0).integers(0, 0x7FF0 << 48, (4000, 5))
    values = np.column_stack([bits.view(np.float64), np.random.default_rng(1).normal(size=4000)])
    pd.DataFrame(values).add_prefix("m").to_csv(tmp_path / "floats.csv", index=False)
    assert np.array_equal(oos.read_table(tmp_path / "floats.csv"), values)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "wide.csv"
    line = ",".join(map(repr, np.random.default_rng(0).normal(size=200).tolist()))
    days = pd.date_range("2000", periods=5000).strftime("%Y-%m-%d")
    header = ",".join(f"m{i}" for i in range(200))
    path.write_text(f"date,{header}\n" + "".join(f"{day},{line}\n" for day in days))
    return path


@pytest.mark.resources
def test_the_text_of_a_large_file_is_never_held(large):
    oos.read_table(large)
    tracemalloc.start()
    frame = oos.read_table(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frame.shape == (5000, 200) and peak < large.stat().st_size


def test_a_slow_read_shows_progress_to_someone_watching(large, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_someone_is_watching", lambda: True)
    oos.read_table(large)
    assert "reading" in capsys.readouterr().err
