"""Types that a pattern makes interchangeable, merged so that the work does not grow with them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.demand import Pattern, extremes
from exactmarket.market.reduction import Reduced


@dataclass(frozen=True)
class Groups:
    merged: Reduced  # a type for each group; her regrets mean something on her optimum items only
    pattern: Pattern
    spenders: frozenset[int]  # the groups that are not satiated
    group_of: tuple[int, ...]


class _Likeness(NamedTuple):
    """What the types of one group have in common."""

    items: tuple[int, ...]
    regrets: tuple[Rational, ...]  # on those items, scaled to [0, 1]
    budget: Rational | None  # None where budgets may differ


def _likeness(w: Sequence[Rational], budget: Rational, items: tuple[int, ...]) -> _Likeness:
    """Over two price levels a share is linear in the budget, so a mean budget can stand for all."""
    best, worst = extremes(w, items)
    if width := w[worst] - w[best]:
        regrets = tuple((w[j] - w[best]) / width for j in items)
    else:  # all that matters is whether they are her favourites
        regrets = (ONE if w[best] else ZERO,) * len(items)
    return _Likeness(items, regrets, budget if len(set(regrets)) > 2 else None)


def grouped(reduced: Reduced, pattern: Pattern, labels: Sequence[Hashable] | None = None) -> Groups:
    """Merge types with the same optimum items and, on those, the same regrets up to scale.

    Types with different `labels` stay apart.
    """
    members: dict[tuple[_Likeness, Hashable], list[int]] = {}
    for i, items in enumerate(pattern):
        likeness = _likeness(reduced.regrets[i], reduced.budgets[i], items)
        members.setdefault((likeness, None if labels is None else labels[i]), []).append(i)
    regrets, masses, budgets, group_of = [], [], [], [0] * len(pattern)
    for group, ((likeness, _), types) in enumerate(members.items()):
        regret_of = dict(zip(likeness.items, likeness.regrets, strict=True))
        mass = total(reduced.masses[i] for i in types)
        money = total(reduced.masses[i] * reduced.budgets[i] for i in types)
        regrets.append(tuple(regret_of.get(j, ZERO) for j in range(len(reduced.capacities))))
        masses.append(mass)
        budgets.append(money / mass)
        for i in types:
            group_of[i] = group
    return Groups(
        replace(reduced, regrets=tuple(regrets), masses=tuple(masses), budgets=tuple(budgets)),
        pattern=tuple(likeness.items for likeness, _ in members),
        spenders=frozenset(group for group, w in enumerate(regrets) if any(w)),
        group_of=tuple(group_of),
    )


def ungrouped(
    reduced: Reduced, groups: Groups, prices: Sequence[Exact], shares: Sequence[Mapping[int, Exact]]
) -> list[Mapping[int, Exact]]:
    """Each type's shares: her group's, with the two price levels mixed to her own budget."""
    rows = []
    for budget, group in zip(reduced.budgets, groups.group_of, strict=True):
        row, w = shares[group], groups.merged.regrets[group]
        if group in groups.spenders and budget != groups.merged.budgets[group]:
            # Here w is 1 on the cheap level, and 0 on the dear one.
            dear, cheap = extremes(w, groups.pattern[group])
            her_cheap_part = (prices[dear] - budget) / (prices[dear] - prices[cheap])
            their_cheap_part = total(x for j, x in row.items() if w[j])
            cheap_scale = her_cheap_part / their_cheap_part
            dear_scale = (1 - her_cheap_part) / (1 - their_cheap_part)
            row = {j: x * (cheap_scale if w[j] else dear_scale) for j, x in row.items()}
        rows.append(row)
    return rows
