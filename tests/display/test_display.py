import dataclasses
import json
import pickle
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from tests import samples

HOSTILE = ["<b>&_%$", "=1+1", r"_$\nope{$", "[x]\x1b[2J"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


def hostile_run():
    models = oos.subsets(["x", "w"], [0, 1, 2], base=oos.Linear(["y"])).values()
    frame = pd.DataFrame(samples.series(), pd.period_range("2000Q1", periods=90, freq="Q"))
    return oos.backtest(frame, "y", dict(zip(HOSTILE, models, strict=True)), train=40)


@pytest.mark.pages
@samples.ignore_validity
@samples.each(samples.ALL_TESTS)
def test_every_result_prints_displays_plots_and_survives_json_and_pickle(test, figures):
    result = test(hostile_run(), HOSTILE[0], HOSTILE[2])
    assert isinstance(result, oos.Result) and set(result.critical_values) == {0.1, 0.05, 0.01}
    assert "p-value" in str(result) and "\x1b" not in str(result)
    page = Page(result._repr_html_())
    assert "table" in page.tags and "b" not in page.tags and HOSTILE[0] in "".join(page.text)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["pvalue"] == result.pvalue

    restored = pickle.loads(pickle.dumps(result))
    assert restored.to_dict() == result.to_dict()
    with pytest.raises(dataclasses.FrozenInstanceError):
        restored.pvalue = 0
    with pytest.raises(TypeError, match="read-only"):
        restored.details["horizon"] = 0
    assert restored.null_distribution is None or not restored.null_distribution.flags.writeable
    with pytest.raises(ValueError, match="use one of") as refusal:
        restored.plot("?")
    for kind in [None, *re.findall(r"'(\w+)'", str(refusal.value))]:
        ax = restored.plot(kind)
        ax.figure.canvas.draw()
        assert ax.has_data() and ax.get_title() and ax.get_xlabel()


@pytest.mark.pages
@samples.each(samples.LOSS_TESTS)
@pytest.mark.parametrize("gap", [0, 1])
def test_degenerate_results_can_be_plotted_and_exported(test, gap, figures):
    base = samples.losses()[:, 0]
    result = test(oos.Losses({"a": base, "b": base - gap}), "a", "b")
    result.plot().figure.canvas.draw()
    assert (
        float(json.loads(json.dumps(result.to_dict(), allow_nan=False))["statistic"])
        == result.statistic
    )


@pytest.mark.pages
def test_names_stay_text_in_html_latex_and_plots(figures):
    report = oos.compare(hostile_run(), HOSTILE[0], **samples.DRAWS)
    for html in (report.to_html(), report._repr_html_()):
        page = Page(html)
        assert not page.tags & {"b", "script", "link"} and set(HOSTILE[:3]) <= set(page.text)
    links = Page(report.to_html()).links
    assert len(links) == 4 and all(link.startswith("data:image/png") for link in links)

    latex = report.to_latex()
    assert (
        r"\textless{}b\textgreater{}\&\_\%\$ &" in latex
        and r"\_\$\textbackslash{}nope\{\$" in latex
    )
    assert (
        all(rule in latex for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
        and "\n[" not in latex
    )

    assert set(HOSTILE[:3]) <= {label.get_text() for label in report.plot().get_yticklabels()}
    assert set(HOSTILE[1:3]) <= {
        label.get_text() for label in report.plot("cumulative").get_legend().get_texts()
    }


def test_a_simulation_displays_and_plots(figures):
    study = oos.simulate(
        lambda rng: {HOSTILE[0]: oos.diebold_mariano(oos.Losses(rng.random((30, 2))), 0, 1)},
        20,
        workers=1,
    )
    assert HOSTILE[0] in str(study) and HOSTILE[0] in Page(study._repr_html_()).text
    curve = study.plot().lines[0]
    assert curve.get_ydata()[100] == study.rejection_rate(curve.get_xdata()[100]).iloc[0]


def test_without_matplotlib_the_way_to_install_it_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    report = oos.compare(oos.Losses(samples.losses()), 0, **samples.DRAWS)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        report.plot()
    assert "pip install matplotlib" in report.to_html()


def test_a_long_tail_does_not_squeeze_the_null_into_one_bar(figures):
    draws = np.random.default_rng(0).standard_cauchy(9999)
    result = oos.spa(oos.Losses(samples.losses()), 0, **samples.DRAWS)
    ax = dataclasses.replace(result, null_distribution=draws).plot("null")
    heights = np.array([bar.get_height() for bar in ax.patches])
    assert heights.sum() == 9999 and heights.max() < 1500
    assert [label.get_text().split()[1] for label in ax.texts] == ["below", "above"]


def test_the_page_says_what_was_tested_and_the_ranking_shows_intervals(figures):
    report = oos.compare(hostile_run(), HOSTILE[0], loss="absolute", **samples.DRAWS)
    said = " ".join(Page(report.to_html()).text)
    for fact in ("2010Q1 to 2022Q2", "absolute loss", "Seed 1", f"outsample {oos.__version__}"):
        assert fact in said
    drawn = [line[:, 0] for line in report.plot().collections[0].get_segments() if len(line)]
    np.testing.assert_allclose(drawn, report.table[["gain_lower", "gain_upper"]].dropna())
