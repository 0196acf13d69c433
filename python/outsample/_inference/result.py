"""What every test returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import numpy as np

from outsample import _core
from outsample._base import checks
from outsample._base.types import Floats, FrozenDict, read_only
from outsample._display import canvas, markup, text
from outsample._display.charts import NullChart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVELS = (0.10, 0.05, 0.01)


class Words(NamedTuple):
    """A test's hypotheses, as clauses that name the models."""

    null: str
    alternative: str
    finding: str = ""  # what a rejection shows, if that is more than the alternative
    context: str = ""  # a sentence that holds either way
    conclusion: str = ""  # replaces the usual one


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The outcome of a test. Printing it gives the hypotheses and the conclusion in words.

    Attributes
    ----------
    statistic, pvalue : float
    method : str
        The test's name.
    alternative : {"greater", "less", "two-sided"}
        "greater" means that a large statistic rejects, and that the model beats the benchmark.
    nobs : int
        The number of forecasts, or of cases.
    critical_values : mapping
        The statistic at which the test starts to reject, for the levels 0.10, 0.05 and 0.01.
    null_distribution : array or None
        The simulated statistics, if there were draws.
    seed : int or None
        Pass it as `rng` to repeat the result exactly.
    details : mapping
        What the test chose and measured, such as the bandwidth or the block length.
    notes : tuple of str
        Caveats, including the text of any warning.

    Examples
    --------
    >>> losses = oos.Losses({"old": [4, 5, 7, 4, 6, 5, 3, 6], "new": [3, 5, 4, 3, 4, 4, 4, 5]})
    >>> result = oos.diebold_mariano(losses, "old", "new")
    >>> round(result.pvalue, 3), result.details["mean_differential"]
    (0.05, 1.0)
    """

    statistic: float
    pvalue: float
    method: str
    nobs: int
    critical_values: Mapping[float, float]
    details: Mapping[str, Any]
    alternative: str = "greater"
    null_distribution: Floats | None = None
    seed: int | None = None
    notes: tuple[str, ...] = ()
    _words: Words
    _charts: Mapping[str, canvas.Chart]
    _of_cases: bool = False  # whether `nobs` counts cases, which have no horizon, lags or blocks

    def __post_init__(self) -> None:
        draws = self.null_distribution
        vars(self).update(
            critical_values=FrozenDict(self.critical_values),
            details=FrozenDict(self.details),
            null_distribution=None if draws is None else read_only(draws),
        )

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_dict(self) -> dict[str, Any]:
        """Return everything but the null distribution, ready for `json.dumps`.

        Examples
        --------
        >>> losses = oos.Losses({"old": [4, 5, 7, 4, 6, 5, 3, 6], "new": [3, 5, 4, 3, 4, 4, 4, 5]})
        >>> oos.diebold_mariano(losses, "old", "new").to_dict()["nobs"]
        8
        """
        names = ("method", "statistic", "pvalue", "alternative", "nobs", "critical_values", "seed")
        fields = {name: getattr(self, name) for name in (*names, "details", "notes")}
        words = {"null_hypothesis": self._words.null, "conclusion": self._conclusion()}
        return text.json_fields(fields | words | self._extra_fields())

    def plot(self, kind: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the result and return the Matplotlib axes.

        `kind` is "null" (the null distribution), "cumulative" (loss differences over time),
        "path" (`fluctuation`), "ranking" (tests of many models) or "moments" (`icm`). Each test
        has some of them, and by default draws its most telling one.

        Examples
        --------
        >>> losses = oos.Losses({"old": [4, 5, 7, 4, 6, 5, 3, 6], "new": [3, 5, 4, 3, 4, 4, 4, 5]})
        >>> ax = oos.diebold_mariano(losses, "old", "new").plot()
        """
        charts = dict(self._charts)
        if self.null_distribution is not None:
            null = NullChart(self.null_distribution, self.statistic, self.pvalue)
            charts = (
                charts | {"null": null}
                if self._plots_own_chart_first()
                else {"null": null} | charts
            )
        kind = next(iter(charts)) if kind is None else checks.choice("kind", kind, list(charts))
        return canvas.plot(charts[kind], ax)

    def _plots_own_chart_first(self) -> bool:
        return "path" in self._charts or "moments" in self._charts

    def _extra_fields(self) -> dict[str, object]:
        return {}

    def _listing(self) -> text.Grid | None:
        return None

    def _conclusion(self) -> str:
        words = self._words
        finding = words.finding or words.alternative
        if words.conclusion:
            verdict = words.conclusion
        elif self.pvalue <= 0.05:
            level = "1%" if self.pvalue <= 0.01 else "5%"
            verdict = f"The null is rejected at the {level} level: {finding}."
        elif self.pvalue <= 0.10:
            verdict = f"The null is rejected at 10% but not at 5%: weak evidence that {finding}."
        else:
            verdict = (
                f"The null is not rejected: there is no clear evidence that {words.alternative}."
            )
        return f"{verdict} {words.context}".rstrip()

    def _rows(self) -> list[tuple[str, str]]:
        sample = [checks.counted(self.nobs, "forecast")]
        sample += [
            f"{key.replace('_', ' ')} {self.details[key]:.4g}"
            for key in ("horizon", "bandwidth", "block_length")
            if key in self.details
        ]
        if self._of_cases:
            sample = [checks.counted(self.nobs, "case")]
        if self.null_distribution is not None:
            sample += [checks.counted(len(self.null_distribution), "draw"), f"seed {self.seed}"]
        return [
            ("Null", self._words.null),
            ("Alternative", self._words.alternative),
            ("Statistic", text.number(self.statistic)),
            ("p-value", text.pvalue(self.pvalue)),
            ("Based on", ", ".join(sample)),
        ]

    def __repr__(self) -> str:
        rows = "\n".join(text.paragraph(value, f"  {label:<13}") for label, value in self._rows())
        parts = [f"{self.method}\n{rows}", text.paragraph(self._conclusion())]
        if listing := self._listing():
            parts.append(text.table(listing))
        return "\n\n".join(parts + [text.paragraph(note, "Note: ") for note in self.notes])

    def _repr_html_(self) -> str:
        listing = self._listing()
        return markup.notebook_block(
            [
                markup.element("strong", self.method),
                markup.html_table(text.Grid(self._rows(), (False, False)), header=False),
                markup.element("p", self._conclusion()),
                markup.html_table(listing) if listing else "",
                markup.html_list(self.notes),
            ]
        )


class Simulated(TypedDict):
    null_distribution: Floats | None
    seed: int
    critical_values: dict[float, float]


def simulated(null_distribution: Floats, seed: int) -> Simulated:
    """Return the fields of a result that come from its draws."""
    critical = _core.critical_values(null_distribution)
    return {
        "null_distribution": null_distribution if len(null_distribution) else None,
        "seed": seed,
        "critical_values": dict(zip(LEVELS, critical, strict=True)),
    }


def counted_failures(null_distribution: Floats) -> tuple[Floats, int, list[str]]:
    """Count the resamples that gave no statistic as extreme, which is conservative."""
    failed = ~(null_distribution < np.inf)
    count = int(failed.sum())
    note = (
        f"In {count:,} of {len(failed):,} resamples the fit or the statistic was unbounded. They "
        "count as more extreme than the data, which can only raise the p-value."
    )
    return np.where(failed, np.inf, null_distribution), count, [note] if count else []
