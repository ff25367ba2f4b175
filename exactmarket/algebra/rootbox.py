"""Problem: prove that a box holds exactly one root of a square system, and compute with it.

The proof is Krawczyk's test. A polynomial is proved positive at the root by an enclosure, and zero
by being a rational combination of the system's polynomials. Nothing else counts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial

from flint import arb, ctx
from gmpy2 import mpq

from exactmarket.algebra.krawczyk import RoundedKrawczyk, krawczyk
from exactmarket.algebra.numbers import Algebraic, Domain, Number, Unproved
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Interval, Rational, ball, ends, fraction, height
from exactmarket.algebra.span import LazySpan
from exactmarket.algebra.system import System, value
from exactmarket.runtime.deadline import tick

_GUARD_BITS = 128
_MAX_STEPS = 200  # of refinement, beyond those that the rounded operator may need
_LEAST_GAIN = 8  # bits; the rounded operator is given up after a step that adds fewer
_COEFFICIENT_BITS = 1024  # the most precision that long coefficients add
FEW_UNKNOWNS = 40  # up to here, inverting the Jacobian at full precision is quick
_MANY_UNKNOWNS = 1000  # and beyond here it is not even tried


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
        with ctx.workprec(ends_bits + min(terms_bits, _COEFFICIENT_BITS) + _GUARD_BITS):
            self._operator, image = self._proof()
            self._point = system.extend(image)
        self._bits = 0

    def _proof(self) -> tuple[Callable[[Sequence[arb]], list[arb]], list[arb]]:
        """A Krawczyk operator that maps the box into its interior, and the box's image."""
        # These balls cover the box, so a root that is unique in them is unique in it.
        balls = [ball(low, high) for low, high in self.box]
        if len(balls) > FEW_UNKNOWNS:
            with suppress(ValueError):
                rounded = RoundedKrawczyk(self.system, balls)
                if self._surrounds(image := rounded(balls)):
                    return rounded, image
        if len(balls) <= _MANY_UNKNOWNS and self._surrounds(image := krawczyk(self.system, balls)):
            return partial(krawczyk, self.system), image
        raise ValueError("the Krawczyk test does not prove one root in the box")

    def _surrounds(self, image: Sequence[arb]) -> bool:
        sides = zip(self.box, map(ends, image), strict=True)
        return all(low < least <= most < high for (low, high), (least, most) in sides)

    def number(self, poly: Poly) -> Number:
        return Algebraic(self, poly) if any(poly.terms) else fraction(poly[()])

    def constant(self, value: Rational) -> Poly:
        return Poly.constant(value)

    def terms(self, poly: Poly) -> Poly:
        return poly

    @cached_property
    def _span(self) -> LazySpan:
        return LazySpan(self.system.polynomials())

    @cached_property
    def _monic(self) -> set[Poly]:
        return {poly.monic() for poly in (Poly({}), *self.system.polynomials())}

    def vanishes(self, poly: Poly) -> bool:
        # Elimination is slow, and most numbers are visibly not 0 or are one of the equations.
        with ctx.workprec(_GUARD_BITS):
            if not value(poly, self._point).contains(0):
                return False
        return poly.monic() in self._monic or poly in self._span

    def enclose(self, poly: Poly, bits: int) -> arb:
        if bits > self._bits:
            self._refine(bits)
        return value(poly, self._point)

    def _refine(self, bits: int) -> None:
        """Iterate K, which keeps the root and adds correct digits."""
        guard, goal = _GUARD_BITS, arb(2) ** -bits
        for _ in range(_MAX_STEPS + bits // _LEAST_GAIN):
            tick()
            if all(x.is_finite() and x.rad() <= goal for x in self._point):
                self._bits = bits
                return
            box = self._point[: self.system.unknowns]
            with ctx.workprec(bits + guard):
                try:
                    image = self._operator(box)
                except ValueError:
                    image = box
                before, after = (max(x.rad() for x in balls) for balls in (box, image))
                if not after * 2 < before:
                    guard += _GUARD_BITS  # rounding may be what holds it back
                if not after * 2**_LEAST_GAIN < before and len(box) <= _MANY_UNKNOWNS:
                    # The rounded operator keeps its first Y; a fresh one doubles the digits.
                    self._operator = partial(krawczyk, self.system)
                tighter = [min(pair, key=arb.rad) for pair in zip(image, box, strict=True)]
                self._point = self.system.extend(tighter)
        raise Unproved("the isolated root could not be refined")

    def reciprocal(self, x: Algebraic) -> Number:
        # Only a user's own arithmetic asks for this, so the checker does not load that module.
        from exactmarket.algebra.ratios import Ratios

        return Ratios(self).reciprocal(x)

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        return isinstance(other, RootBox) and (self.box, self.system) == (other.box, other.system)

    def __hash__(self) -> int:
        return self.system.unknowns  # it is part of each number's key, so it must be quick

    def __reduce__(self) -> tuple[type[RootBox], tuple[System, Sequence[Interval]]]:
        return RootBox, (self.system, self.box)  # balls do not pickle
