"""The plots. Each holds only plain data, so that a result can be pickled with them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outsample._base.types import Flags, Floats, Labels, Name, Positions
from outsample._display import canvas, text
from outsample._display.canvas import BLUE, GREY, ORANGE, PALE, short

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.container import Container

MOST_RANKED = 20


def time_axis(labels: Labels) -> tuple[pd.Index | Positions, str]:
    if hasattr(labels, "to_timestamp"):
        labels = labels.to_timestamp()
    if isinstance(labels, range) or labels.dtype.kind not in "Miuf":
        return np.arange(1, len(labels) + 1), "Forecast number"
    if not labels.is_monotonic_increasing:
        return np.arange(1, len(labels) + 1), "Forecast number"
    return labels, "Date"


def _mark_statistic(
    ax: Axes, statistic: float, pvalue: float, bars: Artist | Container, alpha: float = 0.05
) -> None:
    left, right = ax.get_xlim()
    # A statistic far off the scale would squeeze the distribution into a line.
    position = float(np.clip(statistic, 2 * left - right, 3 * right - 2 * left))
    line = ax.axvline(position, color=ORANGE, linewidth=2.5)
    beyond = "" if position == statistic else ", off the scale"
    canvas.legend(
        ax,
        [(bars, "What luck alone gives"), (line, f"Your data: {text.number(statistic)}{beyond}")],
    )
    verdict = "is unlikely to be luck" if pvalue <= alpha else "could be luck"
    canvas.describe(
        ax,
        f"The result {verdict} (p-value {text.pvalue(pvalue)})",
        "Test statistic (further right is stronger evidence)",
        "How often luck gives this value",
    )
    ax.set_yticks([])


class NullChart(NamedTuple):
    draws: Floats
    statistic: float
    pvalue: float
    alpha: float = 0.05

    def _span(self) -> tuple[float, float]:
        """Return the body of the distribution, since a long tail would squeeze it into one bar."""
        finite = self.draws[np.isfinite(self.draws)]
        if not len(finite):
            return -0.5, 0.5
        # A floor, such as SPA's at zero, can hold most of the draws.
        above = finite[finite > finite.min()] if finite.max() > finite.min() else finite
        least, low, high, most = np.quantile(above, [0.001, 0.1, 0.9, 0.999])
        reach = 1.5 * (high - low) or np.inf
        least = finite.min() if len(above) < 0.99 * len(finite) else least
        left, right = max(least, low - reach), min(most, high + reach)
        margin = 0.0 if right - left > 1e-9 * abs(right) else max(abs(right), 1.0) / 2
        return float(left - margin), float(right + margin)

    def draw(self, ax: Axes) -> None:
        left, right = self._span()
        counts, edges = np.histogram(np.clip(self.draws, left, right), 50, (left, right))
        extreme = edges[:-1] + np.diff(edges) / 2 >= self.statistic
        for chosen, colour in ((extreme, BLUE), (~extreme, PALE)):
            heights = np.where(chosen, counts, 0)
            bars = ax.bar(edges[:-1], heights, np.diff(edges), align="edge", color=colour)
        # The end bars also hold what lies beyond them, and may be cut off.
        top = 1.25 * (counts[1:-1].max() or counts.max())
        ax.set_ylim(0, top)
        for end, inner, side, word in ((0, 1, "left", "below"), (-1, -2, "right", "above")):
            share, edge = counts[end] / len(self.draws), edges[inner]
            if share > 0.01 and counts[end] > 1.25 * counts[inner]:
                label = f" {share:.0%} {word} {edge:.3g} "
                ax.text(edge, 0.97 * top, label, ha=side, va="top", color=GREY, fontsize=9)
        _mark_statistic(ax, self.statistic, self.pvalue, bars, self.alpha)


class ChiSquaredChart(NamedTuple):
    degrees: int
    statistic: float
    pvalue: float

    def draw(self, ax: Axes) -> None:
        from scipy import special

        edges = np.linspace(0, special.chdtri(self.degrees, 0.001), 61)
        bars = ax.stairs(np.diff(special.chdtr(self.degrees, edges)), edges, fill=True, color=PALE)
        _mark_statistic(ax, self.statistic, self.pvalue, bars)


class CumulativeChart(NamedTuple):
    labels: Labels
    differentials: Sequence[Floats]
    models: Sequence[Name]
    benchmark: Name
    measure: str

    def draw(self, ax: Axes) -> None:
        dates, axis = time_axis(self.labels)
        lines = [ax.plot(dates, np.cumsum(series))[0] for series in self.differentials]
        zero = ax.axhline(0, color=GREY, linestyle="--", linewidth=1)
        entries = [(line, short(name)) for line, name in zip(lines, self.models, strict=True)]
        canvas.legend(ax, [*entries, (zero, f"{short(self.benchmark)} (benchmark)")])
        title = f"Running lead over {short(self.benchmark)}: a rising line is beating it"
        canvas.describe(ax, title, axis, f"Cumulative advantage in {self.measure}")


class ForecastChart(NamedTuple):
    """The cumulative chart of squared errors, worked out only if it is drawn."""

    labels: Labels
    actual: Floats
    forecasts: Floats  # the benchmark's row, then the model's
    benchmark: Name
    model: Name

    def draw(self, ax: Axes) -> None:
        first, second = (self.actual - self.forecasts) ** 2
        CumulativeChart(
            self.labels, [first - second], [self.model], self.benchmark, "squared loss"
        ).draw(ax)


class PathChart(NamedTuple):
    labels: Labels  # of the end of each window
    ratios: Floats
    band: tuple[float, float]
    model: Name
    benchmark: Name

    def draw(self, ax: Axes) -> None:
        dates, axis = time_axis(self.labels)
        finite = [abs(x) for x in (*self.band, *self.ratios) if np.isfinite(x)]
        reach = 1.35 * max([1.0, *finite])
        band = ax.axhspan(
            max(self.band[0], -reach), min(self.band[1], reach), color=PALE, alpha=0.5
        )
        (line,) = ax.plot(dates, np.clip(self.ratios, -reach, reach), color=BLUE)
        ax.axhline(0, color=GREY, linewidth=1)
        ax.set_ylim(-reach, reach)
        canvas.legend(
            ax, [(line, "Evidence in each window"), (band, "Within luck, at the 5% level")]
        )
        title = f"When was {short(self.model)} better (above zero) than {short(self.benchmark)}?"
        canvas.describe(ax, title, f"{axis} at the end of the window", "Rolling t-ratio")


class RankingChart(NamedTuple):
    names: Sequence[Name]  # of the leaders, best first
    means: Floats
    marked: Flags
    marks: tuple[str, str]  # what marked and unmarked mean
    total: int  # of all the models
    axis: str
    benchmark: tuple[Name, float] | None

    @staticmethod
    def of(
        name_of: Callable[[int], Name],
        means: Floats,
        sign: float,
        measure: str,
        marked: Flags | None,
        marks: tuple[str, str],
        benchmark: tuple[Name, float] | None = None,
    ) -> RankingChart:
        keys = sign * means
        last = min(MOST_RANKED, len(keys)) - 1
        near = np.flatnonzero(keys <= np.partition(keys, last)[last])
        order = near[np.argsort(keys[near], kind="stable")][:MOST_RANKED]
        marked = np.zeros(len(order), bool) if marked is None else marked[order]
        axis = f"Mean {measure} (further {'left' if sign > 0 else 'right'} is better)"
        names = [name_of(model) for model in order]
        return RankingChart(names, means[order], marked, marks, len(means), axis, benchmark)

    def draw(self, ax: Axes) -> None:
        rows, marked = np.arange(len(self.names)), self.marked
        entries: list[tuple[Artist, str]] = []
        for chosen, face, label in zip((marked, ~marked), (BLUE, "white"), self.marks, strict=True):
            if chosen.any():
                dots = ax.scatter(
                    self.means[chosen], rows[chosen], 70, face, edgecolors=BLUE, zorder=3
                )
                entries.append((dots, label))
        if self.benchmark is not None:
            line = ax.axvline(self.benchmark[1], color=ORANGE, linestyle="--")
            entries.append((line, f"Benchmark: {short(self.benchmark[0])}"))
        ax.set_yticks(rows, [short(name) for name in self.names], **canvas.LITERAL)
        ax.set_ylim(len(rows) - 0.4, -0.6)
        ax.grid(axis="y", color=PALE, linewidth=0.5)
        canvas.legend(ax, entries)
        shown = f"The best {len(rows)} of {self.total:,}" if len(rows) < self.total else "The"
        canvas.describe(ax, f"{shown} models, best at the top", self.axis, "")


class MomentsChart(NamedTuple):
    grid: Floats
    moments: Floats
    variables: Sequence[str]
    pvalue: float

    def draw(self, ax: Axes) -> None:
        found = "are" if self.pvalue <= 0.05 else "are not clearly"
        title = f"The errors {found} predictable (p-value {text.pvalue(self.pvalue)})"
        label = "Weighted sum of the errors (zero if unpredictable)"
        axes = [f"Weight on {short(name)}" for name in self.variables]
        if len(axes) == 2:
            reach = np.abs(self.moments).max() or 1.0
            dots = ax.scatter(
                self.grid[:, 0],
                self.grid[:, 1],
                s=230,
                c=self.moments,
                marker="s",
                cmap="RdBu_r",
                vmin=-reach,
                vmax=reach,
                edgecolors=PALE,
            )
            ax.figure.colorbar(dots, ax=ax, label=label)
            canvas.describe(ax, title, *axes)
            return
        positions = self.grid[:, 0] if len(axes) == 1 else np.arange(1, len(self.grid) + 1)
        ax.vlines(positions, 0, self.moments, color=PALE)
        ax.plot(positions, self.moments, "o", color=BLUE, markersize=4)
        ax.axhline(0, color=GREY, linewidth=1)
        canvas.describe(ax, title, axes[0] if len(axes) == 1 else "Grid point", label)


class RejectionChart(NamedTuple):
    pvalues: Floats  # trials x tests
    names: Sequence[Name]

    def draw(self, ax: Axes) -> None:
        from matplotlib.ticker import PercentFormatter

        levels = np.linspace(0, 0.2, 201)
        entries = []
        for name, pvalues in zip(self.names, self.pvalues.T, strict=True):
            rates = np.searchsorted(np.sort(pvalues), levels, side="right") / len(pvalues)
            entries.append((ax.plot(levels, rates)[0], short(name)))
        (diagonal,) = ax.plot(levels, levels, color=GREY, linestyle="--", linewidth=1)
        canvas.legend(ax, [*entries, (diagonal, "An exact test, when the null is true")])
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
        title = f"How often each test rejects, in {len(self.pvalues):,} trials"
        canvas.describe(ax, title, "Significance level", "Share of trials rejected")
