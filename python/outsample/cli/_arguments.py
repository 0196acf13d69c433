"""The command line's options and help."""

import argparse
import re
from typing import NoReturn

from outsample._data.loss_functions import Expectile, Linex, LossLike, Pinball

_EXAMPLES = """examples:
  forecasts beside the actual values, four dates ahead:
    outsample compare forecasts.csv --actual gdp --benchmark naive --horizon 4
  trading returns, with a page to share:
    outsample compare returns.xlsx --returns --benchmark "buy and hold" --html report.html
  losses that you computed yourself, as a table for a paper:
    outsample compare losses.csv --losses --benchmark ar1 --format latex
  cross-validation output of the Nixtla libraries (unique_id, ds, cutoff, y, models):
    outsample compare cv.parquet --benchmark SeasonalNaive --loss absolute
"""
_PARAMETRIC = {"linex": Linex, "expectile": Expectile, "pinball": Pinball}
_LOSSES = "squared, absolute, qlike, linex:A, expectile:LEVEL or pinball:LEVEL"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"outsample: {message}. See `{self.prog} --help`.\n")


def named_loss(text: str) -> LossLike:
    name = text.strip().lower()
    if name in ("squared", "absolute", "qlike"):
        return name
    match = re.fullmatch(r"(linex|expectile|pinball)[:=(]([-+]?\d*\.?\d+(?:e[-+]?\d+)?)\)?", name)
    if not match:
        raise ValueError(f"--loss is {text!r}; use {_LOSSES}.")
    loss: LossLike = _PARAMETRIC[match[1]](float(match[2]))
    return loss


def parser(version: str) -> argparse.ArgumentParser:
    layout = argparse.RawDescriptionHelpFormatter
    top = _Parser(
        prog="outsample",
        description="Is this forecast really better, or was it luck?",
        epilog=_EXAMPLES,
        formatter_class=layout,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"outsample {version}")
    commands = top.add_subparsers(dest="command", required=True)
    commands.add_parser("demo", help="race thousands of inflation models against a random walk")
    compare = commands.add_parser(
        "compare",
        help="compare the models in a file with a benchmark",
        description="Compare the models in a file with a benchmark, using tests that suit the "
        "data.",
        epilog=_EXAMPLES,
        formatter_class=layout,
        allow_abbrev=False,
    )
    add = compare.add_argument
    add("file", metavar="FILE", help="a CSV, TSV, Excel or Parquet file with one row for each date")
    holds = compare.add_mutually_exclusive_group().add_argument
    holds("--actual", metavar="COL", help="the column of actual values; the others are forecasts")
    holds("--losses", action="store_true", help="the columns are losses: lower is better")
    holds("--returns", action="store_true", help="the columns are returns: higher is better")
    add("--benchmark", metavar="COL", required=True, help="the model to beat")
    add(
        "--models", metavar="COL", nargs="+", help="the rivals (default: all other numeric columns)"
    )
    add("--time", metavar="COL", help="the column of dates (default: found in the file)")
    add("--series", metavar="COL", help="in a long table, the column that names each series")
    add(
        "--horizon",
        metavar="H",
        type=int,
        help="how many dates ahead the forecasts are (default: 1)",
    )
    add("--loss", metavar="NAME", help=f"{_LOSSES} (default: squared)")
    add(
        "--alpha",
        metavar="A",
        type=float,
        default=0.05,
        help="the significance level (default: 0.05)",
    )
    add(
        "--missing",
        choices=["raise", "drop"],
        default="raise",
        help="stop at a gap, or drop its date (default: raise)",
    )
    add(
        "--resamples",
        metavar="B",
        type=int,
        default=9999,
        help="bootstrap resamples (default: 9999)",
    )
    add("--seed", metavar="S", type=int, help="repeats an earlier result exactly")
    add(
        "--format",
        choices=["text", "json", "csv", "latex"],
        default="text",
        help="of standard output (default: text)",
    )
    add("--html", metavar="PATH", help="also write a self-contained page with plots")
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: the first with a table)")
    return top
