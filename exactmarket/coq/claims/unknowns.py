"""A proof's variables in the unknowns of theory/Unknowns.v, and that file's `offer_evidence`."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactmarket.algebra.formulas import plus
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.certificate.duality import Dual, least_cost_dual
from exactmarket.coq.stated import own_limits
from exactmarket.coq.syntax import inline, lines, number
from exactmarket.errors import InputError
from exactmarket.market.conditions import best_bundle
from exactmarket.market.family_conditions import FamilyConditions
from exactmarket.market.menu import Menu
from exactmarket.market.problem import Problem
from exactmarket.runtime.deadline import tick

# By the first word of a name in market/conditions.py. Its further words are the indices.
_UNKNOWNS = {
    "z": "ParameterOf",
    "p": "PriceOf",
    "q": "LimitPriceOf",
    "a": "AllowanceOf",
    "lam": "WeightOf",
    "g": "GreatestOf",
    "s": "ShareOf Choice",
    "b": "ShareOf Frugal",
}
_DUALS = {"kappa": "ForceOf", "t": "LevelOf", "mu": "MultiplierOf", "nu": "CapMultiplierOf"}


def varies(equilibria: Equilibria, problem: Problem) -> bool:
    """Whether her values depend on parameters."""
    conditions = equilibria.conditions
    return isinstance(conditions, FamilyConditions) and problem in conditions.varying


def corners_of(equilibria: Equilibria, problem: Problem) -> list[dict[int, Rational]]:
    """Bundles on offer, one of which is always her best."""
    conditions = equilibria.conditions
    if isinstance(conditions, FamilyConditions) and varies(equilibria, problem):
        return conditions.corners(problem.index)
    return [best_bundle(problem)]


def utility_of(
    equilibria: Equilibria, problem: Problem, bundle: Mapping[int, Poly | Rational]
) -> Poly:
    value = equilibria.conditions.value
    return Poly.sum(equilibria.polynomial(value(problem, j)) * x for j, x in bundle.items())


def units_in(items: Collection[int], sign: int = 1) -> Callable[[int], Rational]:
    """The cost that counts these items."""
    return lambda j: ONE * sign if j in items else ZERO


def variables_text(equilibria: Equilibria) -> str:
    """An expression for each variable, in order."""
    conditions, variable = equilibria.conditions, equilibria.variable
    texts = {k: _unknown(equilibria, name) for name, k in variable.items() if name[:2] != "u_"}

    def expression(poly: Poly) -> str:
        terms = (
            f"({number(c)}, {inline(texts[k] for k in monomial)})"
            for monomial, c in poly.terms.items()
        )
        return f"sum_of_products {inline(terms)}"

    for problem in conditions.problems:
        i = problem.index
        shares = {j: equilibria.polynomial(name) for j, name in conditions.shares[i].items()}
        texts[variable[f"u_{i}"]] = expression(utility_of(equilibria, problem, shares))
        if f"g_{i}" in variable and len(corners := corners_of(equilibria, problem)) == 1:
            texts[variable[f"g_{i}"]] = expression(utility_of(equilibria, problem, corners[0]))
        if f"lam_{i}" in variable:  # a proof's t is for regrets, and Coq's level is for values
            j = problem.menu.items[0]
            best = plus([conditions.regret(problem, j), conditions.value(problem, j)])
            level, weight = map(equilibria.polynomial, (f"t_{i}", f"lam_{i}"))
            texts[variable[f"t_{i}"]] = expression(level + weight * equilibria.polynomial(best))
    return f"numbered {lines(texts[k] for k in range(len(variable)))}"


def _unknown(equilibria: Equilibria, name: str) -> str:
    kind, *indices = name.split("_")
    if kind in _DUALS:
        program = "Frugal" if indices[0] == "cheap" else "Choice"
        constructor, indices = f"{_DUALS[kind]} {program}", indices[indices[0] == "cheap" :]
    elif (constructor := _UNKNOWNS.get(kind, "")) == "":
        raise InputError(f"Coq's conditions have nothing like the proof's unknown {name}")
    if kind in ("q", "mu"):  # Coq numbers the shared limits and the own ones apart
        market = equilibria.market
        bounds = market.shared_limits if kind == "q" else own_limits(market)
        indices[-1] = str([bound.index for bound in bounds].index(int(indices[-1])))
    return f"the ({constructor} {' '.join(indices)})"


def offers_text(equilibria: Equilibria, allocation: Sequence[Sequence[Fraction]]) -> str:
    """`allocation` is the one beside the forcing prices, if there are rules."""
    first_with: dict[Menu, int] = {}
    offers = []
    for problem in equilibria.conditions.problems:
        tick()
        alike = first_with.setdefault(problem.menu, problem.index)
        inner = allocation[problem.index] if allocation else ()
        offers.append(f"Offer {alike} {' '.join(_offer(equilibria, problem, inner))}")
    return f"offers {lines(offers)}"


def _offer(equilibria: Equilibria, problem: Problem, inner: Sequence[Fraction]) -> Iterator[str]:
    menu, own = problem.menu, own_limits(equilibria.market)

    def row(bundle: Mapping[int, Rational]) -> str:
        return inline(number(bundle.get(j, ZERO)) for j in range(max(bundle, default=-1) + 1))

    def dual(found: Dual[Rational]) -> str:
        by_limit = inline(number(found.multipliers.get(bound.index, ZERO)) for bound in own)
        return f"(dual_with {number(found.kappa)} {number(found.level)} {by_limit})"

    def stuck_share(j: int) -> str:
        """She can have no more of an item that she lacks, and no less of one that she fills."""
        if inner[j] > 0 and (inner[j] < 1 or j not in menu.capped):
            return "zero_dual"
        return dual(least_cost_dual(menu, units_in({j}, 1 if inner[j] else -1)))

    first, *others = corners_of(equilibria, problem)
    yield from (row(first), inline(map(row, others)))
    if menu.forced is None:
        yield "zero_dual"
    else:
        yield dual(least_cost_dual(replace(menu, forced=None), menu.forced.__getitem__))
    yield inline(map(number, inner))
    yield f"(duals {inline(map(stuck_share, range(len(inner))))})"
    yield f"(duals {inline(dual(least_cost_dual(menu, units_in(b.items))) for b in own)})"
