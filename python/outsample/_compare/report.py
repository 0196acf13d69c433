"""The outcome of `compare`, as a table, as words, and as a page."""

from __future__ import annotations

from typing import Any

from outsample._base import checks
from outsample._base.deferred import axes, pd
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
    """The outcome of `compare`.

    Printing a report gives the verdict in words, any cautions, a table of the leading models, and a
    line that says how the data were read. Reports are created by `compare`, and not directly.

    Attributes
    ----------
    overall : Result
        The test on which the verdict rests.
    table : pandas.DataFrame
        Each model's mean loss, p-values and gain over the benchmark, with the best model first.
    alpha : float
        The significance level of the verdict.
    benchmark : hashable or None
        The name of the model to beat, if there is one.
    by_step : pandas.DataFrame or None
        For a `Panel`, each model's mean loss at each step ahead.
    by_series : pandas.DataFrame or None
        For a `Panel`, each model's mean loss in each series.
    diagnostics : pandas.DataFrame or None
        For forecasts, the checks of `diagnose`.
    notes : tuple of str
        The reasons for the choice of tests, and every caution and caveat.
    seed : int
        The seed of the random draws.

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
        """The test of whether any model beats the benchmark.

        If there is no benchmark, this is the model confidence set.
        """
        return self._record.overall

    @property
    def alpha(self) -> float:
        """The significance level of the verdict, the intervals and the confidence set."""
        return self._record.alpha

    @property
    def benchmark(self) -> Name:
        """The name of the model to beat, or None if there is no benchmark."""
        return self._record.benchmark

    @property
    def table(self) -> pd.DataFrame:
        """A frame with a row for each model, with the best model first.

        With a benchmark, it has the following columns. The benchmark's own p-values are NaN.

        - ``mean_loss``: the model's mean loss. For returns, the column is ``mean_return``, and
          with ``measure="sharpe"`` it holds the Sharpe ratio.
        - ``ratio``: that mean divided by the benchmark's. Where a ratio would mean nothing, as for
          returns, the column is their ``difference``.
        - ``test``, ``pvalue``: the test of this model alone against the benchmark, and its
          one-sided p-value.
        - ``adjusted_pvalue``: the p-value after allowing for the number of models tried.
        - ``in_confidence_set``: whether the model could be the best. The column is left out if
          there are too many models to compute the set quickly.
        - ``gain``, ``gain_lower``, ``gain_upper``: how much better the model did than the benchmark
          on average, and the ends of a confidence interval for that.
        - ``out_of_sample_r2``: under squared loss, one minus the ratio.

        Without a benchmark, the ratio is to the best model. It is followed by ``in_confidence_set``
        and by ``set_pvalue``, the model's p-value in the confidence set.

        A panel of several series adds ``series_won``, the number of series in which the model beats
        the benchmark. In the benchmark's own row, or if there is no benchmark, it counts the series
        in which the model beats all the others.
        """
        import pandas as pd

        frame = pd.DataFrame(
            dict(self._record.columns), name_index(self._record.names).rename("model")
        )
        return frame.iloc[self._record.order].copy()

    @property
    def by_step(self) -> pd.DataFrame | None:
        """A panel's mean losses, with a row for each step and a column for each model.

        It is None unless the data were a `Panel`.
        """
        return _frame(self._record.by_step, "step")

    @property
    def by_series(self) -> pd.DataFrame | None:
        """A panel's mean losses, with a row for each series and a column for each model.

        It is None unless the data were a `Panel`.
        """
        return _frame(self._record.by_series, "series")

    @property
    def diagnostics(self) -> pd.DataFrame | None:
        """The frame that `diagnose` gives for these forecasts, or None if the data were `Losses`.

        It is computed the first time that you ask for it.
        """
        closer = self._record.closer
        return None if closer is None else as_frame(closer.diagnostics, self._record.names)

    @property
    def notes(self) -> tuple[str, ...]:
        """The reasons for the choice of tests, followed by the cautions, remarks and caveats."""
        found = self._record
        return found.reasons + found.cautions + found.remarks + found.caveats

    @property
    def seed(self) -> int | None:
        """The seed of the random draws. Pass it as `rng` to repeat the report exactly."""
        return self.overall.seed

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain Python values, ready for `json.dumps`.

        Returns
        -------
        dict
            A dictionary with these keys:

            - ``benchmark``, ``alpha``, ``notes``: the attributes of the same names.
            - ``verdict``: the conclusion, in full sentences.
            - ``answer``: the conclusion as a label. With a benchmark it is "yes", "no" or "in
              principle". The last means that a nested model's extra predictors carry information,
              but that estimating their coefficients cost more than they gained. Without a benchmark
              it is "one best" or "several best". In either case it may instead be "too little
              evidence" or "check the input".
            - ``table``: a list with a dictionary for each row of `table`.
            - ``overall``: the overall test, as `Result.to_dict` gives it.
            - ``tested``: labelled facts about the run, such as its dates, loss and seed.
            - ``read_as``: a description of how the data were read.
            - ``cautions``: what could make the verdict misleading.
            - ``across``, ``by_step``, ``by_series``: for a panel only, the direction in which it
              was tested, and its mean losses at each step and in each series.
        """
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
        """Return the table of models as LaTeX.

        Returns
        -------
        str
            A ``tabular`` environment with a row for every model. It needs the booktabs package.
        """
        return markup.latex_table(cells.grid(self._record, len(self._record.names)))

    def to_html(self) -> str:
        """Return the report as a web page that needs no other files.

        Returns
        -------
        str
            The HTML of the page. It includes the plots if Matplotlib is installed.
        """
        return page.page(self._record)

    def plot(self, kind: str = "ranking", *, ax: axes.Axes | None = None) -> axes.Axes:
        """Draw one of the report's plots with Matplotlib.

        Parameters
        ----------
        kind : str, default "ranking"
            Which plot to draw. Asking for one that these data do not allow raises an error, which
            lists those that they do.

            - "ranking" shows the models in order of accuracy.
            - "cumulative" shows how the lead of the best models built up over time.
            - "null" marks the overall statistic on its distribution under the null hypothesis.
            - "by_step" shows a panel's losses at each step ahead.
            - "by_series" shows how the gains are spread over a panel's series.
            - "scorecard" shows where in a panel a model wins, if there are enough windows.
            - "bias" shows the forecasts' bias over time.
            - "coverage" shows how often forecasts of quantiles were breached.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the plot.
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
