"""Running the cells of a table, and keeping score against the published figures."""

import argparse
import math
import warnings
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

import outsample as oos


def published(name):
    return pd.read_csv(Path(__file__).parent / "published" / f"{name}.csv")


def options(description, trials, tables=()):
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--trials", type=int, default=trials, help=f"for each cell (default: {trials})"
    )
    parser.add_argument("--workers", type=int, default=-1)
    if tables:
        parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    return parser


class Ledger:
    def __init__(self, settings):
        self.settings = settings
        self.gaps = defaultdict(list)
        # The papers run some tests where they are not valid, to show what goes wrong.
        warnings.simplefilter("ignore", oos.ValidityWarning)

    def simulate(self, label, trial, times=1):
        """The seed comes from the cell's label, so that nobody chooses it."""
        trials, seed = times * self.settings.trials, zlib.crc32(label.encode())
        return oos.simulate(trial, trials, rng=seed, workers=self.settings.workers)

    def record(self, label, ours, trials, paper=math.nan, group=None, tolerance=math.inf):
        line = f"{label:<78} {ours:.3f} ± {math.sqrt(ours * (1 - ours) / trials):.3f}"
        if not math.isnan(paper):
            gap = round(ours - paper, 9)
            line += f"  paper {paper:.3f}{'  differs' if abs(gap) > tolerance else ''}"
            self.gaps[group, tolerance].append(gap)
        print(line, flush=True)

    def summarise(self):
        print(
            "\n| Cells | Tolerance | Within it | Mean gap | Largest gap |\n| --- | ---: | ---: "
            "| ---: | ---: |"
        )
        for (group, tolerance), gaps in sorted(self.gaps.items()):
            within = np.sum(np.abs(gaps) <= tolerance)
            print(
                f"| {group} | {tolerance:g} | {within} of {len(gaps)} | {np.mean(gaps):+.3f} | "
                f"{max(gaps, key=abs):+.3f} |"
            )
