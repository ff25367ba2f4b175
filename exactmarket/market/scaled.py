"""An agent's problem with her regrets scaled to [0, 1], as searches and tolerances want it.

A positive affine map of her values changes no choice.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, worth
from exactmarket.market.problem import Problem, problems
from exactmarket.market.type_menu import TypeMenu, groups_of
from exactmarket.market.valuation import Valuation
from exactmarket.runtime.deadline import tick

Holding: TypeAlias = dict[int, Rational]  # her shares of her whole demand; those left out are 0


@dataclass(frozen=True, slots=True)
class Scale:
    """Her regrets on some items: 0 for the best of those, and 1 for the worst."""

    top_value: Rational
    spread: Rational  # her best value less her worst
    listed: Mapping[int, Rational]  # for the items that her valuation lists
    unlisted: Rational | None  # for the others, if there are any

    def of(self, j: int) -> Rational:
        return self.listed.get(j, self.unlisted or ZERO)


def scale(values: Valuation, items: Collection[int]) -> Scale:
    """`items` is a set or a mapping, none of whose items is barred."""
    listed = {j: value for j, value in values.listed.items() if j in items}
    rest = [values.unlisted] if values.unlisted is not None and len(listed) < len(items) else []
    everything = [*listed.values(), *rest]
    top = max(everything)
    spread = top - min(everything)
    unit = spread or ONE
    regrets = {j: (top - value) / unit for j, value in listed.items()}
    return Scale(top, spread, regrets, (top - rest[0]) / unit if rest else None)


@dataclass(frozen=True, eq=False)
class ScaledProblem(Problem):
    """Items keep the market's numbers."""

    unforced: Menu  # all her allowed bundles
    groups: TypeMenu  # the bundles on offer, as equations and limits for one unit of her demand
    regrets: Sequence[Rational]  # by item: 0 for a favourite on offer, and 1 for the worst
    top_value: Rational  # that of a favourite
    spread: Rational  # by which her losses were divided, to give regrets

    @cached_property
    def items(self) -> tuple[int, ...]:
        """Those that are in some bundle on offer."""
        return tuple(sorted(self.groups.columns))

    @property
    def is_unhindered(self) -> bool:
        """Whether every mix of her items is on offer, as in a plain market."""
        return len(self.groups.parts) == 1 and not self.groups.limits

    @cached_property
    def least_regret(self) -> Rational:
        """That of a best bundle on offer. With it she is *satiated*."""
        if self.is_unhindered:
            return ZERO
        return worth(self.menu.cheapest(self.regrets.__getitem__), self.regrets)

    def value(self, regret: Rational) -> Rational:
        """What a bundle of her whole demand is worth, if it has this regret."""
        return self.demand * self.top_value - regret * self.spread


def scaled_problems(
    market: Market, forcing: Forcing | None, cutoffs: Sequence[int] = ()
) -> tuple[ScaledProblem, ...]:
    """One for each row. Without `forcing` and `cutoffs`, all allowed bundles are on offer."""
    stated = problems(market, forcing, cutoffs)
    on_offer = [problem.menu for problem in stated]
    groups = {menu: groups_of(menu) for menu in dict.fromkeys(on_offer)}
    items = {menu: frozenset(hers.columns) for menu, hers in groups.items()}
    found = []
    for problem, unforced in zip(stated, menus(market) if forcing else on_offer, strict=True):
        tick()
        hers = scale(problem.values, items[problem.menu])
        regrets = [ONE] * len(market.items)
        for j in items[problem.menu]:
            regrets[j] = hers.of(j)
        found.append(
            ScaledProblem(
                **vars(problem),
                unforced=unforced,
                groups=groups[problem.menu],
                regrets=regrets,
                top_value=hers.top_value,
                spread=hers.spread or ONE,
            )
        )
    return tuple(found)
