"""The names that pickles use, kept apart from where the code lives.

Public classes and functions pickle under `outsample`, and the records inside them under this
module, so files can move freely. The module paths and states of version 0.1.0 are mapped here.
"""

import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from outsample._base.messages import Message, Note, Setting
from outsample._base.nouns import UPGRADES, opened
from outsample._base.types import FrozenDict
from outsample._compare.closer import CloserLook
from outsample._compare.findings import Findings
from outsample._compare.report import Report
from outsample._data import profiles
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.cells import Cells
from outsample._data.panels.shape import Shape
from outsample._data.panels.totals import PanelScores
from outsample._data.records import Breakdown, Chunks, Predictions, Scores
from outsample._display import by_group, charts, soundness
from outsample._display.gains import GainChart
from outsample._inference.adjusted import AdjustedResult, Rivals
from outsample._inference.result import Words
from outsample._inference.universe.confidence_set import ConfidenceSetResult
from outsample._inference.universe.spa import SpaResult
from outsample._inference.universe.step_m import StepMResult
from outsample._models.backtest import Backtest
from outsample._models.design import Design
from outsample._models.estimator import Learner
from outsample._models.fits import Fits
from outsample._models.fitting_losses import TracedLoss
from outsample._models.linear import Average, Linear, Regression
from outsample._models.nonlinear import Curve
from outsample._models.tapes import Original
from outsample._reading.panels.keys import Key
from outsample._reading.panels.samples import Sample
from outsample._reading.panels.timing import Timing
from outsample._reading.roles import Roles
from outsample._reading.tables import Table

# Every private class that a pickle can hold. Never rename one, and give new fields defaults.
RECORDS: list[type] = [
    *(FrozenDict, Message, Note, Setting),
    *(Table, Scores, Predictions, Chunks, Breakdown),
    *(profiles.Fit, profiles.Profile, profiles.Profiles, profiles.TailShare, CloserLook),
    *(Cells, Key, Roles, Sample, Timing, PanelScores, Shape),
    *(by_group.SeriesChart, by_group.StepChart),
    *(
        soundness.BiasChart,
        soundness.CoverageChart,
        soundness.RunningChart,
        soundness.ScorecardChart,
    ),
    *(Design, Regression, Curve, Learner, Original, TracedLoss, Fits),
    *(Words, Rivals, AdjustedResult, SpaResult, StepMResult, ConfidenceSetResult, Findings),
    *(charts.ChiSquaredChart, charts.CumulativeChart, charts.ForecastChart),
    *(charts.MomentsChart, charts.PathChart, charts.RankingChart, GainChart),
]

# Version 0.1.0 pickled by module path. These are the ones that have gone, by package.
_MOVED_MODULES = {
    "_inputs": "forecasts loss_functions losses tables files files.table",
    "_inference": "ccs clark_west confidence_set diebold_mariano fluctuation giacomini_white icm "
    "nested recursive_reality_check search spa step_m",
    "_reporting": "compare report",
}


def _losses(**fields: Any) -> Scores | Chunks:
    if "load" in fields:
        return Chunks(load=fields["load"], keys=fields["keys"], horizon=fields["horizon"])
    return Scores(**fields)


def _fits(models: list[Linear | Average], **fields: Any) -> Fits:
    return Fits(models=[opened(m) if isinstance(m, Linear) else m for m in models], **fields)


def register(public: Mapping[str, object]) -> None:
    """Give everything its lasting name, and answer to the old ones."""
    for value in public.values():
        if not isinstance(value, ModuleType):
            value.__module__ = "outsample"
    for record in RECORDS:
        record.__module__ = __name__
        globals()[record.__name__] = record
    UPGRADES.update({Losses: _losses, Forecasts: Predictions, Backtest: _fits})
    UPGRADES.update({Linear: Regression, Report: Findings})
    known = {record.__name__: record for record in RECORDS} | dict(public, ChunkedLosses=Losses)
    for package, modules in _MOVED_MODULES.items():
        for path in (package, *(f"{package}.{module}" for module in modules.split())):
            stand_in = ModuleType(f"outsample.{path}")
            vars(stand_in).update(known, __path__=[])
            sys.modules.setdefault(stand_in.__name__, stand_in)
