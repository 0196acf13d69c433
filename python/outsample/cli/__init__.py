"""The `outsample` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from outsample import __version__
from outsample._base.messages import message_of
from outsample._base.nouns import opened
from outsample._compare import wording
from outsample._compare.compare import compare
from outsample._files.table import read_table
from outsample.cli import _arguments, _columns, _output
from outsample.cli._demo import run_demo
from outsample.cli._messages import show_warning, tell


def _compare(options: argparse.Namespace) -> None:
    if options.loss is not None and (options.losses or options.returns):
        raise ValueError("--loss scores forecasts, and these are scored already. Leave it out.")
    loss = _arguments.named_loss(options.loss or "squared")
    destination = (
        None if options.html is None else _output.checked_destination(options.html, options.file)
    )
    data, benchmark = _columns.data_from(
        read_table(options.file, sheet=options.sheet), options, loss
    )
    loss = loss if hasattr(data, "actual") else "squared"
    report = compare(
        data,
        benchmark,
        loss=loss,
        alpha=options.alpha,
        n_resamples=options.resamples,
        rng=options.seed,
    )
    if destination is not None:
        _output.write_whole(destination, report.to_html())
    if options.format in ("csv", "latex"):
        found = opened(report)
        for note in (wording.overall_line(found), *found.caveats):
            tell(note)
    sys.stdout.write(_output.formatted(report, options.format))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = _arguments.parser(__version__).parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Output for other programs is UTF-8 whatever the terminal's encoding.
        encoding = None if getattr(options, "format", "text") == "text" else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            if options.command == "demo":
                run_demo()
            else:
                _compare(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, and Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        tell(f"{error.filename or 'output'}: {error.strerror or error}.")
        return 2
    except (ValueError, TypeError, ImportError) as error:
        tell(message_of(error))
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
