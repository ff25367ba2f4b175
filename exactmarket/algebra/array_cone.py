"""Problem: cut a cone of hundreds of rays, and find the signs of many forms at all of them.

This is polytope.py's double description, in arrays of whole numbers. Rays outgrow 64 bits, so they
are also kept as digits to the base 2^40. If a form's coefficients sum to less than 2^22 in size,
its value at one digit of a ray is below 2^62. With the carry from the digit before, of at most
2^23, that cannot overflow. Larger forms take Python's integers, which have no bound.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from math import gcd
from operator import add
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from exactmarket.algebra.polytope import Cone, Vector
from exactmarket.runtime.deadline import tick

Whole: TypeAlias = NDArray[np.int64]
Integers: TypeAlias = NDArray[Any]  # of 64 bits, or Python's own
Flags: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.uint64]  # sets of walls: wall k is bit k % 64 of word k // 64

DIGIT_BITS = 40
_DIGIT_MASK = (1 << DIGIT_BITS) - 1
_SMALL_FORM = 1 << 62 - DIGIT_BITS
_MOST_ENTRIES = 1 << 18  # of a table of edges against rays, so that it stays in the cache


def coefficient_array(numbers: Sequence[object], size: int) -> Integers:
    """An array from which to make forms whose coefficients sum to at most `size` in size."""
    return np.array(numbers, np.int64 if size < _SMALL_FORM else object)


@dataclass(frozen=True)
class ShortForms:
    """Forms of at most three terms: form f is Σ_t coefficients[t, f] · x[places[t, f]]."""

    places: Whole
    coefficients: Integers

    @staticmethod
    def of(forms: Sequence[Mapping[int, int]]) -> ShortForms:
        """From each form's coefficients, by their places."""
        terms = [[*form.items(), *[(0, 0)] * (3 - len(form))] for form in forms]
        size = max((sum(map(abs, form.values())) for form in forms), default=0)
        table = coefficient_array(terms, size).reshape(-1, 3, 2)
        return ShortForms(table[:, :, 0].T.astype(np.int64), table[:, :, 1].T)

    def only(self, chosen: Whole) -> ShortForms:
        return ShortForms(self.places.take(chosen, 1), self.coefficients.take(chosen, 1))

    def values(self, points: Integers) -> Integers:
        """A row for each form, at the columns of `points`."""
        terms = points.take(self.places, axis=0)
        terms *= self.coefficients[:, :, None]
        values: Integers = terms[0] + terms[1]
        values += terms[2]
        return values


@dataclass(frozen=True)
class Rays:
    """Each ray is a column of the three arrays. No coordinate is negative."""

    exact: Integers  # Python's own
    digits: Whole  # the lowest digits first
    touches: Words  # the walls that it lies on

    @staticmethod
    def of(exact: Integers, touches: Words) -> Rays:
        digits, rest = [], exact
        with suppress(OverflowError):  # the digits of short rays are found more quickly
            rest = exact.astype(np.int64)
        for _ in range((int(rest.max(initial=1)).bit_length() - 1) // DIGIT_BITS):
            digits.append(rest & _DIGIT_MASK)
            rest = rest >> DIGIT_BITS
        return Rays(exact, np.array([*digits, rest], np.int64), touches)

    def __len__(self) -> int:
        return int(self.exact.shape[1])

    def __getitem__(self, span: slice) -> Rays:
        return Rays(self.exact[:, span], self.digits[:, :, span], self.touches[:, span])

    def take(self, chosen: Whole) -> Rays:
        exact, digits = self.exact.take(chosen, -1), self.digits.take(chosen, -1)
        return Rays(exact, digits, self.touches.take(chosen, -1))

    def __add__(self, other: Rays) -> Rays:
        count = max(len(self.digits), len(other.digits))
        digits = np.zeros((count, len(self.exact), len(self) + len(other)), np.int64)
        digits[: len(self.digits), :, : len(self)] = self.digits
        digits[: len(other.digits), :, len(self) :] = other.digits
        while len(digits) > 1 and not digits[-1].any():
            digits = digits[:-1]
        exact = np.concatenate([self.exact, other.exact], axis=1)
        return Rays(exact, digits, np.concatenate([self.touches, other.touches], axis=1))

    def signed(self, forms: ShortForms) -> Whole:
        """For each form and ray, a number with the sign of that form there."""
        if forms.coefficients.dtype == object:
            return np.sign(forms.values(self.exact)).astype(np.int64)
        high = forms.values(self.digits[0])
        if len(self.digits) == 1:
            return high
        low = np.zeros_like(high)
        for digits in self.digits[1:]:
            low |= high
            high >>= DIGIT_BITS
            high += forms.values(digits)
        # The lower digits are not negative, so they matter only where the highest is 0.
        high |= (low & _DIGIT_MASK) != 0
        return high

    def values(self, form: Vector) -> Integers:
        """Any one form at each ray."""
        terms = [self.exact[k] * coefficient for k, coefficient in enumerate(form) if coefficient]
        return reduce(add, terms) if terms else np.zeros(len(self), object)

    @cached_property
    def common_walls(self) -> int:
        """Those that all the rays lie on."""
        return _wall_set(np.bitwise_and.reduce(self.touches, axis=1).tolist())


@dataclass(frozen=True)
class ArrayCone:
    """As `Cone`, with the dimension of the space that its rays span."""

    rays: Rays
    walls: int
    dimension: int

    @staticmethod
    def of(cone: Cone) -> ArrayCone:
        touches = np.hstack([words(touched, cone.walls) for touched in cone.touches])
        rays = Rays.of(np.array(cone.rays, object).T, touches)
        return ArrayCone(rays, cone.walls, _rank(rays))

    @cached_property
    def plain(self) -> Cone:
        rays = tuple(zip(*self.rays.exact.tolist(), strict=True))
        first, *later = self.rays.touches.tolist()
        touches = map(_wall_set, zip(first, *later, strict=True)) if later else first
        return Cone(rays, tuple(touches), self.walls)

    def split(self, form: Vector) -> tuple[Rays, list[tuple[slice, ArrayCone]]]:
        """The parts where the form is ≥ 0 and ≤ 0. Its hyperplane is the last wall of each.

        The result has the rays of both, and then each part with the slice of those that it takes.
        """
        tick()
        rays, values = self.rays, self.rays.values(form)
        is_above, is_below = values > 0, values < 0
        above, below = is_above.nonzero()[0], is_below.nonzero()[0]
        # Each edge from a ray above to a ray below crosses the hyperplane in a new ray.
        r, s, shared = self._edges(above, below)
        crossings = values[r] * rays.exact.take(s, 1) - values[s] * rays.exact.take(r, 1)
        crossings //= np.array(list(map(gcd, *crossings.tolist())), object)

        on = np.concatenate([(is_above == is_below).nonzero()[0], len(rays) + np.arange(len(r))])
        both = (rays + Rays.of(crossings, shared)).take(np.concatenate([above, on, below]))
        touches = np.zeros((self.walls // 64 + 1, len(both)), np.uint64)
        touches[: len(both.touches)] = both.touches
        first, beyond = len(above), len(above) + len(on)
        touches[-1, first:beyond] |= np.uint64(1 << self.walls % 64)
        both = Rays(both.exact, both.digits, touches)

        parts = []
        for span, side in ((slice(None, beyond), above), (slice(first, None), below)):
            dimension = self.dimension if len(side) else _rank(both[span])
            parts.append((span, ArrayCone(both[span], self.walls + 1, dimension)))
        return both, parts

    def _edges(self, some: Whole, others: Whole) -> tuple[Whole, Whole, Words]:
        """The pairs of one ray of each list that span an edge, and the walls of those edges.

        Two rays span an edge just if no third lies on all the walls that they share.
        """
        touches = self.rays.touches
        proper = touches & ~words(self.rays.common_walls, self.walls)
        in_common = np.bitwise_count(
            proper.take(some, 1)[:, :, None] & proper.take(others, 1)[:, None]
        )
        enough = self.dimension - 2  # fewer equations would leave more than a plane
        counts = in_common[0] if len(touches) == 1 else in_common.sum(axis=0)
        first, second = np.divmod((counts >= enough).ravel().nonzero()[0], len(others))
        r, s = some[first], others[second]
        shared = touches.take(r, 1) & touches.take(s, 1)

        # The walls through a ray are independent if they are no more than it needs. Then any
        # `enough` of them meet in an edge, and only the other pairs are in doubt.
        has_more = np.bitwise_count(proper).sum(axis=0) > enough + 1
        in_doubt = (has_more[r] & has_more[s]).nonzero()[0]
        if not len(in_doubt):
            return r, s, shared
        is_edge = np.ones(len(r), bool)
        missed, step = ~touches[:, None, :], _MOST_ENTRIES // len(self.rays) + 1
        for start in range(0, len(in_doubt), step):
            pairs = in_doubt[start : start + step]
            is_off = (shared.take(pairs, 1)[:, :, None] & missed).any(axis=0)
            is_edge[pairs] = is_off.sum(axis=1) == len(self.rays) - 2
        return r[is_edge], s[is_edge], shared.compress(is_edge, 1)


def words(walls: int, count: int) -> Words:
    """A set among so many walls, as a column."""
    return np.array([[walls >> first & (1 << 64) - 1] for first in range(0, count, 64)], np.uint64)


def _wall_set(words: Sequence[int]) -> int:
    return sum(word << 64 * k for k, word in enumerate(words))


def _rank(rays: Rays) -> int:
    return int(fmpz_mat(rays.exact.tolist()).rank())
