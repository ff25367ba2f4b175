"""What the search derives from a system before it takes any cases."""

from collections.abc import Collection, Iterator
from functools import partial

from exactmarket.algebra.facts import Clause, Fact, System
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE
from exactmarket.solvers.claims import linear
from exactmarket.solvers.claims.proofs import (
    Lemma,
    Refutation,
    Sum,
    by_cases,
    by_contradiction,
    known_as,
    negated,
)


def hidden_equations(facts: Collection[Fact]) -> Iterator[Lemma]:
    """The linear inequalities that can hold only as equations, such as that all seats are sold."""
    known = dict.fromkeys(facts)
    while isinstance(found := linear.consequences(known), list) and found:
        for lemma in found:
            del known[Fact(lemma.fact.poly, ">=")]
            known[lemma.fact] = None
            yield lemma


def complementary_products(system: System) -> Iterator[Lemma]:
    """From "a = 0 or b = 0", that a·b = 0. From "a = 0 or b ≥ 0", that a·b ≥ 0 if a ≥ 0.

    A linear program cannot use the clause, but it can use the product.
    """
    known = set(system.facts)
    for clause in system.clauses:
        facts = [case.facts[0] for case in clause.cases if len(case.parts) == len(case.facts) == 1]
        if len(facts) != 2 or len(clause.cases) != 2 or any(f.poly.degree() != 1 for f in facts):
            continue
        zero, other = sorted(facts, key=lambda fact: fact.relation != "==")
        if other.relation == "==":
            product = Fact(zero.poly * other.poly, "==")
            yield by_contradiction(product, partial(_not_zero, clause, product.poly))
        elif zero.relation == "==" and (
            factor := known_as(zero.poly, known, ">=") or known_as(negated(zero.poly), known, ">=")
        ):
            product = Fact(factor.poly * other.poly, ">=")
            yield by_contradiction(product, partial(_not_negative, clause, factor))


def _not_zero(clause: Clause, product: Poly, opposite: Fact) -> Refutation:
    first, second = (case.facts[0] for case in clause.cases)
    weight = -ONE if opposite.poly == product else ONE
    sums = (Sum.of(first) * weight, second.poly), (Sum.of(second) * weight, first.poly)
    return by_cases(clause, [(Sum.of(opposite) + zero.times(by)).absurd() for zero, by in sums])


def _not_negative(clause: Clause, factor: Fact, opposite: Fact) -> Refutation:
    facts = [case.facts[0] for case in clause.cases]
    zero, other = sorted(facts, key=lambda fact: fact.relation != "==")
    weight = ONE if zero.poly == factor.poly else -ONE
    product = {zero: Sum.of(zero, weight=weight).times(other.poly), other: Sum.of(factor, other)}
    return by_cases(clause, [(Sum.of(opposite) + product[fact]).absurd() for fact in facts])
