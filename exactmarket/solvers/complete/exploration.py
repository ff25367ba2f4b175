"""Walk the tree of a search, here or in workers, and decide the patterns that it proposes.

A search is a tree of *parts*. Taking a step in a part settles some cells, and leaves smaller parts.
A step depends on its part alone, so the tree is the same however the work is shared.
"""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, inf
from typing import Protocol, TypeAlias

from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Undecided
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import OutOfTime, tick
from exactmarket.runtime.pool import Call, Workers
from exactmarket.solvers.complete.patterns.decide import Found, Proposal, decided

_TURN = 0.5  # seconds, after which a worker hands back the parts that it has not begun
_MOST_SHARES = 8  # into which those parts are divided again

# A node of a proof, or a cell of one pattern whose proof is yet to be found.
Sketched: TypeAlias = str | Cell


@dataclass(frozen=True)
class Step:
    cells: Iterable[str | Proposal] = ()  # for each, why it was dropped or what it proposes
    parts: Sequence[Part] = ()
    sketch: Sequence[Sketched] = ()  # these come before the nodes of `parts`


class Part(Protocol):
    def step(self) -> Step: ...


@dataclass
class Account:
    """What became of the cells of some parts."""

    dropped: Counter[str] = field(default_factory=Counter)
    proposed: Counter[Proposal] = field(default_factory=Counter)
    decided: dict[Proposal, str | list[Found]] = field(default_factory=dict)  # why not, or what
    sketch: list[Sketched] = field(default_factory=list)
    left: list[Part] = field(default_factory=list)  # not begun, in the order of the tree
    interruption: str | None = None  # why some cells will never be decided

    @property
    def cells(self) -> int:
        return self.dropped.total() + self.proposed.total()


def proposals(root: Part) -> Iterator[Proposal]:
    """Each proposal once, as it comes."""
    due, seen = [root], set[Proposal]()
    while due:
        step = due.pop().step()
        due += reversed(step.parts)
        for cell in step.cells:
            tick(f"patterns tried: {len(seen)}")
            if not isinstance(cell, str) and cell not in seen:
                seen.add(cell)
                yield cell


def explore(
    reduced: Reduced,
    parts: Sequence[Part],
    sketching: bool,
    known: Container[Proposal] = (),
    seconds: float = inf,
) -> Account:
    """Walk these parts depth first for some seconds. `known` proposals are not decided again."""
    account, due = Account(), list(reversed(parts))
    stop = time.monotonic() + seconds
    try:
        while due:
            tick(f"cells decided: {account.cells}")
            step = due.pop().step()
            due += reversed(step.parts)
            if sketching:
                account.sketch += step.sketch
            for cell in step.cells:
                if isinstance(cell, str):
                    account.dropped[cell] += 1
                    continue
                if cell not in known and cell not in account.decided:
                    account.decided[cell] = decided(reduced, cell)
                account.proposed[cell] += 1
            if time.monotonic() > stop:
                break
    except OutOfTime as reason:
        account.interruption = str(reason)
    else:
        account.left = due[::-1]
    return account


def explore_by_workers(reduced: Reduced, root: Part, sketching: bool, workers: Workers) -> Account:
    """The same account as one process would give. A worker that dies leaves it incomplete.

    Each turn's leftovers are shared out again, so no worker waits while another has a long part.
    A turn's place is a tuple, and the order of the tuples is that of the tree.
    """
    account, sketches = Account(), dict[tuple[int, ...], list[Sketched]]()
    turns: deque[Call[tuple[int, ...]]] = deque([((), (reduced, [root], sketching, (), _TURN))])
    try:
        for place, turn in workers.spread(explore, turns):
            if isinstance(turn, Undecided):
                account.interruption = str(turn)
                continue
            account.interruption = account.interruption or turn.interruption
            account.dropped += turn.dropped
            account.proposed += turn.proposed
            account.decided |= turn.decided
            sketches[place] = turn.sketch
            known, size = frozenset(account.decided), ceil(len(turn.left) / _MOST_SHARES)
            for first in range(0, len(turn.left), size or 1):
                share = turn.left[first : first + size]
                turns.append(((*place, first), (reduced, share, sketching, known, _TURN)))
    except Undecided as reason:
        account.interruption = str(reason)
    account.sketch = [entry for place in sorted(sketches) for entry in sketches[place]]
    return account
