"""Conditions on real variables, as facts and clauses (docs/specifications/claims.md).

A *fact* says that a polynomial is ≥ 0, > 0 or = 0. A *system* says that all its facts and all its
clauses hold. A *clause* says that one of its *cases* holds, and each case is a system again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from exactmarket.algebra.numbers import Exact, sign
from exactmarket.algebra.polynomial import Poly

Relation: TypeAlias = Literal[">=", ">", "=="]
Point: TypeAlias = Sequence[Exact] | Mapping[int, Exact]

SIGNS: dict[Relation, frozenset[int]] = {
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
    "==": frozenset({0}),
}


class Fact(NamedTuple):
    poly: Poly
    relation: Relation

    def holds(self, point: Point) -> bool:
        return sign(self.poly(point)) in SIGNS[self.relation]

    def opposites(self) -> tuple[Fact, ...]:
        """The facts of which one holds exactly where this one fails."""
        if self.relation == "==":
            return Fact(self.poly, ">"), Fact(-self.poly, ">")
        return (Fact(-self.poly, ">" if self.relation == ">=" else ">="),)


@dataclass(frozen=True)
class Clause:
    cases: tuple[System, ...]

    def holds(self, point: Point) -> bool:
        return any(case.holds(point) for case in self.cases)


@dataclass(frozen=True)
class System:
    facts: tuple[Fact, ...] = ()
    clauses: tuple[Clause, ...] = ()

    def holds(self, point: Point) -> bool:
        return all(part.holds(point) for part in self.parts)

    @property
    def parts(self) -> tuple[Fact | Clause, ...]:
        return (*self.facts, *self.clauses)

    def variables(self) -> frozenset[int]:
        return frozenset(v for fact in self.every_fact() for v in fact.poly.variables())

    def every_fact(self) -> Iterator[Fact]:
        """Its own facts, and those inside its clauses."""
        yield from self.facts
        for clause in self.clauses:
            for case in clause.cases:
                yield from case.every_fact()


def all_of(*parts: Fact | Clause | System) -> System:
    """The facts of all the parts, and the clauses of all the parts, in order."""
    listed = [x for part in parts for x in (part.parts if isinstance(part, System) else [part])]
    facts = tuple(part for part in listed if isinstance(part, Fact))
    return System(facts, tuple(part for part in listed if isinstance(part, Clause)))


def any_of(*parts: Fact | System) -> System:
    """One clause with a case for each part. A part that is just a clause gives its cases instead.

    >>> x = Poly.variable(0)
    >>> either = any_of(Fact(x, "=="), any_of(Fact(x - 1, "=="), Fact(x - 2, ">")))
    >>> len(either.clauses[0].cases), either.holds([1]), either.holds([2])
    (3, True, False)
    """
    cases: list[System] = []
    for part in map(all_of, parts):
        is_clause = not part.facts and len(part.clauses) == 1
        cases += part.clauses[0].cases if is_clause else [part]
    return cases[0] if len(cases) == 1 else System((), (Clause(tuple(cases)),))
