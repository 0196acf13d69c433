"""The oldest supported versions, as tools/requirements.py lists them."""

import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from tests.samples import ROOT


def listed(group):
    command = [sys.executable, ROOT / "tools" / "requirements.py", group]
    lines = subprocess.check_output(command, text=True).splitlines()
    return {requirement.name: requirement for requirement in map(Requirement, lines)}


def pins():
    lowest = listed("lowest").items()
    return {name: bound.version for name, own in lowest for bound in own.specifier}


def test_pinning_changes_only_the_versions():
    lowest = listed("lowest")
    for name, stated in (listed("run") | listed("test")).items():
        assert str(lowest[name].specifier) == str(stated.specifier).replace(">=", "==")
        assert (lowest[name].marker, lowest[name].extras) == (stated.marker, stated.extras)


def test_the_lowest_versions_admit_each_other():
    """Only an installed version can say what it needs, so this covers those that are the lowest."""
    versions = pins()
    installed = {own.name: own for own in metadata.distributions()}
    known = [own for name, own in installed.items() if own.version == versions.get(name)]
    if not known:
        pytest.skip("no package is installed at its lowest version")
    for package in known:
        for need in map(Requirement, package.requires or ()):
            if need.name in versions and (not need.marker or need.marker.evaluate({"extra": ""})):
                assert versions[need.name] in need.specifier, f"{package.name} needs {need}"
