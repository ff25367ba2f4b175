"""Problem: refute a system of facts and clauses, or find an exact solution of it.

The search goes depth first. At each node it solves the relaxation of the known facts, which either
refutes them or gives a point. It then takes cases on a clause that the point breaks. If the point
breaks none, it tries two ways by turns, with more effort each time.

- *Bisection* takes cases on a factor of the product that the relaxation gets most wrong. It ends
  if the case has a margin.
- *Algebra* takes cases on every clause that is left, and then eliminates the variables. If that
  fails, the cell engine looks for a solution.
"""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from math import prod

from gmpy2 import mpq

from exactmarket.algebra.cells.elimination import first_point
from exactmarket.algebra.cells.signs import as_forms
from exactmarket.algebra.facts import SIGNS, Clause, Fact, System, all_of
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import simplest
from exactmarket.certificate.claims.tree import Split
from exactmarket.runtime.deadline import OutOfTime, tick, watching
from exactmarket.solvers.claims.elimination import Unrefuted, eliminate
from exactmarket.solvers.claims.hints import Hints, Implication
from exactmarket.solvers.claims.lemmas import complementary_products, hidden_equations
from exactmarket.solvers.claims.proofs import (
    Lemma,
    Refutation,
    by_cases,
    by_contradiction,
    cases_of,
    clash,
    is_evident,
    uses,
    with_lemmas,
)
from exactmarket.solvers.claims.relaxation import TOLERANCE, Guess, Relaxation

# The first effort of each way. Every turn has `_GROWTH` times the last one's.
_BISECTION_NODES = 24
_ELIMINATION_TERMS = 300_000
_CELL_SECONDS = 2.0
_GROWTH = 4
_LAST_TURN = 2  # for a case that is known to have no solution, and lacks only a proof
_BROKEN = 10 * TOLERANCE
_CALLS_FOR_A_FACT = 8  # one path of the recursion may take cases on every fact of every clause


@dataclass(frozen=True)
class Solution:
    """A `point` that meets the system. So does every point that meets the `facts`, as it does."""

    point: dict[int, Exact]
    facts: tuple[Fact, ...]


class Solved(Exception):
    def __init__(self, solution: Solution) -> None:
        self.solution = solution


class _Spent(Exception):
    """A turn of bisection has used its nodes."""


@dataclass(frozen=True)
class Place:
    """Where a node is in the search."""

    clauses: tuple[Clause, ...]  # those that may still be open
    share: float = 1.0  # of the whole search, if the cases of each node were equal
    nodes: Iterator[int] | None = None  # those that are left, in a turn of bisection
    is_algebraic: bool = False  # whether bisection has had its first turn above this node


class Search:
    """`refute` raises Solved if it finds a solution.

    A case that it leaves open stands in the refutation as a system. Those are the cases that it
    could not refute, and those whose share of the search is below `least_share`.
    """

    def __init__(self, system: System, hints: Hints, least_share: float = 0.0) -> None:
        self.whole, self.hints, self.least_share = system, hints, least_share
        kept = (x for x in system.parts if hints.set_aside.isdisjoint(all_of(x).variables()))
        self.system = all_of(*kept, *hints.clauses)
        self.known: dict[Fact, None] = {}
        self._lemmas = self._first_lemmas()
        self._basic = [*self.system.facts, *(lemma.fact for lemma in self._lemmas)]
        self._proved: dict[frozenset[Fact], Refutation] = {}
        self._nodes, self._done = 0, 0.0

    def _first_lemmas(self) -> list[Lemma]:
        if not self.hints.sides:
            return []
        side = self.hints.sides[0][0]
        lemmas = list(
            hidden_equations([f for f in self.system.facts if f.poly.variables() <= side])
        )
        known = {*self.system.facts, *(lemma.fact for lemma in lemmas)}
        clauses = tuple(c for c in self.system.clauses if not is_met(c, known))
        return [*lemmas, *complementary_products(System(self.system.facts, clauses))]

    @cached_property
    def _relaxation(self) -> Relaxation:
        implied = (implication.fact for implication in self.hints.implications)
        expected = [*self.system.every_fact(), *implied]
        return Relaxation(self._basic, expected, self.hints)

    def refute(self) -> Refutation:
        if self.hints.sides and isinstance(
            found := self._relaxation.solve(self._basic), Refutation
        ):
            return with_lemmas(self._lemmas, found)
        return with_lemmas(self._lemmas, self.refute_case(System((), self.system.clauses)))

    def refute_case(self, case: System) -> Refutation:
        """With the system's facts and first lemmas, but only the case's own clauses."""
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(limit + _CALLS_FOR_A_FACT * sum(1 for _ in case.every_fact()))
        try:
            return self._case(all_of(*self._basic, case), Place(()))
        finally:
            sys.setrecursionlimit(limit)

    @contextmanager
    def _retracting(self) -> Iterator[None]:
        known = len(self.known)
        try:
            yield
        finally:
            while len(self.known) > known:
                self.known.popitem()

    def _case(self, case: System, place: Place) -> Refutation:
        """Assume the case, and what follows at once."""
        with self._retracting():
            lemmas: list[Lemma] = []
            absurd = self._assume(case.facts)
            for implication in self.hints.implications if absurd is None else ():
                fact, given = implication.fact, implication.given
                if fact not in self.known and all(premise in self.known for premise in given):
                    lemmas.append(by_contradiction(fact, partial(self._implied, implication)))
                    if absurd := self._assume([fact]):
                        break
            clauses = place.clauses + case.clauses
            return with_lemmas(lemmas, absurd or self._node(replace(place, clauses=clauses)))

    def _assume(self, facts: Iterable[Fact]) -> Refutation | None:
        for fact in facts:
            if absurd := clash(fact, self.known):
                return absurd
            self.known[fact] = None
        return None

    def _implied(self, implication: Implication, opposite: Fact) -> Refutation:
        """A refutation of the opposite of an implication's fact, which uses no hinted fact."""
        facts = (*implication.given, opposite)
        if (key := frozenset(facts)) not in self._proved:
            found = None
            if implication.about is None:
                found = self._relaxation.solve([*self._basic, *facts])
            if not isinstance(found, Refutation):
                found = self._search_without_hints(facts, implication)
            self._proved[key] = found
        return self._proved[key]

    def _search_without_hints(self, facts: Sequence[Fact], implication: Implication) -> Refutation:
        about = implication.about or self.whole.variables()
        parts = (part for part in self.whole.parts if all_of(part).variables() <= about)
        sides = [(first & about, second & about) for first, second in self.hints.sides]
        hints = Hints(() if implication.is_linear else sides, self.hints.sizes)
        try:
            return Search(all_of(*parts, *facts), hints).refute()
        except Solved:
            raise AssertionError("a hint is false") from None

    def _node(self, place: Place) -> Refutation:
        clauses = tuple(clause for clause in place.clauses if not is_met(clause, self.known))
        place = replace(place, clauses=clauses)
        for clause in clauses:
            if len(self._possible(clause)) <= 1:
                return self._divide(clause, place, None)
        if place.nodes is None and place.share < self.least_share:
            return self._left_open(place)
        if place.nodes is not None and next(place.nodes, None) is None:
            raise _Spent
        self._nodes += 1
        tick(f"proving: {self._nodes} nodes, about {self._done:.0%} of the cases closed")
        guess = self._relaxation.solve(list(self.known))
        if isinstance(guess, Refutation):
            return guess
        if guess is not None and (worst := self._most_broken(clauses, guess)):
            return self._divide(self._division(worst, guess), place, guess)
        if place.nodes is not None:
            return self._bisect(place, guess)
        if not place.is_algebraic:
            with suppress(_Spent):
                return self._bisect(replace(place, nodes=iter(range(_BISECTION_NODES))), guess)
        place = replace(place, is_algebraic=True)
        if clauses:
            first = min(clauses, key=lambda clause: _is_unseen(clause, self._relaxation))
            return self._divide(self._division(first, guess), place, guess)
        return self._leaf(place, guess)

    def _most_broken(self, clauses: Iterable[Clause], guess: Guess) -> Clause | None:
        """Of those that the point breaks, that of the lowest rank and then the greatest weight."""
        broken = (clause for clause in clauses if _violation(clause, guess) > _BROKEN)
        ranks = self.hints.ranks
        return min(broken, key=lambda c: (ranks.get(c, 0), -_weight(c, guess)), default=None)

    def _possible(self, node: Split | Clause) -> list[System]:
        """The cases that no known fact denies."""
        return [c for c in cases_of(node) if not any(clash(fact, self.known) for fact in c.facts)]

    def _division(self, clause: Clause, guess: Guess | None) -> Split | Clause:
        """Whether one linear case holds or not, since those two do not overlap; else the clause."""
        facts = [
            case.facts[0]
            for case in self._possible(clause)
            if len(case.parts) == len(case.facts) == 1 and case.facts[0].poly.degree() == 1
        ]
        if not facts:
            return clause
        # The last case that the point meets, or else the last. For "x = 0 or s = 0" that is s = 0,
        # a case on prices, which covers at once all the allocations that ties allow.
        met = [fact for fact in facts if guess is not None and _violation(fact, guess) <= _BROKEN]
        poly, relation = (met or facts)[-1]
        return Split(-poly if relation == ">" else poly, 3 if relation == "==" else 2)

    def _divide(self, node: Split | Clause, place: Place, guess: Guess | None) -> Refutation:
        """Refute each case, starting nearest the point, since a solution is likeliest there."""
        cases = cases_of(node)
        possible = self._possible(node)
        clauses = tuple(clause for clause in place.clauses if clause is not node)
        inner = replace(place, clauses=clauses, share=place.share / max(len(possible), 1))
        order = list(range(len(cases)))
        if guess is not None:
            order.sort(key=lambda k: _violation(cases[k], guess))
        refutations: dict[int, Refutation] = {}
        done = self._done
        for k in order:
            refutations[k] = self._case(cases[k], inner)
            if not uses(refutations[k], cases[k]):
                return refutations[k]
            if place.nodes is None and cases[k] in possible:
                self._done = done = done + inner.share
        return by_cases(node, [refutations[k] for k in range(len(cases))])

    def _bisect(self, place: Place, guess: Guess | None) -> Refutation:
        if guess is None or not self.hints.products:
            raise _Spent
        factors = max(self.hints.products, key=lambda pair: guess.product_error(*pair))
        if guess.product_error(*factors) < _BROKEN:
            raise _Spent
        # The factors take turns, so that the ranges of both shrink.
        cuts = [sum(_differ_by_a_number(f.poly, factor) for f in self.known) for factor in factors]
        factor = factors[cuts.index(min(cuts))]
        size = guess.relaxation.scaled(factor).size
        middle = mpq(guess.value(factor)) * size
        near = mpq(guess.product_error(*factors) / 16) * size
        return self._divide(Split(factor - simplest(middle - near, middle + near), 2), place, guess)

    def _leaf(self, place: Place, guess: Guess | None) -> Refutation:
        """Every clause is met."""
        may_eliminate, may_have_solution = True, True
        for turn in count():
            effort = _GROWTH**turn
            if may_eliminate:
                try:
                    return eliminate(self.known, _ELIMINATION_TERMS * effort)
                except Unrefuted as stop:
                    may_eliminate = stop.is_cut_short
            if may_have_solution:
                with suppress(OutOfTime), watching(_CELL_SECONDS * effort):
                    self._raise_any_solution()
                    may_have_solution = False
                tick()
            nodes = iter(range(_BISECTION_NODES * _GROWTH * effort))
            with suppress(_Spent):
                return self._bisect(replace(place, nodes=nodes), guess)
            if not may_have_solution and turn >= _LAST_TURN:
                break
        return self._left_open(place)

    def _raise_any_solution(self) -> None:
        variables = frozenset(v for fact in self.known for v in fact.poly.variables())
        signs = ((fact.poly, SIGNS[fact.relation]) for fact in self.known)
        point = first_point(as_forms(signs, 1 + max(variables, default=0)), variables)
        if point is not None:
            # What was set aside lives on only in the implications about it.
            in_its_place = (
                implication.fact
                for implication in self.hints.implications
                if not implication.given and self.hints.set_aside & (implication.about or set())
            )
            raise Solved(Solution(point, (*_reasons(self.system, self.known), *in_its_place)))

    def _left_open(self, place: Place) -> Refutation:
        case = System(tuple(self.known), place.clauses)
        # It may come to need anything, and what proves the hints too.
        needs = {*case.parts, *self.whole.parts}.difference(self.hints.clauses)
        return Refutation((case,), frozenset(needs))


def is_met(clause: Clause, known: Collection[Fact]) -> bool:
    return any(_is_evident(case, known) for case in clause.cases)


def _is_evident(case: System, known: Collection[Fact]) -> bool:
    return all(is_evident(fact, known) for fact in case.facts) and all(
        is_met(clause, known) for clause in case.clauses
    )


def _reasons(system: System, known: Collection[Fact]) -> Iterator[Fact]:
    """The system's facts, with those of one evident case of each clause."""
    yield from system.facts
    for clause in system.clauses:
        yield from _reasons(next(c for c in clause.cases if _is_evident(c, known)), known)


def _violation(part: Fact | Clause | System, guess: Guess) -> float:
    """How far the point is from meeting it, as far as the relaxation can see."""
    if isinstance(part, Clause):
        return min((_violation(case, guess) for case in part.cases), default=0.0)
    if isinstance(part, System):
        return max((_violation(inner, guess) for inner in part.parts), default=0.0)
    if not guess.relaxation.sees(part.poly):
        return 0.0
    value = guess.value(part.poly)
    if part.relation == ">" and value < TOLERANCE:
        return 2 * _BROKEN - value
    return abs(value) if part.relation == "==" else max(-value, 0.0)


def _weight(clause: Clause, guess: Guess) -> float:
    """For "x = 0 or s = 0", the product x·s."""
    return prod(sorted(_violation(case, guess) for case in clause.cases)[:2])


def _is_unseen(clause: Clause, relaxation: Relaxation) -> bool:
    return not all(relaxation.sees(fact.poly) for fact in all_of(clause).every_fact())


def _differ_by_a_number(poly: Poly, other: Poly) -> bool:
    return poly.terms.keys() - {()} == other.terms.keys() - {()}
