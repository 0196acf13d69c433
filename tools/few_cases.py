"""A pytest plugin that keeps a few fixed cases of each test, for runs under an emulator."""

import random
from collections import defaultdict

import pytest

CASES = 4


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--every-case", action="append", default=[], help="of the test with this name")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    tests = defaultdict(list)
    for item in items:
        tests[item.nodeid.partition("[")[0]].append(item)
    items.clear()
    for name, cases in tests.items():
        whole = len(cases) <= CASES or name.rpartition("::")[2] in config.getoption("every_case")
        items += cases if whole else random.Random(0).sample(cases, CASES)
