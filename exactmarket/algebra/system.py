"""A system of polynomial equations, and its values and Jacobian on balls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from flint import arb, arb_mat, fmpq

from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.rationals import to_fmpq
from exactmarket.runtime.deadline import tick

Gradient: TypeAlias = dict[int, arb]  # the derivative by each variable that appears
Terms: TypeAlias = list[tuple[Monomial, fmpq]]  # a polynomial whose coefficients can multiply balls


@dataclass(frozen=True)
class System:
    """Equations in z_0, z_1, ...: first the unknowns, then one variable for each quotient.

    A quotient (N, D) of polynomials in the unknowns stands for the equation D·z = N. Keeping
    these apart leaves a small Jacobian however many there are.
    """

    unknowns: int
    quotients: tuple[tuple[Poly, Poly], ...]
    equations: tuple[Poly, ...]

    def polynomials(self) -> list[Poly]:
        """Every polynomial that the system sets to 0."""
        numbered = enumerate(self.quotients, self.unknowns)
        defining = [below * Poly.variable(k) - above for k, (above, below) in numbered]
        return [*defining, *self.equations]

    @cached_property
    def _quotient_terms(self) -> list[tuple[Terms, Terms]]:
        return [(_terms(above), _terms(below)) for above, below in self.quotients]

    @cached_property
    def _equation_terms(self) -> list[Terms]:
        return list(map(_terms, self.equations))

    def extend(self, unknowns: Sequence[arb]) -> list[arb]:
        """All the variables. A quotient is not finite if its denominator may vanish."""
        values = (_value(n, unknowns) / _value(d, unknowns) for n, d in self._quotient_terms)
        return [*unknowns, *values]

    def residuals(self, point: Sequence[arb]) -> arb_mat:
        """The column of the equations' values at an extended point."""
        return arb_mat(len(self.equations), 1, [_value(f, point) for f in self._equation_terms])

    def gradients(self, point: Sequence[arb]) -> list[Gradient]:
        """Each equation's derivatives by the unknowns at an extended point, by the chain rule."""
        chain: list[Gradient] = [{k: arb(1)} for k in range(self.unknowns)]
        for k, (above, below) in enumerate(self._quotient_terms, self.unknowns):
            # (N/D)' = (N' − (N/D)·D') / D
            slopes = _gradient(above, point)
            for unknown, slope in _gradient(below, point).items():
                slopes[unknown] = slopes.get(unknown, 0) - point[k] * slope
            divisor = _value(below, point)
            chain.append({unknown: slope / divisor for unknown, slope in slopes.items()})
        rows = []
        for equation in self._equation_terms:
            tick()
            row: Gradient = {}
            for variable, outer in _gradient(equation, point).items():
                for unknown, inner in chain[variable].items():
                    row[unknown] = outer * inner + row.get(unknown, 0)
            rows.append(row)
        return rows

    def jacobian(self, point: Sequence[arb]) -> arb_mat:
        """The gradients as the rows of a matrix."""
        matrix = arb_mat(len(self.equations), self.unknowns)
        for row, gradient in enumerate(self.gradients(point)):
            for column, slope in gradient.items():
                matrix[row, column] = slope
        return matrix


class Quotients:
    """Numbers the quotients of a system that is being written, and reuses them where it can.

    >>> p, quotients = Poly.variable(0), Quotients(first=1)
    >>> quotients.ratio(p - 1, p), quotients.ratio(p - 3, p * 2)
    (-1*z1 + 1, -3/2*z1 + 1/2)
    """

    def __init__(self, first: int) -> None:
        self._first = first
        self.variables: dict[tuple[Poly, Poly], int] = {}  # of each (numerator, denominator)

    def ratio(self, above: Poly, below: Poly) -> Poly:
        """above / below, as a constant plus a multiple of one quotient's variable."""
        leading = below.leading()
        whole = above[leading] / below[leading]
        rest = above - below * whole
        if not rest:
            return Poly.constant(whole)
        number = self._first + len(self.variables)
        y = self.variables.setdefault((rest.monic(), below.monic()), number)
        return Poly.variable(y) * (rest[rest.leading()] / below[leading]) + whole


def value(poly: Poly, point: Sequence[arb]) -> arb:
    """A ball around the polynomial's values on balls."""
    return _value(_terms(poly), point)


def _terms(poly: Poly) -> Terms:
    return [(monomial, to_fmpq(coefficient)) for monomial, coefficient in poly.terms.items()]


def _value(terms: Terms, point: Sequence[arb]) -> arb:
    total = arb(0)
    for monomial, coefficient in terms:
        term = arb(coefficient)
        for variable in monomial:
            term *= point[variable]
        total += term
    return total


def _gradient(terms: Terms, point: Sequence[arb]) -> Gradient:
    gradient: Gradient = {}
    for monomial, coefficient in terms:
        for place, variable in enumerate(monomial):
            term = arb(coefficient)
            for other in monomial[:place] + monomial[place + 1 :]:
                term *= point[other]
            gradient[variable] = gradient[variable] + term if variable in gradient else term
    return gradient


def approximate_solve(matrix: arb_mat, right: arb_mat) -> arb_mat:
    """A guess at matrix⁻¹·right, with no error bounds. ZeroDivisionError if it looks singular."""
    return matrix.mid().solve(right.mid(), algorithm="approx").mid()
