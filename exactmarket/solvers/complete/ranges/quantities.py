"""What a range is asked of, and that quantity as a linear form over the equilibria of a pattern."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from exactmarket.algebra.cells.signs import NONNEGATIVE, Condition
from exactmarket.algebra.numbers import Exact, Number, public, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.language import Quantity
from exactmarket.errors import InputError
from exactmarket.market.demand import extremes
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.option_names import option
from exactmarket.solvers.complete.patterns import clearing
from exactmarket.solvers.complete.patterns.decide import PatternSystem, Proposal, pattern_system
from exactmarket.wording import quote


@dataclass(frozen=True)
class Objective:
    """A quantity over the solutions of a system, where it is linear in the variables.

    If the prices leave a share free, that share is one more variable, the `free_share`.
    """

    system: PatternSystem
    form: Poly
    free_share: int | None = None

    def ceiling(self) -> Rational:
        """A number above every value, from the ranges of the variables."""
        ranges = enumerate(self.system.ranges)
        greatest = (max(self.form[(v,)] * end for end in ends) for v, ends in ranges)
        return total(greatest) + self.form[()] + 1

    def solution(self, conditions: Sequence[Condition]) -> list[Exact] | None:
        found = self.system.solutions(*conditions)
        return next((self.improved(solution) for solution, _ in found), None)

    def improved(self, solution: Sequence[Exact]) -> list[Exact]:
        """The solution with the free share moved as far as it raises the form."""
        moved = list(solution)
        if (z := self.free_share) is None:
            return moved
        way = 1 if self.form[(z,)] > 0 else -1
        # The conditions on z are linear, and those that it moves towards say how far it may go.
        walls = [wall for wall, _ in self.system.stated if wall[(z,)] * way < 0]
        moved[z] += way * min(wall(solution) / (-way * wall[(z,)]) for wall in walls)
        return moved


def measure(asked: Quantity, certificate: Certificate) -> Number:
    match asked.kind, asked.names:
        case "price", [item]:
            return certificate.price(item)
        case "share", [agent, item]:
            return certificate.shares(agent).get(item, public(0))
    people = _people(asked, certificate.market)
    return public(total(certificate.utilities[i] * count for i, count in people))


def objective(asked: Quantity, reduced: Reduced, proposal: Proposal) -> Objective:
    """Type i of `reduced` is agent i."""
    agents, columns = reduced.market.agents, [reduced.market.items[j] for j in reduced.items]
    match asked.kind, asked.names:
        case "price", [item]:
            system = pattern_system(reduced, proposal)
            return Objective(system, system.core.prices[columns.index(item)])
        case "share", [agent, item]:
            return _share(reduced, proposal, agents.index(agent), columns.index(item))
    return _utility(reduced, proposal, _people(asked, reduced.market))


def _people(asked: Quantity, market: Market) -> list[tuple[int, int]]:
    """The rows whose utilities are summed, each with a number of people."""
    if asked.kind == "welfare":
        return list(enumerate(market.counts))
    return [(market.agents.index(asked.names[0]), 1)]


def _utility(reduced: Reduced, proposal: Proposal, people: list[tuple[int, int]]) -> Objective:
    # Agents of one group and one budget have the group's regret, up to their own scale.
    system = pattern_system(reduced, proposal, reduced.budgets)
    market, utilities = reduced.market, []
    for i, count in people:
        w = reduced.regrets[i]
        best, worst = extremes(w, proposal.pattern[i])
        regret = system.core.regrets[system.groups.group_of[i]] * (w[worst] - w[best]) + w[best]
        top_value = max(market.plain_values[i][j] for j in reduced.items)
        utilities.append((top_value - regret * reduced.ranges[i]) * (count * market.demands[i]))
    return Objective(system, Poly.sum(utilities))


def _share(reduced: Reduced, proposal: Proposal, agent: int, column: int) -> Objective:
    # She may trade with agents who are just like her, so she is a group of her own.
    system = pattern_system(reduced, proposal, [i == agent for i in range(len(reduced.masses))])
    pair = system.groups.group_of[agent], column
    share = system.shares.forms.get(pair, Poly({}))
    demand = mpq(reduced.market.demands[agent])
    if all(v < system.shares.size for v in share.variables()):
        return Objective(system, share * demand)
    z = system.shares.size
    return Objective(_with_share_as_variable(system, pair), Poly.variable(z) * demand, z)


def _with_share_as_variable(system: PatternSystem, pair: tuple[int, int]) -> PatternSystem:
    """The system with one more variable z, which equals the share of a (group, item) pair."""
    shares, z = system.shares, Poly.variable(system.shares.size)
    # The free shares are numbered after the variables, so they make room for z.
    free = {v for form in shares.forms.values() for v in form.variables() if v >= shares.size}
    shifted = {v: Poly.variable(v + 1) for v in free}
    forms = {key: form.substitute(shifted) for key, form in shares.forms.items()}
    # Then z takes the place of one of them.
    replaced = max(forms[pair].variables())
    image = Poly.variable(replaced) + (z - forms[pair]) / forms[pair][(replaced,)]
    forms = {key: form.substitute({replaced: image}) for key, form in forms.items()}
    shares = replace(shares, forms=forms, size=shares.size + 1)
    ranges = [*system.ranges, (ZERO, ONE)]
    hall = clearing.hall_inequalities(shares, ranges)
    if hall is None:
        raise AssertionError("a pattern with an equilibrium has no shares")
    stated = [*system.stated, *((form, NONNEGATIVE) for form in (z, 1 - z, *hall))]
    return replace(system, shares=shares, stated=stated, ranges=ranges)


def named(text: str, market: Market) -> Quantity | None:
    """Read "price:ITEM", "utility:AGENT", "share:AGENT:ITEM" or "welfare"; None for other text."""
    kind, _, names = text.partition(":")
    if text == "welfare":
        return Quantity(text)
    if not kind.isalpha():
        return None
    if kind == "price" and names:
        return Quantity(kind, (_item(names, market),))
    if kind == "utility" and names:
        return Quantity(kind, (_known(names, market.agents, "agent"),))
    if kind == "share" and ":" in names:
        # A name may hold a colon, so every place to split is tried.
        splits = [(names[:k], names[k + 1 :]) for k, mark in enumerate(names) if mark == ":"]
        known = [(a, b) for a, b in splits if a in market.agents and b in market.items]
        if len(known) > 1:
            raise InputError(f"{option('of')}: {quote(names)} names more than one agent and item")
        agent, item = (known or splits)[0]
        return Quantity(kind, (_known(agent, market.agents, "agent"), _item(item, market)))
    raise InputError(
        f"{option('of')}: {quote(text)} is not one of price:ITEM, utility:AGENT, "
        "share:AGENT:ITEM, welfare, nor an expression such as 'price(I1) - price(I2)'"
    )


def _known(name: str, names: tuple[str, ...], kind: str) -> str:
    if name not in names:
        raise InputError(f"{option('of')}: the market has no {kind} named {quote(name)}")
    return name


def _item(name: str, market: Market) -> str:
    if not market.capacities[market.items.index(_known(name, market.items, "item"))]:
        raise InputError(f"{option('of')}: {quote(name)} has no seats, so no price and no shares")
    return name
