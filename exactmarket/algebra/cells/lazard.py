"""Problem: find the polynomials in fewer variables that govern a cylindrical decomposition.

Lazard's projection and evaluation, proved correct by McCallum, Parusiński and Paunescu (J. Symb.
Comp. 92, 2019). Unlike McCallum's, they need no assumption where a polynomial vanishes identically.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations

from flint import fmpq_mpoly

from exactmarket.algebra.cells.signs import CACHED, Coordinates, Form, at, in_powers, irreducibles
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import ZERO
from exactmarket.runtime.deadline import tick


@lru_cache(maxsize=CACHED)
def resultant(first: Form, second: Form, variable: int) -> fmpq_mpoly:
    tick()
    return first.poly.resultant(second.poly, variable)


def lazard_projection(forms: Iterable[Form], variable: int) -> list[Form]:
    """Of irreducible polynomials: leading and trailing coefficients, discriminants, resultants."""
    lower, upper = [], []
    for form in forms:
        if variable not in form.degrees:
            lower.append(form.poly)
            continue
        upper.append(form)
        parts = in_powers(form.poly, variable)
        lower += [parts[-1], parts[0]]
        if len(parts) > 2:
            lower.append(resultant(form, Form.of(form.poly.derivative(variable)), variable))
    lower += [resultant(first, second, variable) for first, second in combinations(upper, 2)]
    return irreducibles(lower)


def fibre(poly: fmpq_mpoly, point: Coordinates, variable: int) -> list[Exact]:
    """Its coefficients in the one variable that the point lacks; none if it vanishes there."""
    terms = {monomial[variable]: c for monomial, c in at(poly, point).items()}
    return [terms.get(k, ZERO) for k in range(max(terms, default=-1) + 1)]


def lazard_evaluation(poly: fmpq_mpoly, point: Coordinates, variable: int) -> list[Exact]:
    """The fibre, or where that vanishes, the first Taylor coefficient that does not.

    The point's coordinates must be in the order of the decomposition.
    """
    if plain := fibre(poly, point, variable):
        return plain
    prefix: Coordinates = {}
    for v, x in point.items():
        prefix[v] = x
        while not at(poly, prefix):
            poly = poly.derivative(v)
    return fibre(poly, point, variable)
