"""The dual solutions that Coq wants for each agent, as in theory/Optimality.v.

A certificate stores one: that her bundle has the least charge P − λ·v. The Python checker finds
her best bundle, her allowance and her cheapest bundle at the forcing prices greedily. Coq trusts no
algorithm, so each of those gets a dual solution too.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.duality import dual_of, dual_on_offer
from exactmarket.certificate.terms import Agent, Point
from exactmarket.market.menu import Menu
from exactmarket.market.prices import has_allowances
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Dual:
    """Why a bundle has the least cost among those on offer. Multipliers are by limit number."""

    force: Rational
    level: Exact
    multipliers: Mapping[int, Exact]

    def reduced(self, menu: Menu, j: int, cost: Exact) -> Exact:
        """The reduced cost of item j, whose sign says how much of it the bundle may hold."""
        if menu.forced is not None:
            cost += self.force * menu.forced[j]
        for bound in menu.own_of.get(j, ()):
            cost += self.multipliers.get(bound.index, ZERO)
        return cost - self.level


_NO_DUAL = Dual(ZERO, ZERO, {})


@dataclass(frozen=True)
class MenuDuals:
    """The duals that all agents with one menu share."""

    forced: Dual  # for her cheapest bundles at the forcing prices
    frugal: Mapping[int, Rational]  # the bundle whose cost is her allowance
    frugality: Dual


@dataclass(frozen=True)
class Reasons:
    """Why one agent can do no better."""

    agent: Agent
    choice: Dual
    satiation: Dual | None  # for the cost −v, if she is to keep some money
    offer: MenuDuals | None  # None in a market without allowances


def reasons_of(point: Point) -> list[Reasons]:
    """For each agent. If the claim is false, some of them are wrong, and Coq will say so."""
    offers: dict[Menu, MenuDuals] = {}
    found = []
    for agent in point.agents:
        tick()
        if has_allowances(point.market) and agent.menu not in offers:
            offers[agent.menu] = _offer(agent, point.prices.allowance_bundle(agent.menu))
        multipliers = {bound.index: mu for bound, mu in agent.multipliers.items()}
        # The certificate's t is for regrets, which are values measured from her best one.
        choice = Dual(agent.kappa, agent.t - agent.lam * agent.values.best, multipliers)
        found.append(Reasons(agent, choice, _satiation(point, agent), offers.get(agent.menu)))
    return found


def _satiation(point: Point, agent: Agent) -> Dual | None:
    is_excused = not point.cheapest and agent.holds_only_favourites
    if is_zero(agent.spent - agent.money) and not is_excused:
        return None

    def loss(j: int) -> Rational:
        return -agent.values.value(j)

    best = agent.menu.cheapest(loss)
    return Dual(*dual_on_offer(agent.menu, loss, best)) if best else _NO_DUAL


def _offer(agent: Agent, frugal: Mapping[int, Rational]) -> MenuDuals:
    """The dual of one cheapest bundle serves for every other."""
    menu, forced = agent.menu, _NO_DUAL
    if not frugal:  # she may have nothing, so the claim is false
        return MenuDuals(_NO_DUAL, frugal, _NO_DUAL)
    if menu.forced is not None:
        forced = Dual(ZERO, *dual_of(menu, menu.forced.__getitem__, frugal))
    return MenuDuals(forced, frugal, Dual(*dual_on_offer(menu, agent.charges.__getitem__, frugal)))
