"""Problem: reduce the equations of a support to as few nonlinear ones as exact algebra can.

On a support, λ is linear in the prices, and a type's budget makes one of her shares a quotient of
two linear forms (`faces.py`). Types whose quotients agree up to an affine map share one variable y.
Shares then exist exactly when the quotients meet some linear relations. Whatever is linear is
solved and substituted, until only the *core* is left.

That finds the simplest form, but substitution lengthens the coefficients with every step.
`full_system.py` is the way for many prices.

Variables 0 to m − 1 are the prices, in units of the support's money, and the quotients follow.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.span import Span
from exactmarket.algebra.system import Quotients, System
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.faces import Face, price_gap
from exactmarket.solvers.exact.stated_support import StatedSupport, excesses, statement
from exactmarket.solvers.exact.support import Support, SupportFailed


@dataclass(frozen=True)
class Core:
    """What is left to solve, and each price and regret in the variables of that system."""

    system: System
    items: tuple[int, ...]  # the column whose price each unknown is
    prices: tuple[Poly, ...]
    regrets: tuple[Poly, ...]  # of each face
    tied: bool  # whether several allocations have these regrets


def core(reduced: Reduced, support: Support) -> Core:
    """The core of a support. SupportFailed proves that no prices with every λ > 0 have it."""
    return core_of(statement(reduced, support))


def core_of(stated: StatedSupport, pins: Iterable[Poly] = ()) -> Core:
    """The core of a statement, given that the `pins`, linear in the prices, are 0 too."""
    m = len(stated.capacities)
    known = Span([*pins, *_linear_equations(stated)])
    exchanges = [form for face in stated.faces for form in face.exchanges()]
    in_basis = Span(dict.fromkeys(exchanges)).solved()
    while True:
        tick("exact stage: reducing the equations")
        solved = _solved(known)
        prices = [solved.get(j, Poly.variable(j)) for j in range(m)]
        quotients = Quotients(first=m)
        moves = [_moved(face, solved, prices, quotients) for face in stated.faces]
        images, equations = _eliminate(quotients, _clearing(stated, moves, in_basis), m)
        learnt = [Poly.variable(j) - image for j, image in images.items() if j < m]
        if not learnt:
            break
        for equation in learnt:
            known.add(equation)

    items = tuple(j for j in range(m) if j not in solved)
    kept = {pair: y for pair, y in quotients.variables.items() if y not in images}
    renamed = {old: Poly.variable(new) for new, old in enumerate([*items, *kept.values()])}
    system = System(
        len(items),
        tuple((above.substitute(renamed), below.substitute(renamed)) for above, below in kept),
        tuple(equation.substitute(renamed) for equation in equations),
    )
    regrets = map(_regret, stated.faces, moves)
    return Core(
        system,
        items,
        tuple(price.substitute(renamed) for price in prices),
        tuple(regret.substitute(images).substitute(renamed) for regret in regrets),
        tied=len(exchanges) > len(in_basis),
    )


def _solved(span: Span) -> dict[int, Poly]:
    if span.has_one():
        raise SupportFailed("the equations of the support contradict each other")
    return span.solved()


def _linear_equations(stated: StatedSupport) -> Iterator[Poly]:
    prices = [Poly.variable(j) for j in range(len(stated.capacities))]
    for j, first in enumerate(stated.same_price):
        if j != first:
            yield prices[j] - prices[first]
    yield from (prices[j] for j in stated.free)
    yield from stated.lines
    for face in stated.faces:
        if face.marginal_pair is None and face.spends_all:
            yield face.base_cost(prices) - face.money


def _moved(
    face: Face, solved: Mapping[int, Poly], prices: Sequence[Poly], quotients: Quotients
) -> Poly:
    """Her share of her marginal pair's worse column, if she spends all and holds no extras."""
    tick()
    if face.marginal_pair is None:
        return Poly({})
    gap = price_gap(face.marginal_pair, prices)
    return quotients.ratio(face.base_cost(prices) - face.money.substitute(solved), gap)


def _regret(face: Face, moved: Poly) -> Poly:
    if face.marginal_pair is None:
        return Poly.constant(face.base_regret())
    best, worst = face.marginal_pair
    return moved * (face.regrets[worst] - face.regrets[best]) + face.base_regret()


def _clearing(
    stated: StatedSupport, moves: Sequence[Poly], in_basis: Mapping[int, Poly]
) -> list[Poly]:
    """The relations that let exchanges clear the market, when each type has her share in `moves`.

    `in_basis` writes columns in terms of a basis, modulo exchanges.
    """
    bundles = [face.bundle({}, moved) for face, moved in zip(stated.faces, moves, strict=True)]
    relations: dict[tuple[int, ...], list[Poly]] = {}
    for j, excess in enumerate(excesses(stated, bundles)):
        tick()
        for basic, weight in in_basis.get(j, Poly.variable(j)).terms.items():
            relations.setdefault(basic, []).append(excess * weight)
    return [Poly.sum(parts) for parts in relations.values()]


def _eliminate(
    quotients: Quotients, relations: Iterable[Poly], m: int
) -> tuple[dict[int, Poly], list[Poly]]:
    """Solve the linear relations, and then those that combinations of the budgets give.

    Returns the solved variables and the nonlinear equations left; early, if a price is solved.
    """
    numbered = quotients.variables.items()
    linear = Span(relations)
    for (above, below), y in numbered:
        if not below.degree():
            linear.add(Poly.variable(y) - above)
    while True:
        images = _solved(linear)
        if any(variable < m for variable in images):
            return images, []
        budgets = Span(
            below * Poly.variable(y) - above for (above, below), y in numbered if y not in images
        )
        equations, hidden = [], []
        for (above, below), y in numbered:
            if y in images:
                equation = below * images[y] - above
                rest = budgets.add(equation)
                if rest.degree() > 1:
                    equations.append(equation)
                elif rest:
                    hidden.append(rest)
        if not hidden:
            return images, equations
        for equation in hidden:
            linear.add(equation)
