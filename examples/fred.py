"""What the examples on FRED data share: reading series from the folder named on the command line.

Save each series from https://fred.stlouisfed.org as CSV, under the name that FRED gives the file,
such as UNRATE.csv. Tables with dates in the first column and FRED ids as headings work too.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

# Other headings under which a table may hold a series.
ALIASES = {"DFXARG3Q086SBEA": "PCE_FOOD_PI", "B021RG3Q086SBEA": "IMPORT_PI"}


def parser(description: str, series: Sequence[str]) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description.splitlines()[0])
    result.add_argument("folder", type=Path, help=f"holds the FRED series {', '.join(series)}")
    result.add_argument("--resamples", type=int, default=9999)
    return result


def _tables(folder: Path) -> list[pd.DataFrame]:
    files = [folder] if folder.is_file() else sorted(folder.glob("*.[cC][sS][vV]"))
    # FRED used to write a dot for a missing value.
    return [pd.read_csv(file, index_col=0, na_values=".") for file in files]


def _found(folder: Path, headings: dict[str, list[str]]) -> dict[str, pd.Series]:
    """Return each series by month, from the first table that has one of its headings."""
    tables, found = _tables(folder), {}
    for name, wanted in headings.items():
        columns = [table[heading] for heading in wanted for table in tables if heading in table]
        if columns:
            values = columns[0].dropna()
            found[name] = values.set_axis(pd.to_datetime(values.index).to_period("M")).sort_index()
    if missing := [name for name in headings if name not in found]:
        raise SystemExit(
            f"{folder} lacks {', '.join(missing)}. Download each from "
            f"https://fred.stlouisfed.org/series/{missing[0]} and the like, as CSV, into it."
        )
    return found


def monthly(folder: Path, series: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(_found(folder, {name: [name] for name in series}))


def quarterly(folder: Path, series: Sequence[str], last: Sequence[str] = ()) -> pd.DataFrame:
    """Average a monthly series over each quarter, or take its last month if it is in `last`."""
    headings = {
        name: [name, ALIASES.get(name, f"{name}_last" if name in last else f"{name}_avg")]
        for name in series
    }
    quarters = {}
    for name, values in _found(folder, headings).items():
        months = values.groupby(values.index.asfreq("Q"))
        complete = months.size() == months.size().max()
        quarters[name] = (months.last() if name in last else months.mean())[complete]
    return pd.DataFrame(quarters)
