"""Problem: list every pattern that an equilibrium has somewhere on a segment, and few others.

The search chooses one buyer's optimum items at a time. Each of her conditions is loosened until it
is linear in the prices and holds for every value of the parameter. A choice is dropped only if no
prices meet the loosened conditions, or if at all those prices some items are oversold.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from gmpy2 import mpq

from exactmarket.algebra.cells.signs import POSITIVE, ZERO, Signs
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, Vector, bits, is_subset, primitive
from exactmarket.algebra.rationals import ONE, Rational, RationalLike
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.families.segments import Buyer, Choice, Height, Segment

_CONSTANT = -1  # the last place of a linear form


@dataclass(frozen=True)
class _Option:
    """A choice, loosened."""

    choice: Choice
    walls: list[tuple[Vector, Signs]]
    mass: Rational  # the least that she wants
    money: Rational  # the least that she spends, unless she is satiated
    # She holds at least the part above/below of her units within each of these sets of columns.
    parts: list[tuple[int, Vector, Vector]]


def proposals(segment: Segment, all_prices: bool) -> Iterator[Proposal]:
    search = _Search(segment)
    columns = range(len(segment.items))
    for first_free in [*columns, *[None] * all_prices]:
        cone = Cone.orthant(len(columns) + 1, zero=[] if first_free is None else [first_free])
        positive = [_form(segment, {j: 1}) for j in (*columns[:first_free], _CONSTANT)]
        for chosen in search.completions([], cone.cut(search.affordable), positive):
            yield Proposal(tuple(option.choice.items for option in chosen), first_free)


class _Search:
    def __init__(self, segment: Segment) -> None:
        self.segment, columns = segment, range(len(segment.items))
        sets = [items for size in columns for items in combinations(columns, size + 1)]
        self.options = [[_loosened(segment, b, items) for items in sets] for b in segment.buyers]
        self.seats = {
            bits(items): max(segment.at_ends(Poly.sum(segment.capacities[j] for j in items)))
            for items in sets
        }
        # All the seats cost no more than all the budgets.
        money = max(segment.at_ends(Poly.sum(b.budget * b.mass for b in segment.buyers)))
        costs = {j: -min(segment.at_ends(seats)) for j, seats in enumerate(segment.capacities)}
        self.affordable = _form(segment, {**costs, _CONSTANT: money})

    def completions(
        self, chosen: list[_Option], cone: Cone, positive: Sequence[Vector]
    ) -> Iterator[list[_Option]]:
        """The forms of `positive` must be above 0, and the cone is the closure of the prices."""
        tick()
        is_whole = len(chosen) == len(self.options)
        if is_whole:
            cone = cone.cut(self._spent(chosen))
        if not all(any(cone.values(form)) for form in positive) or self._oversells(chosen, cone):
            return
        if is_whole:
            yield chosen
            return
        for option in self.options[len(chosen)]:
            if (inner := _within(cone, option.walls)) is not None:
                strict = [form for form, signs in option.walls if signs == POSITIVE]
                yield from self.completions([*chosen, option], inner, [*positive, *strict])

    def _spent(self, chosen: Sequence[_Option]) -> Vector:
        """All the seats cost no less than what is spent."""
        terms = {j: self.seats[1 << j] for j in range(len(self.segment.items))} | {
            _CONSTANT: mpq(0)
        }
        for option in chosen:
            if option.choice.is_satiated:
                terms[option.choice.dear] -= option.mass
            else:
                terms[_CONSTANT] -= option.money
        return _form(self.segment, terms)

    def _oversells(self, chosen: Sequence[_Option], cone: Cone) -> bool:
        """Whether at all these prices, the buyers need more of some columns than there is."""
        needs = dict.fromkeys(self.seats, mpq(0))
        for option in chosen:
            hers = [(bits(option.choice.items), option.mass)]
            hers += [(its, option.mass * _least(cone, *ratio)) for its, *ratio in option.parts]
            for columns in needs:
                needs[columns] += max((x for its, x in hers if is_subset(its, columns)), default=0)
        return any(needs[columns] > seats for columns, seats in self.seats.items())


def _within(cone: Cone, walls: Sequence[tuple[Vector, Signs]]) -> Cone | None:
    """The closure of the part that meets the walls; None if that part is plainly empty."""
    if any(signs == POSITIVE and max(cone.values(form)) <= 0 for form, signs in walls):
        return None
    for form, signs in walls:
        cone = cone.section(form) if signs == ZERO else cone.cut(form)
        if not cone.rays:
            return None
    return cone


def _least(cone: Cone, above: Vector, below: Vector) -> Rational:
    """A lower bound from 0 to 1 on a ratio of two forms, of which the second is never negative."""
    pairs = list(zip(cone.values(above), cone.values(below), strict=True))
    if any(top < 0 for top, _ in pairs):
        return mpq(0)
    return min([ONE, *(mpq(top, bottom) for top, bottom in pairs if bottom)])


def _loosened(segment: Segment, buyer: Buyer, items: tuple[int, ...]) -> _Option:
    choice, budgets = segment.choice(buyer, items), segment.at_ends(buyer.budget)
    walls = [(_form(segment, {j: 1, k: -1}), signs) for j, k, signs in choice.differences]
    for j, side, signs in choice.budgets:
        for way in (side, -side) if signs == ZERO else (side,):
            loosest = max(-way * budget for budget in budgets)
            walls.append((_form(segment, {j: way, _CONSTANT: loosest}), signs | POSITIVE))
    for height in choice.heights:
        walls += _loosened_height(segment, buyer, height)

    parts = []
    if (dear := choice.dear) != (cheap := choice.cheap):
        # To spend just her budget, she needs enough that is not her worst, and not her best.
        v = [segment.at_sample(value) for value in buyer.values]
        for end, side, budget in ((cheap, -1, min(budgets)), (dear, 1, max(budgets))):
            scale = int(budget.denominator)
            above = _vector(segment, {end: side * scale, _CONSTANT: -side * budget * scale})
            below = _vector(segment, {dear: scale, cheap: -scale})
            others = bits(j for j in items if v[j] != v[end])
            parts.append((others, tuple(map(int, above)), tuple(map(int, below))))
    mass, money = min(segment.at_ends(buyer.mass)), min(segment.at_ends(buyer.mass * buyer.budget))
    return _Option(choice, walls, mass, money, parts)


def _loosened_height(
    segment: Segment, buyer: Buyer, height: Height
) -> Iterator[tuple[Vector, Signs]]:
    """The height is p_j − p_cheap − r·(p_dear − p_cheap), where r is a ratio of her values' gaps.

    That ratio is monotone in the parameter, so its extremes are its limits at the two ends.
    """
    (j, dear, cheap, signs), v = height, buyer.values
    above, below = v[j] - v[cheap], v[dear] - v[cheap]
    at_sample = segment.at_sample(above) / segment.at_sample(below)
    ends = list(zip(segment.at_ends(above), segment.at_ends(below), strict=True))
    finite = [at_sample, *(top / bottom for top, bottom in ends if bottom)]
    for side in (1, -1) if signs == ZERO else (1,):
        if not any(top * side < 0 and not bottom for top, bottom in ends):
            r = min(finite) if side > 0 else max(finite)
            terms = {j: side, cheap: side * (r - 1), dear: -side * r}
            yield _form(segment, terms), signs | POSITIVE


def _vector(segment: Segment, terms: Mapping[int, RationalLike]) -> list[RationalLike]:
    return [terms.get(j, 0) for j in (*range(len(segment.items)), _CONSTANT)]


def _form(segment: Segment, terms: Mapping[int, RationalLike]) -> Vector:
    return primitive(_vector(segment, terms))
