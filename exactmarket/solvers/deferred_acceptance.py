"""Problem: find an equilibrium with priorities in which every price is 0, if one comes easily.

In deferred acceptance, each type applies to her best column that has not refused her. A column with
too many applicants refuses its worst class, whole, and stays closed to it. If every column that has
refused anyone ends up exactly full, everyone holds a best open column for nothing. That always
happens with strict priorities, unit demands and whole seats, where the search is at its slowest.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Matching:
    """The outcome, where it is an equilibrium."""

    reduced: Reduced
    columns: Sequence[int | None]  # of each type; None for the seats left over
    room: Sequence[Rational]  # of each column
    cutoffs: Mapping[int, int]  # of the columns that refused a class

    @property
    def broke_ties(self) -> bool:
        """Whether some type likes another open column as well. The search may then do better."""
        for column, w, classes in zip(
            self.columns, self.reduced.regrets, self.reduced.classes, strict=True
        ):
            is_open = (j for j, hers in classes.items() if hers <= self.cutoffs.get(j, hers))
            if column is not None and any(j != column and w[j] == w[column] for j in is_open):
                return True
        return False

    def certificate(self) -> Certificate:
        reduced, market = self.reduced, self.reduced.market
        bundles = list(self._bundles())
        holdings = [
            {reduced.items[column]: share * demand for column, share in bundles[kind].items()}
            for kind, demand in zip(reduced.type_of, market.demands, strict=True)
        ]
        cutoffs = list(market.worst_classes)
        for column, cutoff in self.cutoffs.items():
            cutoffs[reduced.items[column]] = cutoff
        prices, limit_prices = [ZERO] * len(market.items), [ZERO] * len(market.limits)
        lams = [ONE] * len(holdings)
        return check_claim(assemble(market, prices, holdings, lams, limit_prices, None, cutoffs))

    def _bundles(self) -> Iterator[dict[int, Rational]]:
        """Each type's shares. Those who have no column take the seats left over in turn."""
        room, j = list(self.room), 0
        for column, mass in zip(self.columns, self.reduced.masses, strict=True):
            bundle, due = ({}, mass) if column is None else ({column: ONE}, ZERO)
            while due:
                while not room[j]:
                    j += 1
                taken = min(due, room[j])
                bundle[j], room[j], due = taken / mass, room[j] - taken, due - taken
            yield bundle


def deferred_acceptance(reduced: Reduced) -> Matching | None:
    """None if a class would have to share a column's last seats, or a type has limits."""
    if any(menu.limits for menu in reduced.menus):
        return None
    lists = [
        iter(sorted(classes, key=w.__getitem__))
        for w, classes in zip(reduced.regrets, reduced.classes, strict=True)
    ]
    columns: list[int | None] = [None] * len(lists)
    room, waiting = list(reduced.capacities), list(range(len(lists)))
    admitted: dict[int, list[tuple[int, int]]] = defaultdict(list)  # heaps, the worst class on top
    cutoffs: dict[int, int] = {}
    while waiting:
        tick("deferred acceptance")
        classes = reduced.classes[i := waiting.pop()]
        is_open = (j for j in lists[i] if classes[j] <= cutoffs.get(j, classes[j]))
        columns[i] = j = next(is_open, None)
        if j is None:
            continue
        heappush(admitted[j], (-classes[j], i))
        room[j] -= reduced.masses[i]
        while room[j] < 0:
            cutoffs[j] = -admitted[j][0][0] - 1
            while admitted[j] and -admitted[j][0][0] > cutoffs[j]:
                waiting.append(refused := heappop(admitted[j])[1])
                room[j] += reduced.masses[refused]
    return None if any(room[j] for j in cutoffs) else Matching(reduced, columns, room, cutoffs)
