"""Reuse of the results of exact arithmetic, for work in which the same operands come up often.

In a large certificate, thousands of agents have the same shares, λ and t. Writing or checking it
asks for the same sums and products again and again, and each costs as much as a hundred look-ups.
"""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

# The result of each operation, by the operation and the exact values of its operands.
known_results: ContextVar[dict[Hashable, Any] | None] = ContextVar("known_results", default=None)


@contextmanager
def reusing_results() -> Iterator[None]:
    """Inside this block, an operation on the same polynomials of one root is done only once.

    Numbers are immutable, so that changes no answer.
    """
    outer = known_results.get()
    token = known_results.set({} if outer is None else outer)
    try:
        yield
    finally:
        known_results.reset(token)
