"""Efficiency and envy of an allocation that may have been rounded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.lp.guided import snap, solution
from exactmarket.algebra.numbers import Algebraic, Exact, Number, public
from exactmarket.algebra.rationals import Rational, fraction, simplest
from exactmarket.checking import halves
from exactmarket.checking.audits.efficiency import Efficiency, pareto
from exactmarket.checking.audits.envy import Envy, envy
from exactmarket.checking.box import Box, Candidate
from exactmarket.checking.completion import unsold
from exactmarket.checking.local_refutations import local_refutation
from exactmarket.checking.violations import violations
from exactmarket.market.model import Market

Rows = tuple[tuple[Number, ...], ...]


@dataclass(frozen=True)
class Audit:
    """Exact evidence about `allocation`, which is the given one unless it was `mended`.

    To mend is to move to an exactly feasible allocation within the tolerance. `efficiency` is None
    if the given one is not feasible and could not be mended.
    """

    market: Market
    allocation: Rows
    mended: bool
    efficiency: Efficiency | None
    envy: Envy

    def __repr__(self) -> str:
        return f"<Audit for {self.market.size}>"


def audited(market: Market, allocation: Sequence[Sequence[Exact]], tolerance: Fraction) -> Audit:
    """Irrational shares come from a certificate, and are feasible."""
    given = tuple(tuple(map(public, row)) for row in allocation)
    feasible: Rows | None = given
    rational = tuple(tuple(x for x in row if not isinstance(x, Algebraic)) for row in given)
    if all(len(row) == len(market.items) for row in rational):
        box = Box.around(market, Candidate(None, rational), tolerance, True)
        if any(each.amount for each in violations(box)):
            feasible = next(filter(None, (_rows(box, point) for point in _mendings(box))), None)
    rows = feasible or given
    efficiency = pareto(market, rows) if feasible else None
    return Audit(market, rows, rows is not given, efficiency, envy(market, rows))


def _mendings(box: Box) -> Iterator[defaultdict[Any, Rational] | None]:
    """Noise is no holding and no free seat, since either would pass for an inefficiency."""
    held = [box.sure(i) for i in box.agents]
    full = set(range(len(box.reduced.items))).difference(unsold(box, box.radius))
    rows = [*halves.feasibility(box, held, full), *halves.shares_near(box, held)]
    near = {("s", i, j): box.shares[i][j] for i in box.agents for j in held[i]}
    for radius in (box.radius, box.radius / 1000):
        short = defaultdict(
            Fraction, {v: simplest(x - radius, x + radius) for v, x in near.items()}
        )
        if all(row.holds(short) for row in rows):
            yield short
    with suppress(OverflowError):
        yield snap(rows, {v: float(x) for v, x in near.items()}, float(box.radius / 1000))
    yield solution(rows)
    if local_refutation(box) is None:  # some small shares must be real
        every = [range(len(box.reduced.items))] * len(held)
        yield solution([*halves.feasibility(box, every, ()), *halves.shares_near(box, every)])


def _rows(box: Box, point: defaultdict[Any, Rational] | None) -> Rows | None:
    """The point's allocation, if it is within the tolerance in every share."""
    if point is None:
        return None
    rows: list[list[Fraction]] = [[Fraction(0)] * len(box.market.items) for _ in box.agents]
    for (_, i, j), x in point.items():
        rows[i][box.reduced.items[j]] = fraction(x)
    pairs = zip(rows, box.candidate.allocation or (), strict=True)
    close = all(
        abs(x - y) <= box.radius for new, old in pairs for x, y in zip(new, old, strict=True)
    )
    return tuple(map(tuple, rows)) if close else None
