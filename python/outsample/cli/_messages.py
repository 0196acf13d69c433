"""The library's errors, warnings and notes, with remedies in the command line's terms."""

import shlex
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from outsample._base.messages import Message, Setting, message_of, worded
from outsample._compare.findings import Findings

# The library's arguments that the command line has, and their options.
_SAME_NAME = (
    "across actual alpha benchmark end format header horizon html loss losses missing models "
    "nested origin outcomes quantile returns sample scale season series sheet skip start step "
    "steps time value weight workers"
)
OPTIONS = {name: f"--{name}" for name in _SAME_NAME.split()} | {
    "command": "outsample compare",
    "history": "--scale HISTORY",
    "model": "--model-column",
    "na_values": "--na",
    "n_resamples": "--resamples",
    "one_step": "--horizon 1 --steps 1",
    "ordered": "--across series",
    "rng": "--seed",
    "step_unit": "--step-unit",
}


def spelled(setting: Setting) -> str:
    option, value = OPTIONS.get(setting.name), setting.value
    if option is None:
        return str(setting)
    if value is None or isinstance(value, bool):
        return option
    values: list[Any] = value if isinstance(value, list) else [value]
    if setting.name == "skip":
        spans = [f"{first}:{last}" for first, last in values]
        return " ".join(f"{option} {shlex.quote(span)}" for span in spans)
    return f"{option} {shlex.join(map(str, values))}"


def _reworded(notes: Iterable[str]) -> tuple[str, ...]:
    return tuple(worded(note, spelled) for note in notes)


def for_command_line(found: Findings) -> Findings:
    """Return the findings with every remedy as an option."""
    return replace(
        found,
        overall=replace(found.overall, notes=_reworded(found.overall.notes)),
        reasons=_reworded(found.reasons),
        caveats=_reworded(found.caveats),
        cautions=_reworded(found.cautions),
        remarks=_reworded(found.remarks),
        read_as=_reworded(found.read_as),
        hint=worded(found.hint, spelled),
        question=worded(found.question, spelled),
        objection=worded(found.objection, spelled),
        shortfall=worded(found.shortfall, spelled),
    )


def print_message(message: str) -> None:
    print(f"outsample: {worded(message, spelled)}", file=sys.stderr)


def show_warning(message: Warning | str, *place: object, **more: object) -> None:
    print_message(
        Message("warning: ", message if isinstance(message, str) else message_of(message))
    )
