"""Print one list of requirements from pyproject.toml: "build", "run", an extra, or "lowest".

"lowest" lists what the tests need, each pinned to its oldest allowed version if it states one.
"""

import re
import sys
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


def extra(project: dict, name: str) -> list[str]:
    found = []
    for requirement in project["optional-dependencies"][name]:
        own = re.fullmatch(r"outsample\[(.+)\]", requirement)
        found += (
            [r for part in own[1].split(",") for r in extra(project, part)]
            if own
            else [requirement]
        )
    return found


def at_lowest(requirement: str) -> str:
    """Pin the version, and leave alone a marker such as `python_version >= '3.11'`."""
    package, semicolon, marker = requirement.partition(";")
    return package.replace(">=", "==") + semicolon + marker


def requirements(group: str) -> list[str]:
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    project = settings["project"]
    if group == "build":
        return settings["build-system"]["requires"]
    if group == "run":
        return project["dependencies"]
    if group == "lowest":
        return [at_lowest(r) for r in project["dependencies"] + extra(project, "test")]
    return extra(project, group)


if __name__ == "__main__":
    print("\n".join(requirements(sys.argv[1])))
