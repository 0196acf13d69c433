"""Write the first inputs of the fuzzer into a folder, in the form that cpp/fuzz/text.cpp reads."""

import csv
import io
import itertools
import random
import sys
from collections.abc import Iterator
from pathlib import Path

COLUMNS = 6
# Halfway cases, and the limits of the exact path and of a double.
HARD_NUMBERS = [
    *("9007199254740993", "18446744073709551617", "1e22", "1e23", "-0.0", "+.5", "5."),
    *("1.7976931348623158e308", "1.8e308", "2.4703282292062328e-324", "1e-9999", "0." + "3" * 58),
]
CELLS = {
    "n": [*HARD_NUMBERS, "", "NA", "1,234.5", "(2)", "5%", "1e", " 7 "],
    "t": ["north", "south", 'a "quoted" word', "two\nlines", "a,b;c|d", "é", ""],
    "d": ["2024-01-31", "2024-01-31 14:30:15", "2024-01-31T09:00Z", "31JAN2024:1:05", "2024:1"],
    " ": ["", "", "stray"],
}


def cell(rng: random.Random, role: str, decimal: str) -> str:
    if role != "n" or rng.random() < 0.4:
        return rng.choice(CELLS[role])
    number = format(rng.gauss(0, 100), rng.choice(["", ".0f", ".3f", ".17g", ".25e"]))
    return number.replace(".", ",") if decimal == "," else number


def seed(delimiter: str, decimal: str, block: int, roles: str, text: str) -> bytes:
    return f"{delimiter}{decimal}{chr(block)}{roles.ljust(COLUMNS, '$')}{text}".encode()


def seeds(rng: random.Random) -> Iterator[bytes]:
    for number in HARD_NUMBERS:
        yield seed(",", ".", 0, "n", number)
    for delimiter, decimal, ending in itertools.product(",;\t| :", ".,?", ["\n", "\r\n", "\r"]):
        roles = "".join(rng.choices("nnntd ", k=rng.randint(1, COLUMNS)))
        quoting, text = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), io.StringIO()
        writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
        writer.writerows([cell(rng, role, decimal) for role in roles] for _ in range(4))
        yield seed(delimiter, decimal, rng.randrange(128), roles, text.getvalue())


if __name__ == "__main__":
    for position, content in enumerate(seeds(random.Random(0))):
        Path(sys.argv[1], f"seed-{position}").write_bytes(content)
