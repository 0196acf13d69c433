"""A report as one self-contained page."""

from outsample import _core
from outsample._compare import cells, wording
from outsample._compare.findings import Findings
from outsample._display import canvas, diagnostics, markup
from outsample._display.charts import NullChart

_ROWS_IN_VIEW, _MOST_ROWS = 15, 100
_SECONDARY = ("test", "pvalue", "in_confidence_set", "gain_lower", "out_of_sample_r2", "series_won")
_OF_SOUNDNESS = ("bias", "coverage")
_CAPTIONS = {
    "ranking": "The models in order",
    "by_step": "How far ahead the lead holds",
    "by_series": "How widely the lead is shared",
    "cumulative": "When the lead was earned",
    "scorecard": "Where each model wins",
    "bias": "Bias over time",
    "coverage": "Promised and actual coverage",
    "null": "Could it be luck?",
}


def all_charts(found: Findings) -> dict[str, canvas.Chart]:
    overall, charts = found.overall, dict(found.charts)
    if overall.null_distribution is not None:
        charts["null"] = NullChart(
            overall.null_distribution, overall.statistic, overall.pvalue, found.alpha
        )
    return charts


def closer_charts(found: Findings) -> dict[str, canvas.Chart]:
    return {} if found.closer is None else found.closer.charts


def _pictures(found: Findings) -> dict[str, str]:
    charts = all_charts(found) | closer_charts(found)
    overall = found.overall
    overruled = overall.null_distribution is not None and (
        _core.simulated_pvalue(overall.statistic, overall.null_distribution)
        <= found.alpha
        < overall.pvalue
    )
    if found.objection or found.shortfall or overruled:
        charts.pop("null", None)  # it would show a p-value that the verdict has disowned
    if found.shape is not None:
        for kind, count in (("by_step", len(found.shape.steps)), ("by_series", found.shape.series)):
            if count == 1:
                charts.pop(kind, None)
    return {
        kind: markup.element("h3" if kind in _OF_SOUNDNESS else "h2", _CAPTIONS[kind])
        + canvas.embedded(chart, _CAPTIONS[kind])
        for kind, chart in charts.items()
    }


def _tables(found: Findings) -> list[str]:
    full, brief = cells.grid(found, _ROWS_IN_VIEW), cells.grid(found, _ROWS_IN_VIEW, _SECONDARY)
    everything = markup.folded(
        f"Show every column, for up to {_MOST_ROWS} models",
        markup.html_table(cells.grid(found, _MOST_ROWS)),
    )
    parts = [
        markup.element("h2", "The numbers"),
        markup.element("p", wording.setting(found)),
        markup.by_width(markup.html_table(full), markup.html_table(brief)),
        everything if len(found.names) > _ROWS_IN_VIEW else markup.by_width("", everything),
    ]
    return [*parts, markup.folded("What the columns mean", markup.terms(cells.meanings(found)))]


def _by_step(found: Findings) -> list[str]:
    if found.by_step is None or len(found.by_step.labels) == 1:
        return []
    return [
        markup.folded(
            "Mean loss at each step",
            markup.html_table(cells.step_grid(found, found.by_step, _ROWS_IN_VIEW)),
        )
    ]


def _soundness(found: Findings, pictures: list[str]) -> list[str]:
    parts = list(filter(None, pictures))
    if (closer := found.closer) is not None and closer.shown:
        table = markup.html_table(diagnostics.grid(closer.leaders, closer.shown))
        parts = [table, markup.element("p", diagnostics.meaning(closer.shown)), *parts]
    return [markup.element("h2", "Is each forecast sound?"), *parts] if parts else []


def page(found: Findings) -> str:
    tone = found.answer().replace(" ", "-")
    parts = [markup.element("p", wording.verdict(found), f'class="verdict {tone}"')]
    parts += [markup.element("p", f"Caution: {x}", 'class="caution"') for x in found.cautions]
    parts.append(markup.element("p", wording.read_as(found)))
    pictures = _pictures(found) if canvas.can_plot() else {}
    parts.append(pictures.pop("ranking", markup.element("p", canvas.INSTALL_HINT)))
    parts += _tables(found)
    if notes := [*found.other_remarks(), *found.caveats]:
        parts += [markup.element("h2", "Notes"), markup.html_list(notes)]
    soundness = _soundness(found, [pictures.pop(kind, "") for kind in _OF_SOUNDNESS])
    parts += [pictures.pop("by_step", ""), *_by_step(found), pictures.pop("by_series", "")]
    if "scorecard" in pictures:
        parts += [pictures.pop("scorecard"), markup.element("p", wording.clear_series(found))]
    parts += [*pictures.values(), *soundness]
    if found.tested:
        parts += [markup.element("h2", "What was tested"), markup.terms(found.tested)]
    parts += [
        markup.element("h2", "Why these tests"),
        markup.html_list([*found.reasons, wording.overall_line(found)]),
    ]
    return markup.html_page(wording.title(found), parts)
