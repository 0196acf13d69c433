"""Carries out a plan, against a benchmark or without one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outsample._base import checks
from outsample._base.draws import Draws
from outsample._base.messages import kind_of
from outsample._base.types import Flags, Floats, Positions
from outsample._base.version import __version__
from outsample._compare import story
from outsample._compare.findings import Columns, Findings, sorted_notes
from outsample._compare.overall import run_overall
from outsample._compare.pairwise import (
    Pairwise,
    Smoothed,
    clark_west_pvalues,
    less_estimation_noise,
    pairwise_tests,
)
from outsample._compare.plan import BECAUSE, NO_BENCHMARK, SHORT_NAMES, Plan
from outsample._data.losses import Losses
from outsample._data.records import Predictions, Scores
from outsample._dates.dates import label_text
from outsample._display.canvas import Chart
from outsample._display.charts import MOST_RANKED, CumulativeChart, RankingChart
from outsample._display.gains import GainChart
from outsample._inference.look import checks as look
from outsample._inference.result import Result
from outsample._inference.universe.confidence_set import (
    eliminate,
    in_no_order,
    model_confidence_set,
    set_marks,
)
from outsample._losses.loss import LossLike
from outsample._losses.named import SQUARED
from outsample._models.fits import Fits

_LINES_OVER_TIME = 5


def lead_over_time(losses: Scores, benchmark: int, order: Positions) -> CumulativeChart:
    table = losses.table
    leaders = order[order != benchmark][:_LINES_OVER_TIME]
    reference = losses.column(benchmark)
    lines = [losses.sign * (reference - table.values[:, model]) for model in leaders.tolist()]
    names = [table.names[model] for model in leaders]
    return CumulativeChart(table.labels, lines, names, table.names[benchmark], losses.measure)


def _charts(ranking: Chart, losses: Scores, reference: int, order: Positions) -> dict[str, Chart]:
    if losses.independent:
        return {"ranking": ranking}
    return {"ranking": ranking, "cumulative": lead_over_time(losses, reference, order)}


def _first_columns(means: Floats, sign: float, reference: int) -> Columns:
    if sign < 0:
        return {"mean_return": means, "difference": means - means[reference]}
    if means.min() >= 0 and means[reference] > 0:
        return {"mean_loss": means, "ratio": means / means[reference]}
    return {"mean_loss": means, "difference": means - means[reference]}


def _tested(data: Scores | Predictions, losses: Scores, seed: int) -> tuple[tuple[str, str], ...]:
    labels = losses.table.labels
    span = f"{label_text(labels, 0)} to {label_text(labels, -1)}"
    facts = {"Dates": f"{span} ({len(labels):,})", "Horizon": checks.counted(losses.horizon, "row")}
    if losses.independent:
        heading = "Cases" if losses.row_noun == "case" else "Series"
        facts = {heading: f"{len(labels):,}: {checks.listed(labels)}"}
    if isinstance(data, Fits):
        facts["Target"] = f"{data.design.target}, by {data.design.scheme} fits"
    facts["Score"] = f"{losses.measure} ({'lower' if losses.sign > 0 else 'higher'} is better)"
    return (*facts.items(), ("Seed", str(seed)), ("Version", f"outsample {__version__}"))


def _set_members(table: Smoothed, alpha: float, draws: Draws) -> Flags:
    rows = in_no_order(table.rows.losses, draws.seed)
    eliminated = eliminate(rows, table.smoothing, draws, fewest_normals=True)
    members = np.zeros(len(eliminated.order), bool)
    members[eliminated.order] = eliminated.pvalues >= alpha
    return members


class _Tests(NamedTuple):
    """The tests against the benchmark, made to agree. The benchmark's own p-values are NaN."""

    pairs: Pairwise
    names: NDArray[np.object_]  # of each model's pairwise test
    own: Floats
    adjusted: Floats
    overall: Result


def _run_tests(
    planned: Plan,
    data: Scores | Predictions,
    table: Smoothed,
    loss: LossLike,
    alpha: float,
    draws: Draws,
) -> _Tests:
    losses, benchmark, larger = table.losses, table.benchmark, list(planned.clark_west)
    pairs = pairwise_tests(table, alpha, draws.workers)
    names = np.full(len(pairs.gains), "t-test" if losses.independent else "Diebold-Mariano", object)
    alone, tested = pairs.pvalues.copy(), table
    if planned.overall == "adjusted spa":
        without_noise = less_estimation_noise(data, losses, benchmark, larger)
        tested = Smoothed.of(without_noise, benchmark, draws.workers)
    if larger and isinstance(data, Predictions):
        alone[larger] = clark_west_pvalues(data, benchmark, draws.workers)[larger]
    elif larger:
        alone[larger] = pairwise_tests(tested, alpha, draws.workers).pvalues[larger]
    names[larger] = "Clark-West"
    result, stepped_down = run_overall(planned, data, tested, loss, draws)
    is_rival = np.arange(len(alone)) != benchmark
    alone = alone[is_rival]
    if planned.is_one_test:
        stepped_down = story.for_one_rival(alone, stepped_down, result)
    own, adjusted, overall = story.agreed(alone, stepped_down, result, bool(losses.shortfall()))
    if len(own) == 1 and own[0] > alone[0] and not planned.is_one_test:
        names[:] = SHORT_NAMES[planned.overall]
    names[benchmark] = "benchmark"
    pvalues = np.full((2, len(names)), np.nan)
    pvalues[:, is_rival] = own, adjusted
    return _Tests(pairs, names, pvalues[0], pvalues[1], overall)


def _without_findings(overall: Result) -> list[str]:
    """A report makes its own findings, about the losses that it shows."""
    return [note for note in overall.notes if kind_of(note) not in ("finding", "objection")]


def against_benchmark(
    planned: Plan,
    data: Scores | Predictions,
    benchmark: int,
    loss: LossLike,
    alpha: float,
    draws: Draws,
) -> Findings:
    losses, names = data.scored(loss, benchmark), data.table.names
    means, shortfall = losses.means(), losses.shortfall()
    table = Smoothed.of(losses, benchmark, draws.workers)
    tests = _run_tests(planned, data, table, loss, alpha, draws)
    _, gains, lower, upper, pair_notes = tests.pairs
    order = np.argsort(losses.sign * means, kind="stable")
    winners = np.zeros(len(names), bool) if shortfall else tests.adjusted <= alpha

    columns = _first_columns(means, losses.sign, benchmark)
    columns |= {"test": tests.names, "pvalue": tests.own, "adjusted_pvalue": tests.adjusted}
    set_notes: list[str] = []
    if planned.confidence_set:
        members = _set_members(table, alpha, draws)
        columns["in_confidence_set"], set_notes = story.agreed_set(members, benchmark, winners)
    columns |= {"gain": gains, "gain_lower": lower, "gain_upper": upper}
    if losses.measure == SQUARED.name and means[benchmark] > 0:
        columns["out_of_sample_r2"] = 1 - means / means[benchmark]

    won = bool(winners.any())
    leader = order[winners[order]][0] if won else order[order != benchmark][0]
    findings = look.among_rivals(losses, losses.column(benchmark), names[benchmark], leader, won)
    notes = [
        *look.as_notes(findings),
        *planned.caveats,
        *pair_notes,
        *_without_findings(tests.overall),
        *set_notes,
        *story.interval_notes(lower, upper, winners),
    ]
    test = f"{tests.overall.method}, as {BECAUSE[planned.overall]}"
    if planned.is_one_test:
        test = f"{tests.names[leader]}, with a bootstrap"
    best = order[:MOST_RANKED]
    leaders = [names[model] for model in best], gains[best], lower[best], upper[best]
    ranking = GainChart(
        *leaders, winners[best], len(names), names[benchmark], losses.measure, alpha
    )
    return Findings(
        overall=tests.overall,
        alpha=alpha,
        benchmark=names[benchmark],
        reasons=planned.reasons,
        test=test,
        names=names,
        order=order,
        columns=columns,
        measure=losses.measure,
        charts=_charts(ranking, losses, benchmark, order),
        shortfall=shortfall,
        tested=_tested(data, losses, draws.seed),
        **sorted_notes(notes),
    )


def among_themselves(
    reasons: Sequence[str],
    caveats: Sequence[str],
    data: Scores | Predictions,
    loss: LossLike,
    alpha: float,
    draws: Draws,
) -> Findings:
    losses, names = data.scored(loss), data.table.names
    means, shortfall = losses.means(), losses.shortfall()
    overall = model_confidence_set(Losses(losses), alpha=alpha, **draws.as_arguments())
    by_name = overall.pvalues.to_dict()
    pvalues = np.array([by_name[name] for name in names])
    members = np.ones(len(names), bool) if shortfall else pvalues >= alpha
    order = np.argsort(losses.sign * means, kind="stable")
    columns = _first_columns(means, losses.sign, order[0])
    columns["in_confidence_set"], columns["set_pvalue"] = members, pvalues
    ranking = RankingChart.of(
        names.__getitem__, means, losses.sign, losses.measure, members, set_marks(alpha)
    )
    return Findings(
        overall=overall,
        alpha=alpha,
        benchmark=None,
        reasons=(NO_BENCHMARK, *reasons),
        names=names,
        order=order,
        columns=columns,
        measure=losses.measure,
        charts=_charts(ranking, losses, order[0], order),
        shortfall=shortfall,
        tested=_tested(data, losses, draws.seed),
        **sorted_notes([*overall.notes, *caveats]),
    )
