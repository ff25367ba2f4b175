"""A system of polynomial equations, and its values and Jacobian on balls."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import arb, arb_mat

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ball
from exactmarket.runtime.deadline import tick

Gradient: TypeAlias = dict[int, arb]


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

    def extend(self, unknowns: Sequence[arb]) -> list[arb]:
        """All the variables. A quotient is not finite if its denominator may vanish."""
        values = (value(n, unknowns) / value(d, unknowns) for n, d in self.quotients)
        return [*unknowns, *values]

    def residuals(self, point: Sequence[arb]) -> arb_mat:
        """The column of the equations' values at an extended point."""
        return arb_mat(len(self.equations), 1, [value(f, point) for f in self.equations])

    def jacobian(self, point: Sequence[arb]) -> arb_mat:
        """The derivatives by the unknowns at an extended point, by the chain rule."""
        chain: list[Gradient] = [{k: arb(1)} for k in range(self.unknowns)]
        for k, (above, below) in enumerate(self.quotients, self.unknowns):
            top, bottom = _gradient(above, point), _gradient(below, point)
            divisor = value(below, point)
            chain.append(
                {v: (top.get(v, 0) - point[k] * bottom.get(v, 0)) / divisor for v in top | bottom}
            )
        rows = []
        for equation in self.equations:
            tick()
            row = [arb(0)] * self.unknowns
            for variable, outer in _gradient(equation, point).items():
                for unknown, inner in chain[variable].items():
                    row[unknown] += outer * inner
            rows += row
        return arb_mat(len(self.equations), self.unknowns, rows)


def value(poly: Poly, point: Sequence[arb]) -> arb:
    """A ball around the polynomial's values on balls."""
    total = arb(0)
    for monomial, coefficient in poly.terms.items():
        term = ball(coefficient)
        for variable in monomial:
            term *= point[variable]
        total += term
    return total


def _gradient(poly: Poly, point: Sequence[arb]) -> Gradient:
    gradient: Gradient = {}
    for monomial, coefficient in poly.terms.items():
        for place, variable in enumerate(monomial):
            term = ball(coefficient)
            for other in monomial[:place] + monomial[place + 1 :]:
                term *= point[other]
            gradient[variable] = term + gradient.get(variable, 0)
    return gradient


def approximate_solve(matrix: arb_mat, right: arb_mat) -> arb_mat:
    """A guess at matrix⁻¹·right, with no error bounds. ZeroDivisionError if it looks singular."""
    return matrix.mid().solve(right.mid(), algorithm="approx").mid()
