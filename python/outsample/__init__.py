"""Is this forecast really better, or was it luck?

Wrap your numbers in `Losses`, `Forecasts` or `Panel`, or make forecasts with `backtest`. Then call
`compare`, which picks the tests that are valid, or call a test yourself. The examples in the
docstrings assume `import numpy as np` and `import outsample as oos`.
"""

from outsample import _stored, datasets, processes
from outsample._base.validity import ValidityWarning
from outsample._base.version import __version__ as __version__
from outsample._compare.compare import compare
from outsample._compare.report import Report
from outsample._data.forecasts import Forecasts
from outsample._data.losses import Losses
from outsample._data.panels.panel import Panel
from outsample._inference.blocks import bootstrap_indices, optimal_block_length
from outsample._inference.hac import HAC, long_run_variance
from outsample._inference.pairs.clark_west import chong_hendry, clark_west
from outsample._inference.pairs.diebold_mariano import diebold_mariano
from outsample._inference.pairs.fluctuation import fluctuation
from outsample._inference.pairs.giacomini_white import giacomini_white
from outsample._inference.pairs.multi_horizon import multi_horizon
from outsample._inference.pairs.scorecard import scorecard
from outsample._inference.refitting.ccs import chao_corradi_swanson
from outsample._inference.refitting.coefficients import bootstrap_coefficients
from outsample._inference.refitting.icm import icm
from outsample._inference.refitting.nested import nested_test
from outsample._inference.refitting.recursive_reality_check import recursive_reality_check
from outsample._inference.result import Result
from outsample._inference.single.coverage import coverage
from outsample._inference.single.diagnose import diagnose
from outsample._inference.single.errors import mincer_zarnowitz, unbiasedness
from outsample._inference.single.pesaran_timmermann import pesaran_timmermann
from outsample._inference.universe.confidence_set import model_confidence_set
from outsample._inference.universe.spa import reality_check, spa
from outsample._inference.universe.step_m import step_m
from outsample._losses.choice import Scaled
from outsample._losses.parametric import Expectile, Huber, Linex, Pinball
from outsample._models.backtest import Backtest, backtest
from outsample._models.estimator import Estimator
from outsample._models.linear import Average, Linear, subsets
from outsample._models.nonlinear import Nonlinear
from outsample._reading.files.table import read_table
from outsample._simulation import Simulation, simulate

__all__ = [
    "HAC",
    "Average",
    "Backtest",
    "Estimator",
    "Expectile",
    "Forecasts",
    "Huber",
    "Linear",
    "Linex",
    "Losses",
    "Nonlinear",
    "Panel",
    "Pinball",
    "Report",
    "Result",
    "Scaled",
    "Simulation",
    "ValidityWarning",
    "backtest",
    "bootstrap_coefficients",
    "bootstrap_indices",
    "chao_corradi_swanson",
    "chong_hendry",
    "clark_west",
    "compare",
    "coverage",
    "datasets",
    "diagnose",
    "diebold_mariano",
    "fluctuation",
    "giacomini_white",
    "icm",
    "long_run_variance",
    "mincer_zarnowitz",
    "model_confidence_set",
    "multi_horizon",
    "nested_test",
    "optimal_block_length",
    "pesaran_timmermann",
    "processes",
    "read_table",
    "reality_check",
    "recursive_reality_check",
    "scorecard",
    "simulate",
    "spa",
    "step_m",
    "subsets",
    "unbiasedness",
]

_stored.register({name: globals()[name] for name in __all__})
