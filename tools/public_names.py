"""Everything public that has a docstring, for the checks of the reference manual."""

import inspect
from collections.abc import Iterator

import outsample
import outsample.cli


def result_classes(base: type = outsample.Result) -> Iterator[type]:
    """Yield `Result` and its subclasses, which users receive although they are not exported."""
    yield base
    for subclass in base.__subclasses__():
        yield from result_classes(subclass)


# Only the package calls these constructors, so the manual says nothing of their parameters.
NOT_CONSTRUCTED = (*result_classes(), outsample.Backtest, outsample.Report, outsample.Simulation)


def _members(owner: type) -> Iterator[tuple[str, object]]:
    for name in dir(owner):
        if name.startswith("_") and name != "__call__":
            continue
        member = getattr(owner, name)
        function = member.fget if isinstance(member, property) else member
        if not (inspect.isfunction(function) or inspect.ismethod(function)):
            continue
        # Scaled is callable only in order to say that it must not be called.
        if (owner, name) != (outsample.Scaled, "__call__"):
            yield name, member


def public_names() -> dict[str, object]:
    """Return every function, class, method and property, under a name that can be imported."""
    found: dict[str, object] = {"outsample.cli.main": outsample.cli.main}
    for module in (outsample, outsample.datasets, outsample.processes):
        values = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
        found |= {path: value for path, value in values.items() if not inspect.ismodule(value)}
    found |= {f"{kind.__module__}.{kind.__name__}": kind for kind in result_classes()}
    for path, value in list(found.items()):
        if inspect.isclass(value):
            found |= {f"{path}.{name}": member for name, member in _members(value)}
    return found
