"""Problem: find the changes of μ that give every group its sum.

Let A be the matrix with a 1 where a group holds an entry, and D a positive diagonal matrix. Raising
μ by y turns shares z into z − D·Aᵀy. These have the sums u exactly when

    (A·D·Aᵀ)·y = A·z − u.

Groups are nested, so Gaussian elimination from the innermost level outwards makes no fill. Once a
limit is eliminated, its pairs act on the groups around it with D scaled by the limit's

    room ratio = D_room / (D_room + Σ D_pairs),

which is near 1 while there is room, and near 0 when the limit binds. D runs from τ to 1/τ, so the
formulas below avoid subtracting numbers that may be nearly equal.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.layout import Layout, Level
from exactmarket.solvers.path.ragged import totals


@dataclass(frozen=True)
class Eliminated:
    """A level at its turn in the elimination."""

    level: Level
    d: Array  # D of its pairs, scaled by the room ratios of the limits further in
    pivots: Array  # of each group: the sum of those, and D of its room
    room_ratio: Array  # of each group; 0 for a part
    pair_ratio: Array  # 1 − room ratio


@dataclass(frozen=True)
class Correction:
    """A solution y."""

    slack_change: Array  # Aᵀy: what it adds to the slack of each entry
    levels: Sequence[Array]  # y itself, level by level


class GroupSystem:
    """The matrix A·D·Aᵀ, eliminated once for several right-hand sides."""

    def __init__(self, layout: Layout, d: Array) -> None:
        self.layout, self.d = layout, d
        self.steps: list[Eliminated] = []
        d = d.copy() if len(layout.levels) > 1 else d
        for level in layout.levels:
            of_pairs = d[level.pairs] if level.rooms is None else d[level.pairs].copy()
            inside = level.groups.sums(of_pairs)
            of_room = 0 if level.rooms is None else d[level.rooms]
            pivots = inside + of_room
            self.steps.append(
                Eliminated(level, of_pairs, pivots, of_room / pivots, inside / pivots)
            )
            if level.rooms is not None:
                d[level.pairs] = of_pairs * level.groups.spread(of_room / pivots)

    def solve(self, z: Array, fill: float = 0) -> Correction:
        """The y after which the shares z sum, in each group, to `fill` times its units."""
        *limits, parts = self.steps
        if not limits:
            y = (parts.level.groups.sums(z) - fill * parts.level.units) / parts.pivots
            return Correction(parts.level.groups.spread(y), [y])

        # Outwards: each limit's y if nothing around it changed, and the shares that result.
        z, alone = z.copy(), []
        for step in limits:
            pairs, groups = step.level.pairs, step.level.groups
            surplus = (z[step.level.rooms] - fill * step.level.units) / step.pivots
            alone.append(groups.sums(z[pairs]) / step.pivots + surplus)
            z[pairs] = z[pairs] * groups.spread(step.room_ratio) - step.d * groups.spread(surplus)
        pairs, groups = parts.level.pairs, parts.level.groups
        levels = [(groups.sums(z[pairs]) - fill * parts.level.units) / parts.pivots]

        # Inwards: a limit that binds cancels whatever the groups around it add.
        slack_change = np.empty_like(z)
        slack_change[pairs] = groups.spread(levels[0])
        for step, own in zip(reversed(limits), reversed(alone), strict=True):
            pairs, groups = step.level.pairs, step.level.groups
            outer = slack_change[pairs][groups.starts]
            levels.insert(0, own - outer * step.pair_ratio)
            slack_change[step.level.rooms] = levels[0]
            slack_change[pairs] = groups.spread(own + outer * step.room_ratio)
        return Correction(slack_change, levels)

    def change_of_t(self, correction: Correction) -> Array:
        """−Σ units·y over each row's groups."""
        change = 0 * self.layout.masses
        for level, y in zip(self.layout.levels, correction.levels, strict=True):
            change -= totals(level.rows, level.units * y, len(change))
        return change
