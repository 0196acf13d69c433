"""The outcome of `compare`, as a table, as words, and as a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from outsample._base import checks
from outsample._base.nouns import Noun
from outsample._base.types import Name
from outsample._compare import cells, page, wording
from outsample._compare.findings import Findings
from outsample._data.dated import name_index
from outsample._dates.dates import as_index
from outsample._display import canvas, markup, text
from outsample._inference.result import Result
from outsample._inference.single.diagnose import as_frame
from outsample._reading.tables import Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PRINTED_ROWS = 15


def _frame(means: Table | None, rows: str) -> pd.DataFrame | None:
    import pandas as pd

    if means is None:
        return None
    index = as_index(means.labels).rename(rows)
    return pd.DataFrame(means.values, index, name_index(means.names), copy=True)


def _records(means: Table, rows: str) -> list[dict[str, object]]:
    return [
        {rows: label, "mean_losses": dict(zip(map(str, means.names), losses, strict=True))}
        for label, losses in zip(means.labels, means.values.tolist(), strict=True)
    ]


class Report(Noun[Findings]):
    """What `compare` found. It prints the verdict, cautions, leading models and what was read.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(200, 3)) * [1.0, 0.7, 1.1]
    >>> report = oos.compare(oos.Losses(errors**2, names=["old", "new", "other"]), "old", rng=1)
    >>> list(report.table.index), report.overall.pvalue < 0.05
    (['new', 'old', 'other'], True)
    >>> print(report.to_latex().splitlines()[0])
    \\begin{tabular}{lrrlrrlr}
    """

    def __init__(self, findings: Findings) -> None:
        self._record = findings

    @property
    def overall(self) -> Result:
        """The test of whether any model beats the benchmark or, with none, the confidence set."""
        return self._record.overall

    @property
    def alpha(self) -> float:
        """The level of the verdict and of the confidence set."""
        return self._record.alpha

    @property
    def benchmark(self) -> Name:
        """The name of the model to beat, or None."""
        return self._record.benchmark

    @property
    def table(self) -> pd.DataFrame:
        """One row for each model, best first. The benchmark's own p-values are NaN.

        The columns are `mean_loss` (or `mean_return`), `ratio` to the benchmark (`difference`
        where a ratio means nothing), the pairwise `test` and its one-sided `pvalue`,
        `adjusted_pvalue` for the search, `in_confidence_set` unless that was too costly, the
        `gain` over the benchmark with its interval from `gain_lower` to `gain_upper`, and under
        squared loss the `out_of_sample_r2`. With no benchmark, the ratio is to the best model, and
        `in_confidence_set` and `set_pvalue` follow. A panel of several series adds `series_won`:
        in how many the model beats the benchmark or, for the benchmark or with none, all others.
        """
        import pandas as pd

        frame = pd.DataFrame(
            dict(self._record.columns), name_index(self._record.names).rename("model")
        )
        return frame.iloc[self._record.order].copy()

    @property
    def by_step(self) -> pd.DataFrame | None:
        """For a `Panel`, the mean losses as steps x models, and otherwise None."""
        return _frame(self._record.by_step, "step")

    @property
    def by_series(self) -> pd.DataFrame | None:
        """For a `Panel`, the mean losses as series x models, and otherwise None."""
        return _frame(self._record.by_series, "series")

    @property
    def diagnostics(self) -> pd.DataFrame | None:
        """The frame of `diagnose`, which is worked out when first asked for. None for `Losses`."""
        closer = self._record.closer
        return None if closer is None else as_frame(closer.diagnostics, self._record.names)

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each test was chosen, then the cautions, remarks on the data, and finer points."""
        found = self._record
        return found.reasons + found.cautions + found.remarks + found.caveats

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
            "answer": self._record.answer(),
            "tested": dict(self._record.tested),
        }
        if self._record.across is not None:
            fields["across"] = self._record.across
        for key, means in (("step", self._record.by_step), ("series", self._record.by_series)):
            if means is not None:
                fields[f"by_{key}"] = _records(means, key)
        fields["read_as"] = wording.read_as(self._record)
        fields["cautions"] = self._record.cautions
        return text.json_fields(fields)

    def to_latex(self) -> str:
        """Return every model's row as a table for LaTeX's booktabs package."""
        return markup.latex_table(cells.grid(self._record, len(self._record.names)))

    def to_html(self) -> str:
        """Return one self-contained page, which has the plots if Matplotlib is installed."""
        return page.page(self._record)

    def plot(self, kind: str = "ranking", *, ax: Axes | None = None) -> Axes:
        """Draw the "ranking", the "cumulative" lead of the best models, or the overall "null".

        A panel adds "by_step", the loss at each step, and "by_series", the spread of the gains,
        and with enough windows the "scorecard". Forecasts add their "bias" over time, and
        quantiles their "coverage".
        """
        charts = page.all_charts(self._record)
        if not (isinstance(kind, str) and kind in charts):
            charts |= page.closer_charts(self._record)
        return canvas.plot(charts[checks.choice("kind", kind, list(charts))], ax)

    def __repr__(self) -> str:
        found = self._record
        heading = f"{wording.title(found)}\n{text.paragraph(wording.verdict(found))}"
        # The R-squared is one less the ratio, and a terminal has no room for both.
        rows = text.table(cells.grid(found, _PRINTED_ROWS, ["out_of_sample_r2", "series_won"]))
        cautions = [text.paragraph(caution, "Caution: ") for caution in found.cautions]
        series = f"{wording.series_won(found, _PRINTED_ROWS)} {wording.clear_series(found)}".strip()
        below = (wording.setting(found), series)
        table = "\n".join([rows, *(text.paragraph(line) for line in below if line)])
        last = "\n".join(map(text.paragraph, wording.last_lines(found)))
        return "\n\n".join([heading, *cautions, table, last])

    def _repr_html_(self) -> str:
        found = self._record
        return markup.notebook_block(
            [
                markup.element("strong", wording.title(found)),
                markup.element("p", wording.verdict(found)),
                *(markup.element("p", f"Caution: {caution}") for caution in found.cautions),
                markup.html_table(cells.grid(found, _PRINTED_ROWS)),
                markup.html_list(
                    filter(
                        None,
                        [
                            wording.setting(found),
                            wording.clear_series(found),
                            *wording.last_lines(found),
                        ],
                    )
                ),
            ]
        )
