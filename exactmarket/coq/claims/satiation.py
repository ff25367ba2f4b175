"""Steps which show that no agent gets more than her greatest utility g.

A proof's conditions say "u = g, or she spends her money". Coq knows only that g is the utility of a
bundle on offer, so its clause has the further case u > g. These steps close that case for each
agent, ahead of the proof's own.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise

from exactmarket.algebra.facts import Clause, Fact, System, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split, Step
from exactmarket.certificate.duality import least_cost_dual
from exactmarket.coq.claims.unknowns import units_in, utility_of, varies
from exactmarket.errors import InputError
from exactmarket.market.family import Family
from exactmarket.market.prices import worth
from exactmarket.market.problem import Problem
from exactmarket.runtime.deadline import tick

MAX_ORDERS = 5000  # in which an agent under rules may rank her items, as the parameters vary

_ONE = Poly.constant(1)


def with_excess_refuted(
    equilibria: Equilibria, system: System, steps: Iterable[Step]
) -> tuple[System, Iterator[Step]]:
    """The system as Coq states it, and steps that refute it if these refute the given one."""
    clauses = list(system.clauses)
    opening: list[Step] = []
    moved: dict[int, int] = {}  # each widened clause comes back as it was, after all the others
    for problem in equilibria.conditions.problems:
        if f"lam_{problem.index}" not in equilibria.variable:  # she may report anything
            continue
        agent = _Agent(equilibria, problem)
        satiated = all_of(Fact(agent.excess, "=="))
        k = next(k for k, clause in enumerate(clauses) if clause.cases[:1] == (satiated,))
        clauses[k] = Clause((all_of(Fact(agent.excess, ">")), System((), (clauses[k],))))
        moved[k] = len(clauses) + len(moved)
        opening += [k, *agent.refutation()]

    def renumbered(step: Step) -> Step:
        if not isinstance(step, int):
            return step
        return moved.get(step, step) if step < len(clauses) else step + len(moved)

    return System(system.facts, tuple(clauses)), chain(opening, map(renumbered, steps))


@dataclass
class _Sum:
    """The summands of a `Derive`."""

    products: list[tuple[Rational, tuple[Poly, ...]]] = field(default_factory=list)
    multiples: list[tuple[Poly, Poly]] = field(default_factory=list)

    def add(self, weight: Rational, *factors: Poly) -> None:
        """A constant factor goes into the weight."""
        for factor in factors:
            weight *= ONE if factor.degree() else factor[()]
        if weight:
            self.products.append((weight, tuple(f for f in factors if f.degree())))

    def proves(self, fact: Fact) -> Derive:
        return Derive(fact, tuple(self.products), tuple(self.multiples))


class _Agent:
    def __init__(self, equilibria: Equilibria, problem: Problem) -> None:
        self.equilibria, self.problem, self.menu = equilibria, problem, problem.menu
        conditions, polynomial = equilibria.conditions, equilibria.polynomial
        self.shares = {j: polynomial(x) for j, x in conditions.shares[problem.index].items()}
        self.values = {j: polynomial(conditions.value(problem, j)) for j in self.shares}
        self.utility = polynomial(f"u_{problem.index}")
        self.greatest = polynomial(conditions.greatest_utility(problem))
        self.excess = self.utility - self.greatest
        self.demand = Poly.sum(self.shares.values()) - self.menu.units  # the equation
        self.orders = 0

    def refutation(self) -> Iterator[Step]:
        """Of u > g."""
        menu = self.menu
        if not varies(self.equilibria, self.problem):
            total = self._opening()
            self._add_loss(total, _ONE, lambda j: self.values[j][()])
            yield total.proves(ABSURD)
        elif not (menu.capped or menu.own or menu.forced is not None):
            total = self._opening()  # g − u is the mean of her regrets
            for j, share in self.shares.items():
                total.add(1 / menu.units, share, self.greatest - self.values[j] * menu.units)
            total.multiples.append((self.demand, -self.greatest / menu.units))
            yield total.proves(ABSURD)
        else:
            yield from self._ranking([], list(menu.items), 0)

    def _opening(self) -> _Sum:
        """(u − g) + (v·s − u), which is positive. What follows adds g − v·s."""
        of_shares = utility_of(self.equilibria, self.problem, self.shares)
        return _Sum([(ONE, (self.excess,))], [(of_shares - self.utility, _ONE)])

    def _add_loss(self, total: _Sum, factor: Poly, gain: Callable[[int], Rational]) -> None:
        """Add `factor` times what her bundle gains less than the best on offer, by the dual."""
        menu, shares = self.menu, self.shares
        dual = least_cost_dual(menu, lambda j: -gain(j))
        for j, share in shares.items():
            reduced = dual.reduced(menu, j, -gain(j))
            weight, room = (reduced, share) if reduced > 0 else (-reduced, 1 - share)
            total.add(weight, factor, room)
        for bound in menu.own:
            held = Poly.sum(share for j, share in shares.items() if j in bound.items)
            total.add(dual.multipliers.get(bound.index, ZERO), factor, (bound.most or ZERO) - held)
        total.multiples.append((self.demand, factor * dual.level))
        if menu.forced is not None:
            charged = Poly.sum(share * menu.forced[j] for j, share in shares.items())
            least = worth(menu.cheapest(gain), menu.forced)
            total.multiples.append((charged - least, factor * -dual.kappa))

    def _ranking(self, order: list[int], rest: list[int], place: int) -> Iterator[Step]:
        """Cases on her order of the items, by insertion. The next comes at `place` or later."""
        tick()
        if not rest:
            yield self._in_order(order)
            return
        inserted = [*order[:place], rest[0], *order[place:]], rest[1:], 0
        if place == len(order):
            yield from self._ranking(*inserted)
            return
        lead = self.values[order[place]] - self.values[rest[0]]
        if (always := self._never_negative(lead)) is not None:
            yield from [*always, *self._ranking(order, rest, place + 1)]
        elif (always := self._never_negative(-lead)) is not None:
            yield from [*always, *self._ranking(*inserted)]
        else:
            yield Split(lead, 2)
            yield from chain(self._ranking(order, rest, place + 1), self._ranking(*inserted))

    def _never_negative(self, form: Poly) -> list[Step] | None:
        """Steps that derive form ≥ 0 from the parameters' ranges, if it follows from them."""
        family, total = self.equilibria.subject, _Sum()
        assert isinstance(family, Family)
        least = form[()]
        for parameter in family.parameters:
            k = self.equilibria.parameters[parameter.name]
            slope = form[(k,)]
            end = parameter.low if slope > 0 else parameter.high
            sign = 1 if slope > 0 else -1
            total.add(slope * sign, (Poly.variable(k) - end) * sign)
            least += slope * end
        if least < 0:
            return None
        total.add(least)
        return [total.proves(Fact(form, ">="))] if form.degree() else []

    def _in_order(self, order: list[int]) -> Derive:
        """The greedy corner has the most of her first k items, for every k. Sum those by parts."""
        self.orders += 1
        if self.orders > MAX_ORDERS:
            raise InputError(
                f"the values of {self.problem.name!r} put her items in more than {MAX_ORDERS:,} "
                "orders, which is the size cap for Coq"
            )
        total, corner = self._opening(), self.menu.cheapest(order.index)
        total.add(ONE, self.greatest - utility_of(self.equilibria, self.problem, corner))
        for k, (better, worse) in enumerate(pairwise(order), 1):
            if gap := self.values[better] - self.values[worse]:
                self._add_loss(total, gap, units_in(order[:k]))
        total.multiples.append((self.demand, -self.values[order[-1]]))
        return total.proves(ABSURD)
