"""Reuse of the results of exact arithmetic, for work in which the same operands come up often.

In a large certificate, thousands of agents have the same shares, λ and t. Writing or checking it
asks for the same sums and products again and again, and each costs as much as a hundred look-ups.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from exactmarket.algebra.numbers import Exact

# Operands are known by their addresses. An entry holds on to them, so that no address is reused.
Results: TypeAlias = dict[Hashable, tuple["Exact", object, object]]

known_results: ContextVar[Results | None] = ContextVar("known_results", default=None)


@contextmanager
def reusing_results() -> Iterator[None]:
    """Inside this block, an operation on the same algebraic numbers gives the same object.

    Numbers are immutable, so that changes no answer.
    """
    outer = known_results.get()
    token = known_results.set({} if outer is None else outer)
    try:
        yield
    finally:
        known_results.reset(token)
