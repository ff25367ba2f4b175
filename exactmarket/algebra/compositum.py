"""Problem: given two real algebraic numbers α and β, find one number γ that generates both.

Let A and B be the matrices of multiplication by α and by β in Q[x, y] / (f(x), g(y)), where f and g
are their minimal polynomials. For all but finitely many k, the sums α' + k·β' over all conjugates
differ. The powers of A + k·B then span that algebra, so α and β are polynomials in γ = α + k·β.
"""

from dataclasses import dataclass
from itertools import count, product

from flint import fmpq_mat, fmpq_poly

from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class PrimitiveElement:
    """γ = α + k·β is a root of `polynomial`, and α = `first`(γ). The polynomial may factor."""

    k: int
    polynomial: fmpq_poly
    first: fmpq_poly


def primitive_element(f: fmpq_poly, g: fmpq_poly) -> PrimitiveElement:
    """For any root α of f and any root β of g, which are irreducible."""
    by_alpha, by_beta = _multiplications(f, g)
    for k in count(1):
        tick()
        by_gamma = by_alpha + by_beta * k
        polynomial = by_gamma.charpoly()
        if polynomial.gcd(polynomial.derivative()).degree() == 0:
            break
    size = by_gamma.nrows()
    one = fmpq_mat(size, 1, [1] + [0] * (size - 1))
    powers = [one]
    while len(powers) < size:
        powers.append(by_gamma * powers[-1])
    basis = fmpq_mat([power.entries() for power in powers]).transpose()
    return PrimitiveElement(k, polynomial, fmpq_poly(basis.solve(by_alpha * one).entries()))


def _multiplications(f: fmpq_poly, g: fmpq_poly) -> tuple[fmpq_mat, fmpq_mat]:
    """A and B, on the basis in which x^a·y^b is number a·deg(g) + b."""
    rows, columns = f.degree(), g.degree()
    by_alpha, by_beta = (fmpq_mat(rows * columns, rows * columns) for _ in range(2))
    for a, b in product(range(rows), range(columns)):
        for power, c in enumerate((fmpq_poly([0] * (a + 1) + [1]) % f).coeffs()):
            by_alpha[power * columns + b, a * columns + b] = c
        for power, c in enumerate((fmpq_poly([0] * (b + 1) + [1]) % g).coeffs()):
            by_beta[a * columns + power, a * columns + b] = c
    return by_alpha, by_beta
