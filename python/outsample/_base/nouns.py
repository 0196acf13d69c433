"""The one door between the objects that users hold and the records that the package works on."""

from collections.abc import Callable
from typing import Generic, TypeVar

Record = TypeVar("Record", covariant=True)

# For each noun, how to make its record from the loose fields that version 0.1.0 pickled.
UPGRADES: dict[type, Callable[..., object]] = {}


class Noun(Generic[Record]):
    """A public object, which keeps all that it knows in one frozen record."""

    _record: Record

    def __setstate__(self, state: dict[str, object]) -> None:
        if "_record" not in state:
            upgrade = next(UPGRADES[kind] for kind in type(self).__mro__ if kind in UPGRADES)
            fields = {key.lstrip("_"): state[key] for key in state if key != "_positions"}
            state = {"_record": upgrade(**fields)}
        vars(self).update(state)


def opened(noun: Noun[Record]) -> Record:
    return noun._record  # noqa: SLF001
