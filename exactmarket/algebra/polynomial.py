"""Sparse rational polynomials in any number of variables.

FLINT keeps an exponent for every variable in every term, which wastes time on systems with
thousands of variables and two of them to a term.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import TypeAlias, overload

from gmpy2 import mpq, mpz

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, RationalLike

Monomial: TypeAlias = tuple[int, ...]  # its variables, sorted and with repeats; () is 1


def graded(monomial: Monomial) -> tuple[int, Monomial]:
    """The order of monomials: by degree, then by their later variables."""
    return len(monomial), monomial[::-1]


def _coefficient(value: RationalLike) -> mpq:
    if type(value) is mpq:
        return value
    if not isinstance(value, (int, Fraction, mpz)):
        raise TypeError(f"a coefficient must be rational, not {type(value).__name__}")
    return mpq(value)


class Poly:
    """An immutable polynomial in variables numbered from 0.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> (x + y) * (x - y) + 1
    -1*z1*z1 + 1*z0*z0 + 1
    """

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: Mapping[Monomial, Rational]) -> None:
        """`terms` has no zero coefficient; use `collect` where it might."""
        self.terms = terms
        self._hash: int | None = None

    @staticmethod
    def variable(index: int) -> Poly:
        return Poly({(index,): ONE})

    @staticmethod
    def constant(value: RationalLike) -> Poly:
        return Poly({(): _coefficient(value)} if value else {})

    @staticmethod
    def collect(terms: Iterable[tuple[Monomial, RationalLike]]) -> Poly:
        sums: dict[Monomial, Rational] = {}
        for monomial, c in terms:
            sums[monomial] = sums[monomial] + c if monomial in sums else ONE * c
        return Poly({monomial: c for monomial, c in sums.items() if c})

    @staticmethod
    def in_one(variable: int, coefficients: Iterable[RationalLike]) -> Poly:
        """The polynomial in one variable with these coefficients, constant first."""
        return Poly.collect(((variable,) * power, c) for power, c in enumerate(coefficients))

    @staticmethod
    def sum(polys: Iterable[Poly]) -> Poly:
        return Poly.combination((ONE, poly) for poly in polys)

    @staticmethod
    def combination(parts: Iterable[tuple[Rational, Poly]]) -> Poly:
        """The sum of weight times polynomial."""
        sums: dict[Monomial, Rational] = {}
        for weight, poly in parts:
            for monomial, c in poly.terms.items():
                sums[monomial] = sums.get(monomial, ZERO) + weight * c
        return Poly({monomial: c for monomial, c in sums.items() if c})

    def __add__(self, other: Poly | RationalLike) -> Poly:
        added = other if isinstance(other, Poly) else Poly.constant(other)
        terms = dict(self.terms)
        for monomial, c in added.terms.items():
            if both := terms.pop(monomial, ZERO) + c:
                terms[monomial] = both
        return Poly(terms)

    def __neg__(self) -> Poly:
        return Poly({monomial: -c for monomial, c in self.terms.items()})

    def __sub__(self, other: Poly | RationalLike) -> Poly:
        return self + -(other if isinstance(other, Poly) else Poly.constant(other))

    def __rsub__(self, other: RationalLike) -> Poly:
        return Poly.constant(other) - self

    def __mul__(self, other: Poly | RationalLike) -> Poly:
        if not isinstance(other, Poly):
            factor = _coefficient(other)
            return Poly({m: c * factor for m, c in self.terms.items()} if factor else {})
        if len(other.terms) == 1:  # then no two products are alike
            ((n, d),) = other.terms.items()
            return Poly({tuple(sorted(m + n)) if n else m: c * d for m, c in self.terms.items()})
        return Poly.collect(
            (tuple(sorted(m + n)), c * d)
            for m, c in self.terms.items()
            for n, d in other.terms.items()
        )

    def __truediv__(self, other: RationalLike) -> Poly:
        return self.__mul__(1 / _coefficient(other))

    def __pow__(self, exponent: int) -> Poly:
        if exponent < 0:
            raise ValueError("a polynomial has no negative powers")
        return prod([self] * exponent, start=Poly.constant(1))

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __repr__(self) -> str:
        ordered = sorted(self.terms, key=graded, reverse=True)
        words = ("*".join([str(self.terms[m]), *(f"z{v}" for v in m)]) for m in ordered)
        return " + ".join(words) or "0"

    def __getitem__(self, monomial: Monomial) -> Rational:
        return self.terms.get(monomial, ZERO)

    def degree(self) -> int:
        """The total degree, which is 0 for every constant."""
        return max(map(len, self.terms), default=0)

    def variables(self) -> set[int]:
        return {variable for monomial in self.terms for variable in monomial}

    def leading(self) -> Monomial:
        return max(self.terms, key=graded)

    def monic(self) -> Poly:
        return self / self.terms[self.leading()] if self else self

    def substitute(self, images: Mapping[int, Poly]) -> Poly:
        """Replace the variables that `images` names, all at once."""
        parts = []
        for monomial, coefficient in self.terms.items():
            part = Poly({tuple(v for v in monomial if v not in images): coefficient})
            for variable in monomial:
                if variable in images:
                    part *= images[variable]
            parts.append(part)
        return Poly.sum(parts)

    @overload
    def __call__(self, point: Sequence[Rational] | Mapping[int, Rational]) -> Rational: ...
    @overload
    def __call__(self, point: Sequence[Exact] | Mapping[int, Exact]) -> Exact: ...

    def __call__(self, point: Sequence[Exact] | Mapping[int, Exact]) -> Exact:
        """The value at an exact point."""
        terms = []
        for monomial, coefficient in self.terms.items():
            value: Exact = coefficient
            for variable in monomial:
                value = point[variable] * value
            terms.append(value)
        return total(terms)
