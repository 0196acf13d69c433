"""Every example in the README, the docs and the docstrings, and the trading example."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest

import outsample as oos
from tests.samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES += sorted((ROOT / "bench").rglob("README.md"))
MODULES = [
    importlib.import_module(found.name)
    for found in pkgutil.walk_packages(oos.__path__, "outsample.")
]
# Public names belong to the package itself, so their methods are looked for class by class.
CLASSES = [value for value in map(vars(oos).get, oos.__all__) if isinstance(value, type)]
FINDER, NAMES = doctest.DocTestFinder(), {"np": np, "oos": oos}
EXAMPLES = [test for module in [oos, *MODULES] for test in FINDER.find(module, globs=NAMES)]
EXAMPLES += [
    test for value in CLASSES for test in FINDER.find(value, module=False, globs=NAMES)[1:]
]
EXAMPLES += [
    doctest.DocTestParser().get_doctest(page.read_text("utf-8"), {}, page.name, None, 0)
    for page in PAGES
]


def passes(test):
    with warnings.catch_warnings():
        return (
            doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
            .run(test)
            .failed
            == 0
        )


@pytest.mark.sweep
@pytest.mark.parametrize(
    "test", [test for test in EXAMPLES if test.examples], ids=lambda test: test.name
)
def test_examples(test, tmp_path, monkeypatch, figures):
    monkeypatch.chdir(tmp_path)
    assert passes(test)


def test_the_readme_example_prints_what_it_shows(capsys):
    code, output = re.search(
        r"```python\n(.*?)```\s+```text\n(.*?)```", PAGES[0].read_text("utf-8"), re.S
    ).groups()
    exec(code, {})
    assert doctest.OutputChecker().check_output(output, capsys.readouterr().out, doctest.ELLIPSIS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def script(name, *arguments):
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / name, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0 and "ValidityWarning" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.processes
@pytest.mark.simulation
def test_the_best_trading_rule_is_luck():
    naive, corrected = map(float, re.findall(r"p-value: +([\d.]+)", script("trading_rules.py")))
    assert corrected > max(0.1, 5 * naive)
