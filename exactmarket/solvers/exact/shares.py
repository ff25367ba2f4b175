"""Problem: find exact shares on a support, once each type's regret is known exactly.

That is a linear system, with many solutions where there are ties. Floating point chooses among
them, and exact elimination computes the one chosen.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import simplest
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.span import Span
from exactmarket.algebra.system import System
from exactmarket.market.demand import extremes
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import root
from exactmarket.solvers.exact.equations import excesses
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.exact.support import Misread

Guess = dict[tuple[int, int], float]  # the shares of the (type, item) pairs in a support


def support(held: Sequence[Sequence[int]], shares: Array) -> Guess:
    return {(i, j): shares.item(i, j) for i, items in enumerate(held) for j in items}


def vertex(reduced: Reduced, guess: Guess, regrets: Sequence[float]) -> Guess:
    """Shares with the same regrets on as few pairs as possible: most agents get whole seats."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    tick("exact stage: choosing among tied allocations")
    n, seats = len(regrets), sum(reduced.masses)
    entries = [
        (float(value), row, column)
        for column, (i, j) in enumerate(guess)
        for row, value in (
            (i, 1),
            (n + i, reduced.regrets[i][j]),
            (2 * n + j, reduced.masses[i] * n / seats),
        )
    ]
    values, *places = zip(*entries, strict=True)
    goal = [*[1.0] * n, *regrets, *(float(c * n / seats) for c in reduced.capacities)]
    matrix = coo_array((values, places), shape=(len(goal), len(guess)))
    costs = [-float(x) for x in guess.values()]
    options = {"presolve": False}  # it only adds time here
    found = linprog(costs, A_eq=matrix, b_eq=goal, method="highs-ds", options=options)
    if not found.success:
        raise Misread("no shares fit the regrets")
    return {pair: x for pair, x in zip(guess, found.x, strict=True) if x > 1e-11}


def exact_shares(
    reduced: Reduced, guess: Guess, regrets: Sequence[Poly], point: Sequence[Exact], radius: float
) -> tuple[Sequence[Exact], list[dict[int, Exact]]]:
    """Shares on the guess's pairs. Those that nothing fixes get short rationals within `radius`.

    `regrets` are linear in the variables of `point`. That is returned too, since the shares of an
    isolated root may need a larger system, and then all its numbers move there.
    """
    tick("exact stage: solving for the shares")
    forms, amounts = _by_exchanges(reduced, guess, regrets, len(point))
    # Large amounts are solved for, since they can best absorb the rounding of the others.
    span, clearing = Span(order=lambda monomial: (amounts[monomial[0]], monomial)), []
    for equation in excesses(reduced, forms):
        if span.add(Poly({m: c for m, c in equation.terms.items() if m and m[0] in amounts})):
            clearing.append(equation)
    unknown = sorted(variable for (variable,) in span.pivots())
    near = {k: simplest(x - min(radius, x / 2), x + radius) for k, x in amounts.items()}
    fixed = {k: Poly.constant(near[k]) for k in near.keys() - unknown}
    clearing = [equation.substitute(fixed) for equation in clearing]
    values = dict(enumerate(point)) | near
    box = getattr(point[0], "domain", None) if point else None
    if unknown and isinstance(box, RootBox):
        values |= _adjoined(box, clearing, {k: amounts[k] for k in unknown})
    else:
        values |= {k: image(values) for k, image in Span(clearing).solved().items()}
    rows = [{j: form(values) for j, form in row.items()} for row in forms]
    return [values[k] for k in range(len(point))], rows


def _by_exchanges(
    reduced: Reduced, guess: Guess, regrets: Sequence[Poly], first: int
) -> tuple[list[dict[int, Poly]], dict[int, float]]:
    """Shares that sum to 1 and have the given regrets, and a guess at each new variable.

    A type's best and worst items take up what the others, a variable each, leave over.
    """
    held: list[list[int]] = [[] for _ in regrets]
    for i, j in sorted(guess, key=guess.__getitem__, reverse=True):
        held[i].append(j)
    forms, amounts = [], dict[int, float]()
    for i, (w, items) in enumerate(zip(reduced.regrets, held, strict=True)):
        if not items:
            raise Misread("a type holds nothing")
        best, worst = extremes(w, items)
        row = {}
        for j in (j for j in items if j not in (best, worst)):
            row[j] = Poly.variable(first + len(amounts))
            amounts[first + len(amounts)] = guess[i, j]
        if worst != best:
            others = Poly.sum(x * (w[j] - w[best]) for j, x in row.items())
            row[worst] = (regrets[i] - w[best] - others) / (w[worst] - w[best])
        forms.append(row | {best: 1 - Poly.sum(row.values())})
    return forms, amounts


def _adjoined(box: RootBox, equations: Sequence[Poly], guess: dict[int, float]) -> dict[int, Exact]:
    """Every variable, in a box whose system has these unknowns and equations too.

    Solving them instead would make each share a long sum of quotients with long coefficients.
    """
    old, size = box.system, box.system.unknowns
    order = [*range(size), *guess, *range(size, size + len(old.quotients))]
    renamed = {variable: Poly.variable(k) for k, variable in enumerate(order)}
    wider = tuple(equation.substitute(renamed) for equation in (*old.equations, *equations))
    system = System(size + len(guess), old.quotients, wider)
    start = [*(low for low, _ in box.box), *map(mpq, guess.values())]
    if not (point := root.boxed(system, root.refined(system, start, root.BOX_BITS))):
        raise Misread("the shares could not be isolated")
    return dict(zip(order, point, strict=True))
