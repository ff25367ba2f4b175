"""Caps on counted steps, which do not depend on the clock."""

from itertools import count
from types import SimpleNamespace

import pytest

from exactmarket import check, compare
from exactmarket.runtime import deadline
from exactmarket.runtime.deadline import OutOfSteps, tick, watching, within_steps


def test_steps_count_against_every_cap_around_them_unless_paused():
    with within_steps(5):
        with within_steps(100), watching(60):
            tick(steps=4)
        with watching(pause=True):
            tick(steps=1000)
        tick()
        with pytest.raises(OutOfSteps):
            tick()
    tick(steps=1000)


def test_hints_and_comparisons_are_the_same_on_a_slow_machine(monkeypatch):
    def results():
        refuted = check("identical", prices=["1.81", "1.2", 0])
        return refuted.verdict, refuted.closest.prices, compare("several").other_equilibria

    expected, minutes = results(), count(0, 60)
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=lambda: next(minutes)))
    assert results() == expected and expected[0] == "refuted" and expected[2] is True
