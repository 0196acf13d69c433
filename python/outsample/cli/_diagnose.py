"""`outsample diagnose`: whether each forecast in a file is sound."""

import argparse
import json
import sys

from outsample._base.messages import worded
from outsample._compare import read_as
from outsample._data import evidence
from outsample._data.panels.cells import Cells
from outsample._display import diagnostics, markup, text
from outsample._inference import requirements
from outsample._inference.single import diagnose
from outsample.cli import _output
from outsample.cli._data import data_from
from outsample.cli._messages import print_message, spelled


def run_diagnose(options: argparse.Namespace) -> None:
    # Asking for a loss of quantiles makes a table with bounds a panel, which keeps them.
    record = requirements.require_any_forecasts(data_from(options, "wis"), "diagnose")
    data, models = diagnose.shared_part(record)
    columns, shortfall = diagnose.diagnostics(data, models)
    evidence.warnings(shortfall, evidence.FOR_ANY_PVALUE)
    lines = read_as.of_panel(data) if isinstance(data, Cells) else read_as.of_table(data)
    reading = " ".join(worded(line, spelled) for line in lines)
    header = ("model", *columns)
    rows = list(zip(models, *(values.tolist() for values in columns.values()), strict=True))
    grid = diagnostics.grid(models, columns)
    if options.format == "text":
        below = "\n".join(map(text.paragraph, (diagnostics.meaning(columns), reading)))
        print(f"Is each forecast sound?\n\n{text.table(grid)}\n\n{below}")
    elif options.format == "json":
        table = [dict(zip(header, row, strict=True)) for row in rows]
        fields = text.json_fields({"table": table, "read_as": reading})
        print(json.dumps(fields, indent=2, allow_nan=False))
    else:
        print_message(reading)
        is_csv = options.format == "csv"
        sys.stdout.write(_output.csv_text([header, *rows]) if is_csv else markup.latex_table(grid))
