"""An allocation as a flow, from a hub through people and items and back to the hub.

Rounding each edge down or up while every node stays balanced gives an assignment that respects
demands and capacities. Such roundings exist, since the matrix of a flow is totally unimodular.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactmarket.algebra.numbers import Algebraic, Exact, fast, is_zero, sign, total
from exactmarket.errors import InputError
from exactmarket.market.model import Market

HUB = -1  # item j is node j, and the people follow the items
MOST_UNITS = 10**6

Assignment: TypeAlias = tuple[tuple[int, ...], ...]  # each person's items, one entry for a unit


@dataclass(frozen=True)
class Flow:
    """Edge e carries `amounts[e]` from `ends[e][0]` to `ends[e][1]`.

    The order is part of the draw's specification: each person's demand and then her shares, and
    after all people what is taken of each item.
    """

    items: int
    people: int
    ends: tuple[tuple[int, int], ...]
    amounts: tuple[Exact, ...]

    def assignment(self, units: Sequence[int]) -> Assignment:
        """Who gets what, when the edges carry these whole amounts."""
        held: list[tuple[int, ...]] = [()] * self.people
        for (tail, head), amount in zip(self.ends, units, strict=True):
            if amount and tail >= self.items:
                held[tail - self.items] += (head,) * amount
        return tuple(held)


def flow_of(
    demands: Sequence[Exact], shares: Sequence[Sequence[Exact]], counts: Sequence[int]
) -> Flow:
    """The flow in which row i appears `counts[i]` times."""
    items = person = len(shares[0])
    edges: list[tuple[tuple[int, int], Exact]] = []
    taken: list[list[Exact]] = [[] for _ in range(items)]
    for demand, row, count in zip(demands, shares, counts, strict=True):
        held = [(j, fast(share)) for j, share in enumerate(row) if not is_zero(share)]
        for j, share in held:
            taken[j].append(share * count)
        for _ in range(count):
            edges.append(((HUB, person), fast(demand)))
            edges += [((person, j), share) for j, share in held]
            person += 1
    edges += [((j, HUB), fast(total(parts))) for j, parts in enumerate(taken)]
    ends, amounts = zip(*edges, strict=True)
    return Flow(items, person - items, ends, amounts)


def floor(x: Exact) -> int:
    """For a rational or a number of a field."""
    if not isinstance(x, Algebraic):
        return int(x // 1)
    above = int(x.interval(1)[1] // 1)
    return above - (sign(x - above) < 0)


def people(market: Market) -> tuple[str, ...]:
    """A name for everyone: a row Ada with a count of 2 becomes Ada #1 and Ada #2."""
    if sum(market.counts) > MOST_UNITS or market.total_demand > MOST_UNITS:
        raise InputError(f"an assignment can list at most {MOST_UNITS:,} agents and as many units")
    mark = " #"
    while any(mark in agent for agent in market.agents):
        mark += "#"
    return tuple(
        agent if count == 1 else f"{agent}{mark}{k + 1}"
        for agent, count in zip(market.agents, market.counts, strict=True)
        for k in range(count)
    )
