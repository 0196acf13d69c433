import datetime
import importlib.util
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

import outsample as oos

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ERRORS = ("#DIV/0!", "#REF!", "#N/A")


def table(scale=1.0):
    days = [datetime.datetime(2020, 1, day) for day in range(1, 7)]
    return [["date", "y", "up"], *([day, scale * day.day, day.day > 3] for day in days)]


def save_new(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name.startswith("_") else "visible"
        for row in [[], *rows]:
            page.append([None, *row])
    book.save(path)


def save_old(path, sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        page.visibility = int(name.startswith("_"))
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                if cell in ERRORS:
                    page.row(row).set_cell_error(column, cell.replace("#N/A", "#N/A!"))
                else:
                    page.write(row, column, cell, *[dated][: isinstance(cell, datetime.datetime)])
    book.save(path)


@pytest.fixture(params=["python_calamine", "openpyxl", "xlrd"])
def read(request, tmp_path, monkeypatch):
    find = importlib.util.find_spec
    absent = "python_calamine" if request.param == "openpyxl" else None
    monkeypatch.setattr(importlib.util, "find_spec", lambda n, *a: n != absent and find(n, *a))

    def save_and_read(sheets, **options):
        (save_old if request.param == "xlrd" else save_new)(tmp_path / "book", sheets)
        return oos.read_table(tmp_path / "book", **options)

    return save_and_read


def test_the_first_visible_sheet_with_a_table_is_read(read):
    sheets = {"_old": table(-1), "Notes": [["Read me"]], "Data": table(), "_more": table(2)}
    frame = read(sheets)
    assert frame.to_dict("list") == {"y": [1, 2, 3, 4, 5, 6], "up": [0, 0, 0, 1, 1, 1]}
    assert list(frame.index.day) == [1, 2, 3, 4, 5, 6]
    assert read(sheets, sheet="_old")["y"].iloc[0] == -1
    with pytest.raises(ValueError, match=r"Hidden sheets \('_old'\)"):
        read({"Notes": [["Read me"]], "_old": table()})


def test_a_cover_is_passed_over_and_a_second_table_is_mentioned(read):
    with pytest.warns(UserWarning, match="'A' is read, but 'B' has numbers too"):
        frame = read({"Cover": [["Version", 3]], "A": table(), "B": table(2)})
    assert frame["y"].iloc[0] == 1


@pytest.mark.parametrize("error", ERRORS)
def test_an_error_in_a_cell_is_what_it_is_in_csv(read, error):
    rows = table()
    rows[3][1] = error
    if error == "#N/A":
        assert read({"Data": rows})["y"].isna().sum() == 1
    else:
        with pytest.raises(ValueError, match=f"Row 5 of column 'y' has '{error}'"):
            read({"Data": rows})


def test_a_formula_with_no_value_is_no_gap(tmp_path):
    rows = table()
    rows[3][1] = "=1+1"
    save_new(tmp_path / "book", {"Data": rows})
    with pytest.raises(ValueError, match="formulas get their values"):
        oos.read_table(tmp_path / "book")


def test_a_label_merged_down_several_rows_is_in_each(tmp_path):
    levels = pd.MultiIndex.from_product([[2000, 2001], [1, 2, 3, 4]], names=["year", "quarter"])
    pd.DataFrame({"y": range(8)}, levels).to_excel(tmp_path / "book.xlsx")
    frame = oos.read_table(tmp_path / "book.xlsx")
    assert frame.index.equals(pd.period_range("2000Q1", "2001Q4", freq="Q"))


def with_formulas(path, tag, values):
    """Save a last column of formulas with these stored values, as XlsxWriter would."""
    header, *rows = table()
    save_new(path, {"Data": [[*header, "twice"], *([*row, "=C3*2"] for row in rows)]})
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    stored = iter(values)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            cell = r"<f>C3\*2</f>(<v ?/>|<v></v>)"
            archive.writestr(
                name, re.sub(cell, lambda _: f"{tag}C3*2</f><v>{next(stored)}</v>", text)
            )
    return path


@pytest.mark.parametrize("tag", ["<f>", '<f t="array" ref="E3">'])
def test_formulas_that_were_all_stored_as_zero_were_never_calculated(tmp_path, tag):
    with pytest.raises(ValueError, match="Open the workbook and save it"):
        oos.read_table(with_formulas(tmp_path / "zeros.xlsx", tag, [0] * 6))
    frame = oos.read_table(with_formulas(tmp_path / "given.xlsx", tag, range(6)))
    assert frame["twice"].tolist() == list(range(6))
