"""Imports point one way."""

import re

import pytest

from tests.samples import ROOT

PYTHON = "_core _base _display _dates _reading _losses _data _models _inference _compare"
PYTHON += " _simulation _stored datasets processes cli __main__ __init__"
CPP = "runtime text processes resampling variance estimation inference"


@pytest.mark.parametrize(
    ("folder", "files", "layers", "reference"),
    [
        ("python/outsample", "*.py", PYTHON, r"(?m)^\s*(?:from|import) outsample\.(\w+)"),
        ("cpp/outsample", "*.?pp", CPP, r'#include ["<](?:outsample/|(?=bindings|pybind11))(\w+)'),
    ],
)
def test_nothing_uses_a_later_layer(folder, files, layers, reference):
    order, paths = layers.split(), list((ROOT / folder).rglob(files))
    assert len(paths) > 50
    for path in paths:
        own = order.index(path.relative_to(ROOT / folder).parts[0].removesuffix(".py"))
        assert set(re.findall(reference, path.read_text("utf-8"))) <= set(order[: own + 1]), path
