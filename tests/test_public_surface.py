"""What was released stays, and nothing becomes public by accident."""

import inspect

import pytest
import surface

PUBLIC = dict(surface.public_objects())


def test_the_surface_is_the_released_one_and_the_deliberate_additions():
    current, released = surface.current(), surface.stored("released")
    assert surface.beyond(released, current) == {}, "a released program would break"
    assert surface.beyond(current, released) == surface.stored("added"), "see tests/support/surface.py"


def test_a_loss_is_noticed():
    assert surface.beyond({"f()": {"0:a", "b="}, "g()": set()}, {"f()": {"0:a", "b"}}) == {
        "f()": {"b="},
        "g()": set(),
    }


@pytest.mark.parametrize("name", PUBLIC)
def test_everything_public_has_a_docstring(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    assert not thing.__doc__.startswith(f"{thing.__name__}(")  # which a dataclass makes up
    members = surface.own_members(thing) if inspect.isclass(thing) else {}
    described = [
        each for each in members if inspect.isroutine(members[each]) or type(members[each]) is property
    ]
    assert [each for each in described if not inspect.getdoc(getattr(thing, each))] == []
