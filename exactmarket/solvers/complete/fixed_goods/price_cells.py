"""Theorem A.1: divide price space until every type's optimum bundles are the same across a cell.

A cell is the relative interior of a cone. Cutting it by a form gives three cells, so those of lower
dimension are visited too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from itertools import compress, product

from gmpy2 import mpq

from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import Rational
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.fixed_goods import hall
from exactmarket.solvers.complete.fixed_goods.bundles import Contender, contenders, ratio_range

HALL = "no amounts of optimum bundles clear the market (Lemmas A.3 and A.4)"
MONEY = "the items cost more or less than the agents spend"

Live = list[tuple[Contender, ...]]  # for each type, her bundles that the cell has not ruled out


_PART_ITEMS = 6


def parts(reduced: Reduced) -> list[tuple[bool, ...]]:
    """Price space divides first by which items are free; a part settles that for the first few."""
    return list(product((False, True), repeat=min(len(reduced.capacities), _PART_ITEMS)))


def cells(reduced: Reduced, part: tuple[bool, ...]) -> Iterator[str | tuple[Pattern, int]]:
    m = len(reduced.capacities)
    money = sum(mass * b for mass, b in zip(reduced.masses, reduced.budgets, strict=True))
    unspent = primitive([*(-capacity for capacity in reduced.capacities), money])
    live = _contenders(reduced.regrets, reduced.budgets)
    for rest in product((False, True), repeat=m - len(part)):
        if free := list(compress(range(m), part + rest)):
            _, all_spent, some_left = Cone.orthant(m + 1, free).split(unspent)
            start = [(some_left, live, False), (all_spent, live, True)]
            yield from _explore(reduced, start if len(free) < m else start[:1], free[0])


@lru_cache(maxsize=1)  # every part starts from the same ones
def _contenders(regrets: tuple[tuple[Rational, ...], ...], budgets: tuple[Rational, ...]) -> Live:
    return [tuple(contenders(w, budget)) for w, budget in zip(regrets, budgets, strict=True)]


def _explore(
    reduced: Reduced, due: list[tuple[Cone, Live, bool]], free: int
) -> Iterator[str | tuple[Pattern, int]]:
    while due:
        tick()
        cell, live, all_spent = due.pop()
        live = _narrowed(cell, live)
        if not all_spent and not _someone_may_save(reduced, live):
            yield MONEY
            continue
        demand = _demand(reduced, cell, live)
        if not hall.can_sell(demand, reduced.capacities):
            yield HALL
        elif (form := _cutting_form(cell, live)) is not None:
            due += [(part, live, all_spent) for part in cell.split(form)]
        elif not hall.clears(demand, reduced.capacities):
            yield HALL
        else:
            yield tuple(tuple(sorted({j for b in its for j in b.items})) for its in live), free


def _narrowed(cell: Cone, live: Live) -> Live:
    """Drop the bundles that fail a test throughout the cell, and the tests passed throughout."""
    sign = cache(cell.sign)

    def narrow(bundles: tuple[Contender, ...]) -> Iterator[Contender]:
        for bundle in bundles:
            if not bundle.tests:
                yield bundle
            elif all(sign(form) is None or sign(form) in signs for form, signs in bundle.tests):
                yield Contender(bundle.items, tuple(t for t in bundle.tests if sign(t[0]) is None))

    return [tuple(narrow(bundles)) for bundles in live]


def _someone_may_save(reduced: Reduced, live: Live) -> bool:
    pairs = zip(reduced.regrets, live, strict=True)
    return any(len(b.items) == 1 and not w[b.items[0]] for w, bundles in pairs for b in bundles)


def _demand(reduced: Reduced, cell: Cone, live: Live) -> hall.Demand:
    masses: dict[tuple[tuple[tuple[int, ...], ...], Rational], Rational] = defaultdict(mpq)
    for bundles, budget, mass in zip(live, reduced.budgets, reduced.masses, strict=True):
        masses[tuple(bundle.items for bundle in bundles), budget] += mass
    bounds = cache(partial(ratio_range, cell))
    demand: dict[frozenset[hall.Ranged], Rational] = defaultdict(mpq)
    for (choices, budget), mass in masses.items():
        demand[frozenset((items, bounds(items, budget)) for items in choices)] += mass
    return demand


def _cutting_form(cell: Cone, live: Live) -> Vector | None:
    """The undecided form that most bundles wait on; among equals, one near the cell's middle."""
    waiting = Counter(b.tests[0][0] for bundles in live for b in bundles if b.tests)

    def merit(form: Vector) -> tuple[int, Rational]:
        values = [
            mpq(value, ray[-1]) for value, ray in zip(cell.values(form), cell.rays, strict=True)
        ]
        return waiting[form], -abs(sum(values, mpq(0))) / (max(values) - min(values))

    return max((form for form, _ in waiting.most_common(16)), key=merit, default=None)
