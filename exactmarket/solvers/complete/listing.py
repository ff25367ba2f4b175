"""Run a search, decide the patterns that it proposes, and keep the account."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected, Undecided
from exactmarket.market import demand
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import OutOfTime, tick
from exactmarket.runtime.display import InNotebooks
from exactmarket.solvers.complete.patterns.decide import Dropped, Found, equilibria
from exactmarket.solvers.complete.patterns.region import Region

Proposal: TypeAlias = tuple[Pattern, int]  # a pattern, and the first of its items of price 0

REPEATED = "the pattern was already decided"


@dataclass(frozen=True)
class Search:
    """A search in independent parts. For each cell of a part, `cells` yields why it was dropped,
    or else what it proposes."""

    name: str
    parts: Callable[[Reduced], list[Any]]
    cells: Callable[[Reduced, Any], Iterator[str | Proposal]]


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
class Enumeration(InNotebooks):
    """Patterns in increasing order. Only if `complete` is there no other."""

    market: Market
    method: str
    complete: bool
    equilibria: tuple[PatternEquilibria, ...] = field(repr=False)
    cells: int
    dropped: tuple[tuple[str, int], ...] = field(repr=False)  # each reason, with its count


@dataclass
class _Account:
    """What became of the cells of some parts."""

    dropped: Counter[str] = field(default_factory=Counter)
    decided: dict[Proposal, str | list[Found]] = field(default_factory=dict)
    complete: bool = True


def _found(reduced: Reduced, proposal: Proposal) -> Iterator[Found]:
    try:
        for found in equilibria(reduced, *proposal):
            if demand.pattern(reduced.market, found.certificate.prices) != _lifted(
                reduced, proposal
            ):
                raise AssertionError("an equilibrium does not have the pattern of its cell")
            yield found
    except Rejected as failure:  # a fault of ours, which must not read as a proved no
        raise AssertionError(f"the checker rejects a cell's witness: {failure}") from None


def _lifted(reduced: Reduced, proposal: Proposal) -> Pattern:
    return tuple(tuple(reduced.items[j] for j in proposal[0][kind]) for kind in reduced.type_of)


def first(reduced: Reduced, search: Search) -> Certificate:
    seen: set[Proposal] = set()
    for part in search.parts(reduced):
        for cell in search.cells(reduced, part):
            tick(f"patterns tried: {len(seen)}")
            if not isinstance(cell, str) and cell not in seen:
                seen.add(cell)
                with suppress(Dropped):
                    return next(_found(reduced, cell)).certificate
    raise AssertionError("every market has an equilibrium, yet no cell held one")


def _explored(reduced: Reduced, search: Search, parts: list[Any] | None = None) -> _Account:
    account = _Account()
    try:
        for part in search.parts(reduced) if parts is None else parts:
            for cell in search.cells(reduced, part):
                tick(f"cells decided: {account.dropped.total() + len(account.decided)}")
                if isinstance(cell, str) or cell in account.decided:
                    account.dropped[cell if isinstance(cell, str) else REPEATED] += 1
                    continue
                try:
                    account.decided[cell] = list(_found(reduced, cell))
                except Dropped as reason:
                    account.decided[cell] = str(reason)
    except OutOfTime:
        account.complete = False
    return account


def _explored_by_workers(reduced: Reduced, search: Search, **where: Any) -> _Account:
    """The same account as one process would give. A worker that dies leaves it incomplete."""
    from exactmarket.runtime.pool import spread

    account = _Account()
    try:
        ((_, parts),) = spread(search.parts, [(None, (reduced,))], **where)
        if isinstance(parts, Undecided):
            raise parts
        calls = ((None, (reduced, search, [part])) for part in parts)
        for _, result in spread(_explored, calls, **where):
            if isinstance(result, Undecided):
                result = _Account(complete=False)
            account.complete &= result.complete
            account.dropped += result.dropped
            account.dropped[REPEATED] += len(result.decided.keys() & account.decided.keys())
            account.decided |= result.decided
    except Undecided:
        account.complete = False
    return account


def every(
    reduced: Reduced, search: Search, jobs: int | None = None, scheduler: str | None = None
) -> Enumeration:
    """All patterns, or those found when time ran out."""
    if jobs is None and scheduler is None:
        account = _explored(reduced, search)
    else:
        account = _explored_by_workers(
            reduced, search, jobs=1 if jobs is None else jobs, scheduler=scheduler
        )
    cells = account.dropped.total() + len(account.decided)
    by_pattern: dict[Pattern, list[Found]] = {}
    for proposal, outcome in sorted(account.decided.items()):
        if isinstance(outcome, str):
            account.dropped[outcome] += 1
        else:
            by_pattern.setdefault(_lifted(reduced, proposal), []).extend(outcome)
    if account.complete and not by_pattern:
        raise AssertionError("every market has an equilibrium, yet no cell held one")
    listed = []
    for pattern, founds in sorted(by_pattern.items()):
        regions = tuple(found.region for found in founds if found.region is not None)
        isolated = False if regions else account.complete or None
        founds.sort(key=lambda found: found.certificate.form != "rational")
        certificates = tuple(found.certificate for found in founds)
        listed.append(PatternEquilibria(pattern, isolated, certificates, regions))
    dropped = tuple(sorted((+account.dropped).items(), key=lambda its: (-its[1], its[0])))
    return Enumeration(reduced.market, search.name, account.complete, tuple(listed), cells, dropped)
