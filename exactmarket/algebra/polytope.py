"""Problem: keep a polyhedron's vertices exact while hyperplanes cut it.

The double description method (Motzkin, Raiffa, Thompson and Thrall, 1953) on pointed cones with
integer rays. A polyhedron is a cone with one more coordinate, the last, that stands for 1.
Small sets of indices are kept as the bits of an int.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from math import gcd, lcm
from operator import mul
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Interval, Rational, RationalLike
from exactmarket.runtime.deadline import tick

Vector: TypeAlias = tuple[int, ...]  # a ray, or the coefficients of a linear form


def primitive(numbers: Sequence[RationalLike]) -> Vector:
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
        """All non-negative vectors that are 0 at these places. Wall k is that of coordinate k."""
        axes = sorted(set(range(size)) - set(zero))
        rays = tuple(tuple(int(j == k) for j in range(size)) for k in axes)
        all_walls = (1 << size) - 1
        return Cone(rays, tuple(all_walls - (1 << k) for k in axes), size)

    def values(self, form: Vector) -> list[int]:
        """The form at each ray."""
        terms = list(compress(zip(form, self._columns, strict=False), form))
        match terms:  # most forms are short, and a search spends much of its time here
            case [(a, xs), (b, ys)]:
                return [a * x + b * y for x, y in zip(xs, ys, strict=True)]
            case [(a, xs), (b, ys), (c, zs)]:
                return [a * x + b * y + c * z for x, y, z in zip(xs, ys, zs, strict=True)]
        return [sum(map(mul, form, ray)) for ray in self.rays]

    @cached_property
    def _columns(self) -> list[Vector]:
        return list(zip(*self.rays, strict=True))

    def sign(self, form: Vector) -> int | None:
        """The form's sign throughout the relative interior; None if it takes all three."""
        values = self.values(form)
        above, below = max(values) > 0, min(values) < 0
        return None if above and below else above - below

    def centre(self) -> Vector:
        """A point of the relative interior."""
        return tuple(map(sum, zip(*self.rays, strict=True)))

    def zeros(self, form: Vector) -> int:
        """The set of rays on which the form is 0."""
        return bits(r for r, value in enumerate(self.values(form)) if not value)

    def ratios(self, above: Sequence[Rational], below: Sequence[Rational]) -> Interval:
        """The range of a ratio of two forms, where the lower one is 0 only if both are."""
        both = primitive([*above, *below])
        tops, bottoms = self.values(both[: len(above)]), self.values(both[len(above) :])
        ratios = [mpq(top, bottom) for top, bottom in zip(tops, bottoms, strict=True) if bottom]
        return min(ratios), max(ratios)

    def split(self, form: Vector) -> tuple[Cone, Cone, Cone]:
        """The parts where the form is ≤ 0, = 0 and ≥ 0. Its hyperplane is the last wall of each."""
        tick()
        values, new_wall = self.values(form), 1 << self.walls
        below = [r for r, value in enumerate(values) if value < 0]
        above = [r for r, value in enumerate(values) if value > 0]
        on = [r for r, value in enumerate(values) if value == 0]
        rays_on = [self.rays[r] for r in on]
        touches_on = [self.touches[r] | new_wall for r in on]
        # Each edge from a ray below to a ray above crosses the hyperplane in a new ray.
        other_ends = set(above)
        for r in below if above else ():
            for s, shared in self._edges_from(r, other_ends):
                ends = zip(self.rays[r], self.rays[s], strict=True)
                crossing = [values[s] * a - values[r] * b for a, b in ends]
                common = gcd(*crossing)
                rays_on.append(tuple(x // common for x in crossing))
                touches_on.append(shared | new_wall)

        def part(side: list[int]) -> Cone:
            rays = (*rays_on, *(self.rays[r] for r in side))
            return Cone(rays, (*touches_on, *(self.touches[r] for r in side)), self.walls + 1)

        return part(below), part([]), part(above)

    def _edges_from(self, r: int, ends: Container[int]) -> Iterator[tuple[int, int]]:
        """The rays among `ends` that span an edge with ray r, each with the walls of that edge.

        Two rays span an edge just if no third lies on all the walls that they share.
        """
        tick()
        enough = len(self.rays[r]) - 2  # fewer equations would leave more than a plane
        near = {
            s: shared
            for s, touches in enumerate(self.touches)
            if (shared := touches & self.touches[r]).bit_count() >= enough
        }
        for s, shared in near.items():
            if s in ends and [walls & shared for walls in near.values()].count(shared) == 2:
                yield s, shared

    def cut(self, form: Vector) -> Cone:
        """The part where the form is ≥ 0."""
        return self.split(form)[2] if min(self.values(form), default=0) < 0 else self

    def section(self, form: Vector) -> Cone:
        """The part where the form is 0."""
        return self.split(form)[1] if any(self.values(form)) else self


def bits(places: Iterable[int]) -> int:
    """The set of these distinct places."""
    return sum(1 << place for place in places)


def members(bit_set: int) -> Iterator[int]:
    """The places in a set, in increasing order."""
    while bit_set:
        lowest = bit_set & -bit_set
        yield lowest.bit_length() - 1
        bit_set ^= lowest


def is_subset(some: int, others: int) -> bool:
    return some & others == some
