"""Problem: prove that a box holds exactly one root of a square system, and compute with it.

Krawczyk's test (Computing 4, 1969). For a point c of the box X and any matrix Y, every root in X
lies in K(X) = c − Y·f(c) + (I − Y·J(X))·(X − c). If K(X) is inside X's interior, there is exactly
one.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import arb, arb_mat, ctx
from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Domain, Number, Unproved
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Interval, Rational, ball, ends, fraction, height
from exactmarket.algebra.span import Span
from exactmarket.algebra.system import System, approximate_solve, value

_GUARD_BITS = 128
_MAX_STEPS = 200


def krawczyk(system: System, box: Sequence[arb]) -> list[arb]:
    """K(box); ValueError where it cannot be formed."""
    size = system.unknowns
    whole = system.extend(box)
    if not all(x.is_finite() for x in whole):
        raise ValueError("the denominator of a quotient may vanish on the box")
    centre = [x.mid() for x in box]
    at_centre = system.extend(centre)
    identity = arb_mat(size, size, [int(j == k) for j in range(size) for k in range(size)])
    try:
        inverse = approximate_solve(system.jacobian(at_centre), identity)
    except ZeroDivisionError:
        raise ValueError(
            "the Jacobian is singular, or nearly so, at the centre of the box"
        ) from None
    offset = arb_mat(size, 1, [x - c for x, c in zip(box, centre, strict=True)])
    spread = (identity - inverse * system.jacobian(whole)) * offset
    image = (arb_mat(size, 1, centre) - inverse * system.residuals(at_centre) + spread).entries()
    if not all(x.is_finite() for x in image):
        raise ValueError("the Krawczyk test overflows on the box")
    return image


class RootBox(Domain):
    """The one root of `system` in `box`. Construction raises ValueError unless that is proved.

    >>> x = Poly.variable(0)
    >>> root = RootBox(System(1, (), (x * x - 2,)), [(mpq(14, 10), mpq(15, 10))]).number(x)
    >>> root.decimal(20), root * root == 2
    ('1.41421356237309504880', True)
    """

    max_bits = 4096

    def __init__(self, system: System, box: Sequence[Interval]) -> None:
        if not 0 < system.unknowns == len(system.equations) == len(box):
            raise ValueError("the system is not square")
        used = {v for quotient in system.quotients for poly in quotient for v in poly.variables()}
        if any(variable >= system.unknowns for variable in used):
            raise ValueError("a quotient uses a variable that is not an unknown")
        if any(low >= high for low, high in box):
            raise ValueError("the box has no interior")
        self.system, self.box = system, tuple((mpq(low), mpq(high)) for low, high in box)
        ends_bits = max(height(end) for side in self.box for end in side)
        terms_bits = max((height(c) for f in system.equations for c in f.terms.values()), default=0)
        with ctx.workprec(ends_bits + min(terms_bits, 1024) + _GUARD_BITS):
            # These balls cover the box, so a root that is unique in them is unique in it.
            image = krawczyk(system, [ball(low, high) for low, high in self.box])
            for (low, high), (least, most) in zip(self.box, map(ends, image), strict=True):
                if not low < least <= most < high:
                    raise ValueError("the Krawczyk test does not prove one root in the box")
            self._point = system.extend(image)
        self._bits = 0

    def number(self, poly: Poly) -> Number:
        return Algebraic(self, poly) if poly.degree() else fraction(poly[()])

    def constant(self, value: Rational) -> Poly:
        return Poly.constant(value)

    @cached_property
    def _span(self) -> Span:
        return Span(self.system.polynomials())

    @cached_property
    def _monic(self) -> set[Poly]:
        return {poly.monic() for poly in (Poly({}), *self.system.polynomials())}

    def vanishes(self, poly: Poly) -> bool:
        # Elimination is slow, and most numbers are visibly not 0 or are one of the equations.
        with ctx.workprec(_GUARD_BITS):
            if not value(poly, self._point).contains(0):
                return False
        return poly.monic() in self._monic or not self._span.reduce(poly)

    def enclose(self, poly: Poly, bits: int) -> arb:
        if bits > self._bits:
            self._refine(bits)
        return value(poly, self._point)

    def _refine(self, bits: int) -> None:
        """Iterate K, which keeps the root and about doubles the correct digits."""
        guard, goal = _GUARD_BITS, arb(2) ** -bits
        for _ in range(_MAX_STEPS):
            if all(x.is_finite() and x.rad() <= goal for x in self._point):
                self._bits = bits
                return
            box = self._point[: self.system.unknowns]
            with ctx.workprec(bits + guard):
                try:
                    image = krawczyk(self.system, box)
                except ValueError:
                    image = box
                if not max(x.rad() for x in image) * 2 < max(x.rad() for x in box):
                    guard += _GUARD_BITS  # rounding may be what holds it back
                tighter = [min(pair, key=arb.rad) for pair in zip(image, box, strict=True)]
                self._point = self.system.extend(tighter)
        raise Unproved("the isolated root could not be refined")

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        return isinstance(other, RootBox) and (self.box, self.system) == (other.box, other.system)

    def __hash__(self) -> int:
        return hash(self.box)

    def __reduce__(self) -> tuple[type[RootBox], tuple[System, Sequence[Interval]]]:
        return RootBox, (self.system, self.box)  # balls do not pickle
