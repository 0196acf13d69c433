"""The library's errors, warnings and notes, with remedies in the command line's terms."""

import sys

from outsample._base.messages import Message, Setting, message_of, worded

# The library's arguments that the command line has, and their options.
_OPTIONS = {
    "alpha": "--alpha",
    "benchmark": "--benchmark",
    "horizon": "--horizon",
    "missing": "--missing",
    "n_resamples": "--resamples",
    "rng": "--seed",
    "series": "--series",
}


def _spelled(setting: Setting) -> str:
    option = _OPTIONS.get(setting.name)
    if option is None:
        return str(setting)
    return option if setting.value is None else f"{option} {setting.value}"


def tell(message: str) -> None:
    print(f"outsample: {worded(message, _spelled)}", file=sys.stderr)


def show_warning(message: Warning | str, *place: object, **more: object) -> None:
    tell(Message("warning: ", message if isinstance(message, str) else message_of(message)))
