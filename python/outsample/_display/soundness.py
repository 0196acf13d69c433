"""Plots of whether forecasts are sound, and of where they win."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Flags, Floats, Labels, Name, Positions
from outsample._display import canvas
from outsample._display.canvas import BLUE, COLOURS, GREY, MARKERS, ORANGE, short
from outsample._display.charts import time_axis

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_WINDOWS_SHOWN = 8
_MOST_LABELLED = 30


def _row_axis(labels: Labels, of_series: bool) -> tuple[pd.Index | Positions, str]:
    return (np.arange(1, len(labels) + 1), "Series number") if of_series else time_axis(labels)


class BiasChart(NamedTuple):
    labels: Labels
    errors: Sequence[Floats]
    models: Sequence[Name]
    of_series: bool = False  # if the rows are series, and not dates

    def draw(self, ax: Axes) -> None:
        places, axis = _row_axis(self.labels, self.of_series)
        window = 1 if self.of_series else max(1, len(places) // _WINDOWS_SHOWN)
        style = "." if self.of_series or len(places) == 1 else "-"
        entries: list[tuple[Artist, str]] = []
        for errors, name, colour in zip(self.errors, self.models, COLOURS, strict=False):
            means = _core.rolling_means(errors, window)
            (line,) = ax.plot(places[window - 1 :], means, style, color=colour)
            entries.append((line, short(name)))
        zero = ax.axhline(0, color=ORANGE, linestyle="--", linewidth=1)
        canvas.legend(ax, [*entries, (zero, "No bias")])
        mean = f", mean of the last {window:,}" if window > 1 else ""
        title = "Bias: above zero, the forecasts were too low"
        canvas.describe(ax, title, axis, f"Actual minus forecast{mean}")


class RunningChart(NamedTuple):
    labels: Labels
    values: Floats
    title: str
    measure: str
    of_series: bool = False

    def draw(self, ax: Axes) -> None:
        places, axis = _row_axis(self.labels, self.of_series)
        ax.plot(places, np.cumsum(self.values), color=BLUE)
        ax.axhline(0, color=GREY, linestyle="--", linewidth=1)
        canvas.describe(ax, self.title, axis, self.measure)


class CoverageChart(NamedTuple):
    levels: Sequence[Sequence[float]]  # each model's quantiles
    shares: Sequence[Sequence[float]]  # of the outcomes below each
    models: Sequence[Name]

    def draw(self, ax: Axes) -> None:
        entries: list[tuple[Artist, str]] = []
        styles = zip(COLOURS, MARKERS, strict=True)
        for levels, shares, name in zip(self.levels, self.shares, self.models, strict=True):
            colour, marker = next(styles)
            percents = 100 * np.array([levels, shares])
            (line,) = ax.plot(*percents, color=colour, marker=marker, clip_on=False)
            entries.append((line, short(name)))
        # A value at risk lies in one tail, which the whole range would squeeze into a corner.
        every = 100 * np.concatenate([*self.levels, *self.shares])
        low, high = max(0, 2 * np.nanmin(every) - 100), min(100, 2 * np.nanmax(every))
        (sound,) = ax.plot([low, high], [low, high], "--", color=ORANGE, linewidth=1, zorder=1)
        ax.set(xlim=(low, high), ylim=(low, high))
        canvas.legend(ax, [*entries, (sound, "As promised")])
        title = "Promised and actual coverage: a sound forecast lies on the diagonal"
        canvas.describe(ax, title, "Level of the quantile (%)", "Outcomes below it (%)")


class ScorecardChart(NamedTuple):
    ratios: Floats  # rivals x groups
    is_clear: Flags
    models: Sequence[Name]
    groups: Sequence[str]  # those shown: series in order of the first rival's ratio, or steps
    total: int  # of the groups
    noun: str  # for the groups
    benchmark: Name

    def draw(self, ax: Axes) -> None:
        from matplotlib import colormaps

        count = len(self.groups)
        with np.errstate(divide="ignore"):
            doublings = np.log2(self.ratios).clip(-1, 1)
        colours = colormaps["RdBu_r"].with_extremes(bad="#e6e6e6")
        image = ax.imshow(doublings, colours, vmin=-1.3, vmax=1.3, aspect="auto")
        scale = ax.figure.colorbar(image, ax=ax, label="Loss over the benchmark's")
        scale.ax.set_ylim(-1, 1)
        scale.set_ticks(
            [-1, -0.5, 0, 0.5, 1], labels=["0.5 or less", "0.71", "1", "1.41", "2 or more"]
        )
        rows, columns = np.nonzero(self.is_clear)
        ax.scatter(
            columns,
            rows,
            30 if count <= _MOST_LABELLED else 4,
            "black",
            edgecolors="white",
            linewidths=0.4 * (count <= _MOST_LABELLED),
        )
        names = [short(name, 24) for name in self.models]
        ax.set_yticks(range(len(names)), names, **canvas.LITERAL)
        axis = "Steps ahead"
        if self.noun == "series":
            among = "" if count == self.total else f" of the {self.total:,}"
            axis = f"{count:,}{among} series, in order of the ratio of {short(self.models[0])}"
        picks = np.arange(0, count, -(-count // _MOST_LABELLED))
        labels = [short(self.groups[group], 16) for group in picks.tolist()]
        turn = 90 if self.noun == "series" else 0
        ax.set_xticks(picks, labels, rotation=turn, fontsize=8, **canvas.LITERAL)
        title = (
            f"Where each model beats {short(self.benchmark)}: blue is better, and a dot is clear"
        )
        canvas.describe(ax, title, axis, "")
