"""The `outsample` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from outsample import __version__
from outsample._cli import arguments, columns, output
from outsample._cli.demo import run_demo
from outsample._inputs.files.table import read_table
from outsample._reporting.compare import compare

# The library's advice, in the command line's terms.
_ADVICE = {
    "pass missing='drop'": "pass --missing drop",
    "or remove that row of the panel": "or pass --missing drop",
    "use Losses.from_panel": "pass --series",
    "n_resamples": "--resamples",
    "rng is": "--seed is",
    "alpha is": "--alpha is",
}


def _compare(options: argparse.Namespace) -> None:
    if options.loss is not None and (options.losses or options.returns):
        raise ValueError("--loss scores forecasts, and these are scored already. Leave it out.")
    loss = arguments.named_loss(options.loss or "squared")
    destination = (
        None if options.html is None else output.checked_destination(options.html, options.file)
    )
    data, benchmark = columns.data_from(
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
        output.write_whole(destination, report.to_html())
    if options.format in ("csv", "latex"):
        for note in (report._overall_line(), *report._caveats):
            _tell(note)
    sys.stdout.write(output.formatted(report, options.format))


def _tell(message: object) -> None:
    words = str(message)
    for library, command in _ADVICE.items():
        words = words.replace(library, command)
    print(f"outsample: {words}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    options = arguments.parser(__version__).parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Output for other programs is UTF-8 whatever the terminal's encoding.
        encoding = None if getattr(options, "format", "text") == "text" else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *place, **more: _tell(f"warning: {message}")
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
        _tell(f"{error.filename or 'output'}: {error.strerror or error}.")
        return 2
    except (ValueError, TypeError, ImportError) as error:
        _tell(error)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
