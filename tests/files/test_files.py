import numpy as np
import pandas as pd
import pytest

import outsample as oos

MONTHS = pd.period_range("1998-01", periods=30, freq="M")
ENDS = MONTHS.to_timestamp(how="end").normalize()
VALUES = np.round(np.random.default_rng(0).normal(900, 700, (30, 3)), 2)
NAMES = ["actual", "naïve", "new model"]
FRAME = pd.DataFrame(VALUES, ENDS.rename("date"), NAMES)


def text(separator=",", number="{:.2f}".format, dates="%Y-%m-%d", first="date", order=1):
    rows = [[day.strftime(dates), *map(number, row)] for day, row in zip(ENDS, VALUES, strict=True)]
    return "".join(separator.join(row) + "\n" for row in [[first, *NAMES], *rows[::order]])


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def workbook(path):
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["These are notes."]}).to_excel(
            writer, sheet_name="Notes", index=False
        )
        pd.DataFrame([["Monthly forecasts"]]).to_excel(
            writer, sheet_name="Data", index=False, header=False
        )
        FRAME.to_excel(writer, sheet_name="Data", startrow=3, startcol=1)


VERSIONS = {
    "clean": text().encode(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16 with tabs": text("\t").encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-be"),
    "windows": text().replace("\n", "\r\n").encode("cp1252"),
    "old mac": text().replace("\n", "\r").encode(),
    "decimal commas": text(";", european, "%d.%m.%Y").encode(),
    "quoted decimal commas": text(",", lambda v: f'"{european(v)}"').encode(),
    "thousands": text(",", '"{:,.2f}"'.format, "%m/%d/%Y").encode(),
    "spaced thousands": text(
        ";", lambda v: european(v).replace(".", "\u202f").replace("-", "\u2212")
    ).encode(),
    "accounting": text("\t", lambda v: f"${v:,.2f}" if v > 0 else f"(${-v:,.2f})").encode(),
    "trailing minus": text(",", lambda v: f"{v:.2f}" if v > 0 else f"{-v:.2f}-").encode(),
    "full width": text(",", lambda v: "".join(chr(0xFEE0 + ord(c)) for c in f"{v:.2f}")).encode(),
    "separator line": ("sep=|\n" + text("|")).encode(),
    "titles and notes": (
        "Forecasts, monthly\nUpdated,2024-05-01\nRows,30\n\n" + text() + "\nSource: our own\n"
    ).encode(),
    "empty rows and columns": (
        ",,,,,\n" + "".join(f",{line},\n\n" for line in text(",,").splitlines())
    ).encode(),
    "stray spaces": text(" , ").replace("\n", " \n").encode(),
    "unnamed dates": text(first="").encode(),
    "row numbers": FRAME.reset_index().to_csv().encode(),
    "r row numbers": "".join(
        f"{i}," * bool(i) + f"{line}\n" for i, line in enumerate(text().splitlines())
    ).encode(),
    "newest first": text(order=-1, dates="%d/%m/%Y").encode(),
    "1959M01": text(dates="%YM%m", order=-1).encode(),
    "195901": text(dates="%Y%m", first="", order=-1).encode(),
    "19590131": text(dates="%Y%m%d").encode(),
    "Jan 1959": text(dates="%b %Y").encode(),
    "Jan-99": text(dates="%b-%y", order=-1).encode(),
    "year, month and day": text(dates="%Y,%m,%d", first="year,month,day").encode(),
    "year and month": text(dates="%Y,%m", first="Year,Month", order=-1).encode(),
    "xlsx": workbook,
    "parquet": FRAME[::-1].to_parquet,
    "parquet with a date column": FRAME.reset_index().to_parquet,
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "table.xlsx"
        if callable(content):
            content(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return oos.read_table(path, **options)

    return write_and_read


@pytest.mark.parametrize("content", VERSIONS.values(), ids=VERSIONS)
def test_every_way_of_saving_a_table_gives_one_result(read, content):
    frame = read(content)
    assert list(frame) == NAMES and list(frame.index.strftime("%Y%m")) == list(
        MONTHS.strftime("%Y%m")
    )
    np.testing.assert_array_equal(frame, VALUES)
    ours, clean = (
        oos.diebold_mariano(oos.Forecasts.from_frame(f, actual="actual"), *NAMES[1:])
        for f in (frame, FRAME)
    )
    assert ours.pvalue == clean.pvalue


@pytest.mark.parametrize("style", ["{}Q{}", "{}:Q{}", "{}-q{}", "{}:{}", "Q{1} {0}"])
def test_quarters(read, style):
    frame = read("when,x\n" + "".join(f"{style.format(1959, q)},{q}\n" for q in (3, 2, 1)))
    assert list(frame.index.astype(str)) == ["1959Q1", "1959Q2", "1959Q3"] and frame[
        "x"
    ].tolist() == [1, 2, 3]


@pytest.mark.parametrize("marker", ["", "NA", "#N/A", ".", " n/a ", "NaN"])
def test_missing_values_keep_their_rows(read, marker):
    frame = read(f"date,a,b\n2000Q1,{marker},{marker}\n2000Q2,1,{marker}\n2000Q3,2,3\n2000Q4,4,5\n")
    assert frame.isna().sum().tolist() == [1, 2] and len(frame) == 4


def test_first_days_of_months_are_not_ambiguous(read):
    for style in ("%m/%d/%Y", "%d/%m/%Y"):
        frame = read(
            "date,x\n" + "".join(f"{month.strftime(style)},1\n" for month in MONTHS.to_timestamp())
        )
        assert list(frame.index) == list(MONTHS.to_timestamp())


@pytest.mark.parametrize(
    ("content", "names", "rows"),
    [
        ("1.5,2\n3,4\n5,6\n", [0, 1], 3),
        (",0,1\n0,1.5,2\n1,3,4\n2,5,6\n", ["0", "1"], 3),
        ("0,1\n1.5,2\n3,4\n", ["0", "1"], 2),
        ("actual,1,2\n1.5,2,3\n3,4,5\n5,6,7\n", ["actual", "1", "2"], 3),
        ("Title\ndate,1,2\n2000Q1,2,3\n2000Q2,4,5\n", ["1", "2"], 2),
        ("id,day,y\na,2000-01-01,1\nb,2000-01-01,2\n", ["id", "day", "y"], 2),
        ("year,a\n2001,1\n2000,2\n", ["a"], 2),
        ("a b\n1 2\n3 4\n", ["a", "b"], 2),
    ],
)
def test_headers_are_found_and_no_row_is_lost(read, content, names, rows):
    frame = read(content)
    assert list(frame) == names and len(frame) == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,x\n01/02/2020,1\n01/03/2020,2\n02/03/2020,3\n", "either the day or the month"),
        ("date,x\n13/02/2020,1\n02/13/2020,2\n", "day first in some"),
        ("date,x\n2020-02-28,1\n2020-02-30,2\n", "'2020-02-30', which is not a real date"),
        ("date,x\n12/31/68,1\n1/31/69,2\n", "century"),
        ("a\tb\n1,234\t2,345\n3,456\t4,567\n", "thousands or decimals"),
        (
            "Title\n\ndate,a,b\n2000Q1,1,2\n2000Q2,oops,3\n2000Q3,2,3\n2000Q4,2,3\n",
            "Row 5 of column 'a' has 'oops'",
        ),
        ("a,b\noops,2\n1,3\n2,3\n4,5\n", "Row 2 of column 'a' has 'oops'"),
        ("a,b\n1,2\n1,3\n2,3\n4,5\noops,\n", "Row 6 of column 'a' has 'oops'"),
        (text() + "2000-07-3l,1,2,3\n", "Row 32 of column 'date' has '2000-07-3l'"),
        ("a,b\n1,2\n1,234,5\n2,3\n4,5\n", "Row 3 has '5' in column 3"),
        ("a,b\n#DIV/0!,#DIV/0!\n1,3\n2,3\n4,5\n", "Row 2 of column 'a' has '#DIV/0!'"),
        ("x,\n\n,1.5", "no name"),
        ("\n" * 20 + "word", "no table"),
        ("a,a\n1,2\n3,4\n", "'a' twice"),
        ("", "empty"),
        ("just,a,header\n", "no table"),
        (b"\x89PNG\x00\x01\x02", "not a CSV"),
        (b"a,b\n1,2\n3,\x004\n", "Line 3 has a zero byte"),
        (b"PK\x03\x04broken", "not a workbook"),
        (b"PAR1broken", "damaged"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_stray_byte_does_not_spoil_the_text_round_it(read):
    assert list(read("naïve é".encode() + b"\xe9,b\n1,2\n3,4\n")) == ["naïve éé", "b"]


def test_sheets_by_name_or_position(read):
    assert read(workbook, sheet="Data").equals(read(workbook, sheet=1))
    with pytest.raises(ValueError, match="Did you mean 'Data'"):
        read(workbook, sheet="dta")


def test_large_row_numbers_do_not_reorder_the_rows_but_years_do(read):
    assert read(",a\n1302,1.5\n1301,2.5\n1300,3.5\n")["a"].tolist() == [1.5, 2.5, 3.5]
    assert read(",a\n2002,1.5\n2001,2.5\n2000,3.5\n")["a"].tolist() == [3.5, 2.5, 1.5]
