"""The swaps that a type could make: a little less of a column that she holds, more of another.

Her limits are nested or disjoint, so her bundle is optimal as soon as no single swap improves it.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from exactmarket.algebra.rationals import Rational
from exactmarket.market.rows import as_sparse
from exactmarket.market.type_menu import Group, TypeMenu


class Swaps:
    """Lists the swaps of any type of one market."""

    def __init__(self, cheapest_first: Sequence[int]) -> None:
        """`cheapest_first` has all the columns, by rising price."""
        self._cheapest_first = cheapest_first
        self._parts: dict[TypeMenu, list[dict[int, None]]] = {}  # as ordered sets

    def of(
        self, w: Sequence[Rational], menu: TypeMenu, held: Iterable[int], reached: Collection[Group]
    ) -> Iterator[tuple[int, list[tuple[int, Rational]]]]:
        """Some held columns, each with the columns that she could take instead, and their regrets.

        Held columns that lie in the same limits have the same swaps, and only the first is listed.
        Of the columns that a sparse row does not list, only the cheapest is offered.
        """
        if menu not in self._parts:
            self._parts[menu] = [dict.fromkeys(part.columns) for part in menu.parts]
        parts, seen = self._parts[menu], set()
        for j in held:
            number = next(k for k, columns in enumerate(parts) if j in columns)
            closed = tuple(limit for limit in reached if j not in limit.columns)
            if (number, closed) not in seen:
                seen.add((number, closed))
                blocked = {k for limit in closed for k in limit.columns}
                yield j, self._rivals(w, parts[number], blocked)

    def _rivals(
        self, w: Sequence[Rational], part: Collection[int], blocked: Collection[int]
    ) -> list[tuple[int, Rational]]:
        row = as_sparse(w)
        if row is None or len(part) <= len(row.listed):
            return [(k, w[k]) for k in part if k not in blocked]
        rivals = [(k, regret) for k, regret in row.listed.items() if k in part and k not in blocked]
        for k in self._cheapest_first:
            if k not in row.listed and k in part and k not in blocked:
                return [*rivals, (k, row.default)]
        return rivals
