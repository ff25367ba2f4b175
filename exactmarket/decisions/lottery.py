"""Problem: write an allocation as a lottery over assignments (Birkhoff and von Neumann).

Each fractional edge of the flow must be rounded up with a known probability, and down with the
rest. Find the rounding that can bear the most probability, give it that, and repeat. Each outcome
uses up one side of some edge, so there is at most one more outcome than there are such edges.
What an edge can bear only falls, so the outcomes come in order.
"""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, repeat
from typing import TypeAlias

from exactmarket.algebra.flows import Step, exits_of, shortest_path
from exactmarket.algebra.numbers import Exact, Number, fast, is_zero, public, total
from exactmarket.algebra.rationals import ONE
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.rules import at_least
from exactmarket.decisions.draw import require_feasible, round_flow
from exactmarket.decisions.nearby import flow_to_round
from exactmarket.decisions.network import Assignment, Flow, floor, people
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import Shown

_MOST_ENTRIES = 2 * 10**7  # outcomes times people: about a gigabyte
_Key: TypeAlias = tuple[int, Exact]


@dataclass(frozen=True)
class Outcome:
    """`assignment[k]` lists the items of person k, one entry for each unit."""

    probability: Number
    assignment: Assignment


@dataclass(frozen=True, repr=False)
class Lottery(Shown):
    """Outcomes, the likeliest first. Each marginal is within `error` of the certified share."""

    market: Market
    people: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    error: Fraction

    def __repr__(self) -> str:
        return f"<Lottery for {self.market.size}, outcomes: {len(self.outcomes)}>"


def decomposed(certificate: Certificate, digits: int) -> Lottery:
    """Exact, or for an isolated root rational with an error of at most 2·10^−(digits + 2)."""
    everyone = people(certificate.market)
    flow, error = flow_to_round(certificate, digits + 2)
    found = Lottery(certificate.market, everyone, tuple(_outcomes(flow)), error)
    check(found, certificate)
    return found


def _outcomes(flow: Flow) -> Iterator[Outcome]:
    floors = [floor(amount) for amount in flow.amounts]
    units = round_flow(flow, lambda ahead, back: ahead <= back)
    # An edge still owes `debts[e]` to the side that it is not on, so it can stay where it is for
    # the rest of the probability that is `left`. A debt changes only when its edge is turned over.
    offsets = (amount - whole for amount, whole in zip(flow.amounts, units, strict=True))
    debts = {e: _keyed(abs(offset)) for e, offset in enumerate(offsets) if not is_zero(offset)}
    up = {e: units[e] > floors[e] for e in debts}
    left: Exact = ONE
    number = 0
    while not is_zero(left):
        tick(f"outcome {(number := number + 1)}")
        if number * flow.people > _MOST_ENTRIES:
            raise Undecided("the lottery is too long to list; `draw` does not need it")
        weight = _widen(flow, up, debts, left)
        for e, side in up.items():
            units[e] = floors[e] + side
        up = {e: side for e, side in up.items() if not is_zero(debts[e][1])}
        left -= weight
        yield Outcome(public(weight), flow.assignment(units))


def _keyed(x: Exact) -> _Key:
    """Sorts as x does, but nearly always by an integer, which is far quicker in a field."""
    return floor(x * 2**128), fast(x)


def _widen(flow: Flow, up: dict[int, bool], debts: dict[int, _Key], left: Exact) -> Exact:
    """Turn over the edge with least room, along a cycle of roomier ones, while there is one.

    Gives the probability that the rounding can then bear.
    """
    exits = exits_of(flow.ends, up)
    queue = sorted((debts[e], e) for e in up)

    def can_turn(step: Step) -> bool:
        return up[step[0]] != step[1] and debts[step[0]] > room

    while queue:
        tick()
        debt, edge = queue.pop()
        if debt is not debts[edge]:
            continue
        room, side = _keyed(left - debt[1]), up[edge]
        start, goal = flow.ends[edge][not side], flow.ends[edge][side]
        if not (steps := debt > room and shortest_path(exits, start, (goal,), can_turn)):
            return room[1]
        for e, forward in [*steps, (edge, not side)]:
            up[e], debts[e] = forward, _keyed(left - debts[e][1])
            insort(queue, (debts[e], e))
    return left


def check(found: Lottery, certificate: Certificate) -> None:
    """Raise Undecided unless the outcomes are feasible, and average to the certified shares."""
    market, weights = certificate.market, [fast(o.probability) for o in found.outcomes]
    require_feasible(market, [outcome.assignment for outcome in found.outcomes])
    if not (all(weight > 0 for weight in weights) and is_zero(total(weights) - 1)):
        raise Undecided("the lottery failed its check: the probabilities are no distribution")
    error, digits = found.error, found.error.denominator.bit_length() // 3
    rows = map(repeat, certificate.allocation, market.counts)
    for k, shares in enumerate(chain.from_iterable(rows)):
        tick()
        chances = defaultdict(list)
        for weight, outcome in zip(weights, found.outcomes, strict=True):
            for j in outcome.assignment[k]:
                chances[j].append(weight)
        for j, share in enumerate(shares):
            if is_zero(share):
                close = j not in chances
            else:
                gap = total(chances[j]) - fast(share)
                close = at_least(error, gap, digits) and at_least(gap, -error, digits)
            if not close:
                raise Undecided(f"the lottery failed its check: the chances of {found.people[k]!r}")
