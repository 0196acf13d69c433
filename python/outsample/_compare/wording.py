"""A report's findings in sentences, and in the cells of a table."""

import numpy as np

from outsample._base import checks
from outsample._compare.findings import Findings
from outsample._display import text

HEADINGS = {
    "mean_loss": "Mean loss",
    "mean_return": "Mean return",
    "ratio": "Ratio",
    "difference": "Difference",
    "test": "Pairwise test",
    "pvalue": "p-value",
    "adjusted_pvalue": "Adjusted p",
    "in_confidence_set": "In set",
}
MEANINGS = {
    "ratio": "The model's mean loss over the benchmark's. Below 1 is better.",
    "difference": "The model's mean less the benchmark's.",
    "pvalue": "How often luck alone would give so large a lead over the benchmark, had this been "
    "the only model tried. Smaller is stronger evidence.",
    "adjusted_pvalue": "The same, allowing for all the models that were tried. Trust this one.",
    "in_confidence_set": "Whether the model could be the best of all. One with very erratic "
    "results can stay in the set despite a poor average.",
}


def _cell(column: str, value: float) -> str:
    if column == "in_confidence_set":
        return "yes" if value else "no"
    if column == "ratio" and value < 1000:
        return f"{value:.3f}"
    return text.pvalue(value) if column.endswith("pvalue") else text.number(value)


def grid(found: Findings, most: int) -> text.Grid:
    def row(model: np.integer) -> list[str]:
        cells = (_cell(key, values[model]) for key, values in found.columns.items())
        return [text.plain(found.names[int(model)]), *cells]

    # The benchmark and the surest winner are shown even if they are not among the leaders.
    adjusted, rest = found.numbers("adjusted_pvalue"), found.order[most:]
    surest = rest == np.nanargmin(adjusted)
    extra = rest[np.isnan(adjusted[rest]) | (surest & (adjusted[rest] <= found.alpha))]
    rows = [
        ["Model", *(HEADINGS[key] for key in found.columns)],
        *map(row, found.order[:most]),
    ]
    if hidden := len(rest) - len(extra):
        rows.append([f"({hidden:,} more)", *[""] * len(found.columns)])
    numeric = [False, *(key not in ("test", "in_confidence_set") for key in found.columns)]
    return text.Grid([*rows, *map(row, extra)], numeric)


def title(found: Findings) -> str:
    return f"Does any model beat {checks.shown(found.benchmark)}?"


def setting(found: Findings) -> str:
    overall = found.overall
    better = "lower" if "mean_loss" in found.columns else "higher"
    members = ""
    if "in_confidence_set" in found.columns:
        members = f" The set has {text.percent(1 - found.alpha)} confidence."
    return (
        f"{checks.counted(len(found.names) - 1, 'rival')}, "
        f"{checks.counted(overall.nobs, 'date')}, horizon {overall.details['horizon']}; "
        f"{better} {found.measure} is better.{members}"
    )


def verdict(found: Findings) -> str:
    adjusted = found.numbers("adjusted_pvalue")[found.order]
    winners = found.order[adjusted <= found.alpha]
    benchmark, rivals = checks.shown(found.benchmark), len(found.names) - 1
    pvalue = text.pvalue(found.overall.pvalue)
    level = f"the {text.percent(found.alpha)} level (overall p-value {pvalue})"
    if len(winners) == 0:
        best = found.names[found.order[0]]
        leader = f"{checks.shown(best)} did best, but its lead could be luck."
        if np.isnan(adjusted[0]):
            leader = "No rival did better on average."
        return f"No. At {level}, no model clearly beats {benchmark}. {leader}"
    best = checks.shown(found.names[winners[0]])
    search = f", even allowing for the {rivals:,} models tried" if rivals > 1 else ""
    if not np.isnan(adjusted[: np.argmax(adjusted <= found.alpha)]).any():
        who = (
            f"{best} beats"
            if len(winners) == 1
            else f"{len(winners):,} models, led by {best}, beat"
        )
        return f"Yes. At {level}, {who} {benchmark}{search}."
    return (
        f"In principle. At {level}, the extra predictors of {best} do carry "
        f"information{search}. But estimating them cost more than they gained, so "
        f"{benchmark} did better on these dates."
    )


def overall_line(found: Findings) -> str:
    overall = found.overall
    draws = 0 if overall.null_distribution is None else len(overall.null_distribution)
    return (
        f"{overall.method}: statistic {text.number(overall.statistic)}, p-value "
        f"{text.pvalue(overall.pvalue)}, {checks.counted(draws, 'resample')}, seed "
        f"{overall.seed}."
    )
