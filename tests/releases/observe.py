"""What a program can see of the installed package, as plain JSON values."""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import outsample as oos
import outsample.cli
from tests.releases import specimens

# Users get these from a function, and never call the class.
_NOT_CONSTRUCTED = (oos.Backtest, oos.Report, oos.Result, oos.Simulation, oos.ValidityWarning)


def _public(value):
    return sorted(name for name in dir(value) if not name.startswith("_"))


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    found = {"cli.main": outsample.cli.main}
    for name in oos.__all__:
        value = getattr(oos, name)
        if inspect.ismodule(value):
            found |= {f"{name}.{member}": getattr(value, member) for member in value.__all__}
            continue
        if value not in _NOT_CONSTRUCTED:
            found[name] = value
        if inspect.isclass(value) and not issubclass(value, Warning):
            members = ((member, getattr(value, member)) for member in _public(value))
            found |= {f"{name}.{key}": member for key, member in members if callable(member)}
    return {path: _parameters(function) for path, function in found.items()}


def pvalues(result):
    each = result.to_dict().get("pvalues", {})
    return {"pvalue": result.pvalue} | {f"pvalues[{name}]": each[name] for name in each}


def layout(value):
    """The attributes of an object, and the keys and columns of what it gives out."""
    found = {} if isinstance(value, Warning) else {"attributes": _public(value)}
    if hasattr(value, "to_dict"):
        found["keys"] = list(value.to_dict())
        found["details"] = list(getattr(value, "overall", value).details)
    if hasattr(value, "table"):
        found["columns"] = list(value.table)
    return found


def _frame(frame):
    return json.loads(frame.rename(index=str).to_json(orient="split", double_precision=12))


def _data_content(data):
    benchmark = 0 if "chunk" in repr(data) else data.names[0]
    options = {"studentize": "sample", "block_length": 3, **specimens.DRAWS}
    found = {"spa": pvalues(oos.spa(data, benchmark, **options)), "horizon": data.horizon}
    if "chunk" not in repr(data):
        found |= {"frame": _frame(data.to_frame()), "dropped": data.dropped}
    if isinstance(data, oos.Forecasts):
        found["actual"] = data.actual.tolist()
    if isinstance(data, oos.Backtest):
        refittable = "nonlinear" if "nonlinear" in data.names else benchmark
        found |= {
            "scheme": data.scheme,
            "coefficients": _frame(data.coefficients(benchmark)),
            "nests": data.nests(data.names[1], benchmark),
            "icm": oos.icm(
                data, refittable, ["w"], method="conditional", block_length=3, **specimens.DRAWS
            ).pvalue,
        }
    return found


def _shown(value):
    return {"repr": re.sub(r" at 0x\w+", "", repr(value))}


def content(value):
    """What an object holds and does, which storing it must keep."""
    if isinstance(value, oos.Result | oos.Report):
        found = value.to_dict()
        drawn = getattr(value, "overall", value).null_distribution
        found["draws"] = None if drawn is None else float(np.median(drawn))
        return found | ({"frame": _frame(value.table)} if hasattr(value, "table") else {})
    if isinstance(value, oos.Losses | oos.Forecasts):
        return _data_content(value)
    if isinstance(value, oos.Panel):
        return _data_content(value.losses()) | {"cells": _frame(value.to_frame().astype(str))}
    if isinstance(value, oos.Simulation):
        both = pd.concat([value.statistics, value.pvalues], axis=1)
        return {"frame": _frame(both), "seed": value.seed, "notes": list(value.notes)}
    if isinstance(value, oos.Linear | oos.Nonlinear | oos.Estimator):
        run = oos.backtest(specimens.macro(), "y", {"model": value}, train=80)
        return _shown(value) | {"forecasts": run.values.ravel().tolist()}
    if isinstance(value, oos.Linex | oos.Expectile | oos.Pinball | oos.Huber):
        return _shown(value) | {"losses": value([1.0, -2.0], [0.0, 0.0]).tolist()}
    if isinstance(value, oos.Scaled) and value.history is not None:
        scaled = specimens.OBJECTS["panel"]().losses(value)
        return _shown(value) | {"frame": _frame(scaled.to_frame())}
    return _shown(value)


def _printed(*arguments):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            status = outsample.cli.main(arguments)
        except SystemExit as stop:
            status = stop.code
    return status, printed.getvalue()


def flags():
    return sorted(set(re.findall(r"--[a-z-]+", _printed("compare", "--help")[1])))


def command_output(name):
    make, options = specimens.COMMANDS[name]
    with tempfile.TemporaryDirectory() as folder:
        path, frame = Path(folder, "table.csv"), make()
        frame.to_csv(path, index=not isinstance(frame.index, pd.RangeIndex))
        command = ["compare", str(path), *options.split(), "--resamples", "199", "--seed", "1"]
        status, as_csv = _printed(*command, "--format", "csv")
        report = json.loads(_printed(*command, "--format", "json")[1])
        refusal = _printed(*command, "--alpha", "2")[0]
    return {
        "statuses": [status, refusal],
        "csv": as_csv.splitlines()[0].split(","),
        "json": list(report),
        "json table": list(report["table"][0]),
        "json overall": list(report["overall"]),
    }
