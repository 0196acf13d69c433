"""The command line's options and help."""

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from outsample._dates.date_text import looks_like_date
from outsample._losses.loss import LossLike
from outsample._losses.named import BY_NAME
from outsample._losses.parametric import Expectile, Huber, Linex, Pinball

_EXAMPLES = """examples:
  forecasts beside the actual values, four dates ahead:
    outsample compare forecasts.csv --actual gdp --benchmark naive --horizon 4
  trading returns, with a page to share:
    outsample compare returns.xlsx --returns --benchmark "buy and hold" --html report.html
  losses that you computed yourself, as a table for a paper:
    outsample compare losses.csv --losses --benchmark ar1 --format latex
  cross-validation output of the Nixtla libraries (unique_id, ds, cutoff, y, models):
    outsample compare cv.parquet --benchmark SeasonalNaive --loss mae --scale
  a forecast hub's quantiles, with no benchmark:
    outsample compare model-output.csv --outcomes oracle-output.csv --missing drop
  whether each forecast is unbiased, and its intervals hold:
    outsample diagnose forecasts.csv --actual gdp --horizon 4
"""
_PARAMETRIC = {"linex": Linex, "expectile": Expectile, "pinball": Pinball, "huber": Huber}
_ALLOWED = {"linex": "a finite number other than 0", "huber": "a finite number above 0"}
_LOSSES = f"{', '.join(BY_NAME)}, huber:DELTA, linex:A, expectile:LEVEL or pinball:LEVEL"
# The options that reading a file looks at, and that only `compare` has.
_OF_COMPARING = "losses returns sharpe loss benchmark scale season across"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"outsample: {message}. See `{self.prog} --help`.\n")


def named_loss(text: str) -> LossLike:
    name = text.strip().lower()
    if name in BY_NAME:
        return name
    match = re.fullmatch(r"(\w+)[:=(]([-+]?\d*\.?\d+(?:e[-+]?\d+)?)\)?", name)
    if not match or match[1] not in _PARAMETRIC:
        raise ValueError(f"--loss is {text!r}; use {_LOSSES}.")
    try:
        loss: LossLike = _PARAMETRIC[match[1]](float(match[2]))
    except ValueError:
        wanted = _ALLOWED.get(match[1], "between 0 and 1")
        raise ValueError(f"--loss is {text!r}, and the number in it must be {wanted}.") from None
    return loss


def _is_bound(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}", text)) or looks_like_date(text)


def _first_and_last(text: str) -> tuple[str, str]:
    """Split FIRST:LAST, where a time of day or a label may have colons of its own."""
    colons = [found.start() for found in re.finditer(":", text)]
    splits = [(text[:colon].strip(), text[colon + 1 :].strip()) for colon in colons]
    dated = [pair for pair in splits if all(map(_is_bound, pair))]
    if len(dated) == 1:
        return dated[0]
    # Two labels that are written alike have as many colons each, unless this is one date.
    is_one_date = len(splits) > 1 and looks_like_date(text)
    if len(splits) % 2 and not is_one_date and all(middle := splits[len(splits) // 2]):
        return middle
    raise argparse.ArgumentTypeError(
        f"{text!r} is not FIRST:LAST, such as 2020-04:2020-06; for one date, give it twice"
    )


def _add_span_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "part of the data", "Ends are included, and may be partial dates such as 2020 or 2020Q2."
    ).add_argument
    add("--start", metavar="DATE", help="the first date forecast to keep")
    add("--end", metavar="DATE", help="the last date forecast to keep")
    add(
        "--skip",
        metavar="FIRST:LAST",
        type=_first_and_last,
        action="append",
        help="dates to leave out; may be repeated",
    )


def _add_data_options(parser: argparse.ArgumentParser, comparing: bool) -> None:
    file = parser.add_argument(
        "file",
        metavar="FILE",
        help="a CSV, TSV, Excel or Parquet file, or a hub's or Parquet folder",
    )
    file.required = False  # it may follow --series, which then takes it for a column
    group = parser.add_argument_group("what the file holds")
    add, holds = group.add_argument, group.add_mutually_exclusive_group().add_argument
    holds("--actual", metavar="COL", help="the column of actual values; the others are forecasts")
    if comparing:
        holds("--losses", action="store_true", help="the columns are losses: lower is better")
        holds("--returns", action="store_true", help="the columns are returns: higher is better")
    add("--models", metavar="COL", nargs="+", help="the rivals (default: all the other models)")
    add("--time", metavar="COL", help="the column of dates forecast (default: found in the file)")
    add("--horizon", metavar="H", type=int, help="how many rows ahead forecasts are (default: 1)")
    add(
        "--missing",
        choices=["raise", "drop"],
        default="raise",
        help="stop at a gap, or drop its date; in a long table, its cell (default: raise)",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: the first with a table)")
    add("--header", metavar="ROW", type=int, help="the header's row, from 0 (default: found)")
    add("--na", metavar="CODE", nargs="+", action="extend", help="codes for gaps, such as -999")


def _add_panel_options(parser: argparse.ArgumentParser, comparing: bool) -> None:
    add = parser.add_argument_group(
        "long tables",
        "Those of Nixtla's libraries, Prophet and forecast hubs need no column named.",
    ).add_argument
    add("--series", metavar="COL", nargs="+", help="the columns that tell the series apart")
    add("--origin", metavar="COL", help="the column of dates when forecasts were made, or of folds")
    add("--step", metavar="COL", help="the column of how many periods ahead they are")
    add("--step-unit", metavar="UNIT", help="their unit, such as h or D (default: the dates' own)")
    add("--model-column", metavar="COL", help="the column of models' names, if models are in rows")
    add("--value", metavar="COL", help="the column of their forecasts")
    add("--quantile", metavar="COL", help="the column of levels, if quantiles are in rows")
    add("--sample", metavar="COL", help="the column that numbers draws, if those are in rows")
    add("--weight", metavar="COL", help="the column of weights, as known at the origin")
    add("--outcomes", metavar="FILE", help="the actual values, by series and date")
    add("--steps", metavar="K", nargs="+", type=int, help="keep only these steps")
    if not comparing:
        return
    add(
        "--scale",
        metavar="HISTORY",
        nargs="?",
        const=True,
        help="let every series count alike: divide its losses by their mean in other windows, or "
        "by those of the naive forecast in this file of earlier values",
    )
    add("--season", metavar="N", type=int, help="the lag of that naive forecast (default: 1)")
    add(
        "--across",
        choices=["time", "series"],
        help="ask about new origins, or about this period (default: time, if there is enough); "
        "with --losses or --returns, series says that the rows are independent cases",
    )


def _add_test_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the question").add_argument
    add("--benchmark", metavar="COL", help="the model to beat (default: ask which could be best)")
    default = "squared; wis if all are quantiles, and crps if all are draws"
    add("--loss", metavar="NAME", help=f"{_LOSSES} (default: {default})")
    add("--sharpe", action="store_true", help="compare the returns' Sharpe ratios, not their means")
    add(
        "--nested",
        metavar="COL",
        nargs="*",
        help="rivals that are the benchmark plus estimated predictors; all, if none is named",
    )
    add("--alpha", metavar="A", type=float, default=0.05, help="the level (default: 0.05)")
    add("--resamples", metavar="B", type=int, default=9999, help="to draw (default: 9999)")
    add("--seed", metavar="S", type=int, help="repeats an earlier result exactly")
    add("--workers", metavar="N", type=int, default=-1, help="threads to use (default: all)")


def _add_output_options(parser: argparse.ArgumentParser, comparing: bool) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--format",
        choices=["text", "json", "csv", "latex"],
        default="text",
        help="of standard output (default: text)",
    )
    if comparing:
        add("--html", metavar="PATH", help="also write a self-contained page with plots")


def has_cases(options: argparse.Namespace) -> bool:
    """Whether the file's rows are independent cases, and not dates."""
    return bool(options.losses or options.returns) and options.across == "series"


def _objection(options: argparse.Namespace) -> str:
    if options.file is None:
        return "FILE is needed, before the options"
    if options.sharpe and (options.losses or options.actual is not None):
        return "--sharpe is for --returns"
    if options.loss is not None and (options.losses or options.returns):
        return "--loss scores forecasts, and these are scored already"
    if has_cases(options) and options.time is not None:
        return "--time names dates, but --across series says that the rows are cases"
    if options.season is not None and not isinstance(options.scale, str):
        return "--season is the lag of the naive forecast in a history, so give --scale HISTORY"
    return ""


def parsed(argv: Sequence[str] | None, version: str) -> argparse.Namespace:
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
        help="compare the models in a file",
        description="Compare the models in a file with a benchmark, or with each other, using "
        "tests that suit the data.",
        epilog=_EXAMPLES,
        formatter_class=layout,
        allow_abbrev=False,
    )
    diagnose = commands.add_parser(
        "diagnose",
        help="say whether each forecast in a file is sound",
        description="Give each model's RMSE, MAE, bias, slope and the coverage of its intervals, "
        "with their p-values.",
        allow_abbrev=False,
    )
    diagnose.set_defaults(**dict.fromkeys(_OF_COMPARING.split()))
    for command in (compare, diagnose):
        _add_data_options(command, comparing=command is compare)
        _add_span_options(command)
        _add_panel_options(command, comparing=command is compare)
        if command is compare:
            _add_test_options(command)
        _add_output_options(command, comparing=command is compare)

    options = top.parse_args(argv)
    if options.command != "demo":
        if options.file is None and len(options.series or ()) > 1:
            options.file = options.series.pop()
        options.returns = options.returns or options.sharpe
        if objection := _objection(options):
            commands.choices[options.command].error(objection)
    return options
