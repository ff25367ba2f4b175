"""Types that a pattern makes interchangeable, merged so that the work does not grow with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.demand import Pattern, extremes
from exactmarket.market.reduction import Reduced


@dataclass(frozen=True)
class Groups:
    merged: Reduced  # a type for each group; her regrets mean something on her optimum items only
    pattern: Pattern
    spenders: frozenset[int]
    group_of: tuple[int, ...]


def grouped(reduced: Reduced, pattern: Pattern) -> Groups:
    """Merge types with the same optimum items and, on those, the same regrets up to scale.

    Over two price levels a share is linear in the budget, so such a group takes its mean budget.
    """
    members: dict[tuple[tuple[int, ...], tuple[Rational, ...], Rational | None], list[int]] = {}
    for i, (w, items) in enumerate(zip(reduced.regrets, pattern, strict=True)):
        best, worst = extremes(w, items)
        width = w[worst] - w[best]
        shape = tuple((w[j] - w[best]) / width if width else ONE * bool(w[j]) for j in items)
        own_budget = reduced.budgets[i] if len(set(shape)) > 2 else None
        members.setdefault((items, shape, own_budget), []).append(i)
    regrets, masses, budgets, group_of = [], [], [], [0] * len(pattern)
    for g, ((items, shape, _), types) in enumerate(members.items()):
        given = dict(zip(items, shape, strict=True))
        regrets.append(tuple(given.get(j, ZERO) for j in range(len(reduced.capacities))))
        masses.append(sum(reduced.masses[i] for i in types))
        budgets.append(sum(reduced.masses[i] * reduced.budgets[i] for i in types) / masses[-1])
        for i in types:
            group_of[i] = g
    return Groups(
        replace(reduced, regrets=tuple(regrets), masses=tuple(masses), budgets=tuple(budgets)),
        tuple(items for items, _, _ in members),
        frozenset(g for g, w in enumerate(regrets) if any(w)),
        tuple(group_of),
    )


def ungrouped(
    reduced: Reduced, groups: Groups, prices: Sequence[Exact], shares: Sequence[Mapping[int, Exact]]
) -> list[Mapping[int, Exact]]:
    """Each type's shares: her group's, with the two price levels mixed to her own budget."""
    rows = []
    for budget, g in zip(reduced.budgets, groups.group_of, strict=True):
        row, w = shares[g], groups.merged.regrets[g]
        if g in groups.spenders and budget != groups.merged.budgets[g]:
            dear, cheap = (prices[j] for j in extremes(w, groups.pattern[g]))
            hers, theirs = (dear - budget) / (dear - cheap), total(x * w[j] for j, x in row.items())
            row = {
                j: x * (hers / theirs if w[j] else (1 - hers) / (1 - theirs))
                for j, x in row.items()
            }
        rows.append(row)
    return rows
