"""The dual solutions that Coq wants for each agent, as in theory/Optimality.v.

A certificate stores one: that her bundle has the least charge P − λ·v. The Python checker finds
her best bundle, her allowance and her cheapest bundle at the forcing prices greedily. Coq trusts no
algorithm, so each of those gets a dual solution too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.duality import Dual, dual_of
from exactmarket.certificate.terms import Agent, Point
from exactmarket.market.menu import Menu
from exactmarket.market.prices import has_allowances
from exactmarket.runtime.deadline import tick

_NO_DUAL: Dual[Exact] = Dual(ZERO, ZERO, {})


@dataclass(frozen=True)
class MenuDuals:
    """The duals that all agents with one menu share."""

    forced: Dual[Exact]  # for her cheapest bundles at the forcing prices
    frugal: Mapping[int, Rational]  # the bundle whose cost is her allowance
    frugality: Dual[Exact]


@dataclass(frozen=True)
class Reasons:
    """Why one agent can do no better."""

    agent: Agent
    choice: Dual[Exact]
    satiation: Dual[Exact] | None  # for the cost −v, if she is to keep some money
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
        choice: Dual[Exact] = Dual(
            agent.kappa, agent.t - agent.lam * agent.values.best, multipliers
        )
        found.append(Reasons(agent, choice, _satiation(point, agent), offers.get(agent.menu)))
    return found


def _satiation(point: Point, agent: Agent) -> Dual[Exact] | None:
    is_excused = not point.cheapest and agent.holds_only_favourites
    if is_zero(agent.spent - agent.money) and not is_excused:
        return None

    def loss(j: int) -> Rational:
        return -agent.values.value(j)

    best = agent.menu.cheapest(loss)
    return dual_of(agent.menu, loss, best) if best else _NO_DUAL


def _offer(agent: Agent, frugal: Mapping[int, Rational]) -> MenuDuals:
    """The dual of one cheapest bundle serves for every other."""
    menu, forced = agent.menu, _NO_DUAL
    if not frugal:  # she may have nothing, so the claim is false
        return MenuDuals(_NO_DUAL, frugal, _NO_DUAL)
    if menu.forced is not None:
        forced = dual_of(replace(menu, forced=None), menu.forced.__getitem__, frugal)
    return MenuDuals(forced, frugal, dual_of(menu, agent.charges.__getitem__, frugal))
