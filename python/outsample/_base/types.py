"""Type names that the package shares."""

from collections.abc import Hashable
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Positions: TypeAlias = NDArray[np.integer[Any]]
Name: TypeAlias = Hashable
Seed: TypeAlias = "int | np.integer[Any] | np.random.Generator | None"

Key = TypeVar("Key")
Value = TypeVar("Value")
Array = TypeVar("Array", bound=NDArray[Any])


class FrozenDict(dict[Key, Value]):
    """A read-only mapping that, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("This mapping is read-only. Copy it with dict() to change it.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(array: Array) -> Array:
    """Return a view that cannot be written to, leaving the array itself as it was."""
    view = array.view()
    view.setflags(write=False)
    return view
