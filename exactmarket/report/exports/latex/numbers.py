"""Exact numbers in LaTeX. One with no short form gets a name, which is defined further down."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Exact, as_written, decimal
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, RationalLike, spell
from exactmarket.algebra.written import by_falling_degree, sum_of_terms
from exactmarket.report.exports.latex.typesetting import lines
from exactmarket.report.text import closed_form
from exactmarket.runtime.deadline import tick

MOST_DEFINED = 100  # numbers in one export
MOST_DIGITS = 400  # in all the coefficients of one definition
_ROUNDED = "A number that has only a decimal is rounded. Its exact form is too long to print."


def short(x: Exact) -> str | None:
    r"""A ratio or a radical, if the number has a short one.

    >>> print(short(Fraction(-1, 3)))
    -\frac{1}{3}
    """
    if (exact := closed_form(x)) is None:
        return None
    above, _, below = re.sub(r"√(\d+)", r"\\sqrt{\1}", exact).partition("/")
    if not below:
        return above
    sign, above = ("-", above[1:]) if above.startswith("-") else ("", above.strip("()"))
    return rf"{sign}\frac{{{above}}}{{{below}}}"


def rational(x: RationalLike) -> str:
    """In full however long it is, and as a decimal if it was likely typed as one."""
    places = next((k for k in range(2, 16) if 10**k % x.denominator == 0), None)
    if places and x.denominator > 16:
        return decimal(x, places)
    return short(Fraction(int(x.numerator), int(x.denominator))) or _breakable(spell(x))


def _breakable(formula: str) -> str:
    return re.sub(r"([0-9]{30})(?=[0-9]{10})", r"\1\\allowbreak ", formula)


def polynomial(poly: Poly, variables: Sequence[str]) -> str:
    """With the terms of highest degree first, except that 1 - x is not written -x + 1.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> print(polynomial(3 - 2 * x * y * y + x, ["u", "p"]))
    3 + u - 2 u p^{2}
    """
    monomials = by_falling_degree(poly)
    if monomials and poly[monomials[0]] < 0 < poly[monomials[-1]]:
        monomials.reverse()
    return sum_of_terms(
        poly, monomials, variables, times=" ", minus="-", power="^{{{}}}", number=rational
    )


def _univariate(coefficients: Iterable[RationalLike], variable: str) -> str:
    return polynomial(Poly.in_one(0, coefficients), [variable])


def _is_printable(coefficients: Iterable[RationalLike]) -> bool:
    bits = sum(c.numerator.bit_length() + c.denominator.bit_length() for c in coefficients)
    return bits * 3 <= MOST_DIGITS * 10


class Numbers:
    """The numbers of one export. `definitions` gives those that were named since it last did."""

    def __init__(self, digits: int) -> None:
        self._digits = digits
        self._formulas: dict[Hashable, str] = {}
        self._generators: dict[NumberField, str] = {}
        self._pending: list[str] = []
        self._named = self._defined = 0
        self._has_rounded = False

    def brief(self, x: Exact) -> str:
        """For a number that the reader can work out from others."""
        return f"${short(x) or self._decimal(x)}$"

    def exact(self, x: Exact, with_polynomial: bool = True) -> str:
        """Its short form, or a name and its decimal."""
        if (key := as_written(x)) not in self._formulas:
            tick()
            self._formulas[key] = f"${self._introduced(x, with_polynomial)}$"
        return self._formulas[key]

    def symbol(self, x: Exact) -> str:
        """For use within a formula: its short form, or its name alone, or else its decimal."""
        formula = self.exact(x).strip("$")
        return formula.partition(r"\approx")[0].strip() or f"{{{formula}}}"

    def definitions(self, of: str = "theorem") -> Iterator[str]:
        if self._pending:
            yield (
                rf"\noindent The numbers in this {of} are as follows." + "\n" + lines(self._pending)
            )
        if self._has_rounded:
            yield _ROUNDED
        self._pending, self._has_rounded = [], False

    def _decimal(self, x: Exact) -> str:
        return rf"\approx {decimal(x, self._digits)}"

    def _introduced(self, x: Exact, with_polynomial: bool) -> str:
        has_room = self._defined < MOST_DEFINED
        if (formula := short(x)) is not None:
            if has_room and with_polynomial and (root := _root_of(x)):
                self._define(f"${formula}$ is {root}.")
            return formula
        if not has_room or (formula := self._in_full(x)) is None:
            self._has_rounded = True
            return self._decimal(x)
        self._named += 1
        name, root = f"a_{{{self._named}}}", _root_of(x) if with_polynomial else None
        self._define(f"${name} = {formula} {self._decimal(x)}${f', {root}' if root else ''}.")
        return f"{name} {self._decimal(x)}"

    def _define(self, sentence: str) -> None:
        self._pending.append(sentence)
        self._defined += 1

    def _in_full(self, x: Exact) -> str | None:
        """A long ratio, or a polynomial in the generator of its field."""
        if not isinstance(x, Algebraic):
            return rational(x) if _is_printable([x]) else None
        if not isinstance(x, FieldNumber):
            return None
        below = lcm(*(int(c.denominator) for c in x.coefficients))
        above: list[Rational] = [c * below for c in x.coefficients]
        if not (_is_printable([*above, below]) and _is_printable(x.domain.polynomial)):
            return None
        formula = _univariate(above, self._generator(x.domain))
        if below == 1:
            return formula
        is_sum = sum(map(bool, above)) > 1
        return f"{f'({formula})' if is_sum else formula}/{rational(below)}"

    def _generator(self, field: NumberField) -> str:
        if field not in self._generators:
            number = len(self._generators) + 1
            name = self._generators[field] = r"\theta" + (f"_{{{number}}}" if number > 1 else "")
            low, high = map(rational, field.generator.isolating_interval())
            self._define(
                f"${name} {self._decimal(field.generator)}$ is the only root of "
                f"${_univariate(field.polynomial, 'X')}$ between ${low}$ and ${high}$."
            )
        return self._generators[field]


def _root_of(x: Exact) -> str | None:
    """The words for its minimal polynomial, if it is irrational and that is not too long."""
    if isinstance(x, FieldNumber) and _is_printable(coefficients := x.minimal_polynomial):
        return f"a root of ${_univariate(coefficients, 'X')}$"
    return None
