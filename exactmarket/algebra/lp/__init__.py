"""Linear programs. State one as a list of `Condition`s, and choose by its size and its numbers.

| Module | For | Variables |
|---|---|---|
| `simplex` | small programs, also over a number field | numbered, and free |
| `relative_interior` | the same, with strict inequalities | numbered, and free |
| `guided` | large rational programs; HiGHS guesses, and exact arithmetic decides | ≥ 0 |
| `optimum` | the least cost in such a program, whose constants may be irrational | ≥ 0 |
| `highs` | a floating-point guess alone, from sparse arrays | between bounds |
| `growing` | the same, with rows that come and go, and Farkas's weights | free |
"""

from exactmarket.algebra.lp.conditions import Condition, Contradiction, at_least_zero
from exactmarket.algebra.lp.relative_interior import interior
from exactmarket.algebra.lp.simplex import feasible, maximise

__all__ = ["Condition", "Contradiction", "at_least_zero", "feasible", "interior", "maximise"]
