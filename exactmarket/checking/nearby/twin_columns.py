"""The reduced market at given cut-offs, on which the exact stage needs nothing new."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from exactmarket.algebra.rationals import ONE, ZERO
from exactmarket.checking.box import Box
from exactmarket.market.prices import N
from exactmarket.market.reduction import Reduced
from exactmarket.market.scaled import ScaledProblem
from exactmarket.market.type_menu import any_mix, type_menu


@dataclass(frozen=True)
class AtCutoffs(Reduced):
    """As in `solvers/path/at_cutoffs.py`: each column has a free *twin* for the classes that pay
    nothing, and a *keeper* sees to it that the two together sell the item's seats."""

    keepers: range = range(0)

    @property
    def twins(self) -> range:
        return range(len(self.items) // 2, len(self.items))

    def column_prices(self, prices: Sequence[N], limit_prices: Sequence[N]) -> list[N]:
        return [ZERO if c in self.twins else prices[j] for c, j in enumerate(self.items)]


def columns_for(problem: ScaledProblem, available: Sequence[int]) -> dict[int, int]:
    """The column in which she buys each item."""
    return {j: c + len(available) * problem.menu.is_waived(j) for c, j in enumerate(available)}


def at_cutoffs(reduced: Reduced, box: Box) -> AtCutoffs:
    """Type i is agent i, as in `reduced`. The keepers follow, and any type for spare seats."""
    items, width, agents = reduced.items, len(reduced.items), len(box.problems)
    menus = [type_menu(p.menu, columns_for(p, items)) for p in box.each_problem()]
    regrets = [tuple(p.regrets[j] for j in 2 * items) for p in box.each_problem()]
    kept = sorted({c - width for menu in menus for c in menu.columns if c >= width})
    seats, spare = reduced.capacities, reduced.masses[agents:]
    found = AtCutoffs(**{field.name: getattr(reduced, field.name) for field in fields(reduced)})
    return replace(
        found,
        regrets=(*regrets, *[(ZERO,) * 2 * width] * (len(kept) + len(spare))),
        masses=(*reduced.masses[:agents], *(seats[c] for c in kept), *spare),
        budgets=(*reduced.budgets[:agents], *[ZERO] * len(kept), *reduced.budgets[agents:]),
        endowments=(*[{}] * agents, *({c: ONE} for c in kept), *[{}] * len(spare)),
        capacities=(*seats, *(x if c in kept else ZERO for c, x in enumerate(seats))),
        items=2 * items,
        ranges=tuple(problem.spread for problem in box.problems),
        menus=(
            *menus,
            *(any_mix([c, width + c]) for c in kept),
            *[any_mix(range(width))] * len(spare),
        ),
        classes=(),
        cutoffs=box.cutoffs,
        keepers=range(agents, agents + len(kept)),
    )
