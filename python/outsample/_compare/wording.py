"""A report's findings in sentences."""

import numpy as np

from outsample._base import checks
from outsample._base.messages import Message
from outsample._compare.findings import Findings
from outsample._data.panels.totals import ACROSS_SERIES
from outsample._display import text
from outsample._inference.result import Result


def _model(found: Findings, position: int) -> str:
    return checks.model_name(found.names[position])


def title(found: Findings) -> str:
    if found.benchmark is None:
        return "Which models could be the best?"
    return f"Does any model beat {checks.model_name(found.benchmark)}?"


def setting(found: Findings) -> str:
    better = "Lower" if "mean_loss" in found.columns else "Higher"
    levels = {
        (True, True): " The set and the intervals have {} confidence.",
        (True, False): " The set has {} confidence.",
        (False, True): " The intervals have {} confidence.",
    }
    level = levels.get(("in_confidence_set" in found.columns, "gain" in found.columns), "")
    return f"{better} {found.measure} is better.{level.format(text.percent(1 - found.alpha))}"


def read_as(found: Findings) -> str:
    if found.read_as:
        line, *remarks = found.read_as
        return Message(line, *(Message(" ", remark) for remark in remarks))
    # A report that an earlier version stored knows only the size of its data.
    overall, shape = found.overall, found.shape
    sample = f"{checks.counted(overall.nobs, 'date')}; horizon {overall.details['horizon']}"
    if shape is not None:
        origins = checks.counted(shape.origins, "origin")
        sample = f"{shape.series:,} series; {origins}; {checks.counted(len(shape.steps), 'step')}"
    return f"Read as: {len(found.names):,} models; {sample}."


def series_won(found: Findings, most: int) -> str:
    """Count each leader's series, where a table has no room for that column."""
    if found.shape is None or "series_won" not in found.columns:
        return ""
    rivals = [model for model in found.order[:most] if found.names[model] != found.benchmark]
    won, total = found.columns["series_won"], found.shape.series
    counts = ", ".join(f"{_model(found, model)} {won[model]:,} of {total:,}" for model in rivals)
    over = "all the others" if found.benchmark is None else checks.model_name(found.benchmark)
    return f"Series won against {over}: {counts}."


def clear_series(found: Findings) -> str:
    if found.closer is None or found.objection or not (clear := found.closer.clear):
        return ""
    counts = ", ".join(
        f"{checks.model_name(name)} wins {won:,} and loses {lost:,}"
        for name, (won, lost) in clear.items()
    )
    return f"Beyond luck, {counts}."


def _question(found: Findings) -> str:
    """Say which question about a panel the verdict answers."""
    if found.shape is None:
        return ""
    if found.question or found.across == "series":
        return f" {found.question or ACROSS_SERIES}"
    these = "this series" if found.shape.series == 1 else f"these {found.shape.series:,} series"
    return f" The test is across time, so it is about new origins of {these}."


def _best_of_all(found: Findings) -> str:
    members, confidence = found.winners(), f"With {text.percent(1 - found.alpha)} confidence"
    leader, count = _model(found, found.order[0]), len(found.names)
    if len(members) == 1:
        return f"One stands out. {confidence}, {leader} is the best of the {count:,} models."
    if len(members) == count:
        return f"Any of them. {text.capital(leader)} did best, but its lead could be luck."
    names = ", ".join(_model(found, member) for member in members[:6])
    rest = f" and {len(members) - 6:,} more" if len(members) > 6 else ""
    return f"{len(members):,} of the {count:,}. {confidence}, the best is one of {names}{rest}."


def _breadth(found: Findings, winner: int) -> str:
    """Say how widely a winner's lead over the benchmark holds in a panel."""
    if found.shape is None or found.by_step is None:
        return ""
    facts, narrow = [], False
    if "series_won" in found.columns:
        won, total = found.columns["series_won"][winner], found.shape.series
        facts, narrow = [f"wins {won:,} of the {total:,} series"], 2 * won <= total
    losses = found.by_step.values
    behind = losses[:, winner] > losses[:, found.names.index(found.benchmark)]
    if steps := [step for step, lost in zip(found.shape.steps, behind, strict=True) if lost]:
        facts.append(f"is behind at step{'s' if len(steps) > 1 else ''} {checks.listed(steps)}")
        narrow = narrow or len(facts) == 1
    if not facts:
        return ""
    joined = (" and " if narrow else ", but ").join(facts)
    return " " + text.capital(f"{'But ' if narrow else ''}{_model(found, winner)} {joined}.")


def _against_benchmark(found: Findings) -> str:
    winners, answer = found.winners(), found.answer()
    benchmark, rivals = checks.model_name(found.benchmark), len(found.names) - 1
    pvalue = text.pvalue(found.overall.pvalue)
    level = f"the {text.percent(found.alpha)} level (overall p-value {pvalue})"
    if answer == "no":
        leader = text.capital(
            f"{_model(found, found.order[0])} did best, but its lead could be luck."
        )
        if np.isnan(found.numbers("adjusted_pvalue")[found.order[0]]):
            leader = "No rival did better on average."
        return f"No. At {level}, no model clearly beats {benchmark}. {leader}"
    best = _model(found, winners[0])
    search = f", even allowing for the {rivals:,} models tried" if rivals > 1 else ""
    if answer == "in principle":
        return (
            f"In principle. At {level}, the extra predictors of {best} do carry "
            f"information{search}. But estimating them cost more than they gained, so "
            f"{benchmark} did better on these dates."
        )
    # A nested model whose predictors matter may still have done worse, and so has not beaten it.
    place = np.flatnonzero(np.isnan(found.numbers("adjusted_pvalue")[found.order]))[0]
    count = np.count_nonzero(np.isin(winners, found.order[:place]))
    who = f"{count:,} models, led by {best}, beat" if count > 1 else f"{best} beats"
    return f"Yes. At {level}, {who} {benchmark}{search}.{_breadth(found, winners[0])}"


def verdict(found: Findings) -> str:
    if found.objection:
        return Message("Check the input. ", found.objection)
    if found.shortfall:
        leader = text.capital(_model(found, found.order[0]))
        opening = (
            f"Too little evidence to tell. {leader} did best, but no p-value here is reliable. "
        )
        return Message(opening, found.shortfall)
    answer = _best_of_all(found) if found.benchmark is None else _against_benchmark(found)
    return answer + _question(found)


def _draws(overall: Result) -> str:
    draws = 0 if overall.null_distribution is None else len(overall.null_distribution)
    return f"{checks.counted(draws, 'resample')}, seed {overall.seed}"


def overall_line(found: Findings) -> str:
    overall = found.overall
    return (
        f"{overall.method}: statistic {text.number(overall.statistic)}, p-value "
        f"{text.pvalue(overall.pvalue)}, {_draws(overall)}."
    )


def tests_line(found: Findings) -> str:
    """Name the test behind the verdict, and what made it the one to use."""
    test = found.test or found.overall.method
    return f"Test: {test}; {_draws(found.overall)}. {found.hint}".rstrip()


def last_lines(found: Findings) -> list[str]:
    return [read_as(found), *found.other_remarks(), tests_line(found)]
