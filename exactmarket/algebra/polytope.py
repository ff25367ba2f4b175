"""Problem: keep a polyhedron's vertices exact while hyperplanes cut it.

The double description method (Motzkin, Raiffa, Thompson and Thrall, 1953) on pointed cones with
integer rays. A polyhedron is a cone with one more coordinate, the last, that stands for 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import gcd, lcm
from operator import mul
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Interval, Rational
from exactmarket.runtime.deadline import tick

Vector: TypeAlias = tuple[int, ...]  # a ray, or the coefficients of a linear form


def primitive(numbers: Sequence[Rational]) -> Vector:
    """The shortest integer vector in this direction."""
    scale = lcm(*(int(x.denominator) for x in numbers))
    whole = [int(x * scale) for x in numbers]
    common = gcd(*whole) or 1
    return tuple(x // common for x in whole)


def coefficients(form: Poly, variables: int) -> list[Rational]:
    """A linear polynomial as a vector, with its constant last."""
    return [*(form[(v,)] for v in range(variables)), form[()]]


@dataclass(frozen=True)
class Cone:
    """The non-negative combinations of `rays`.

    Bit k of `touches[r]` says that ray r lies on the k-th of the `walls` that define the cone.
    """

    rays: tuple[Vector, ...]
    touches: tuple[int, ...]
    walls: int

    @staticmethod
    def orthant(size: int, zero: Iterable[int] = ()) -> Cone:
        """All non-negative vectors that are 0 at these places."""
        axes = sorted(set(range(size)) - set(zero))
        rays = tuple(tuple(int(j == k) for j in range(size)) for k in axes)
        return Cone(rays, tuple((1 << size) - 1 - (1 << k) for k in axes), size)

    def values(self, form: Sequence[Rational]) -> list[Rational]:
        return [sum(map(mul, form, ray)) for ray in self.rays]

    def sign(self, form: Vector) -> int | None:
        """The form's sign throughout the relative interior; None if it takes all three."""
        values = self.values(form)
        above, below = max(values) > 0, min(values) < 0
        return None if above and below else above - below

    def centre(self) -> Vector:
        """A point of the relative interior."""
        return tuple(map(sum, zip(*self.rays, strict=True)))

    def zeros(self, form: Vector) -> int:
        """The set of rays on which the form is 0, as bits."""
        return sum(1 << r for r, value in enumerate(self.values(form)) if not value)

    def ratios(self, above: Sequence[Rational], below: Sequence[Rational]) -> Interval:
        """The range of a ratio of two forms, where the lower one is 0 only if both are."""
        pairs = zip(self.values(above), self.values(below), strict=True)
        ratios = [mpq(top, bottom) for top, bottom in pairs if bottom]
        return min(ratios), max(ratios)

    def split(self, form: Vector) -> tuple[Cone, Cone, Cone]:
        """The parts where the form is ≤ 0, = 0 and ≥ 0."""
        tick()
        values, wall = self.values(form), 1 << self.walls
        rows = list(zip(self.rays, self.touches, values, strict=True))
        below, above = [r for r in rows if r[2] < 0], [r for r in rows if r[2] > 0]
        on = [(ray, touches | wall) for ray, touches, value in rows if not value]
        for ray, touches, value in below:
            for other, theirs, height in above:
                if self._span_an_edge(touches & theirs, len(form)):
                    crossing = [height * a - value * b for a, b in zip(ray, other, strict=True)]
                    common = gcd(*crossing)
                    on.append((tuple(x // common for x in crossing), touches & theirs | wall))

        def part(side: Sequence[tuple[Vector, int, int]]) -> Cone:
            kept = [*on, *(row[:2] for row in side)]
            return Cone(tuple(r for r, _ in kept), tuple(t for _, t in kept), self.walls + 1)

        return part(below), part([]), part(above)

    def _span_an_edge(self, shared: int, size: int) -> bool:
        """Two rays do when no third lies on all the walls that they share."""
        if shared.bit_count() < size - 2:
            return False
        return sum(touches & shared == shared for touches in self.touches) == 2

    def cut(self, form: Vector) -> Cone:
        """The part where the form is ≥ 0."""
        return self.split(form)[2] if min(self.values(form), default=0) < 0 else self

    def section(self, form: Vector) -> Cone:
        """The part where the form is 0."""
        return self.split(form)[1] if any(self.values(form)) else self


def members(bits: int) -> Iterator[int]:
    """The places of the set bits."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
