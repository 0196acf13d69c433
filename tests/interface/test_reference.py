"""The reference manual covers every public name, and Python's own tools can read each one."""

import inspect
import pydoc
import re
import sys
import typing

import numpy as np
import pandas as pd
import pytest

import outsample as oos
from tests.samples import ALL_TESTS, DRAWS, ROOT, each, ignore_validity, losses, nested_run
from tools.public_names import public_names, result_classes

PUBLIC = public_names()


def _paths():
    return oos.Panel.stack([nested_run(), nested_run(horizon=2)])


def _of_run(test, **options):
    return lambda: test(nested_run(), "small", "large", **options)


def _of_returns(test):
    return lambda: test(oos.Losses.from_returns(-losses()), 0, 1)


# Each name starts with that of the function, and the options are those that add keys to `details`.
CALLS = {name: _of_run(test) for name, test in ALL_TESTS.items() if hasattr(oos, name)}
del CALLS["compare"]  # its overall test is one of the others
CALLS |= {
    f"{name} of returns": _of_returns(ALL_TESTS[name])
    for name in ("diebold_mariano", "fluctuation", "giacomini_white", "spa", "step_m")
}
CALLS |= {
    f"{name} by {method}": _of_run(ALL_TESTS[name], method=method)
    for name, methods in {
        "nested_test": ("kilian", "asymptotic"),
        "chao_corradi_swanson": ("kilian", "recursive-block"),
        "icm": ("kilian",),
    }.items()
    for method in methods
}
CALLS |= {
    "nested_test with a long-run scale": _of_run(ALL_TESTS["nested_test"], scale="hac"),
    "model_confidence_set": _of_run(ALL_TESTS["confidence_set_range"]),
    "multi_horizon": lambda: oos.multi_horizon(_paths(), "small", "large", kind="average", **DRAWS),
    "unbiasedness": lambda: oos.unbiasedness(nested_run(), "small"),
    "mincer_zarnowitz": lambda: oos.mincer_zarnowitz(nested_run(), "small"),
    "pesaran_timmermann": lambda: oos.pesaran_timmermann(nested_run(), "small"),
    "coverage": lambda: oos.coverage(nested_run(), "small", 0.5),
}
OUTCOMES = CALLS | {
    "compare": lambda: oos.compare(nested_run(), "small", **DRAWS),
    "simulate": lambda: oos.simulate(lambda rng: CALLS["clark_west"](), 2, workers=1),
}


def _function(value):
    return value.fget if isinstance(value, property) else value


def _described_attributes(kind):
    """Return the names that have an entry, with text under it, in an Attributes section."""
    text = "\n".join(inspect.cleandoc(base.__doc__ or "") + "\n\n" for base in kind.__mro__)
    sections = re.findall(r"^Attributes\n-+\n(.*?)\n\n(?! )", text, re.M | re.S)
    return set(re.findall(r"^(\w+) : .+\n    \S", "\n".join(sections), re.M))


def _unmentioned(keys, value):
    return [key for key in keys if f"``{key}``" not in value.__doc__]


@each(PUBLIC, "value")
def test_type_hints_resolve(value):
    hints = typing.get_type_hints(_function(value))
    if not inspect.isclass(value):
        assert set(hints) >= {"return", *inspect.signature(_function(value)).parameters} - {"self"}
    elif inspect.isfunction(value.__init__):
        typing.get_type_hints(value.__init__)


def test_type_hints_are_the_real_classes(figures):
    assert typing.get_type_hints(oos.diagnose)["return"] is pd.DataFrame
    assert typing.get_type_hints(oos.Result.plot)["return"] is figures.Axes
    assert np.random.Generator in typing.get_args(typing.get_type_hints(oos.step_m)["rng"])


def test_type_hints_resolve_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    assert typing.get_type_hints(oos.Report.plot)["return"] is typing.Any


@each(PUBLIC, "value")
def test_help_shows_the_docstring(value):
    summary = value.__doc__.splitlines()[0]
    assert summary.endswith(".") and summary in pydoc.render_doc(value, renderer=pydoc.plaintext)


@pytest.mark.parametrize("name", oos.__all__)
def test_help_on_the_package_lists_every_name(name, package_help):
    assert re.search(rf"^    (class )?{name}\b", package_help, re.M)


@pytest.fixture(scope="module")
def package_help():
    return pydoc.render_doc(oos, renderer=pydoc.plaintext)


def test_every_test_and_every_kind_of_result_has_a_sample():
    returned = {
        name: typing.get_type_hints(value).get("return")
        for name, value in vars(oos).items()
        if inspect.isfunction(value)
    }
    kinds = set(result_classes())
    tests = {name: kind for name, kind in returned.items() if kind in kinds}
    assert set(tests) <= set(CALLS) and set(tests.values()) == kinds


@pytest.mark.parametrize("name", sorted({name.split()[0] for name in CALLS}))
def test_every_test_cites_its_source(name):
    assert re.search(r"^ +References\n +-+\n.+\(\d{4}\)", getattr(oos, name).__doc__, re.M)


@ignore_validity
@each(OUTCOMES, "call")
def test_every_attribute_of_an_outcome_is_described(call):
    outcome = call()
    public = [name for name in dir(outcome) if not name.startswith("_")]
    attributes = {name for name in public if not inspect.ismethod(getattr(outcome, name))}
    assert attributes == _described_attributes(type(outcome))


@ignore_validity
@pytest.mark.parametrize("name", CALLS)
def test_every_key_of_the_details_is_described(name):
    function = oos.spa if name == "reality_check" else getattr(oos, name.split()[0])
    assert _unmentioned(CALLS[name]().details, function) == []


@ignore_validity
@pytest.mark.parametrize("benchmark", ["small", None])
def test_every_key_and_column_of_a_report_is_described(benchmark):
    two_series = oos.Panel.stack({"a": nested_run(), "b": nested_run(seed=1)})
    report = oos.compare(two_series, benchmark, **DRAWS)
    assert _unmentioned(report.to_dict(), oos.Report.to_dict) == []
    assert _unmentioned(report.table, oos.Report.table) == []


def test_the_site_has_every_function_and_class():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference").glob("*.md"))
    listed = re.findall(r"^\.\. auto(?:function|class|exception):: (\S+)", pages, re.M)
    owners = {path for path in PUBLIC if path.rpartition(".")[0] not in PUBLIC}
    assert sorted(listed) == sorted(owners)


def test_the_citation_is_of_this_version():
    assert f"\nversion: {oos.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
