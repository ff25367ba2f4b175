"""Problem: divide the line of a parameter at the roots of some polynomials.

The parameter is variable 0. A *stretch* is one of its values, or an open interval of them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from exactmarket.algebra.cells.lazard import fibre
from exactmarket.algebra.cells.lifting import conjugate_roots
from exactmarket.algebra.cells.signs import CACHED, POSITIVE, ZERO, Condition, Form, as_form
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, between, bounds, sign
from exactmarket.algebra.polynomial import Poly

PARAMETER = 0
_T = Poly.variable(PARAMETER)


@dataclass(frozen=True)
class Stretch:
    low: Exact
    high: Exact

    @cached_property
    def is_point(self) -> bool:
        return self.low is self.high or self.low == self.high

    @cached_property
    def sample(self) -> Exact:
        """The point, or a short rational inside the interval."""
        return self.low if self.is_point else between(self.low, self.high)

    def __contains__(self, value: Exact) -> bool:
        return self.low == value if self.is_point else value > self.low and value < self.high

    def divided(self, cuts: Iterable[Exact]) -> list[Stretch]:
        """The stretches into which these values divide it, in order."""
        if self.is_point:
            return [self]
        ends = [self.low]
        for cut in sorted(cut for cut in cuts if cut in self):
            if cut != ends[-1]:
                ends.append(cut)
        parts = []
        for low, high in pairwise([*ends, self.high]):
            parts += [Stretch(low, low), Stretch(low, high)]
        return parts[1:]

    def conditions(self) -> list[Condition]:
        """Rational conditions that all its values meet, and as a rule no others.

        Others do only if an interval has an irrational end whose polynomial has a root inside it.
        """
        stated: list[Condition] = []
        for end, side in ((self.low, 1), (self.high, -1)):
            if not isinstance(end, FieldNumber):
                stated.append(((_T - bounds(end)[0]) * side, ZERO if self.is_point else POSITIVE))
                continue
            stated.append(((_T - end.isolating_interval()[side < 0]) * side, POSITIVE))
            polynomial = Poly.in_one(PARAMETER, end.minimal_polynomial)
            if self.is_point:
                stated.append((polynomial, ZERO))
            elif not any(root in self for root in roots(as_form(polynomial, 1))):
                stated.append((polynomial * sign(polynomial([self.sample])), POSITIVE))
        return list(dict.fromkeys(stated))


@lru_cache(maxsize=CACHED)
def roots(form: Form) -> tuple[Exact, ...]:
    """The real roots of a polynomial in the parameter alone."""
    return tuple(conjugate_roots(fibre(form.poly, {}, PARAMETER))) if form.degrees else ()
