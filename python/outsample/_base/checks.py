"""Checks of single arguments, with errors that name the argument and the way out."""

import difflib
import itertools
import math
import numbers
import reprlib
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from outsample._base.messages import Message, Setting
from outsample._base.types import Name

LARGEST_COUNT = 2**62


def shown(value: object) -> str:
    """Quote a value briefly."""
    if isinstance(value, np.generic):
        value = value.item()
    is_whole = isinstance(value, str) or (type(value) is int and abs(value) < 2**64)
    return repr(value) if is_whole else reprlib.repr(value)


def listed(names: Collection[object], most: int = 6) -> str:
    """Quote the first few names, and count the rest."""
    text = ", ".join(shown(name) for name in itertools.islice(names, most))
    return text if len(names) <= most else f"{text} and {len(names) - most:,} more"


def model_name(name: object) -> str:
    """Name a model in a sentence, where a bare number would read as a value."""
    if type(name) is str:
        return repr(name)
    return f"model {shown(name)}" if isinstance(name, (int, numbers.Real)) else shown(name)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def is_integer(value: object) -> bool:
    return type(value) is int or (
        isinstance(value, int | np.integer) and not isinstance(value, bool)
    )


def refusal(argument: str, value: object, way_out: str) -> Message:
    return Message(Setting(argument), f" is {shown(value)}; {way_out}.")


def choice(argument: str, value: object, options: Sequence[str]) -> str:
    if isinstance(value, str) and value in options:
        return value
    raise ValueError(refusal(argument, value, f"use one of {listed(options, len(options))}"))


def flag(argument: str, value: object) -> bool:
    if type(value) is bool or isinstance(value, np.bool_):
        return bool(value)
    raise TypeError(refusal(argument, value, "use True or False"))


def integer(argument: str, value: Any, least: int = 1) -> int:
    if type(value) is not int and not is_integer(value):
        raise TypeError(refusal(argument, value, f"use a whole number of at least {least}"))
    if value < least:
        raise ValueError(refusal(argument, value, f"use a whole number of at least {least}"))
    if value > LARGEST_COUNT:
        raise ValueError(refusal(argument, value, "that is too large, so use a smaller number"))
    return int(value)


def number(argument: str, value: Any, least: float = -math.inf) -> float:
    if type(value) is float and least < value < math.inf:
        return value
    if not isinstance(value, float | numbers.Real) or isinstance(value, bool):
        raise TypeError(refusal(argument, value, "use a number"))
    if (isinstance(value, int) and value.bit_length() > 1023) or not math.isfinite(value):
        raise ValueError(refusal(argument, value, "use a finite number"))
    if value < least:
        raise ValueError(refusal(argument, value, f"use a number of at least {least:g}"))
    return float(value)


def fraction(argument: str, value: object) -> float:
    share = number(argument, value)
    if not 0 < share < 1:
        raise ValueError(refusal(argument, value, "use a number between 0 and 1, like 0.05"))
    return share


def name_list(argument: str, names: Any) -> list[Name]:
    """Return distinct names as a list. A single string is one name."""
    if isinstance(names, str):
        return [names]
    if not isinstance(names, Iterable) or getattr(names, "ndim", 1) == 0:
        raise TypeError(f"{argument} is {shown(names)}; give a list of names.")
    result: list[Name] = names.tolist() if hasattr(names, "tolist") else list(names)
    try:
        distinct = len(set(result))
    except TypeError:
        raise TypeError(f"{argument} is {shown(names)}; names must be text or numbers.") from None
    if distinct < len(result):
        first = {name: position for position, name in reversed(list(enumerate(result)))}
        repeated = next(name for position, name in enumerate(result) if first[name] != position)
        raise ValueError(f"{argument} has the name {shown(repeated)} twice; names must differ.")
    return result


def unknown_name(argument: str, name: object, names: Collection[Name], kind: str) -> ValueError:
    """Build the error for a name that is not there, with the nearest ones."""
    by_text = {str(known).strip().casefold(): known for known in itertools.islice(names, 5000)}
    close = difflib.get_close_matches(str(name).strip().casefold()[:200], by_text, n=3)
    hint = f" Did you mean {' or '.join(shown(by_text[text]) for text in close)}?" if close else ""
    return ValueError(
        Message(
            Setting(argument),
            f": there is no {kind} named {shown(name)}.{hint} The {kind}s are {listed(names, 12)}.",
        )
    )
