"""Run a search, decide the patterns that it proposes, and keep the account."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.limits import OutOfTime, tick
from exactmarket.market import demand
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.patterns.decide import Dropped, Found, equilibria
from exactmarket.solvers.patterns.region import Region

# A search yields, for each cell that it finishes with, why it dropped the cell, or else the
# pattern that the cell would have and the first of its items of price 0.
Search: TypeAlias = Callable[[Reduced], Iterator[str | tuple[Pattern, int]]]

REPEATED = "the pattern was already decided"


@dataclass(frozen=True)
class PatternEquilibria:
    """The equilibria, with least price 0, in which the agents have these optimum items.

    If `isolated`, `certificates` has one for each of the finitely many price vectors. If not, the
    prices are the union of `regions` and of those in `certificates`. None means not yet known.
    """

    optimum_items: Pattern
    isolated: bool | None
    certificates: tuple[Certificate, ...]
    regions: tuple[Region, ...] = field(repr=False)

    @property
    def certificate(self) -> Certificate:
        return self.certificates[0]


@dataclass(frozen=True)
class Enumeration:
    """Patterns in increasing order. Only if `complete` is there no other."""

    market: Market
    method: str
    complete: bool
    equilibria: tuple[PatternEquilibria, ...] = field(repr=False)
    cells: int
    dropped: tuple[tuple[str, int], ...] = field(repr=False)  # each reason, with its count


def _decided(
    reduced: Reduced, search: Search, tally: Counter[str]
) -> Iterator[tuple[Pattern, Found]]:
    seen = set()
    for cell in search(reduced):
        tick(f"cells decided: {tally.total()}, with an equilibrium: {tally['']}")
        if isinstance(cell, str) or cell in seen:
            tally[cell if isinstance(cell, str) else REPEATED] += 1
            continue
        seen.add(cell)
        by_type, _ = cell
        pattern = tuple(tuple(reduced.items[j] for j in by_type[kind]) for kind in reduced.type_of)
        try:
            for found in equilibria(reduced, *cell):
                if demand.pattern(reduced.market, found.certificate.prices) != pattern:
                    raise AssertionError("an equilibrium does not have the pattern of its cell")
                yield pattern, found
        except Dropped as reason:
            tally[str(reason)] += 1
        except Rejected as failure:  # a fault of ours, which must not read as a proved no
            raise AssertionError(f"the checker rejects a cell's witness: {failure}") from None
        else:
            tally[""] += 1


def first(reduced: Reduced, search: Search) -> Certificate:
    for _, found in _decided(reduced, search, Counter()):
        return found.certificate
    raise AssertionError("every market has an equilibrium, yet no cell held one")


def every(reduced: Reduced, search: Search, method: str) -> Enumeration:
    """All patterns, or those found when time ran out."""
    tally: Counter[str] = Counter()
    by_pattern: dict[Pattern, list[Found]] = {}
    try:
        for pattern, found in _decided(reduced, search, tally):
            by_pattern.setdefault(pattern, []).append(found)
        complete = True
    except OutOfTime:
        complete = False
    if complete and not by_pattern:
        raise AssertionError("every market has an equilibrium, yet no cell held one")
    listed = []
    for pattern, founds in sorted(by_pattern.items()):
        regions = tuple(found.region for found in founds if found.region is not None)
        isolated = False if regions else complete or None
        founds.sort(key=lambda found: found.certificate.form != "rational")
        certificates = tuple(found.certificate for found in founds)
        listed.append(PatternEquilibria(pattern, isolated, certificates, regions))
    dropped = tuple((reason, count) for reason, count in tally.most_common() if reason)
    return Enumeration(reduced.market, method, complete, tuple(listed), tally.total(), dropped)
