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
        self.cells = defaultdict(list)
        # The papers run some tests where they are not valid, to show what goes wrong.
        warnings.simplefilter("ignore", oos.ValidityWarning)

    def simulate(self, label, trial, times=1):
        """The seed comes from the cell's label, so that nobody chooses it."""
        trials, seed = math.ceil(times * self.settings.trials), zlib.crc32(label.encode())
        return oos.simulate(trial, trials, rng=seed, workers=self.settings.workers)

    def rates(self, label, trial, level, times=1):
        return self.simulate(label, trial, times).rejection_rate(level)

    def record(self, label, ours, trials, paper=math.nan, group=(), tolerance=math.inf):
        """`group` names the line, or lines, of the summary that the cell counts in."""
        line = f"{label:<78} {ours:.3f} ± {math.sqrt(ours * (1 - ours) / trials):.3f}"
        if not math.isnan(paper):
            gap = round(ours - paper, 9)
            line += f"  paper {paper:.3f}{'  differs' if abs(gap) > tolerance else ''}"
            for name in [group] if isinstance(group, str) else group:
                self.cells[name, tolerance].append((ours, gap))
        print(line, flush=True)

    def summarise(self):
        """The typical gap is the median of the gaps' sizes."""
        print(
            "\n| Cells | Tolerance | Within it | Mean rate | Mean gap | Typical gap | Largest gap |"
            "\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |"
        )
        for (group, tolerance), cells in sorted(self.cells.items()):
            rates, gaps = np.transpose(cells)
            within = np.sum(np.abs(gaps) <= tolerance)
            print(
                f"| {group} | {tolerance:g} | {within} of {len(gaps)} | {rates.mean():.3f} | "
                f"{gaps.mean():+.3f} | {np.median(np.abs(gaps)):.3f} | {max(gaps, key=abs):+.3f} |"
            )
