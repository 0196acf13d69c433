"""The outcome of `compare`, as a table, as words, and as a page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Name, Positions
from outsample._display import canvas, markup, text
from outsample._display.charts import NullChart
from outsample._inference.result import Result
from outsample._inputs.dated import name_index

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PRINTED_ROWS, _PAGE_ROWS = 15, 100
_HEADINGS = {
    "mean_loss": "Mean loss",
    "mean_return": "Mean return",
    "ratio": "Ratio",
    "difference": "Difference",
    "test": "Pairwise test",
    "pvalue": "p-value",
    "adjusted_pvalue": "Adjusted p",
    "in_confidence_set": "In set",
}
_MEANINGS = {
    "ratio": "The model's mean loss over the benchmark's. Below 1 is better.",
    "difference": "The model's mean less the benchmark's.",
    "pvalue": "How often luck alone would give so large a lead over the benchmark, had this been "
    "the only model tried. Smaller is stronger evidence.",
    "adjusted_pvalue": "The same, allowing for all the models that were tried. Trust this one.",
    "in_confidence_set": "Whether the model could be the best of all. One with very erratic "
    "results can stay in the set despite a poor average.",
}
_CAPTIONS = {
    "ranking": "The models in order",
    "cumulative": "When the lead was earned",
    "null": "Could it be luck?",
}


def _cell(column: str, value: Any) -> str:
    if column == "in_confidence_set":
        return "yes" if value else "no"
    if column == "ratio" and value < 1000:
        return f"{value:.3f}"
    return text.pvalue(value) if column.endswith("pvalue") else text.number(value)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """What `compare` found. Printing it gives the verdict, the leading models and the reasons.

    Attributes
    ----------
    overall : Result
        The test of whether any model beats the benchmark.
    alpha : float
    benchmark : name

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(200, 3)) * [1.0, 0.7, 1.1]
    >>> report = oos.compare(oos.Losses(errors**2, names=["old", "new", "other"]), "old", rng=1)
    >>> list(report.table.index), report.overall.pvalue < 0.05
    (['new', 'old', 'other'], True)
    >>> print(report.to_latex().splitlines()[0])
    \\begin{tabular}{lrrlrrl}
    """

    overall: Result
    alpha: float
    benchmark: Name
    _reasons: tuple[str, ...]
    _caveats: tuple[str, ...]
    _names: Sequence[Name]
    _order: Positions
    _columns: Mapping[str, Any]
    _measure: str
    _charts: Mapping[str, canvas.Chart]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model, best first. The benchmark's own p-values are NaN.

        The columns are `mean_loss` (or `mean_return`), `ratio` to the benchmark (`difference`
        where a ratio means nothing), the pairwise `test` and its one-sided `pvalue`,
        `adjusted_pvalue` for the search, and `in_confidence_set` unless that was too costly.
        """
        import pandas as pd

        frame = pd.DataFrame(dict(self._columns), name_index(self._names).rename("model"))
        return frame.iloc[self._order].copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each test was chosen, and then the caveats."""
        return self._reasons + self._caveats

    @property
    def seed(self) -> int | None:
        """Pass it as `rng` to repeat the report exactly."""
        return self.overall.seed

    def to_dict(self) -> dict[str, Any]:
        """Return the whole report, ready for `json.dumps`."""
        header, *rows = self._records()
        fields = {
            "benchmark": self.benchmark,
            "alpha": self.alpha,
            "verdict": self._verdict(),
            "table": [dict(zip(header, row, strict=True)) for row in rows],
            "overall": self.overall.to_dict(),
            "notes": self.notes,
        }
        converted: dict[str, Any] = text.for_json(fields)
        return converted

    def to_latex(self) -> str:
        """Return every model's row as a table for LaTeX's booktabs package."""
        return markup.latex_table(self._grid(len(self._names)))

    def to_html(self) -> str:
        """Return one self-contained page, which has the plots if Matplotlib is installed."""
        terms = (
            markup.element("dt", _HEADINGS[key]) + markup.element("dd", _MEANINGS[key])
            for key in self._columns
            if key in _MEANINGS
        )
        parts = [
            markup.element("p", self._verdict(), 'class="verdict"'),
            markup.element("p", self._setting()),
            markup.html_table(self._grid(_PAGE_ROWS)),
            f"<dl>{''.join(terms)}</dl>",
        ]
        if canvas.can_plot():
            for kind, chart in self._all_charts().items():
                parts += [
                    markup.element("h2", _CAPTIONS[kind]),
                    canvas.embedded(chart, _CAPTIONS[kind]),
                ]
        else:
            parts.append(markup.element("p", canvas.INSTALL_HINT))
        parts += [
            markup.element("h2", "Why these tests"),
            markup.html_list([*self._reasons, self._overall_line()]),
        ]
        if self._caveats:
            parts += [markup.element("h2", "Caveats"), markup.html_list(self._caveats)]
        return markup.html_page(self._title(), parts)

    def plot(self, kind: str = "ranking", *, ax: Axes | None = None) -> Axes:
        """Draw the "ranking", the "cumulative" lead of the best models, or the overall "null"."""
        charts = self._all_charts()
        return canvas.plot(charts[checks.choice("kind", kind, list(charts))], ax)

    def _all_charts(self) -> dict[str, canvas.Chart]:
        overall, charts = self.overall, dict(self._charts)
        if overall.null_distribution is not None:
            charts["null"] = NullChart(
                overall.null_distribution, overall.statistic, overall.pvalue, self.alpha
            )
        return charts

    def _records(self) -> list[Sequence[Any]]:
        columns = [values[self._order].tolist() for values in self._columns.values()]
        names = (self._names[model] for model in self._order)
        return [("model", *self._columns), *zip(names, *columns, strict=True)]

    def _grid(self, most: int) -> text.Grid:
        def row(model: Any) -> list[str]:
            cells = (_cell(key, values[model]) for key, values in self._columns.items())
            return [text.plain(self._names[model]), *cells]

        # The benchmark and the surest winner are shown even if they are not among the leaders.
        adjusted, rest = self._columns["adjusted_pvalue"], self._order[most:]
        surest = rest == np.nanargmin(adjusted)
        extra = rest[np.isnan(adjusted[rest]) | (surest & (adjusted[rest] <= self.alpha))]
        rows = [
            ["Model", *(_HEADINGS[key] for key in self._columns)],
            *map(row, self._order[:most]),
        ]
        if hidden := len(rest) - len(extra):
            rows.append([f"({hidden:,} more)", *[""] * len(self._columns)])
        numeric = [False, *(key not in ("test", "in_confidence_set") for key in self._columns)]
        return text.Grid([*rows, *map(row, extra)], numeric)

    def _title(self) -> str:
        return f"Does any model beat {checks.shown(self.benchmark)}?"

    def _setting(self) -> str:
        overall = self.overall
        better = "lower" if "mean_loss" in self._columns else "higher"
        members = f" The set has {text.percent(1 - self.alpha)} confidence." * (
            "in_confidence_set" in self._columns
        )
        return (
            f"{checks.counted(len(self._names) - 1, 'rival')}, "
            f"{checks.counted(overall.nobs, 'date')}, horizon {overall.details['horizon']}; "
            f"{better} {self._measure} is better.{members}"
        )

    def _verdict(self) -> str:
        adjusted = self._columns["adjusted_pvalue"][self._order]
        winners = self._order[adjusted <= self.alpha]
        benchmark, rivals = checks.shown(self.benchmark), len(self._names) - 1
        pvalue = text.pvalue(self.overall.pvalue)
        level = f"the {text.percent(self.alpha)} level (overall p-value {pvalue})"
        if len(winners) == 0:
            best = self._names[self._order[0]]
            leader = f"{checks.shown(best)} did best, but its lead could be luck."
            if np.isnan(adjusted[0]):
                leader = "No rival did better on average."
            return f"No. At {level}, no model clearly beats {benchmark}. {leader}"
        best = checks.shown(self._names[winners[0]])
        search = f", even allowing for the {rivals:,} models tried" * (rivals > 1)
        if not np.isnan(adjusted[: np.argmax(adjusted <= self.alpha)]).any():
            who = (
                f"{best} beats"
                if len(winners) == 1
                else f"{len(winners):,} models, led by {best}, beat"
            )
            return f"Yes. At {level}, {who} {benchmark}{search}."
        return (
            f"In principle. At {level}, the extra predictors of {best} do carry "
            f"information{search}. But estimating them cost more than they gained, so "
            f"{benchmark} did better on these dates."
        )

    def _overall_line(self) -> str:
        overall = self.overall
        draws = 0 if overall.null_distribution is None else len(overall.null_distribution)
        return (
            f"{overall.method}: statistic {text.number(overall.statistic)}, p-value "
            f"{text.pvalue(overall.pvalue)}, {checks.counted(draws, 'resample')}, seed "
            f"{overall.seed}."
        )

    def __repr__(self) -> str:
        heading = f"{self._title()}\n{text.paragraph(self._verdict())}"
        table = f"{text.table(self._grid(_PRINTED_ROWS))}\n{text.paragraph(self._setting())}"
        notes = (text.paragraph(note, "- ") for note in (self._overall_line(), *self.notes))
        return "\n\n".join([heading, table, "\n".join(notes)])

    def _repr_html_(self) -> str:
        return markup.notebook_block(
            [
                markup.element("strong", self._title()),
                markup.element("p", self._verdict()),
                markup.html_table(self._grid(_PRINTED_ROWS)),
                markup.html_list([self._setting(), self._overall_line(), *self.notes]),
            ]
        )
