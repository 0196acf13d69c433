"""Searches as people run them. Their models are much alike, which changes what can be skipped."""

import itertools

import numpy as np
import pandas as pd

import outsample as oos


def hansen_subsets():
    """Absolute errors of a random walk for inflation, and of 3,303 regressions, five quarters on.

    The design is Hansen's (2005): every subset of up to 3 of 27 regressors, on a rolling window of
    32 quarters. The regressors come from the data that ship with the library.
    """
    macro = oos.datasets.us_macro()
    logs = np.log(macro[["cpi", "realgdp", "realcons", "realinv", "realgovt", "realdpi", "m1"]])
    levels = macro[["tbilrate", "unemp"]]
    latest = pd.concat(
        [logs["cpi"].diff(4).rename("inflation"), logs.diff(), levels.diff()], axis=1
    )
    data = pd.concat(
        [latest, latest.shift().add_suffix(" before"), levels.add_suffix(" level")], axis=1
    )
    data = data.assign(
        constant=1.0, **{f"Q{q}": 1.0 * (data.index.quarter == q) for q in range(1, 5)}
    )
    bare = oos.Linear({}, intercept=False)
    models = {"walk": oos.Linear({}, intercept=False, offset="inflation")}
    models |= oos.subsets(list(data), [1, 2, 3], base=bare)
    run = oos.backtest(
        data.dropna(), "inflation", models, train=37, horizon=5, scheme="rolling", window=32
    )
    return run.losses("absolute")


def moving_average_rules(days=2500):
    """Daily returns of cash, and of following or fading many crossings of two moving averages."""
    longest, bands = 250, (0.0, 0.005, 0.01, 0.02)
    rng = np.random.default_rng(0)
    returns = 0.007 * rng.standard_t(4, longest + days)
    totals = np.cumsum(np.exp(np.cumsum(returns)))
    today = np.arange(longest - 1, len(returns) - 1)
    average = {span: (totals[today] - totals[today - span]) / span for span in range(1, longest)}
    following = []
    for fast, slow, band in itertools.product(range(1, 21), range(21, longest, 6), bands):
        gap = average[fast] / average[slow] - 1
        following.append(np.sign(gap) * (np.abs(gap) > band) * returns[today + 1])
    rules = np.column_stack([earned for earned in following if earned.any()])
    return oos.Losses.from_returns(np.column_stack([np.zeros(days), rules, -rules]))
