"""Linear conditions on the prices, which say that nobody overlooks a bargain.

An agent's bundle is a best one for its cost, and a cheapest one for its value, exactly when it has
the least sum of P_j + λ·w_j for some λ > 0. Here P_j is her charge and w_j her regret.
`limit_blocks.py` says when a sum is least. Each condition is written in her charges first, so that
its coefficients can also be read as a swap of items.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.conditions.variables import (
    Linear,
    Terms,
    Variable,
    in_unknowns,
    price,
    subsidy,
    surcharge,
)
from exactmarket.checking.limit_blocks import Block, mixed_pair
from exactmarket.market.model import Market
from exactmarket.market.prices import charge
from exactmarket.market.scaled import ScaledProblem

# A sum of terms. An int stands for her charge for that item.
Form: TypeAlias = tuple[tuple[int | Variable, Rational], ...]


def times(form: Form, factor: Rational) -> Form:
    return tuple((unknown, factor * c) for unknown, c in form) if factor else ()


def cost_of(bundle: Mapping[int, Rational]) -> Form:
    return tuple(bundle.items())


def in_prices(problem: ScaledProblem, form: Form) -> Terms:
    """With each charge written out, as the item's price plus those of her shared limits."""
    sums: Terms = {}
    for unknown, coefficient in form:
        if isinstance(unknown, Variable):
            terms = [(unknown, coefficient)]
        else:
            terms = in_unknowns(charge(problem.menu, unknown), coefficient)
        for variable, c in terms:
            sums[variable] = sums.get(variable, ZERO) + c
    return {variable: c for variable, c in sums.items() if c}


def slope_of(problem: ScaledProblem, blocks: Sequence[Block]) -> Form:
    """Her λ: in terms of her charges where she mixes two items, and else an unknown of its own."""
    w = problem.regrets
    if pair := mixed_pair(blocks, w):
        best, worst = pair
        width = w[worst] - w[best]
        return (best, ONE / width), (worst, -ONE / width)
    return ((Variable("λ", problem.index), ONE),)


@dataclass(frozen=True)
class Cost:
    """The sum `charge` + λ·`regret`."""

    charge: Form
    regret: Rational


class Bargains:
    """A growing list of conditions on the prices. Many agents imply the same; it is listed once."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.conditions: list[Linear] = []
        # The agent and the form behind each agent's condition, by its position.
        self.sources: dict[int, tuple[ScaledProblem, Form]] = {}
        self._seen: set[Hashable] = set()
        self._level_numbers = count(1)

    def add(
        self,
        problem: ScaledProblem,
        form: Form,
        why: str,
        constant: Rational = ZERO,
        equal: bool = False,
    ) -> None:
        """The condition that `form` + `constant` is at least 0, or equal to it."""
        if (terms := in_prices(problem, form)) or constant:
            self.sources[len(self.conditions)] = problem, form
            self.conditions.append(Condition(terms, constant, equal, why))

    def free_unless(self, reached: Reached) -> None:
        """Only a capacity or a limit that is reached may have a price."""
        market = self.market
        free = [
            (price(j), f"{market.items[j]!r} has seats left, so is free")
            for j in market.available
            if j not in reached.items
        ]
        for bound in market.shared_limits:
            if bound.most is not None and bound not in reached.maximums:
                free.append((surcharge(bound), f"{bound.label} is not at its maximum"))
            if bound.least is not None and bound not in reached.minimums:
                free.append((subsidy(bound), f"{bound.label} is not at its minimum"))
        self.conditions += [Condition({unknown: -ONE}, why=why) for unknown, why in free]

    def none_for(self, problem: ScaledProblem, blocks: Sequence[Block], slope: Form) -> Cost:
        """Her bundle has the least sum of P + λ·w, where λ is `slope`. The result is that sum."""
        w = problem.regrets
        levels: dict[Block, Cost] = {}
        paid: Form = ()
        regret = ZERO
        for block in blocks:
            if block.held:
                own = min(block.held, key=w.__getitem__)
                level = Cost(((own, ONE),), w[own])
            else:
                number = next(self._level_numbers)
                above, below = (Variable(kind, problem.index, number) for kind in ("t+", "t-"))
                level = Cost(((above, ONE), (below, -ONE)), ZERO)
            levels[block] = step = level
            self._none_below(problem, block.items, block.held, level, slope)
            if block.outer is not None:
                outer = levels[block.outer]
                step = Cost(level.charge + times(outer.charge, -ONE), level.regret - outer.regret)
                why = f"{problem.name!r} would not rather leave room under one of her limits"
                self.add(problem, times(step.charge + times(slope, step.regret), -ONE), why)
            # All her units cost the outer level. A full limit corrects that for the units in it.
            units = block.group.units * problem.demand
            paid, regret = paid + times(step.charge, units), regret + step.regret * units
        return Cost(paid, regret)

    def none_among_favourites(self, problem: ScaledProblem, held: Sequence[int]) -> None:
        """For an unhindered agent who holds only favourites. A large λ rules out all else."""
        favourites = [j for j in problem.items if not problem.regrets[j]]
        self._none_below(problem, favourites, held, Cost(((held[0], ONE),), ZERO), ())

    def _none_below(
        self,
        problem: ScaledProblem,
        items: Iterable[int],
        held: Sequence[int],
        level: Cost,
        slope: Form,
    ) -> None:
        """P_j + λ·w_j is at least the level on these items, and equal to it on the held ones."""
        names, limits = self.market.items, problem.menu.named_in
        waived = problem.index if problem.menu.classes else None  # her charges are then her own
        holds = " and ".join(repr(names[j]) for j in held) or "other items"
        rests: dict[Rational, Form] = {}  # all of a condition but P_j, by w_j
        for j in items:
            regret = problem.regrets[j]
            if (rest := rests.get(regret)) is None:
                rest = times(level.charge, -ONE) + times(slope, regret - level.regret)
                rests[regret] = rest
            if (key := (j, rest, j in held, limits, waived)) not in self._seen:
                self._seen.add(key)
                why = f"{problem.name!r} holds {holds}, so {names[j]!r} is no better for its price"
                self.add(problem, ((j, ONE), *rest), why, equal=j in held)
