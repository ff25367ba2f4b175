"""Problem: draw one assignment in which everyone's chances are her shares.

Dependent rounding: push flow around a cycle of fractional edges, one way or the other, with odds
that keep every expectation. docs/decisions.md specifies each step, so that others can replay a
draw. Any change to the order of edges or coins needs a new GENERATOR.
"""

import hashlib
import unicodedata
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import ceil

from exactmarket.algebra.flows import Step, exits_of
from exactmarket.algebra.numbers import Exact, fast, is_zero
from exactmarket.certificate.claim import Certificate
from exactmarket.decisions.nearby import flow_to_round
from exactmarket.decisions.network import Assignment, Flow, floor, people
from exactmarket.errors import InputError, Undecided
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import Shown

GENERATOR = "exactmarket-draw/1"
_PLACES = 40  # for an isolated root; fixed, so that a draw does not depend on --digits


@dataclass(frozen=True, repr=False)
class Draw(Shown):
    """`assignment[k]` lists the items of `people[k]`. Each chance was within `error` of a share."""

    market: Market
    seed: str
    people: tuple[str, ...]
    assignment: Assignment
    error: Fraction

    def by_name(self) -> dict[str, tuple[str, ...]]:
        """Each person's items."""
        held = (tuple(self.market.items[j] for j in items) for items in self.assignment)
        return dict(zip(self.people, held, strict=True))

    def __repr__(self) -> str:
        return f"<Draw for {self.market.size}, seed {self.seed!r}>"


def drawn(certificate: Certificate, seed: str) -> Draw:
    market, numbers = certificate.market, _numbers(_encoded(seed))
    everyone = people(market)
    flow, error = flow_to_round(certificate, _PLACES)
    units = round_flow(flow, lambda ahead, back: next(numbers) * (ahead + back) < back * 2**256)
    assignment = flow.assignment(units)
    require_feasible(market, [assignment])
    return Draw(market, seed, everyone, assignment, error)


def _encoded(seed: str) -> bytes:
    if not isinstance(seed, str):
        kind = type(seed).__name__
        raise InputError(f"seed: expected text, and got the type {kind}; give str(seed)")
    if not seed.strip():
        raise InputError("seed: give text that is not blank")
    try:  # keyboards differ in how they compose accents
        return unicodedata.normalize("NFC", seed).encode()
    except UnicodeEncodeError:
        raise InputError("seed: not valid Unicode text") from None


def _numbers(seed: bytes) -> Iterator[int]:
    for k in count():
        yield int.from_bytes(hashlib.sha256(f"{GENERATOR}:{k}:".encode() + seed).digest(), "big")


def round_flow(flow: Flow, go_ahead: Callable[[Exact, Exact], bool]) -> list[int]:
    """Whole amounts for all edges. `go_ahead` chooses a way round, given how far each can go."""
    units = [floor(amount) for amount in flow.amounts]
    rests = (fast(amount - whole) for amount, whole in zip(flow.amounts, units, strict=True))
    parts = {e: part for e, part in enumerate(rests) if not is_zero(part)}
    # An OrderedDict finds its first entry at once, however many were deleted before it.
    exits = {node: OrderedDict(ways) for node, ways in exits_of(flow.ends, parts).items()}
    for first in list(parts):
        while first in parts:
            tick()
            cycle = _cycle(exits, flow.ends[first][0])
            ahead = min(1 - parts[e] if forward else parts[e] for e, forward in cycle)
            back = min(parts[e] if forward else 1 - parts[e] for e, forward in cycle)
            push = ahead if go_ahead(ahead, back) else -back
            for e, forward in cycle:
                part = parts[e] = fast(parts[e] + (push if forward else -push))
                if is_zero(part) or is_zero(part - 1):
                    units[e] += not is_zero(parts.pop(e))
                    tail, head = flow.ends[e]
                    del exits[tail][e, True], exits[head][e, False]
    return units


def _cycle(exits: Mapping[int, Mapping[Step, int]], node: int) -> list[Step]:
    """Walk on until a node repeats. A balanced node never has just one fractional edge."""
    steps: list[Step] = []
    left: dict[int, int] = {}
    while node not in left:
        left[node] = len(steps)
        arrival = steps[-1][0] if steps else None
        step, node = next(way for way in exits[node].items() if way[0][0] != arrival)
        steps.append(step)
    return steps[left[node] :]


def require_feasible(market: Market, assignments: Sequence[Assignment]) -> None:
    """Check against the market itself, with no trust in the flow."""
    sizes = [
        (floor(demand), ceil(demand))
        for demand, copies in zip(market.demands, market.counts, strict=True)
        for _ in range(copies)
    ]
    seats = Counter(dict(enumerate(map(ceil, market.capacities))))
    for assignment in assignments:
        tick()
        served = all(len(held) in size for held, size in zip(assignment, sizes, strict=True))
        if not (served and Counter(j for held in assignment for j in held) <= seats):
            raise Undecided("an assignment failed its check of demands and capacities")
