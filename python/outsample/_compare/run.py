"""Carries out a plan, against a benchmark or without one."""

from collections.abc import Sequence

import numpy as np

import outsample
from outsample._base import checks
from outsample._base.draws import Draws
from outsample._base.types import Flags, Floats, Positions
from outsample._compare import story
from outsample._compare.findings import Columns, Findings
from outsample._compare.overall import run_overall
from outsample._compare.pairwise import pairwise_tests
from outsample._compare.plan import NO_BENCHMARK, SHORT_NAMES, Plan
from outsample._data.dates import label_text
from outsample._data.loss_functions import LossLike
from outsample._data.losses import Losses
from outsample._data.records import Predictions, Scores
from outsample._display.canvas import Chart
from outsample._display.charts import MOST_RANKED, CumulativeChart, RankingChart
from outsample._display.gains import GainChart
from outsample._inference.universe.confidence_set import eliminate, model_confidence_set, set_marks
from outsample._models.fits import Fits

_LINES_OVER_TIME = 5


def lead_over_time(losses: Scores, benchmark: int, order: Positions) -> CumulativeChart:
    table = losses.table
    leaders = order[order != benchmark][:_LINES_OVER_TIME]
    lines = losses.sign * (
        table.values[:, [benchmark]].astype(np.float64) - table.values[:, leaders]
    )
    names = [table.names[model] for model in leaders]
    return CumulativeChart(
        table.labels, list(lines.T), names, table.names[benchmark], losses.measure
    )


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
    return (*facts.items(), ("Seed", str(seed)), ("Version", f"outsample {outsample.__version__}"))


def _membership(
    losses: Scores, benchmark: int, beaten: bool, alpha: float, draws: Draws
) -> tuple[Flags, list[str]]:
    eliminated, members = eliminate(losses, draws), np.zeros(len(losses.table.names), bool)
    members[eliminated.order] = eliminated.pvalues >= alpha
    if beaten:
        return members, [story.STAYS] if members[benchmark] else []
    notes = [] if members[benchmark] else [story.KEPT]
    members[benchmark] = True
    return members, notes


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
    pairs = pairwise_tests(data, losses, benchmark, planned.clark_west, alpha, draws.workers)
    result, stepped_down = run_overall(planned, data, losses, benchmark, loss, draws)
    alone = np.delete(pairs.pvalues, benchmark)
    own, adjusted, overall = story.agreed(alone, stepped_down, result, bool(shortfall))

    def with_benchmark(values: Floats) -> Floats:
        return np.insert(values, benchmark, np.nan)

    tests = np.full(len(names), "t-test" if losses.independent else "Diebold-Mariano", object)
    tests[list(planned.clark_west)] = "Clark-West"
    if len(own) == 1 and own[0] > alone[0]:
        tests[:] = SHORT_NAMES[planned.overall]
    tests[benchmark] = "benchmark"
    columns = _first_columns(means, losses.sign, benchmark)
    columns["test"], columns["pvalue"] = tests, with_benchmark(own)
    columns["adjusted_pvalue"] = with_benchmark(adjusted)

    order = np.argsort(losses.sign * means, kind="stable")
    winners = np.zeros(len(names), bool) if shortfall else with_benchmark(adjusted) <= alpha
    asides: list[str] = []
    if planned.confidence_set:
        columns["in_confidence_set"], asides = _membership(
            losses, benchmark, bool(winners.any()), alpha, draws
        )
    columns["gain"] = pairs.gains
    columns["gain_lower"], columns["gain_upper"] = lower, upper = pairs.intervals
    if (lower[winners] < 0).any():
        asides.append(story.SPANS_ZERO)
    if losses.measure == "squared loss" and means[benchmark] > 0:
        columns["out_of_sample_r2"] = 1 - means / means[benchmark]

    # The verdict tells of a shortfall, so the notes need not.
    overall_notes = [note for note in overall.notes if not (shortfall and shortfall in note)]
    best = order[:MOST_RANKED]
    leaders = [names[model] for model in best], pairs.gains[best], lower[best], upper[best]
    ranking = GainChart(
        *leaders, winners[best], len(names), names[benchmark], losses.measure, alpha
    )
    return Findings(
        overall=overall,
        alpha=alpha,
        benchmark=names[benchmark],
        reasons=planned.reasons,
        caveats=(*planned.caveats, *pairs.notes, *overall_notes, *asides),
        names=names,
        order=order,
        columns=columns,
        measure=losses.measure,
        charts=_charts(ranking, losses, benchmark, order),
        shortfall=shortfall,
        tested=_tested(data, losses, draws.seed),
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
    overall_notes = [note for note in overall.notes if not (shortfall and shortfall in note)]
    return Findings(
        overall=overall,
        alpha=alpha,
        benchmark=None,
        reasons=(NO_BENCHMARK, *reasons),
        caveats=(*caveats, *overall_notes),
        names=names,
        order=order,
        columns=columns,
        measure=losses.measure,
        charts=_charts(ranking, losses, order[0], order),
        shortfall=shortfall,
        tested=_tested(data, losses, draws.seed),
    )
