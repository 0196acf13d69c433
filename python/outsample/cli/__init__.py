"""The `outsample` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from outsample._base.messages import message_of
from outsample._base.nouns import opened
from outsample._base.version import __version__
from outsample._compare import wording
from outsample._compare.compare import compare
from outsample._compare.report import Report
from outsample._data.panels.panel import Panel
from outsample._losses.choice import Scaled
from outsample._reading.files.table import read_table
from outsample.cli import _arguments, _output
from outsample.cli._data import data_from, match
from outsample.cli._demo import run_demo
from outsample.cli._diagnose import run_diagnose
from outsample.cli._messages import for_command_line, print_message, show_warning


def _report(options: argparse.Namespace) -> Report:
    loss = _arguments.named_loss(options.loss or "squared")
    data = data_from(options, loss)
    if options.loss is None and isinstance(data, Panel):
        cells = opened(data)
        loss = "crps" if cells.all_have_draws else "wis" if cells.has_only_quantiles else loss
    if options.scale is not None:
        history = None if options.scale is True else read_table(options.scale, na_values=options.na)
        loss = Scaled(loss, history, season=1 if options.season is None else options.season)
    benchmark, nested = options.benchmark, options.nested
    if benchmark is not None:
        benchmark = match("--benchmark", benchmark, data.names, "model")
    if nested is not None:
        nested = [match("--nested", text, data.names, "model") for text in nested] or True
    return compare(
        data,
        benchmark,
        loss=loss,
        alpha=options.alpha,
        nested=nested,
        across=options.across,
        n_resamples=options.resamples,
        rng=options.seed,
        workers=options.workers,
    )


def _compare(options: argparse.Namespace) -> None:
    given = {"File": options.file, "Outcomes": options.outcomes, "History": options.scale}
    files = {role: path for role, path in given.items() if isinstance(path, str)}
    destination = (
        None if options.html is None else _output.checked_destination(options.html, files.values())
    )
    found = for_command_line(opened(_report(options)))
    if destination is not None:
        sources = [(role, Path(path).name) for role, path in files.items()]
        sources += [] if options.sheet is None else [("Sheet", options.sheet)]
        page = Report(replace(found, tested=(*sources, *found.tested))).to_html()
        _output.write_whole(destination, page)
    if options.format in ("csv", "latex"):
        notes = (*found.cautions, *wording.last_lines(found))
        for note in (wording.verdict(found), *notes):
            print_message(note)
    sys.stdout.write(_output.formatted(Report(found), options.format))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the ``outsample`` command from Python.

    The options are described in docs/command-line.md.

    Parameters
    ----------
    argv : list of str, optional
        The command's arguments, without the name of the program. By default they are those with
        which Python was started.

    Returns
    -------
    int
        The exit status. It is 0 on success, whatever the verdict, and 2 if the input is bad or
        anything else fails. It is 130 after Ctrl-C, and 141 if the output was closed early.

    Raises
    ------
    SystemExit
        With status 2 if the arguments cannot be parsed, and with status 0 after ``--help`` or
        ``--version``.
    """
    options = _arguments.parsed(argv, __version__)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Output for other programs is UTF-8 whatever the terminal's encoding.
        encoding = None if getattr(options, "format", "text") == "text" else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            warnings.simplefilter("default", UserWarning)
            if options.command == "demo":
                run_demo()
            elif options.command == "diagnose":
                run_diagnose(options)
            else:
                _compare(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, and Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print_message(f"{error.filename or 'output'}: {error.strerror or error}.")
        return 2
    except (ValueError, TypeError, ImportError) as error:
        print_message(message_of(error))
        return 2
    except MemoryError:
        print_message(
            "There is not enough memory. Use fewer --models or --resamples, or a smaller file."
        )
        return 2
    except Exception as error:
        print_message(f"This failed unexpectedly, with {type(error).__name__}: {error}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
