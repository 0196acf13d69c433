"""Record the installed version's promises: `python -m tests.releases.record`."""

import json
import pickle
from functools import partial
from pathlib import Path

import outsample as oos
from tests.releases import observe, specimens
from tests.releases.specimens import made


def _write(path, entries):
    """One entry a line, so that the files stay short and can be read."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def record(folder):
    (folder / "pickles").mkdir(parents=True)  # a recorded release is never written again
    objects = {name: made(make) for name, make in specimens.OBJECTS.items()}
    for name, value in objects.items():
        (folder / "pickles" / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))
    records = {
        "signatures": observe.signatures(),
        "flags": {"compare": observe.flags()},
        "commands": {name: observe.command_output(name) for name in specimens.COMMANDS},
        "pvalues": {
            name: observe.pvalues(made(call)) for name, call in specimens.FULLY_SPECIFIED.items()
        },
        "layouts": {name: observe.layout(value) for name, value in objects.items()},
        "contents": {name: made(partial(observe.content, v)) for name, v in objects.items()},
    }
    for name, entries in records.items():
        _write(folder / f"{name}.json", entries)


if __name__ == "__main__":
    record(Path(__file__).parent / oos.__version__)
