"""The result of a test on the largest of several models' statistics."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from outsample import _core
from outsample._base.types import Name
from outsample._data.records import Predictions, Scores
from outsample._display.canvas import Chart
from outsample._inference import requirements
from outsample._inference.adjusted import AdjustedResult, Rivals
from outsample._inference.look import checks as look
from outsample._inference.look import lead as leads
from outsample._inference.refitting.conditions import resampling_details
from outsample._inference.result import Words, counted_failures, simulated
from outsample._models.fits import Fits


class Maximum(NamedTuple):
    run: Predictions
    benchmark: int
    rivals: list[int]
    outcome: _core.NestedOutcome | _core.RecursiveOutcome  # a NaN statistic marks a copy
    seed: int
    scheme: str = ""  # of forecasts made elsewhere
    losses: Scores | None = None  # unless they are the squared errors

    @property
    def leader(self) -> int:
        """The place among the rivals of the one with the largest statistic."""
        statistics = self.outcome.statistics
        return int(np.argmax(np.where(np.isnan(statistics), -np.inf, statistics)))

    @property
    def leader_name(self) -> Name:
        return self.run.table.names[self.rivals[self.leader]]

    def cautions(self) -> list[str]:
        model = self.rivals[self.leader]
        if self.losses is None:
            lead = leads.of_squared_errors(self.run, self.benchmark, model)
        else:
            reference, name = self.losses.table.values.T, self.run.table.names[self.benchmark]
            lead = leads.of_column(self.losses, reference[self.benchmark], name, model, won=False)
        return look.as_warnings(look.findings(lead))

    def result(
        self,
        method: str,
        words: Words,
        charts: Mapping[str, Chart],
        warnings: Sequence[str],
        details: Mapping[str, object],
    ) -> AdjustedResult:
        run, outcome, names = self.run, self.outcome, self.run.table.names
        copies = np.isnan(outcome.statistics)
        null, failed, notes = counted_failures(
            np.zeros(0) if copies.all() else outcome.null_distribution
        )
        if copies.any():
            copy = names[self.rivals[int(np.argmax(copies))]]
            notes.append(requirements.identical_note(copy, names[self.benchmark]))
        return AdjustedResult(
            statistic=0.0 if copies.all() else float(outcome.statistics[self.leader]),
            pvalue=float(outcome.pvalues[self.leader]),
            method=method,
            nobs=len(run.actual),
            details={
                "benchmark": names[self.benchmark],
                "model": self.leader_name,
                "n_models": len(self.rivals),
                "horizon": run.horizon,
                "scheme": run.design.scheme if isinstance(run, Fits) else self.scheme,
                "failed_resamples": failed,
                **resampling_details(outcome),
                **details,
            },
            notes=(*run.caveats(), *notes, *warnings, *self.cautions()),
            _words=words,
            _charts=charts,
            _rivals=Rivals(names, np.array(self.rivals)),
            _pvalues=outcome.pvalues,
            **simulated(null, self.seed),
        )
