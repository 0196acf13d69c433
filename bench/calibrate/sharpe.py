"""Sharpe ratios, on t(6) returns at different leverage that share half their variance."""

from functools import partial

import numpy as np

import outsample as oos
from bench.calibrate import RESAMPLES, Row, at_least, at_most

TESTS = ("`diebold_mariano`", "`spa`", "`compare`")
SET = "`model_confidence_set`"


def draw(n, rivals, ratio, edge, rng):
    shocks = rng.standard_t(6, (n, rivals + 2)) / np.sqrt(3)
    returns = ratio + shocks[:, :1] + shocks[:, 1:]
    returns[:, 1] += edge
    return oos.Losses.from_returns(returns * np.linspace(1, 3, rivals + 1), measure="sharpe")


def trial(n, rivals, ratio, edge, rng):
    data = draw(n, rivals, ratio, edge, rng)
    draws = {"n_resamples": RESAMPLES, "rng": rng}
    results = (
        oos.diebold_mariano(data, 0, 1),
        oos.spa(data, 0, **draws),
        oos.compare(data, 0, **draws).overall,
    )
    return dict(zip(TESTS, results, strict=True)) | {SET: oos.model_confidence_set(data, **draws)}


def size(n, rivals, ratio, quick=False):
    name = f"Size: ratios of {ratio}, n = {n:,}, m = {rivals}"
    targets = dict.fromkeys(TESTS, (0.025, 0.08)) | {SET: at_most(0.075)}
    return Row(name, partial(trial, n, rivals, ratio, 0), targets, quick=quick)


ROWS = [
    size(250, 1, 0.1, quick=True),
    size(120, 10, 0.3),
    size(1000, 10, 0.05),
    Row(
        "Power: 0.3 against 0.1, n = 250, m = 10",
        partial(trial, 250, 10, 0.1, 0.2),
        dict.fromkeys(TESTS, at_least(0.5)),
    ),
]
