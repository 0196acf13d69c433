"""Redraw docs/pictures from the examples in the README and the walk-through."""

import contextlib
import doctest
import io
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PICTURES = {
    "report": "ranking",
    "economist": "cumulative",
    "scientist": "by_step",
    "quant": "ranking",
}


def reports():
    readme = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    examples = doctest.DocTestParser().get_examples(
        (ROOT / "docs" / "walk-through.md").read_text("utf-8")
    )
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for source in (readme, *(example.source for example in examples)):
            exec(source, names)
    return names


if __name__ == "__main__":
    made = reports()
    for name, kind in PICTURES.items():
        figure = made[name].plot(kind).figure
        if name == "report":
            figure.set_figheight(3.6)
        figure.savefig(ROOT / "docs" / "pictures" / f"{name}.png", dpi=100)
