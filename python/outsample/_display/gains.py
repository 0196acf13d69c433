"""The ranking of models by their gain over a benchmark, each with its interval."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Flags, Floats, Name
from outsample._display import canvas, text
from outsample._display.canvas import BLUE, GREY, ORANGE, short

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes


class GainChart(NamedTuple):
    names: Sequence[Name]  # of the leaders, best first
    gains: Floats
    lower: Floats  # NaN for the benchmark
    upper: Floats
    winners: Flags
    total: int  # of all the models
    benchmark: Name
    measure: str
    alpha: float

    def _limits(self) -> tuple[float, float]:
        """A dreadful model must not squeeze the contenders into a line."""
        lower, upper = np.fmin(self.lower, self.gains), np.fmax(self.upper, self.gains)
        reach = np.maximum(-lower, upper)[upper >= 0].max(initial=0)
        low, high = max(lower.min(initial=0), -4 * reach or -np.inf), upper.max(initial=0)
        pad = 0.05 * (high - low) or 1.0
        return float(low - pad), float(high + pad)

    def draw(self, ax: Axes) -> None:
        rows, (low, high) = np.arange(len(self.names)), self._limits()
        rivals, beyond = ~np.isnan(self.lower), self.gains < low
        bars = ax.hlines(rows, self.lower, self.upper, GREY)
        entries: list[tuple[Artist, str]] = []
        for chosen, face, label in (
            (self.winners, BLUE, "Beats the benchmark"),
            (rivals & ~self.winners & ~beyond, "white", "Not clearly better"),
        ):
            if chosen.any():
                dots = ax.scatter(
                    self.gains[chosen], rows[chosen], 60, face, edgecolors=BLUE, zorder=3
                )
                entries.append((dots, label))
        for row in rows[beyond]:
            label = f"\N{LEFTWARDS ARROW} {text.number(self.gains[row])}"
            ax.text(low, row, label, color=GREY, va="center", backgroundcolor="white")
        zero = ax.axvline(0, color=ORANGE, linestyle="--")
        ax.scatter(self.gains[~rivals], rows[~rivals], 60, ORANGE, marker="D", zorder=3)
        entries.append((bars, f"{text.percent(1 - self.alpha)} interval, for that model alone"))
        ax.set_yticks(rows, [short(name) for name in self.names], **canvas.LITERAL)
        ax.set(xlim=(low, high), ylim=(len(rows) - 0.4, -0.6))
        canvas.legend(ax, [*entries, (zero, f"Benchmark: {short(self.benchmark)}")])
        shown = f"The best {len(rows)} of {self.total:,}" if len(rows) < self.total else "The"
        axis = f"Gain over the benchmark in {self.measure} (further right is better)"
        canvas.describe(ax, f"{shown} models, best at the top", axis, "")
