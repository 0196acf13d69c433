"""Type names that the package shares."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NoReturn, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Floats: TypeAlias = NDArray[np.floating]
Positions: TypeAlias = NDArray[np.integer]
Flags: TypeAlias = NDArray[np.bool_]
Name: TypeAlias = Hashable
# Rows without labels are numbered by a range, which needs no pandas.
Labels: TypeAlias = "pd.Index | range"
Seed: TypeAlias = "int | np.integer | np.random.Generator | None"

Key = TypeVar("Key")
Value = TypeVar("Value")
Array = TypeVar("Array", bound=NDArray[np.generic])


class FrozenDict(dict[Key, Value]):
    """A read-only mapping that, unlike a mapping proxy, can be pickled."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("This mapping is read-only. Copy it with dict() to change it.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (dict(self),)


def read_only(array: Array) -> Array:
    """Return a view that cannot be written to, leaving the array itself as it was."""
    view = array.view()
    view.setflags(write=False)
    return view
