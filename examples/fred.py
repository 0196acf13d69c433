"""What the examples on FRED data share: reading the folder named on the command line."""

import argparse
from pathlib import Path

import pandas as pd

import outsample as oos


def parser(description: str) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description.splitlines()[0])
    result.add_argument(
        "folder",
        type=Path,
        help="holds us_monthly.csv and us_quarterly.csv, with FRED ids as columns",
    )
    result.add_argument("--resamples", type=int, default=9999)
    return result


def read(path: Path, frequency: str) -> pd.DataFrame:
    table = oos.read_table(path)
    return table.set_axis(pd.PeriodIndex(table.index, freq=frequency))


def quarterly(folder: Path) -> pd.DataFrame:
    """The quarterly series, beside quarterly means of the monthly ones."""
    months = read(folder / "us_monthly.csv", "M")
    means = months.groupby(months.index.asfreq("Q")).mean()
    return read(folder / "us_quarterly.csv", "Q").combine_first(means)
