"""Pieces of a proof, and the ways to join them.

A piece knows which facts and clauses it takes for granted. So a lemma that it does not use is never
written, and a division into cases is dropped when one case is refuted without its own assumption.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod
from typing import TypeAlias

from exactmarket.algebra.facts import SIGNS, Clause, Fact, Relation, System, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split, Step

Product: TypeAlias = tuple[Rational, tuple[Fact, ...]]  # a positive weight, and its factors
Multiple: TypeAlias = tuple[Fact, Poly]  # an equation, and its multiplier


@dataclass(frozen=True)
class Refutation:
    """Nodes, depth first, which show that the facts and clauses in `needs` cannot all hold.

    A system among the nodes stands for a refutation of it that is still to be put in its place.
    """

    nodes: tuple[Split | Derive | Clause | System, ...]
    needs: frozenset[Fact | Clause]


@dataclass(frozen=True)
class Sum:
    """Products of facts, and multiples of equations."""

    products: tuple[Product, ...] = ()
    multiples: tuple[Multiple, ...] = ()

    @staticmethod
    def of(*factors: Fact, weight: Rational = ONE) -> Sum:
        """One product. Its weight may be negative if the first factor is an equation."""
        if not factors or factors[0].relation != "==":
            return Sum(((weight, factors),))
        multiplier = prod((other.poly for other in factors[1:]), start=Poly.constant(weight))
        return Sum((), ((factors[0], multiplier),))

    def __add__(self, other: Sum) -> Sum:
        return Sum(self.products + other.products, self.multiples + other.multiples)

    def __mul__(self, weight: Rational) -> Sum:
        return Sum(
            tuple((own * weight, factors) for own, factors in self.products),
            tuple((equation, multiplier * weight) for equation, multiplier in self.multiples),
        )

    def times(self, poly: Poly) -> Sum:
        """For a sum of multiples alone."""
        assert not self.products
        return Sum((), tuple((equation, by * poly) for equation, by in self.multiples))

    def derives(self, fact: Fact) -> Refutation:
        """The one node which says that this sum is the fact's polynomial."""
        products = tuple((c, tuple(f.poly for f in factors)) for c, factors in self.products)
        multiples = tuple((equation.poly, multiplier) for equation, multiplier in self.multiples)
        needs = {factor for _, factors in self.products for factor in factors}
        needs |= {equation for equation, _ in self.multiples}
        return Refutation((Derive(fact, products, multiples),), frozenset(needs))

    def absurd(self) -> Refutation:
        """For a sum that is the zero polynomial, although one of its products is positive."""
        return self.derives(ABSURD)


@dataclass(frozen=True)
class Lemma:
    """A fact that follows from earlier ones. `before` puts its proof in front of a refutation."""

    fact: Fact
    before: Callable[[Refutation], Refutation]


def with_lemmas(lemmas: Sequence[Lemma], refutation: Refutation) -> Refutation:
    """The refutation, after those of the lemmas that it needs. Each may use the earlier ones."""
    for lemma in reversed(lemmas):
        if lemma.fact in refutation.needs:
            refutation = lemma.before(refutation)
    return refutation


def derived(fact: Fact, reason: Sum) -> Lemma:
    """The lemma that the fact's polynomial is this sum."""

    def before(rest: Refutation) -> Refutation:
        first = reason.derives(fact)
        if fact == ABSURD:
            return first
        return Refutation(first.nodes + rest.nodes, first.needs | (rest.needs - {fact}))

    return Lemma(fact, before)


def by_contradiction(fact: Fact, refute: Callable[[Fact], Refutation]) -> Lemma:
    """The lemma that a fact holds, where `refute` refutes each of its opposites."""
    poly, cases = -fact.poly if fact.relation == ">" else fact.poly, 2 + (fact.relation == "==")
    split = Split(poly, cases)

    def before(rest: Refutation) -> Refutation:
        return by_cases(split, [rest if case == fact else refute(case) for case in split.facts])

    return Lemma(fact, before)


def cancelled(fact: Fact, positive: Sequence[Fact], reason: Sum) -> Lemma:
    """The lemma that a fact holds, since its polynomial times the `positive` ones is this sum."""
    if not positive:
        return derived(fact, reason)

    def refute(opposite: Fact) -> Refutation:
        is_same_way = fact.relation == "==" and opposite.poly == fact.poly
        return (Sum.of(opposite, *positive) + (reason * -ONE if is_same_way else reason)).absurd()

    return by_contradiction(fact, refute)


def cases_of(node: Split | Clause) -> Sequence[System]:
    return [all_of(fact) for fact in node.facts] if isinstance(node, Split) else node.cases


def uses(refutation: Refutation, case: System) -> bool:
    return not refutation.needs.isdisjoint(case.parts)


def by_cases(node: Split | Clause, refutations: Sequence[Refutation]) -> Refutation:
    """From a refutation of each case. One that does not use its case serves for them all."""
    nodes: list[Split | Derive | Clause | System] = [node]
    needs: set[Fact | Clause] = {node} if isinstance(node, Clause) else set()
    for case, refutation in zip(cases_of(node), refutations, strict=True):
        if not uses(refutation, case):
            return refutation
        nodes += refutation.nodes
        needs |= refutation.needs.difference(case.parts)
    return Refutation(tuple(nodes), frozenset(needs))


@lru_cache(maxsize=1 << 12)
def negated(poly: Poly) -> Poly:
    """Kept, since the same few are looked up at every node."""
    return -poly


def known_as(poly: Poly, known: Collection[Fact], *relations: Relation) -> Fact | None:
    """The first of these facts about the polynomial that is known."""
    return next((fact for r in relations if (fact := Fact(poly, r)) in known), None)


def is_evident(fact: Fact, known: Collection[Fact]) -> bool:
    """Whether it is a true statement about a number, or a known fact says as much."""
    if not fact.poly.degree():
        return fact.holds(())
    if fact in known or (fact.relation == ">=" and known_as(fact.poly, known, ">", "==")):
        return True
    return fact.relation != ">" and Fact(negated(fact.poly), "==") in known


def clash(fact: Fact, known: Collection[Fact]) -> Refutation | None:
    """A refutation if the fact is a false statement about a number, or a known one denies it."""
    poly, relation = fact
    if not poly.degree():
        if fact.holds(()):
            return None
        if not poly:
            return Sum.of(fact).absurd()
        return (Sum.of(fact, weight=-1 / poly[()]) + Sum.of()).absurd()
    if relation != ">=" and (other := known_as(poly, known, "==" if relation == ">" else ">")):
        strict, equation = (fact, other) if relation == ">" else (other, fact)
        return (Sum.of(strict) + Sum.of(equation, weight=-ONE)).absurd()
    if other := known_as(negated(poly), known, *(SIGNS if relation == ">" else [">"])):
        return (Sum.of(fact) + Sum.of(other)).absurd()
    return None


def steps_of(refutation: Refutation, system: System) -> Iterator[Step]:
    """The nodes as the checker takes them, with each clause by its number at that place."""
    waiting: list[tuple[Clause, ...]] = [system.clauses]
    for node in refutation.nodes:
        clauses = waiting.pop()
        assert not isinstance(node, System), "every case has its refutation"
        yield clauses.index(node) if isinstance(node, Clause) else node
        cases: Iterable[System]
        if isinstance(node, Derive):
            cases = [] if node.fact == ABSURD else [System()]
        else:
            cases = reversed(cases_of(node))
        waiting += [clauses + case.clauses for case in cases]
