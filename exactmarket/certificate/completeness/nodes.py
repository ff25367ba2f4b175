"""A node of a proof as text: the name of a rule, and whole numbers, with spaces between."""

import re

from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import spell

MAX_DIGITS = 4000  # of one number
_NODE = re.compile(rf"[a-z]+( -?[0-9]{{1,{MAX_DIGITS}}})*")


def node(rule: str, *vectors: Vector) -> str:
    """The text of a node.

    >>> node("cut", (1, -1, 0))
    'cut 1 -1 0'
    """
    return " ".join([rule, *(spell(x) for vector in vectors for x in vector)])


def read_node(text: object, items: int, rows: int) -> tuple[str, list[Vector]]:
    """Its rule, and the vectors that the rule takes. ValueError says what is amiss."""
    if not isinstance(text, str) or not _NODE.fullmatch(text):
        raise ValueError(f"expected a rule's name and whole numbers of up to {MAX_DIGITS} digits")
    rule, *words = text.split(" ")
    weights, form = items, items + 1
    shapes = {
        "cut": [form],
        "scope": [],
        "money": [],
        "weights": [weights],
        "budgets": [form] * items + [rows],
        "listed": [],
        "unique": [weights, form] * items,
    }
    if rule not in shapes:
        raise ValueError(f"no rule is named {rule!r:.40}")
    if len(words) != sum(shapes[rule]):
        raise ValueError(f"{rule} takes {sum(shapes[rule])} numbers here, not {len(words)}")
    numbers = map(int, words)
    return rule, [tuple(next(numbers) for _ in range(length)) for length in shapes[rule]]
