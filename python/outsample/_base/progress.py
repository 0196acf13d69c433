"""A progress bar that stays out of the way."""

import sys
import time
from typing import Protocol

from outsample._base import checks

_QUIET_SECONDS = 1.0


class _Bar(Protocol):
    n: int

    def update(self, steps: int) -> object: ...
    def close(self) -> None: ...


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """Called with the share of the work that is done. `wanted` is the `progress` argument."""

    def __init__(self, label: str, wanted: bool | None) -> None:
        self._label = label
        self._wanted = None if wanted is None else checks.flag("progress", wanted)
        self._started = time.monotonic()
        self._bar: _Bar | None = None

    def __enter__(self) -> "Progress":
        if self._wanted:
            self(0.0)
        return self

    def __call__(self, done: float) -> None:
        if self._wanted is None and time.monotonic() - self._started >= _QUIET_SECONDS:
            self._wanted = _someone_is_watching()
        if not self._wanted:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            self._bar = tqdm(
                total=1000,
                initial=int(1000 * done),
                desc=self._label,
                bar_format=layout,
                leave=False,
            )
        self._bar.update(int(1000 * done) - self._bar.n)

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
