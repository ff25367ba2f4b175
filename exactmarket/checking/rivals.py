"""Problem: among many bundles, find those that an agent might prefer to her own.

Values and shares are rounded down to whole numbers of a small unit. Products of those are exact in
64-bit integers, and give an upper bound on every bundle's worth at once. Only the bundles that this
leaves in doubt need rational arithmetic.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

from exactmarket.algebra.rationals import Rational, largest_size
from exactmarket.market.menu import menus
from exactmarket.market.model import Market
from exactmarket.market.type_menu import groups_of
from exactmarket.runtime.deadline import tick

_WORD = 61  # bits that a sum of products may use, with room for its error


def peer_groups(market: Market) -> list[list[int]]:
    """The sets of agents whose bundles can be compared. In a plain market that is everyone.

    Under limits, peers have the same allowed bundles, shared limits and budget. With entitlements
    they also have the same classes or endowment.
    """
    if market.is_plain:
        return [list(range(len(market.agents)))]
    hers = menus(market)
    rules = {}
    for menu in set(hers):
        groups = groups_of(menu)
        shared = tuple(menu.shared[j] for j in sorted(groups.columns))
        rules[menu] = menu.units, frozenset(groups.parts), frozenset(groups.limits), shared
    peers: dict[Hashable, list[int]] = defaultdict(list)
    for i, menu in enumerate(hers):
        entitled = [table[i] for table in (market.priorities, market.endowments) if table]
        peers[rules[menu], market.budgets[i], *entitled].append(i)
    return list(peers.values())


class Rivals:
    """Some bundles, of any numbers. A share may be off by 2^-32 of the largest one."""

    def __init__(self, bundles: Sequence[Mapping[int, Rational]]) -> None:
        import numpy as np

        self.items = sorted({j for bundle in bundles for j in bundle})
        longest = max(map(len, bundles))
        self._units = 2 ** ((_WORD - longest.bit_length()) // 2)  # in the largest value or share
        # Rounding moves a value by under one unit, and a share by under two.
        self._error = longest * (3 * self._units + 2)
        self._largest = largest_size([x for bundle in bundles for x in bundle.values()])
        place = {j: k for k, j in enumerate(self.items)}
        columns: list[int] = []
        shares: list[int] = []
        starts = []  # where each bundle begins in those two lists
        for bundle in bundles:
            tick()
            starts.append(len(columns))
            # A first entry of 0 keeps an empty bundle from being skipped.
            columns += [len(place), *map(place.__getitem__, bundle)]
            shares += [0, *(int(x * self._units // self._largest) for x in bundle.values())]
        self._columns, self._starts = np.array(columns), np.array(starts)
        self._shares = np.array(shares, dtype=np.int64)

    def above(self, values: Sequence[Rational], floor: Rational) -> Iterator[tuple[int, Rational]]:
        """Each bundle that may be worth more than `floor`, with an upper bound on its worth.

        `values` are those of `self.items`. The bounds come in falling order.
        """
        import numpy as np

        largest = largest_size(values)
        scale = self._units / largest
        whole = np.array([*(int(value * scale // 1) for value in values), 0], dtype=np.int64)
        most = np.add.reduceat(whole[self._columns] * self._shares, self._starts) + self._error
        unit = largest * self._largest / self._units**2
        threshold = min(max(int(floor // unit), -(2**63)), 2**63 - 1)
        chosen = np.flatnonzero(most > threshold)
        for k in chosen[np.argsort(-most[chosen], kind="stable")].tolist():
            yield k, most.item(k) * unit
