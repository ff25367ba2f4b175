"""A continuum of equilibrium prices, as conditions on the prices alone."""

from collections.abc import Iterable, Sequence
from typing import Self

from exactmarket.algebra.cells.elimination import irredundant
from exactmarket.algebra.cells.signs import (
    ZERO,
    Condition,
    as_relation,
    from_flint,
    to_flint,
)
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.rationals import ONE
from exactmarket.algebra.written import sum_of_terms
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.equations import Core

_SYMBOLS = {"==": ("=", "="), ">=": ("≥", "≤"), ">": (">", "<")}  # as it stands, and turned round


class Region(tuple[tuple[Poly, str], ...]):
    """Pairs of a polynomial and "==", ">=" or ">", which it bears to 0. They print with names.

    Variable j is the price of the market's item j.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> print(Region([(3 - 2 * x * y**2, ">"), (x - y, "==")], ["Lab", "Pool"]))
    2·p(Lab)·p(Pool)^2 < 3, p(Lab) = p(Pool)
    """

    items: Sequence[str]

    def __new__(cls, conditions: Iterable[tuple[Poly, str]], items: Sequence[str] = ()) -> Self:
        region = super().__new__(cls, conditions)
        region.items = items
        return region

    def lines(self) -> list[str]:
        """Each condition in words, with no negative term on either side."""
        names, lines = [f"p({item})" for item in self.items], []
        for poly, relation in self:
            greater, less = _SYMBOLS[relation]
            above, below = _positive_terms(poly, names), _positive_terms(-poly, names)
            has_price = any(monomial and c > 0 for monomial, c in poly.terms.items())
            lines.append(f"{above} {greater} {below}" if has_price else f"{below} {less} {above}")
        return lines

    def __str__(self) -> str:
        return ", ".join(self.lines())

    def __repr__(self) -> str:
        return f"<Region where {self}>"


def _positive_terms(poly: Poly, names: Sequence[str]) -> str:
    positive = (monomial for monomial, c in poly.terms.items() if c > 0)
    return sum_of_terms(poly, sorted(positive, key=lambda m: (-len(m), graded(m))), names)


def in_prices(
    reduced: Reduced, left: Core, stated: Sequence[Condition], inside: Sequence[Exact]
) -> Region:
    """The core's equations and these conditions, with the quotients cleared at a solution."""
    equations = [(equation, ZERO) for equation in left.system.equations]
    cleared = dict.fromkeys((_cleared(f, left, inside), s) for f, s in (*stated, *equations))
    linear = [(f, signs) for f, signs in cleared if f.degree() <= 1]
    implied = set(linear).difference(irredundant(linear, reversed(linear), left.system.unknowns))

    as_price = {v: Poly.variable(reduced.items[j]) for v, j in enumerate(left.items)}
    conditions: list[Condition] = []
    for item, price in zip(reduced.items, left.prices, strict=True):
        conditions.append((Poly.variable(item) - price.substitute(as_price), ZERO))
    conditions += [(f.substitute(as_price), s) for f, s in cleared if (f, s) not in implied]
    stated_whole = (as_relation(f, signs) for f, signs in conditions if f.degree())
    return Region(stated_whole, reduced.market.items)


def _cleared(poly: Poly, left: Core, inside: Sequence[Exact]) -> Poly:
    """A polynomial in the unknowns with the same sign; denominators keep theirs over the cell."""
    size = left.system.unknowns
    divisors = []
    for y, (above, below) in enumerate(left.system.quotients, size):
        if y in poly.variables():
            # The polynomial is slope·y + offset, and y is above/below.
            offset = poly.substitute({y: Poly({})})
            slope = poly.substitute({y: Poly.constant(ONE)}) - offset
            side = ONE if below(inside) > 0 else -ONE
            poly = (slope * above + offset * below) * side
            divisors.append(to_flint(below * side, size))
    result = to_flint(poly, size)
    for divisor in divisors:
        quotient, rest = divmod(result, divisor)
        if rest.is_zero():
            result = quotient
    return from_flint(result)
