"""A price or a utility that depends on the parameter, in one of four forms.

Variable 0 is the parameter, and the prices of the columns follow. Each form has its text, its SymPy
expression, and an exact test of whether it has a given value at a given point. The same function of
the parameter is written in only one way, unless it needs a root of degree 3 or more.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any, TypeAlias

from flint import fmpq_mpoly

from exactmarket.algebra.cells.parametric import root_index
from exactmarket.algebra.cells.quotients import RationalFunction
from exactmarket.algebra.cells.signs import Form, as_form, from_flint, in_powers, to_flint, value
from exactmarket.algebra.cells.stretches import Stretch, roots
from exactmarket.algebra.field import FieldNumber, split_square
from exactmarket.algebra.numbers import Exact, bounds, sign
from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.written import written

Point: TypeAlias = Mapping[int, Exact]
_ONE = Poly.constant(1)


@dataclass(frozen=True)
class Constant:
    number: Exact

    def is_at(self, point: Point, number: Exact) -> bool:
        return self.number == number

    def text(self, names: Sequence[str]) -> str:
        number = self.number
        if not isinstance(number, FieldNumber):
            return spell(bounds(number)[0])
        if radical := number.radical():
            a, b, c = _whole(Poly.constant(radical[0]), Poly.constant(radical[1]), _ONE)
            return Surd(a, b, c, Poly.constant(radical[2])).text(names)
        root = Root(Poly.in_one(1, number.minimal_polynomial), 1, number.root_index())
        return root.text([*names[:1], ""])

    def sympy(self, symbols: Sequence[Any]) -> Any:
        if isinstance(self.number, FieldNumber):
            return self.number.to_sympy()
        return expression(Poly.constant(bounds(self.number)[0]), symbols)


@dataclass(frozen=True)
class Quotient:
    """Of two polynomials, in the parameter and in any prices that are roots or are free to vary."""

    above: Poly
    below: Poly

    @staticmethod
    def of(function: RationalFunction) -> Quotient:
        return Quotient(*_whole(*function.parts()))

    def is_at(self, point: Point, number: Exact) -> bool:
        return sign(below := self.below(point)) != 0 and number * below == self.above(point)

    def text(self, names: Sequence[str]) -> str:
        if self.below == _ONE:
            return written(self.above, names)
        return _over(_sum(self.above, names), _sum(self.below, names))

    def sympy(self, symbols: Sequence[Any]) -> Any:
        return expression(self.above, symbols) / expression(self.below, symbols)


@dataclass(frozen=True)
class Surd:
    """(a + b·√radicand)/c, for polynomials in the parameter; if `is_inverted`, the reciprocal."""

    a: Poly
    b: Poly
    c: Poly
    radicand: Poly
    is_inverted: bool = False

    def inverted(self) -> Surd:
        """The same function. It may be defined where this form is 0/0."""
        a, b, c = self.a, self.b, self.c
        parts = _coprime(a * c, -b * c, a * a - b * b * self.radicand)
        return Surd(*parts, self.radicand, not self.is_inverted)

    def defined_on(self, stretch: Stretch) -> Surd:
        """A form whose divisor has no root there, if one of the two has none."""
        for form in (self, self.inverted()):
            if not any(root in stretch for root in roots(as_form(form.c, 1))):
                return form
        return self

    def is_at(self, point: Point, number: Exact) -> bool:
        form = self if sign(self.c(point)) else self.inverted()
        if not sign(form.c(point)) or (form.is_inverted and not sign(number)):
            return False
        rest = (1 / number if form.is_inverted else number) * form.c(point) - form.a(point)
        b, radicand = form.b(point), form.radicand(point)
        return sign(radicand) >= 0 and rest * rest == b * b * radicand and sign(rest * b) >= 0

    def text(self, names: Sequence[str]) -> str:
        is_negative = all(c < 0 for c in self.b.terms.values())
        b = -self.b if is_negative else self.b
        root = f"{_sum(b, names)}*" * (b != _ONE) + f"sqrt({written(self.radicand, names)})"
        whole = f"{written(self.a, names)} {'-' if is_negative else '+'} {root}"
        if not self.a:
            whole = "-" * is_negative + root
        if self.is_inverted:
            return f"{_sum(self.c, names)}/({whole})"
        return (
            whole
            if self.c == _ONE
            else _over(f"({whole})" if self.a else whole, _sum(self.c, names))
        )

    def sympy(self, symbols: Sequence[Any]) -> Any:
        import sympy

        a, b, c, radicand = (
            expression(p, symbols) for p in (self.a, self.b, self.c, self.radicand)
        )
        return (
            c / (a + b * sympy.sqrt(radicand))
            if self.is_inverted
            else (a + b * sympy.sqrt(radicand)) / c
        )


@dataclass(frozen=True)
class Root:
    """Real root `index` of a polynomial in its last `variable`, from 0 for the least."""

    poly: Poly
    variable: int
    index: int

    def is_at(self, point: Point, number: Exact) -> bool:
        there, equation = {**point, self.variable: number}, as_form(self.poly, 1 + self.variable)
        return not sign(self.poly(there)) and root_index(equation, there) == self.index

    def text(self, names: Sequence[str]) -> str:
        x = "y" if "x" in names else "x"
        return f"rootof({written(self.poly, [*names[: self.variable], x])}, {self.index})"

    def sympy(self, symbols: Sequence[Any]) -> Any:
        from exactmarket.algebra.real_root import RealRoot

        powers = in_powers(to_flint(self.poly, 1 + self.variable), self.variable)
        return RealRoot(self.index, *(expression(from_flint(c), symbols) for c in powers))


Formula: TypeAlias = Constant | Quotient | Surd | Root


def expression(poly: Poly, symbols: Sequence[Any]) -> Any:
    """A polynomial in SymPy."""
    import sympy

    terms = (
        sympy.Rational(int(c.numerator), int(c.denominator)) * prod(symbols[v] for v in monomial)
        for monomial, c in poly.terms.items()
    )
    return sympy.Add(*terms)


def at_quadratic_root(
    function: RationalFunction, equation: Form, x: int, point: Point
) -> Quotient | Surd:
    """A function of the parameter and of x, where x follows a root of an irreducible quadratic.

    The root is the one that the point has, and it must be a simple one there.
    """
    one = equation.poly**0
    c, b, a = in_powers(equation.poly, x)
    outside, radicand = _square_root(b * b - 4 * a * c)
    side = sign(value(outside * equation.poly.derivative(x), point))
    first, second = (
        RationalFunction(part, one) / RationalFunction(2 * a, one) for part in (-b, side * outside)
    )
    square = RationalFunction(radicand, one)

    def there(poly: fmpq_mpoly) -> tuple[RationalFunction, RationalFunction]:
        """The u and v of u + v·√radicand, by Horner's rule."""
        u = v = square * 0
        for coefficient in reversed(in_powers(poly, x)):
            u, v = u * first + v * second * square, u * second + v * first
            u += RationalFunction(coefficient.project_to_context(one.context()), one)
        return u, v

    (n, m), (d, e) = there(function.above), there(function.below)
    norm = d * d - e * e * square
    rational, irrational = (n * d - m * e * square) / norm, (m * d - n * e) / norm
    if irrational.above.is_zero():
        return Quotient.of(rational)
    (p, q), (r, s) = rational.parts(), irrational.parts()
    return Surd(*_coprime(p * s, r * q, q * s), from_flint(radicand))


def _square_root(poly: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """h and d with poly = h²·d, where d has whole coefficients and no square factor."""
    unit, factors = poly.factor()
    outside, _ = split_square(abs(int(unit.p * unit.q)))
    h = prod((f ** (int(power) // 2) for f, power in factors), start=poly**0 * outside / unit.q)
    return h, poly / (h * h)


def _coprime(*polys: Poly) -> tuple[Poly, Poly, Poly]:
    """Three polynomials in the parameter, without their common factor."""
    forms = [to_flint(poly, 1) for poly in polys]
    common = reduce(fmpq_mpoly.gcd, forms)
    a, b, c = _whole(*(from_flint(form / common) for form in forms))
    return a, b, c


def _whole(*polys: Poly) -> list[Poly]:
    """Scaled alike to coprime whole coefficients, with the last one's lowest term positive."""
    lowest = polys[-1][min(polys[-1].terms, key=graded)]
    scale = (
        abs(primitive([lowest, *(c for poly in polys for c in poly.terms.values())])[0]) / lowest
    )
    return [poly * scale for poly in polys]


def _sum(poly: Poly, names: Sequence[str]) -> str:
    """In brackets, if it has several terms."""
    return f"({written(poly, names)})" if len(poly.terms) > 1 else written(poly, names)


def _over(above: str, below: str) -> str:
    """Each is a sum in brackets, or one term."""
    is_product = "*" in below and not below.startswith("(")
    return f"{above}/({below})" if is_product else f"{above}/{below}"
