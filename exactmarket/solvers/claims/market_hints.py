"""What helps the search in the conditions of an equilibrium. No proof trusts any of it."""

import re
from collections.abc import Hashable, Iterator
from itertools import islice, product

from gmpy2 import mpq

from exactmarket.algebra.facts import Clause, Fact, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.market.conditions import dual_value, price_term
from exactmarket.market.corners import MOST_CORNERS, corners
from exactmarket.market.menu import Menu
from exactmarket.market.prices import charge, has_allowances
from exactmarket.market.problem import Problem
from exactmarket.solvers.claims.family_hints import with_parameters
from exactmarket.solvers.claims.hints import Hints, Implication

_MOST_BOUNDS_ON_PRICES = 8
# Cases come first on what is cheapest, then on who is satiated, and then on who holds what. With
# allowances only differences of prices count, so which item is free matters to few claims.
_RANK_OF_ALLOWANCE, _RANK_OF_SCOPE, _RANK_OF_SATIATION = -3, -2, -1
_RANK_OF_SCOPE_WITH_ALLOWANCES = 1
_RANK_OF_CUTOFF = -4  # nobody's charge is known before those


def market_hints(equilibria: Equilibria) -> Hints:
    problems, variable = equilibria.conditions.truthful, equilibria.variable
    shares = frozenset(k for name, k in variable.items() if name.startswith(("s_", "u_")))
    idle = {f"p_{j}" for j, seats in enumerate(equilibria.market.capacities) if not seats}
    idle |= {name for name in variable if name.startswith("c_")}
    others = frozenset(k for name, k in variable.items() if name not in idle)
    prices = others - shares - _of_allowances(equilibria)

    implications = []
    if equilibria.market.priorities is None:  # or else an item costs each class another amount
        implications = [*_bounds_on_prices(equilibria), *_equal_treatment(equilibria)]
    for problem in problems:
        implications += _on_satiation(equilibria, problem)
    cheapest = _cheapest_bundles(equilibria)
    for i, clause in cheapest.items():
        implications += _on_allowance(clause, _unknowns_of(equilibria, i) - shares)

    ranks = dict.fromkeys(cheapest.values(), _RANK_OF_ALLOWANCE)
    for clause in equilibria.system.clauses:
        if any(fact.poly.degree() > 1 for case in clause.cases for fact in case.facts):
            ranks[clause] = _RANK_OF_SATIATION
    cutoffs = {k for name, k in variable.items() if name.startswith("c_")}
    for clause in equilibria.system.clauses:
        if all(any(f.poly.variables() & cutoffs for f in case.facts) for case in clause.cases):
            ranks[clause] = _RANK_OF_CUTOFF
    for clause in equilibria.some_item_is_free.clauses:
        ranks[clause] = _RANK_OF_SCOPE_WITH_ALLOWANCES if cheapest else _RANK_OF_SCOPE
    hints = Hints(
        sides=[(shares, prices)],
        sizes=_sizes(equilibria, prices),
        implications=implications,
        clauses=list(cheapest.values()),
        set_aside=_of_allowances(equilibria) if cheapest else frozenset(),
        ranks=ranks,
        products=[
            (_regret(equilibria, p), equilibria.polynomial(f"lam_{p.index}")) for p in problems
        ],
    )
    return with_parameters(hints, equilibria)


def _greatest_utility(equilibria: Equilibria, problem: Problem) -> Poly:
    return equilibria.polynomial(equilibria.conditions.greatest_utility(problem))


def _values(equilibria: Equilibria, problem: Problem) -> tuple[Poly, ...]:
    value = equilibria.conditions.value
    return tuple(equilibria.polynomial(value(problem, j)) for j in problem.menu.items)


def _regret(equilibria: Equilibria, problem: Problem) -> Poly:
    """What she lacks of the best bundle on offer."""
    return _greatest_utility(equilibria, problem) - equilibria.polynomial(f"u_{problem.index}")


def _money(equilibria: Equilibria, problem: Problem) -> Poly:
    return equilibria.polynomial(equilibria.conditions.money(problem))


def _spent(equilibria: Equilibria, problem: Problem) -> Poly:
    return equilibria.polynomial(equilibria.conditions.spent(problem))


def _charge(equilibria: Equilibria, menu: Menu, j: int) -> Poly:
    return equilibria.polynomial(price_term(charge(menu, j)))


def _price_of_satiation(equilibria: Equilibria, problem: Problem) -> Poly:
    """What she spends, plus λ times her regret. By duality this is linear in her witness."""
    regret = equilibria.polynomial(equilibria.conditions.regret(problem, problem.menu.items[0]))
    best = _values(equilibria, problem)[0] + regret
    least_regret = best * problem.demand - _greatest_utility(equilibria, problem)
    lam = equilibria.polynomial(f"lam_{problem.index}")
    return equilibria.polynomial(dual_value(problem.menu, str(problem.index))) - lam * least_regret


def _unknowns_of(equilibria: Equilibria, *rows: int) -> frozenset[int]:
    """The prices, any parameters, and the unknowns of these rows, whose number comes first."""
    return frozenset(
        k
        for name, k in equilibria.variable.items()
        if name.startswith(("p_", "q_", "z_", "r_", "c_"))
        or int(re.findall("[0-9]+", name)[0]) in rows
    )


def _on_satiation(equilibria: Equilibria, problem: Problem) -> Iterator[Implication]:
    """She can pay the price of satiation if she is satiated, and otherwise she cannot."""
    i, regret, money = problem.index, _regret(equilibria, problem), _money(equilibria, problem)
    hers = _unknowns_of(equilibria, i) - _of_allowances(equilibria)
    is_fixed = not any(value.degree() for value in _values(equilibria, problem))
    yield Implication(Fact(regret, ">="), about=hers, is_linear=is_fixed)
    spare = money - _price_of_satiation(equilibria, problem)
    yield Implication(Fact(spare, ">="), (Fact(-regret, "=="),), hers)
    yield Implication(Fact(-spare, ">="), (Fact(_spent(equilibria, problem) - money, "=="),), hers)
    # If she holds an item of regret w > 0, then t = p + λ·w, which bounds λ.
    regrets = [w for w in map(problem.values.regret, problem.menu.items) if w]
    if regrets and is_fixed and not has_allowances(equilibria.market):
        t, lam = equilibria.polynomial(f"t_{i}"), equilibria.polynomial(f"lam_{i}")
        yield Implication(Fact(t - lam * min(regrets), ">="), (Fact(regret, ">"),), hers)


def _equal_treatment(equilibria: Equilibria) -> Iterator[Implication]:
    """Agents with the same values, offer and money have the same utility."""
    first: dict[Hashable, int] = {}
    for problem in equilibria.conditions.truthful:
        i, values = problem.index, _values(equilibria, problem)
        income = equilibria.polynomial(equilibria.conditions.income(problem))
        if (twin := first.setdefault((problem.menu, values, income), i)) != i:
            difference = equilibria.polynomial(f"u_{i}") - equilibria.polynomial(f"u_{twin}")
            rows = (p.index for p in equilibria.conditions.problems if p.menu is problem.menu)
            allowances = {equilibria.variable.get(f"a_{row}", 0) for row in rows}
            both = (_unknowns_of(equilibria, i, twin) | allowances) - _of_allowances(equilibria)
            yield Implication(Fact(difference, "=="), about=both)


def _of_allowances(equilibria: Equilibria) -> frozenset[int]:
    """The cheapest bundles, and their witnesses."""
    names = equilibria.variable.items()
    return frozenset(k for name, k in names if name.startswith("b_") or "_cheap_" in name)


def _on_allowance(cheapest: Clause, about: frozenset[int]) -> Iterator[Implication]:
    """No vertex costs less than the allowance, and one costs just that if the others cost more."""
    excesses = [case.facts[0].poly for case in cheapest.cases]
    for excess in excesses:
        yield Implication(Fact(excess, ">="), (), about, is_linear=True)
        dearer = tuple(Fact(other, ">") for other in excesses if other != excess)
        yield Implication(Fact(excess, "=="), dearer, about, is_linear=True)


def _bounds_on_prices(equilibria: Equilibria) -> Iterator[Implication]:
    """All that is sold costs no more than all the money, and just that if everyone spends hers.

    A shared limit adds its price times the end that it reaches, which is at least its price times
    its other end.
    """
    market, problems = equilibria.market, equilibria.conditions.problems
    left = Poly.sum(_money(equilibria, problem) * problem.count for problem in problems)
    for j in market.available:
        seats = equilibria.polynomial(equilibria.conditions.capacity(j))
        left -= equilibria.polynomial(f"p_{j}") * seats
    takings = [
        [equilibria.polynomial(f"q_{bound.index}") * end for end in ends if end is not None]
        for bound in market.shared_limits
        for ends in [dict.fromkeys((bound.most, bound.least))]
    ]
    bounds = [left - Poly.sum(parts) for parts in islice(product(*takings), _MOST_BOUNDS_ON_PRICES)]
    yield from (Implication(Fact(bound, ">=")) for bound in bounds)
    if len(bounds) == 1:
        all_spent = (Fact(_spent(equilibria, p) - _money(equilibria, p), "==") for p in problems)
        yield Implication(Fact(bounds[0], "=="), tuple(all_spent))


def _cheapest_bundles(equilibria: Equilibria) -> dict[int, Clause]:
    """For the first row with each offer, that the allowance is the cost of one of its vertices.

    There are no such clauses without allowances, or if some offer has too many vertices.
    """
    first: dict[Menu, int] = {}
    for problem in equilibria.conditions.problems if has_allowances(equilibria.market) else ():
        first.setdefault(problem.menu, problem.index)
    clauses = {}
    for menu, i in first.items():
        if len(vertices := corners(menu)) > MOST_CORNERS:
            return {}
        allowance = equilibria.polynomial(f"a_{i}")
        costs = (Poly.sum(_charge(equilibria, menu, j) * x for j, x in z.items()) for z in vertices)
        clauses[i] = Clause(tuple(all_of(Fact(cost - allowance, "==")) for cost in costs))
    return clauses


def _sizes(equilibria: Equilibria, prices: frozenset[int]) -> dict[int, Rational]:
    """Prices are about a budget per unit, and λ is that per range of her values."""
    problems, variable = equilibria.conditions.problems, equilibria.variable
    price = max(problem.budget / problem.demand for problem in problems) or ONE
    sizes = dict.fromkeys(prices, price)
    for problem in problems:
        i, values = problem.index, problem.values
        spread = max(map(values.regret, problem.menu.items)) or ONE
        if f"lam_{i}" in variable:
            sizes[variable[f"lam_{i}"]] = price / spread
        sizes[variable[f"u_{i}"]] = spread * problem.demand
        for share in equilibria.conditions.shares[i].values():
            sizes[variable[share]] = mpq(problem.demand)
    return sizes
