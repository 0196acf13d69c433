"""Matplotlib axes, and labels that are never read as markup."""

from __future__ import annotations

import base64
import importlib.util
import io
import textwrap
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Protocol, TypedDict

from outsample._base import checks
from outsample._display import text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.container import Container


class _TextOptions(TypedDict):
    parse_math: bool
    usetex: bool


BLUE, ORANGE, GREY, PALE = "#1f66ad", "#d1600f", "#6b7785", "#c5ced8"
COLOURS = (BLUE, "#2a9d6f", "#8856a7", "#b8960c", GREY)  # for up to five models
MARKERS = "osv^P"
LITERAL: _TextOptions = {"parse_math": False, "usetex": False}
INSTALL_HINT = (
    "Plots need Matplotlib. Install it with `pip install matplotlib`, or install outsample with "
    "its `plot` extra."
)

_INCHES = (8, 5)


class Chart(Protocol):
    def draw(self, ax: Axes) -> None: ...


def can_plot() -> bool:
    try:
        return importlib.util.find_spec("matplotlib") is not None
    except (ImportError, ValueError):
        return False


def plot(chart: Chart, ax: Axes | None) -> Axes:
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError:
            raise ImportError(INSTALL_HINT) from None
        ax = pyplot.figure(figsize=_INCHES, layout="constrained").add_subplot()
    elif not hasattr(ax, "spines"):
        raise TypeError(f"ax is a {type(ax).__name__}; give Matplotlib axes, or None.")
    ax.spines[["top", "right"]].set_visible(False)
    chart.draw(ax)
    return ax


def embedded(chart: Chart, description: str) -> str:
    """Return an HTML image with the picture inside it."""
    from matplotlib.figure import Figure

    figure, picture = Figure(figsize=_INCHES, layout="constrained"), io.BytesIO()
    plot(chart, figure.add_subplot())
    figure.savefig(picture, format="png", dpi=150)
    data = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{escape(description)}" width="800" src="data:image/png;base64,{data}">'


def short(name: object, width: int = 32) -> str:
    label = f"model {name}" if checks.is_integer(name) else text.plain(name)
    return label if len(label) <= width else label[: width - 1] + "…"


def describe(ax: Axes, title: str, horizontal: str, vertical: str) -> None:
    ax.set_title(textwrap.fill(title, 68), fontsize=11, fontweight="bold", **LITERAL)
    ax.set_xlabel(textwrap.fill(horizontal, 85), **LITERAL)
    ax.set_ylabel(textwrap.fill(vertical, 48), **LITERAL)


def legend(ax: Axes, entries: Sequence[tuple[Artist | Container, str]]) -> None:
    # The labels are set afterwards, since Matplotlib hides any that begin with an underscore.
    handles, blanks = [handle for handle, _ in entries], ["?"] * len(entries)
    if getattr(ax.figure, "get_layout_engine", lambda: None)() is None:
        box = ax.legend(handles, blanks, fontsize=9)
    else:
        # A layout engine makes room below the axis, where the legend cannot hide any data.
        box = ax.legend(
            handles,
            blanks,
            fontsize=9,
            frameon=False,
            ncols=2,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=4.5,
        )
    for shown, (_, label) in zip(box.get_texts(), entries, strict=True):
        shown.set(text=label, **LITERAL)
