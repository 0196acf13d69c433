"""Records that are set in one step behave as any frozen dataclass does."""

import dataclasses
import inspect

import pytest

from outsample._base.frozen import set_in_one_step


@set_in_one_step
@dataclasses.dataclass(frozen=True, kw_only=True)
class Window:
    start: int
    length: int = 12

    def __post_init__(self):
        if self.length < 1:
            raise ValueError("empty")


def test_it_has_its_fields_and_its_signature():
    window = Window(start=3)
    assert dataclasses.asdict(window) == {"start": 3, "length": 12}
    assert dataclasses.replace(window, length=4) == Window(start=3, length=4) != window
    assert list(inspect.signature(Window).parameters) == ["start", "length"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        window.start = 4
    with pytest.raises(ValueError, match="empty"):
        Window(start=3, length=0)


@pytest.mark.parametrize("given", [{}, {"begin": 3}, {"start": 3, "size": 4}])
def test_a_missing_or_unknown_field_is_an_error(given):
    with pytest.raises(TypeError, match="argument"):
        Window(**given)


def test_a_default_from_a_factory_is_kept():
    @set_in_one_step
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Listing:
        name: str
        entries: list = dataclasses.field(default_factory=list)

    assert vars(Listing(name="a")) == {"name": "a", "entries": []}
