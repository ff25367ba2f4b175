"""A continuum of equilibrium prices, as conditions on the prices alone."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import (
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Condition,
    Signs,
    as_relation,
    from_flint,
    to_flint,
)
from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.rationals import ONE, Rational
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


def in_prices(reduced: Reduced, left: Core, stated: Sequence[Condition]) -> Region:
    """The core's equations and these conditions, with the quotients cleared."""
    size = left.system.unknowns
    without_quotients = [(f, signs) for f, signs in stated if all(v < size for v in f.variables())]
    inside = _point_inside(without_quotients)
    assert inside is not None
    equations = [(equation, ZERO) for equation in left.system.equations]
    cleared = [(_cleared(f, left, inside), signs) for f, signs in (*stated, *equations)]

    as_price = {v: Poly.variable(reduced.items[j]) for v, j in enumerate(left.items)}
    conditions: list[Condition] = []
    for item, price in zip(reduced.items, left.prices, strict=True):
        conditions.append((Poly.variable(item) - price.substitute(as_price), ZERO))
    conditions += [(f.substitute(as_price), signs) for f, signs in _irredundant(cleared)]
    stated_whole = (as_relation(f, signs) for f, signs in conditions if f.degree())
    return Region(stated_whole, reduced.market.items)


def _point_inside(conditions: Sequence[Condition]) -> Mapping[int, Rational] | None:
    """A point of the relative interior of the set where the linear conditions hold."""

    def forms(wanted: Signs) -> list[Poly]:
        return [f for f, signs in conditions if signs == wanted and f.degree() <= 1]

    found = lp.interior(forms(ZERO), forms(NONNEGATIVE), forms(POSITIVE))
    return None if found is None else found[0]


def _cleared(poly: Poly, left: Core, inside: Mapping[int, Rational]) -> Poly:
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


def _irredundant(conditions: Sequence[Condition]) -> list[Condition]:
    """Without the linear conditions that the other linear ones imply."""
    kept = list(dict.fromkeys(conditions))
    for form, signs in reversed(kept.copy()):
        if form.degree() > 1:
            continue
        others = [condition for condition in kept if condition != (form, signs)]
        ways_to_fail = [(-form, NONNEGATIVE if signs == POSITIVE else POSITIVE)]
        if signs == ZERO:
            ways_to_fail.append((form, POSITIVE))
        if all(_point_inside([*others, failure]) is None for failure in ways_to_fail):
            kept = others
    return kept
