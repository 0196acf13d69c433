"""Which way a panel is summed for a test, and when a conclusion must hold the other way too."""

from dataclasses import replace

from outsample._base import checks
from outsample._base.messages import Note, Setting, kind_of
from outsample._data import evidence
from outsample._data.condensing import group_rows
from outsample._data.evidence import FEWEST_WINDOWS
from outsample._data.panels.shape import Across
from outsample._data.panels.totals import PanelScores, Totals
from outsample._data.records import CrossCheck
from outsample._inference.shared_shocks import share_shocks, window_cosines


def _across_windows(totals: Totals) -> CrossCheck:
    shape, cells = totals.shape, totals.scoring.cells
    reason = Note(
        "question",
        "The series seem to share shocks, so a lead must hold across the "
        f"{checks.counted(shape.separate_windows, 'window')} as well as across the series. "
        "More windows would tell more.",
    )
    rows = group_rows(totals.by_origin, cells.sizes(cells.when.origin))
    return CrossCheck(rows, window_cosines(totals), shape.separate_windows - 1, reason)


def _across_series(totals: Totals) -> CrossCheck:
    count, cells = totals.shape.series, totals.scoring.cells
    reason = Note(
        "question",
        "The errors persist as they do in one holdout, and the table names no origins, so a lead "
        f"must hold across the {count:,} series as well as across time. To say how the forecasts "
        "were made, name the column of origins, or give ",
        Setting("horizon", 1),
        " if each row is a new forecast.",
    )
    rows = group_rows(totals.by_series, cells.sizes(cells.series))
    return CrossCheck(rows, count - 1, totals.shape.series_worth - 1, reason)


def _if_one_holdout(totals: Totals, scores: PanelScores) -> PanelScores:
    """Make a test across time hold even if the rows were steps from one origin, or from a few."""
    shape, scored = totals.shape, totals.scoring
    if shape.series_worth >= FEWEST_WINDOWS:
        return (
            _with_check(scores, _across_series(totals)) if scored.may_be_one_holdout() else scores
        )
    correlations, dates = scored.error_correlations()[0], shape.cells // shape.series
    lacking = evidence.hidden_overlap(correlations, dates, 1, "Panel(..., horizon=1)")
    return replace(scores, lacking=scores.lacking or lacking)


def _with_check(scores: PanelScores, check: CrossCheck) -> PanelScores:
    notes = [note for note in scores.notes if kind_of(note) != "question"]
    return replace(scores, cross_check=check, notes=(*notes, check.reason))


def across_time(totals: Totals, scores: PanelScores) -> PanelScores:
    return _if_one_holdout(totals, scores) if totals.scoring.cells.steps_assumed else scores


def panel_scores(totals: Totals, across: Across | None = None) -> PanelScores:
    """Return the rows to test. Unless the user has chosen the question, they may have a check."""
    shape = totals.shape
    scores = replace(totals.scores(across or shape.default_across()), handed_in=True)
    if scores.across == "time":
        return across_time(totals, scores)
    if across is None and shape.separate_windows > 1 and share_shocks(totals):
        return _with_check(scores, _across_windows(totals))
    return scores
