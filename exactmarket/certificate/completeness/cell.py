"""A cell of price space, with the bundles that may be optimum somewhere in it.

A cell is a polytope, less the points on its *strict* walls. It is kept as a cone whose rays are
its vertices: the ray (a_0, …, a_(m−1), h) stands for the prices a_j / h.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from operator import mul

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, sign, total
from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import ONE, ZERO, Interval, Rational
from exactmarket.certificate.completeness.bundles import Buyer, Contender, contenders
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Cell:
    """Every bundle that is optimum somewhere in it is `live` or `idle`, with its open tests.

    No equilibrium whose prices are in the cell has anyone hold an idle bundle.
    """

    buyers: tuple[Buyer, ...]
    capacities: tuple[Rational, ...]
    cone: Cone
    walls: tuple[Vector, ...]  # forms that are at least 0 on it, in the order of the cone's walls
    strict: int  # the set of walls that are above 0
    live: tuple[Contender, ...]
    idle: tuple[Contender, ...] = ()

    @staticmethod
    def whole(buyers: Sequence[Buyer], capacities: Sequence[Rational]) -> Cell:
        """All the prices p ≥ 0 at which the items cost no more than all the budgets."""
        orthant = Cone.orthant(len(capacities) + 1)
        live = tuple(bundle for i, buyer in enumerate(buyers) for bundle in contenders(i, buyer))
        cell = Cell(tuple(buyers), tuple(capacities), orthant, orthant.rays, 0, live)
        return cell.halves(cell.unspent)[0]

    @property
    def unspent(self) -> Vector:
        """All the budgets, less the cost of all the items."""
        money = total(buyer.mass * buyer.budget for buyer in self.buyers)
        return primitive([*(-capacity for capacity in self.capacities), money])

    @property
    def vertices(self) -> range:
        """A vertex is known by the place of its ray."""
        return range(len(self.cone.rays))

    @property
    def is_closed(self) -> bool:
        """Whether it plainly holds no equilibrium: it has no point, or a buyer has no bundle."""
        return len({bundle.buyer for bundle in self.live}) < len(self.buyers)

    @property
    def someone_may_save(self) -> bool:
        return any(bundle.satiating and self.buyers[bundle.buyer].budget for bundle in self.live)

    def live_by_buyer(self) -> list[list[Contender]]:
        rows: list[list[Contender]] = [[] for _ in self.buyers]
        for bundle in self.live:
            rows[bundle.buyer].append(bundle)
        return rows

    def halves(self, form: Vector) -> tuple[Cell, Cell]:
        """The part where the form is at least 0, and the part where it is negative."""
        below, _, above = self.cone.split(form)
        opposite, new_wall = tuple(-x for x in form), 1 << len(self.walls)
        holds = replace(self, cone=above, walls=(*self.walls, form))
        fails = replace(self, cone=below, walls=(*self.walls, opposite))
        return holds._narrowed(), replace(fails, strict=self.strict | new_wall)._narrowed()

    def _narrowed(self) -> Cell:
        """Without the bundles that fail a test throughout, and the tests passed throughout."""
        if not self.meets(self.vertices):
            return replace(self, live=(), idle=())
        signs = cache(self.signs)

        def narrow(bundles: Iterable[Contender]) -> Iterable[Contender]:
            for buyer, items, tests, satiating in bundles:
                tick()
                still_open = []
                for form, passing in tests:
                    if passing.isdisjoint(possible := signs(form)):
                        break
                    if not possible <= passing:
                        still_open.append((form, passing))
                else:
                    yield Contender(buyer, items, tuple(still_open), satiating)

        return replace(self, live=tuple(narrow(self.live)), idle=tuple(narrow(self.idle)))

    def meets(self, vertices: Collection[int]) -> bool:
        """Whether the hull of some vertices has a point of the cell."""
        strict_walls_through_all = self.strict
        for v in vertices:
            strict_walls_through_all &= self.cone.touches[v]
            if not strict_walls_through_all:
                return True
        return False

    def contains(self, prices: Sequence[Exact]) -> bool:
        for k, form in enumerate(self.walls):
            tick()
            side = sign(total(map(mul, prices, form)) + form[-1])
            if side < 0 or (side == 0 and self.strict >> k & 1):
                return False
        return True

    def signs(self, form: Vector) -> set[int]:
        """The signs that the form takes in the cell."""
        values = self.cone.values(form)
        least, most = min(values), max(values)
        if least < 0 < most:
            return {-1, 0, 1}
        taken = {-1} if least < 0 else {1} if most > 0 else set()
        if 0 in (least, most) and self.meets([v for v, x in enumerate(values) if x == 0]):
            taken.add(0)
        return taken

    def ends(self, bundle: Contender) -> Interval:
        """Bounds on the bundle's ratio, the share of its first item, wherever it is optimum."""
        if len(bundle.items) == 1:
            return ONE, ONE
        key = bundle.items, self.buyers[bundle.buyer].budget
        if key not in self._known_ends:
            tick()
            distances = self._distances(bundle)
            if any(over < 0 or under < 0 for over, under in distances):
                self._known_ends[key] = ZERO, ONE
            else:
                ratios = [mpq(over, over + under) for over, under in distances if over or under]
                self._known_ends[key] = min(ratios), max(ratios)
        return self._known_ends[key]

    @cached_property
    def _known_ends(self) -> dict[tuple[tuple[int, ...], Rational], Interval]:
        return {}

    def _distances(self, pair: Contender) -> list[tuple[int, int]]:
        """At each vertex, to some scale: how far the dear item is over her budget, and the cheap
        one under it. The ratio is over / (over + under), the paper's q_jk."""
        (cheap, dear), budget = pair.items, self.buyers[pair.buyer].budget
        top, bottom = int(budget.numerator), int(budget.denominator)
        rays = self.cone.rays
        return [(bottom * r[dear] - top * r[-1], top * r[-1] - bottom * r[cheap]) for r in rays]

    def attaining(self, bundle: Contender, end: Rational) -> set[int]:
        """The vertices in whose hull the bundle can have the very ratio of one of its ends."""
        if len(bundle.items) == 1:
            return set(self.vertices)
        if end in (0, 1):  # a pair has some of both its items
            return set()
        distances = enumerate(self._distances(bundle))
        return {v for v, (over, under) in distances if over == end * (over + under)}

    def pattern(self) -> tuple[tuple[int, ...], ...] | None:
        """Each buyer's optimum items, if no test is open, so that they are the same throughout."""
        optimum: list[set[int]] = [set() for _ in self.buyers]
        for bundle in (*self.live, *self.idle):
            if bundle.tests:
                return None
            optimum[bundle.buyer].update(bundle.items)
        return tuple(tuple(sorted(items)) for items in optimum)
