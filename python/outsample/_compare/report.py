"""The outcome of `compare`, as a table, as words, and as a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._base.nouns import Noun
from outsample._base.types import Name
from outsample._compare import wording
from outsample._compare.findings import Findings
from outsample._data.dated import name_index
from outsample._display import canvas, markup, text
from outsample._display.charts import NullChart
from outsample._inference.result import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PRINTED_ROWS, _PAGE_ROWS = 15, 100
_CAPTIONS = {
    "ranking": "The models in order",
    "cumulative": "When the lead was earned",
    "null": "Could it be luck?",
}


class Report(Noun[Findings]):
    """What `compare` found. Printing it gives the verdict, the leading models and the reasons.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(200, 3)) * [1.0, 0.7, 1.1]
    >>> report = oos.compare(oos.Losses(errors**2, names=["old", "new", "other"]), "old", rng=1)
    >>> list(report.table.index), report.overall.pvalue < 0.05
    (['new', 'old', 'other'], True)
    >>> print(report.to_latex().splitlines()[0])
    \\begin{tabular}{lrrlrrl}
    """

    def __init__(self, findings: Findings) -> None:
        self._record = findings

    @property
    def overall(self) -> Result:
        """The test of whether any model beats the benchmark."""
        return self._record.overall

    @property
    def alpha(self) -> float:
        """The level of the verdict and of the confidence set."""
        return self._record.alpha

    @property
    def benchmark(self) -> Name:
        """The name of the model to beat."""
        return self._record.benchmark

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model, best first. The benchmark's own p-values are NaN.

        The columns are `mean_loss` (or `mean_return`), `ratio` to the benchmark (`difference`
        where a ratio means nothing), the pairwise `test` and its one-sided `pvalue`,
        `adjusted_pvalue` for the search, and `in_confidence_set` unless that was too costly.
        """
        import pandas as pd

        frame = pd.DataFrame(
            dict(self._record.columns), name_index(self._record.names).rename("model")
        )
        return frame.iloc[self._record.order].copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each test was chosen, and then the caveats."""
        return self._record.reasons + self._record.caveats

    @property
    def seed(self) -> int | None:
        """Pass it as `rng` to repeat the report exactly."""
        return self.overall.seed

    def to_dict(self) -> dict[str, Any]:
        """Return the whole report, ready for `json.dumps`."""
        header, *rows = self._record.rows()
        fields = {
            "benchmark": self.benchmark,
            "alpha": self.alpha,
            "verdict": wording.verdict(self._record),
            "table": [dict(zip(header, row, strict=True)) for row in rows],
            "overall": self.overall.to_dict(),
            "notes": self.notes,
        }
        return text.json_fields(fields)

    def to_latex(self) -> str:
        """Return every model's row as a table for LaTeX's booktabs package."""
        return markup.latex_table(wording.grid(self._record, len(self._record.names)))

    def to_html(self) -> str:
        """Return one self-contained page, which has the plots if Matplotlib is installed."""
        terms = (
            markup.element("dt", wording.HEADINGS[key])
            + markup.element("dd", wording.MEANINGS[key])
            for key in self._record.columns
            if key in wording.MEANINGS
        )
        parts = [
            markup.element("p", wording.verdict(self._record), 'class="verdict"'),
            markup.element("p", wording.setting(self._record)),
            markup.html_table(wording.grid(self._record, _PAGE_ROWS)),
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
            markup.html_list([*self._record.reasons, wording.overall_line(self._record)]),
        ]
        if self._record.caveats:
            parts += [markup.element("h2", "Caveats"), markup.html_list(self._record.caveats)]
        return markup.html_page(wording.title(self._record), parts)

    def plot(self, kind: str = "ranking", *, ax: Axes | None = None) -> Axes:
        """Draw the "ranking", the "cumulative" lead of the best models, or the overall "null"."""
        charts = self._all_charts()
        return canvas.plot(charts[checks.choice("kind", kind, list(charts))], ax)

    def _all_charts(self) -> dict[str, canvas.Chart]:
        overall, charts = self.overall, dict(self._record.charts)
        if overall.null_distribution is not None:
            charts["null"] = NullChart(
                overall.null_distribution, overall.statistic, overall.pvalue, self.alpha
            )
        return charts

    def __repr__(self) -> str:
        heading = f"{wording.title(self._record)}\n{text.paragraph(wording.verdict(self._record))}"
        rows = text.table(wording.grid(self._record, _PRINTED_ROWS))
        table = f"{rows}\n{text.paragraph(wording.setting(self._record))}"
        notes = (
            text.paragraph(note, "- ") for note in (wording.overall_line(self._record), *self.notes)
        )
        return "\n\n".join([heading, table, "\n".join(notes)])

    def _repr_html_(self) -> str:
        return markup.notebook_block(
            [
                markup.element("strong", wording.title(self._record)),
                markup.element("p", wording.verdict(self._record)),
                markup.html_table(wording.grid(self._record, _PRINTED_ROWS)),
                markup.html_list(
                    [wording.setting(self._record), wording.overall_line(self._record), *self.notes]
                ),
            ]
        )
