"""What the tests of a search over many models report in common."""

from typing import Any

import numpy as np

from outsample._base import checks
from outsample._base.types import Flags, Floats
from outsample._data.records import Chunks, Predictions, Scores
from outsample._display import text
from outsample._display.charts import RankingChart
from outsample._inference import requirements
from outsample._inference.hypotheses import benchmark_text, search_words
from outsample._inference.look import checks as look
from outsample._inference.result import Words
from outsample._inference.universe.chunks import scan_chunks
from outsample._inference.universe.scan import Recipe, Scan, scan_table
from outsample._losses.loss import LossLike


class Search:
    """A finished scan, seen as rivals and a benchmark."""

    def __init__(
        self,
        data: Scores | Predictions | Chunks,
        benchmark: Any,
        loss: LossLike,
        recipe: Recipe,
        test: str,
    ) -> None:
        if isinstance(data, Chunks):
            scan = scan_chunks(data, benchmark, recipe, test)
        else:
            scan = scan_table(data, benchmark, loss, recipe, test)
        self.scan: Scan = scan
        self.horizon = data.horizon
        self.rivals = scan.rivals
        self.gains, self.errors, self.statistics = scan.summaries
        self.constant = self.errors == 0
        self.leader = int(
            np.argmax(np.where(self.constant & (self.gains == 0), -np.inf, self.statistics))
        )
        self.notes = [*scan.notes, *self._constant_notes()]
        self.notes += requirements.warn_if_recursive(
            data, test, "recursive_reality_check or nested_test"
        )

    def stepped_down(self) -> Floats:
        """Return adjusted p-values, in which a constant differential counts only if positive."""
        assert self.scan.resampled.steps is not None
        inert = self.constant & (self.gains <= 0)
        pvalues = self.scan.resampled.steps.pvalues(np.where(inert, np.nan, self.statistics))
        return pvalues if self.scan.floors is None else np.maximum(pvalues, self.scan.floors)

    def least_pvalue(self) -> float:
        return 0.0 if self.scan.floors is None else float(self.scan.floors.min())

    def cautions(self, won: bool) -> list[str]:
        """Look at the leading rivals' gains, and warn of what is found."""
        scan = self.scan
        if scan.losses is None or scan.reference is None:
            return []
        leader = self.leader if won else int(np.argmax(self.gains))
        columns = self.rivals.columns
        return look.as_warnings(
            look.among_rivals(scan.losses, scan.reference, scan.benchmark, columns[leader], won)
        )

    def _constant_notes(self) -> list[str]:
        benchmark = benchmark_text(self.scan.benchmark)
        notes = []
        for found, what in (
            (self.gains == 0, f"identical to {benchmark}, which is no evidence either way"),
            (self.gains > 0, f"better than {benchmark} by a constant, so the variance is zero"),
        ):
            rivals = np.flatnonzero(self.constant & found)
            if len(rivals):
                others = f" and {len(rivals) - 1:,} more are" if len(rivals) > 1 else " is"
                name = text.capital(checks.model_name(self.rivals.name(rivals[0])))
                notes.append(f"{name}{others} {what}.")
        return notes

    def words(self) -> Words:
        scan = self.scan
        return search_words(
            scan.benchmark, len(self.gains), self.rivals.name(self.leader), scan.measure, scan.sign
        )

    def details(self) -> dict[str, object]:
        scan, recipe = self.scan, self.scan.recipe
        return {
            "benchmark": scan.benchmark,
            f"benchmark_mean_{'loss' if scan.sign > 0 else 'return'}": scan.benchmark_mean,
            "n_models": len(self.gains),
            "most_significant": self.rivals.name(self.leader),
            "horizon": self.horizon,
            "studentize": recipe.studentize,
            "bootstrap": recipe.bootstrap,
            "block_length": recipe.block_length,
        }

    def means(self) -> Floats:
        return self.scan.benchmark_mean - self.scan.sign * self.gains

    def ranking(
        self, marked: Flags | None = None, marks: tuple[str, str] = ("", "Model")
    ) -> RankingChart:
        scan = self.scan
        benchmark = ("as given" if scan.benchmark is None else scan.benchmark, scan.benchmark_mean)
        return RankingChart.of(
            self.rivals.name, self.means(), scan.sign, scan.measure, marked, marks, benchmark
        )
