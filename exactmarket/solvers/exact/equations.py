"""Problem: reduce the equations of a support to as few nonlinear ones as exact algebra can.

On a support, λ and t are linear in the prices, and a type's budget fixes her regret
r = (t − b)/λ. Types whose regrets are the same ratio up to an affine map share one quotient y.
Shares then exist exactly when the quotients meet some linear relations. Whatever is linear is
solved and substituted, until only the core is left.

Variables 0 to m − 1 are the prices, in units of the support's money, and the quotients follow.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.algebra.span import Span
from exactmarket.algebra.system import System
from exactmarket.market.demand import extremes
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.support import Misread, Support

Quotients = dict[tuple[Poly, Poly], int]  # the variable of each (numerator, denominator)


@dataclass(frozen=True)
class Core:
    """What is left to solve, and each price and regret in the variables of that system."""

    system: System
    items: tuple[int, ...]  # the item whose price each unknown is
    prices: tuple[Poly, ...]
    regrets: tuple[Poly, ...]
    tied: bool  # whether several allocations have these regrets


def core(reduced: Reduced, support: Support, pins: Iterable[Poly] = ()) -> Core:
    """The core of a support, given that the `pins`, linear in the prices, are 0 too.

    Misread proves that no prices with every λ positive have this support.
    """
    m = len(reduced.capacities)
    budgets = [budget / support.money for budget in reduced.budgets]
    known = Span([*pins, *_price_equations(reduced, support, budgets)])
    # An exchange changes a type's shares, but neither their sum nor her regret.
    holdings = zip(reduced.regrets, support.held, strict=True)
    exchanges = [form for w, held in holdings for form in off_line(w, held)]
    in_basis = Span(dict.fromkeys(exchanges)).solved()
    while True:
        tick("exact stage: reducing the equations")
        solved = _solved(known)
        prices = [solved.get(j, Poly.variable(j)) for j in range(m)]
        quotients: Quotients = {}
        regrets = [
            _regret(w, held, budget, prices, quotients)
            for w, held, budget in zip(reduced.regrets, support.held, budgets, strict=True)
        ]
        relations = _clearing(reduced, support.held, regrets, in_basis)
        images, equations = _eliminate(quotients, relations, m)
        if not (learnt := [Poly.variable(j) - images[j] for j in images if j < m]):
            break
        for equation in learnt:
            known.add(equation)
    items = tuple(j for j in range(m) if j not in solved)
    kept = {pair: y for pair, y in quotients.items() if y not in images}
    renamed = {old: Poly.variable(new) for new, old in enumerate([*items, *kept.values()])}
    system = System(
        len(items),
        tuple((n.substitute(renamed), d.substitute(renamed)) for n, d in kept),
        tuple(equation.substitute(renamed) for equation in equations),
    )
    return Core(
        system,
        items,
        tuple(price.substitute(renamed) for price in prices),
        tuple(regret.substitute(images).substitute(renamed) for regret in regrets),
        tied=len(exchanges) > len(in_basis),
    )


def _solved(span: Span) -> dict[int, Poly]:
    if span.has_one():
        raise Misread("the equations of the support contradict each other")
    return span.solved()


def off_line(w: Sequence[Rational], items: Sequence[int]) -> Iterator[Poly]:
    """Each item less the mix of the best and the worst that has the same regret."""
    best, worst = extremes(w, items)
    width = w[worst] - w[best]
    for j in items:
        part = (w[j] - w[best]) / width if width else 0
        if form := Poly.collect((((j,), ONE), ((best,), part - ONE), ((worst,), -part * ONE))):
            yield form


def _price_equations(
    reduced: Reduced, support: Support, budgets: Sequence[Rational]
) -> Iterable[Poly]:
    equations = [Poly.variable(j) for j in support.free]
    for i, w in enumerate(reduced.regrets):
        equations += off_line(w, support.tight[i])
        best, worst = extremes(w, support.held[i])
        if w[best] == w[worst] and (w[best] or i in support.spenders):
            equations.append(Poly.variable(best) - budgets[i])
    return dict.fromkeys(equations)


def _regret(
    w: Sequence[Rational],
    held: Sequence[int],
    budget: Rational,
    prices: Sequence[Poly],
    quotients: Quotients,
) -> Poly:
    """The regret at which a type spends her budget, as an affine function of one quotient."""
    best, worst = extremes(w, held)
    if w[best] == w[worst]:
        return Poly.constant(w[best])
    lam = (prices[best] - prices[worst]) / (w[worst] - w[best])
    if not lam:
        raise Misread("a type holds a worse item at the same price as a better one")
    above, lead = prices[best] - budget, lam.leading()
    whole = above[lead] / lam[lead]
    regret = Poly.constant(w[best] + whole)
    if rest := above - lam * whole:
        y = quotients.setdefault((rest.monic(), lam.monic()), len(prices) + len(quotients))
        regret += Poly.variable(y) * (rest[rest.leading()] / lam[lead])
    return regret


def excesses(reduced: Reduced, shares: Iterable[Mapping[int, Poly]]) -> list[Poly]:
    """What these shares of each type take of each item, less its capacity."""
    sold = [[Poly.constant(-capacity)] for capacity in reduced.capacities]
    for row, mass in zip(shares, reduced.masses, strict=True):
        for j, share in row.items():
            sold[j].append(share * mass)
    return list(map(Poly.sum, sold))


def _clearing(
    reduced: Reduced,
    held: Sequence[Sequence[int]],
    regrets: Sequence[Poly],
    in_basis: dict[int, Poly],
) -> list[Poly]:
    """The relations that let exchanges clear the market, once each type holds her end items.

    `in_basis` writes items in terms of a basis, modulo exchanges.
    """
    rows = []
    for w, items, regret in zip(reduced.regrets, held, regrets, strict=True):
        best, worst = extremes(w, items)
        part = (regret - w[best]) / (w[worst] - w[best] or ONE)
        rows.append({worst: part, best: 1 - part})  # if the two are one item, the part is 0
    relations: dict[tuple[int, ...], list[Poly]] = {}
    for j, excess in enumerate(excesses(reduced, rows)):
        for basic, weight in in_basis.get(j, Poly.variable(j)).terms.items():
            relations.setdefault(basic, []).append(excess * weight)
    return [Poly.sum(parts) for parts in relations.values()]


def _eliminate(
    quotients: Quotients, relations: Iterable[Poly], m: int
) -> tuple[dict[int, Poly], list[Poly]]:
    """Solve the linear relations, and then those that combinations of the budgets give.

    Returns the solved variables and the nonlinear equations left; early, if a price is solved.
    """
    linear = Span(relations)
    for (above, below), y in quotients.items():
        if not below.degree():
            linear.add(Poly.variable(y) - above)
    while True:
        images = _solved(linear)
        if any(variable < m for variable in images):
            return images, []
        budgets = Span(
            d * Poly.variable(y) - n for (n, d), y in quotients.items() if y not in images
        )
        equations, hidden = [], []
        for (above, below), y in quotients.items():
            if y in images:
                equation = below * images[y] - above
                if (rest := budgets.add(equation)).degree() > 1:
                    equations.append(equation)
                elif rest:
                    hidden.append(rest)
        if not hidden:
            return images, equations
        for equation in hidden:
            linear.add(equation)
