"""The conditions of an equilibrium, as formulas in named unknowns.

They are the rules of docs/specifications/certificate.md, with unknowns in place of a certificate's
numbers. So their solutions are the equilibria, each with its witnesses.

| Unknown | Is |
|---|---|
| p_j, q_k | the price of item j, and of shared limit k |
| s_i_j, u_i | what one agent of row i gets of item j, and her utility |
| lam_i, t_i, kappa_i, mu_i_k | her witness |
| a_i, b_i_j | her allowance, and the bundle whose cost it is |

Two conditions say that a bundle has the least cost among those on offer to her. That is a linear
program, so `_least_cost` states it by its dual. The dual's unknowns are a level t, a multiplier μ
for each own limit and ν for each capped item and, with forcing, a weight κ on the charges Y.

Proofs of claims rest on these very conditions, and stored proofs refer to the clauses by number.
docs/specifications/claims.md lists them in order, and shows that every equilibrium meets them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from exactmarket.algebra.formulas import (
    Formula,
    Term,
    above,
    all_of,
    any_of,
    at_least,
    at_most,
    equal,
    multiple,
    plus,
    times,
)
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, PriceForm, charge, has_allowances, worth
from exactmarket.market.problem import Problem, problems
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.runtime.deadline import tick

Shares: TypeAlias = Mapping[int, Term]  # a bundle: each share that may be above 0
Costs: TypeAlias = Mapping[int, Term]  # by item

_LEAST_PRICE = "least_price"
_UNLISTED = -1  # in place of an item


@dataclass(frozen=True)
class Part:
    """Some conditions, with the further unknowns that they bring in."""

    formulas: Sequence[Formula]
    unknowns: Sequence[str] = ()
    agent: int | None = None  # the row that they are about
    pairs: int = 0  # how many of her items needed a condition


class Conditions:
    """Those of a market, where agent i holds only the items `held[i]`: by default, any allowed.

    Without `cheapest`, they are the conditions of a weak equilibrium. Priorities need the subclass
    that `class_conditions.conditions_of` gives.
    """

    def __init__(
        self,
        market: Market,
        forcing: Forcing | None,
        held: Sequence[Sequence[int]] | None = None,
        cheapest: bool = True,
    ) -> None:
        if market.priorities is not None and type(self).charge is Conditions.charge:
            market.require_no_entitlements("this method")
        self.market, self.forcing, self.cheapest = market, forcing, cheapest
        self.problems = problems(market, forcing, cutoffs=())
        held = held or [problem.menu.items for problem in self.problems]
        self.shares = [{j: f"s_{i}_{j}" for j in items} for i, items in enumerate(held)]
        self._has_allowances = has_allowances(market)
        self._is_vast = market.cells > MOST_WRITTEN_OUT and market.priorities is None

    def unknowns(self) -> Iterator[str]:
        """Those whose values a certificate states."""
        yield from self._prices()
        yield from (f"q_{bound.index}" for bound in self.market.shared_limits)
        for shares in self.shares:
            yield from shares.values()
        for problem in self.problems:
            yield from self.unknowns_of(problem)

    def unknowns_of(self, problem: Problem) -> list[str]:
        """Her utility, her witness and any allowance."""
        i = problem.index
        allowance = [f"a_{i}"] if self._has_allowances else []
        return [f"u_{i}", f"lam_{i}", *_witness(problem.menu, str(i)), *allowance]

    def parts(self) -> Iterator[Part]:
        yield Part(list(self._clearing(self._prices(), self._limit_prices())))
        if self._is_vast:
            floors = [at_most(_LEAST_PRICE, f"p_{j}") for j in self.market.available]
            yield Part(floors, [_LEAST_PRICE])
        first_with: dict[Menu, int] = {}
        for problem in self.problems:
            tick()
            i, totals = problem.index, self._totals(problem)
            unknowns: list[str] = []
            formulas = list(self._choice(problem, totals, unknowns))
            if self._has_allowances:
                first = first_with.setdefault(problem.menu, i)
                if first == i:
                    formulas += self._allowance(problem, unknowns)
                else:  # the same rules give the same allowance
                    formulas.append(equal(f"a_{i}", f"a_{first}"))
            yield Part(formulas, unknowns, i, len(totals))

    def confirmations(self) -> Iterator[Part]:
        """That the numbers from which `parts` starts are right, for a solver that doubts them.

        Those are the forcing prices, and the greedy bundles that give each agent's least forcing
        charge and greatest utility. These formulas rule out no equilibrium, and proofs omit them.
        """
        if (forcing := self.forcing) is not None:
            yield Part(list(self._clearing(forcing.prices, forcing.limit_prices)))
        for problem in self.problems:
            i, menu = problem.index, problem.menu
            if not (menu.capped or menu.own or menu.forced is not None):
                continue
            best, regrets = best_bundle(problem), {j: problem.values.regret(j) for j in menu.items}
            unknowns = _duals(menu, best, f"best_{i}")
            formulas = [*on_offer(menu, best), *_least_cost(menu, best, regrets, f"best_{i}")]
            if menu.forced is not None:
                allowed, forced = replace(menu, forced=None), {j: menu.forced[j] for j in regrets}
                unknowns += _duals(allowed, best, f"forced_{i}")
                formulas += _least_cost(allowed, best, forced, f"forced_{i}")
            yield Part(formulas, unknowns)

    @property
    def truthful(self) -> list[Problem]:
        """The agents whose values are known to be those of the market."""
        return self.problems

    def spent(self, problem: Problem) -> Term:
        shares = self.shares[problem.index]
        return _cost(shares, {j: self.charge(problem, j) for j in shares})

    def money(self, problem: Problem) -> Term:
        allowance = [f"a_{problem.index}"] if self._has_allowances else []
        return plus([self.income(problem), *allowance])

    # The market's numbers. In a family's conditions, they are terms in its parameters.

    def capacity(self, j: int) -> Term:
        return self.market.capacities[j]

    def income(self, problem: Problem) -> Term:
        return price_term(problem.income)

    def value(self, problem: Problem, j: int) -> Term:
        return problem.values.value(j)

    def regret(self, problem: Problem, j: int) -> Term:
        return problem.values.regret(j)

    def greatest_utility(self, problem: Problem) -> Term:
        return greatest_utility(problem)

    # What priorities change.

    def charge(self, problem: Problem, j: int) -> Term:
        return price_term(charge(problem.menu, j))

    def satiated(self, problem: Problem) -> Formula:
        return equal(f"u_{problem.index}", self.greatest_utility(problem))

    def _prices(self) -> list[str]:
        return [f"p_{j}" for j in range(len(self.market.items))]

    def _limit_prices(self) -> list[str]:
        return [f"q_{k}" for k in range(len(self.market.limits))]

    def _clearing(self, prices: Sequence[Term], limit_prices: Sequence[Term]) -> Iterator[Formula]:
        """Capacities and shared limits hold, and only those that are met have a price."""
        market = self.market
        of_item: list[list[Term]] = [[] for _ in market.items]
        of_limit: dict[Bound, list[Term]] = {bound: [] for bound in market.shared_limits}
        for problem, shares in zip(self.problems, self.shares, strict=True):
            for j, share in shares.items():
                of_item[j].append(multiple(problem.count, share))
                for bound in problem.menu.shared[j]:
                    of_limit[bound].append(multiple(problem.count, share))
        for j, (price, parts) in enumerate(zip(prices, of_item, strict=True)):
            sold, seats = plus(parts), self.capacity(j)
            yield all_of(at_least(price, 0), at_most(sold, seats))
            yield any_of(equal(price, 0), equal(sold, seats))
        for bound, parts in of_limit.items():
            used, price = plus(parts), limit_prices[bound.index]
            for relation, end in ((at_most, bound.most), (at_least, bound.least)):
                if end is None:
                    yield relation(price, 0)
                else:
                    yield all_of(relation(used, end), any_of(relation(price, 0), equal(used, end)))

    def _totals(self, problem: Problem) -> Costs:
        """P_ij + λ·w_ij, for each item that needs a condition."""
        menu, values, lam = problem.menu, problem.values, f"lam_{problem.index}"
        items, totals = menu.items, {}
        # In a vast market, one condition at the least price covers all the items of her lowest
        # value. It holds for the others too, if she may buy them all at their prices.
        lowest = values.unlisted if self._is_vast and not self.market.has_rules else None
        if lowest is not None and all(value > lowest for value in values.listed.values()):
            items = tuple(j for j in values.listed if self.market.capacities[j])
            totals[_UNLISTED] = plus([_LEAST_PRICE, multiple(values.best - lowest, lam)])
        for j in sorted({*items, *self.shares[problem.index]}):
            totals[j] = plus([self.charge(problem, j), multiple(self.regret(problem, j), lam)])
        return totals

    def _choice(self, problem: Problem, totals: Costs, unknowns: list[str]) -> Iterator[Formula]:
        """She holds a best bundle on offer within her means, and a cheapest such."""
        i, menu, values = problem.index, problem.menu, problem.values
        shares = self.shares[i]
        yield from on_offer(menu, shares)
        yield from (equal(shares[j], 0) for j in shares if values.is_barred(j))
        yield equal(plus(multiple(self.value(problem, j), x) for j, x in shares.items()), f"u_{i}")

        unknowns += cap_multipliers(menu, shares, str(i))
        satiated = self.satiated(problem)
        yield above(f"lam_{i}", 0)
        excuse = [] if self.cheapest else [satiated]
        yield from _least_cost(menu, shares, totals, str(i), excuse=excuse)

        spent, money = self.spent(problem), self.money(problem)
        yield at_most(spent, money)
        yield any_of(satiated, equal(spent, money))

    def _allowance(self, problem: Problem, unknowns: list[str]) -> Iterator[Formula]:
        """a_i is the cost of a bundle b that is on offer, and cheapest among those."""
        i, menu = problem.index, problem.menu
        bundle = {j: f"b_{i}_{j}" for j in menu.items}
        charges = {j: price_term(charge(menu, j)) for j in menu.items}
        unknowns += [*bundle.values(), *_duals(menu, bundle, f"cheap_{i}")]
        yield from on_offer(menu, bundle)
        yield from _least_cost(menu, bundle, charges, f"cheap_{i}")
        yield equal(f"a_{i}", dual_value(menu, f"cheap_{i}"))


def best_bundle(problem: Problem) -> dict[int, Rational]:
    """One of the greatest utility among those on offer."""
    return problem.menu.cheapest(problem.values.regret)


def greatest_utility(problem: Problem) -> Rational:
    menu, values = problem.menu, problem.values
    if not (menu.capped or menu.own or menu.forced is not None):
        return values.best * problem.demand  # without a look at every item of a vast market
    return sum((values.value(j) * share for j, share in best_bundle(problem).items()), ZERO)


def dual_value(menu: Menu, name: str) -> Term:
    """What the dual unknowns of this name show the least cost to be."""
    terms = [multiple(menu.units, f"t_{name}")]
    terms += [multiple(-(bound.most or 0), f"mu_{name}_{bound.index}") for bound in menu.own]
    terms += [multiple(-1, nu) for nu in cap_multipliers(menu, menu.items, name)]
    if menu.forced is not None:
        terms.append(multiple(-_least_forced(menu, menu.forced), f"kappa_{name}"))
    return plus(terms)


def _least_forced(menu: Menu, forced: Sequence[Rational]) -> Rational:
    """What every bundle on offer costs at the forcing prices."""
    return worth(menu.cheapest(forced.__getitem__), forced)


def price_term(form: PriceForm) -> Term:
    terms: list[Term] = [form.constant] if form.constant else []
    for priced, coefficient in form.terms:
        price = f"q_{priced.index}" if isinstance(priced, Bound) else f"p_{priced}"
        terms.append(multiple(coefficient, price))
    return plus(terms)


def _cost(shares: Shares, costs: Costs) -> Term:
    return plus(times(costs[j], share) for j, share in shares.items())


def units_within(bound: Bound, shares: Shares) -> Term:
    return plus(share for j, share in shares.items() if j in bound.items)


def on_offer(menu: Menu, shares: Shares) -> Iterator[Formula]:
    for j, share in shares.items():
        yield at_most(0, share, 1) if j in menu.capped else at_least(share, 0)
    yield equal(plus(shares.values()), menu.units)
    for bound in menu.own:
        yield at_most(units_within(bound, shares), bound.most or 0)
    if menu.forced is not None:
        yield equal(_cost(shares, dict(enumerate(menu.forced))), _least_forced(menu, menu.forced))


def _witness(menu: Menu, name: str) -> list[str]:
    """The dual unknowns that a certificate states."""
    kappa = [] if menu.forced is None else [f"kappa_{name}"]
    return [f"t_{name}", *kappa, *(f"mu_{name}_{bound.index}" for bound in menu.own)]


def cap_multipliers(menu: Menu, items: Iterable[int], name: str) -> list[str]:
    return [f"nu_{name}_{j}" for j in items if j in menu.capped]


def _duals(menu: Menu, shares: Shares, name: str) -> list[str]:
    return [*_witness(menu, name), *cap_multipliers(menu, shares, name)]


def with_multipliers(menu: Menu, shares: Shares, j: int, cost: Term, name: str) -> Term:
    """The cost of item j, plus the dual unknowns of this name that bear on it."""
    terms = [cost, *(f"mu_{name}_{bound.index}" for bound in menu.own_of.get(j, ()))]
    if menu.forced is not None:
        terms.append(multiple(menu.forced[j], f"kappa_{name}"))
    if j in shares and j in menu.capped:
        terms.append(f"nu_{name}_{j}")
    return plus(terms)


def _least_cost(
    menu: Menu, shares: Shares, costs: Costs, name: str, excuse: Sequence[Formula] = ()
) -> Iterator[Formula]:
    """No bundle on offer costs less.

    With its multipliers, every item costs at least t, and exactly t if she holds some. Where an
    `excuse` holds, the second is not asked. Only a bound that she reaches has a multiplier.
    """
    level = f"t_{name}"
    for j, cost in costs.items():
        if j in shares and j in menu.capped:
            nu = f"nu_{name}_{j}"
            yield all_of(at_least(nu, 0), any_of(equal(nu, 0), equal(shares[j], 1)))
        yield at_least(total := with_multipliers(menu, shares, j, cost, name), level)
        if j in shares:
            yield any_of(*excuse, equal(shares[j], 0), equal(total, level))
    for bound in menu.own:
        mu = f"mu_{name}_{bound.index}"
        is_full = equal(units_within(bound, shares), bound.most or 0)
        yield all_of(at_least(mu, 0), any_of(equal(mu, 0), is_full))
