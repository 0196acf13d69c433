"""Print the calibration tables in Markdown, and fail if a rate misses its target."""

import argparse
import sys
import warnings

import outsample as oos
from bench.calibrate import families


def print_table(rows, trials, workers):
    """Print a line for each design as it finishes, and return the number of misses."""
    tests = list(dict.fromkeys(test for row in rows for test in row.targets))
    print(f"| Design | {' | '.join(tests)} |\n| --- |{' ---: |' * len(tests)}")
    misses = 0
    for row in rows:
        rates, cells = row.rates(trials, workers), dict.fromkeys(tests, "")
        for test, (low, high) in row.targets.items():
            cells[test] = f"{rates[test]:.3f}"
            if not low <= rates[test] <= high:
                cells[test] += f" (outside {low:g} to {high:g})"
            least, most = row.allowed[test]
            misses += not least <= rates[test] <= most
        print(f"| {row.design} | {' | '.join(cells.values())} |", flush=True)
    return misses


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", nargs="*", help=f"any of {', '.join(families())}")
    parser.add_argument("--design", default="", help="only designs whose name has this text")
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("--workers", type=int, default=-1)
    options = parser.parse_args()
    warnings.simplefilter("ignore", oos.ValidityWarning)
    misses = 0
    for name in options.family or families():
        module = families()[name]
        if rows := [row for row in module.ROWS if options.design in row.design]:
            print(f"\n{module.__doc__.splitlines()[0]}\n")
            misses += print_table(rows, options.trials, options.workers)
    return f"{misses} rates missed their targets." if misses else 0


if __name__ == "__main__":
    sys.exit(main())
