"""A report's table as text, with the meaning of each column."""

from collections.abc import Collection

import numpy as np

from outsample._base.types import Floats, Positions
from outsample._compare.findings import Findings
from outsample._data import sharpe
from outsample._display import text
from outsample._reading.tables import Table

# The columns that are shown. An interval's two ends share a cell, under the lower one's key.
_HEADINGS = {
    "mean_loss": "Mean loss",
    "mean_return": "Mean return",
    "ratio": "Ratio",
    "difference": "Difference",
    "test": "Pairwise test",
    "pvalue": "p-value",
    "adjusted_pvalue": "Adjusted p",
    "in_confidence_set": "In set",
    "set_pvalue": "Set p-value",
    "gain_lower": "Gain's interval",
    "out_of_sample_r2": "R-squared",
    "series_won": "Series won",
}
_MEANINGS = {
    "ratio": "The model's mean loss over {0}'s. Below 1 is better.",
    "difference": "The model's mean less {0}'s.",
    "pvalue": "How often luck alone would give so large a lead over {0}, had this been the only "
    "model tried. Smaller is stronger evidence.",
    "adjusted_pvalue": "The same, allowing for all the models that were tried. Trust this one.",
    "in_confidence_set": "Whether the model could be the best of all. One with very erratic "
    "results can stay in the set despite a poor average.",
    "set_pvalue": "How well the data fit this model's being the best. Small values rule it out.",
    "gain_lower": "The range in which the model's true advantage over {0} lies, with {1} "
    "confidence. Above zero is better. It does not allow for the other models tried.",
    "out_of_sample_r2": "The share of {0}'s squared error that the model removed, out of sample.",
    "series_won": "In how many series the model has a lower mean loss than {2}.",
}
_MOST_DECIMALS = 9


def _heading(found: Findings, key: str) -> str:
    is_ratio = key == "mean_return" and found.measure == sharpe.MEASURE
    return found.measure if is_ratio else _HEADINGS[key]


def meanings(found: Findings) -> list[tuple[str, str]]:
    reference = "the best model" if found.benchmark is None else "the benchmark"
    beaten = "the benchmark, or the benchmark than every rival"
    words = (
        reference,
        text.percent(1 - found.alpha),
        "any other" if found.benchmark is None else beaten,
    )
    return [
        (_HEADINGS[key], _MEANINGS[key].format(*words)) for key in found.columns if key in _MEANINGS
    ]


def _decimals(ratios: Floats) -> int:
    """Return enough decimals to show the typical gap between these ratios, and each gap from 1."""
    gaps = np.diff(np.unique(ratios))
    leads = np.abs(ratios[ratios != 1] - 1)
    if not (len(gaps) and np.isfinite(gaps).all()):
        return 3
    finest = min(np.median(gaps), leads.min(initial=1))
    return int(np.clip(np.ceil(-np.log10(finest)), 3, _MOST_DECIMALS))


def _column(found: Findings, key: str, shown: Positions) -> list[str]:
    values = found.columns[key][shown]
    if key == "in_confidence_set":
        return ["yes" if member else "no" for member in values]
    if key == "test":
        return list(map(str, values))
    if key == "series_won" and found.shape is not None:
        return [f"{won:,} of {found.shape.series:,}" for won in values]
    numbers = found.numbers(key)[shown]
    if key.endswith("pvalue"):
        return list(map(text.pvalue, numbers))
    if key == "gain_lower":
        ends = zip(numbers, found.numbers("gain_upper")[shown], strict=True)
        return [text.interval(low, high) for low, high in ends]
    if key not in ("ratio", "out_of_sample_r2"):
        return list(map(text.number, numbers))
    decimals = _decimals(found.numbers("ratio")[shown])
    return [f"{x:.{decimals}f}" if abs(x) < 1000 else text.number(x) for x in numbers]


def _beyond_the_leaders(found: Findings, rest: Positions) -> Positions:
    """The benchmark and the surest winner are shown wherever they rank."""
    if found.benchmark is None:
        return rest[:0]
    adjusted = found.numbers("adjusted_pvalue")
    surest = (rest == np.nanargmin(adjusted)) & (adjusted[rest] <= found.alpha)
    extra: Positions = rest[np.isnan(adjusted[rest]) | surest]
    return extra


def grid(found: Findings, most: int, without: Collection[str] = ()) -> text.Grid:
    keys = [key for key in found.columns if key in _HEADINGS and key not in without]
    leaders = found.order[:most]
    shown = np.concatenate([leaders, _beyond_the_leaders(found, found.order[most:])])
    names = [text.plain(found.names[model]) for model in shown]
    rows = list(zip(names, *(_column(found, key, shown) for key in keys), strict=True))
    if hidden := len(found.order) - len(shown):
        rows.insert(len(leaders), (f"({hidden:,} more)", *[""] * len(keys)))
    numeric = [False, *(key not in ("test", "in_confidence_set") for key in keys)]
    return text.Grid([["Model", *(_heading(found, key) for key in keys)], *rows], numeric)


def step_grid(found: Findings, by_step: Table, most: int) -> text.Grid:
    """Return the mean loss of the leading models at each step."""
    shown = np.concatenate([found.order[:most], _beyond_the_leaders(found, found.order[most:])])
    rows = [
        [str(step), *map(text.number, losses[shown])]
        for step, losses in zip(by_step.labels, by_step.values, strict=True)
    ]
    header = ["Step", *(text.plain(found.names[model]) for model in shown)]
    return text.Grid([header, *rows], [False, *[True] * len(shown)])
