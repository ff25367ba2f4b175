"""Problem: shrink a large linear system by substitution, without lengthening its coefficients."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import height
from exactmarket.runtime.deadline import tick

_SHORT_TERMS, _SHORT_BITS = 3, 16  # of a short solution, and of each of its coefficients


def solve_where_short(equations: Sequence[Poly]) -> tuple[dict[int, Poly], list[Poly]]:
    """Solve linear equations, but only while every solution stays short.

    A variable of just one equation is solved in any case, since that lengthens no other. Returns
    each solved variable in terms of the others, and the equations that are left.

    >>> x, y, z = map(Poly.variable, range(3))
    >>> solve_where_short([x * 2 - y, x * 1000 + z * 999 - 1, y * 1000 + z * 997])
    ({1: 2*z0}, [997*z2 + 2000*z0, 999*z2 + 1000*z0 + -1])
    """
    appearances = Counter(variable for equation in equations for variable in equation.variables())
    alone: dict[int, Poly] = {}  # the equation of each variable that is in no other
    images: dict[int, Poly] = {}
    users: dict[int, set[int]] = defaultdict(set)  # the solved variables whose images may hold each
    left = []
    for equation in sorted(equations, key=lambda equation: len(equation.terms)):
        tick()
        if own := [variable for variable in equation.variables() if appearances[variable] == 1]:
            alone[max(own)] = equation
            continue
        rest = equation.substitute(images)
        if not rest.degree():
            left.append(rest)
            continue
        pivot = min(rest.variables(), key=lambda variable: (len(users[variable]), -variable))
        solution = {pivot: _solved_for(pivot, rest)}
        changed = solution | {user: images[user].substitute(solution) for user in users[pivot]}
        if not all(map(_is_short, changed.values())):
            left.append(rest)
            continue
        images |= changed
        for variable in solution[pivot].variables():
            users[variable].update(changed)
    images |= {own: _solved_for(own, rest.substitute(images)) for own, rest in alone.items()}
    return images, [rest for equation in left if (rest := equation.substitute(images))]


def _solved_for(variable: int, equation: Poly) -> Poly:
    return Poly.variable(variable) - equation / equation[variable,]


def _is_short(poly: Poly) -> bool:
    sizes = list(map(height, poly.terms.values()))
    return len(sizes) <= _SHORT_TERMS and max(sizes, default=0) <= _SHORT_BITS
