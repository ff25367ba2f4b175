"""Statements about real unknowns, kept as they were written.

A *term* is the name of an unknown, a rational, or a sum or product of terms. A *formula* compares
terms, or joins formulas by "and" or "or".
Multiplied out, a formula is a system of facts and clauses.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Literal, TypeAlias

from exactmarket.algebra import facts
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import RationalLike


@dataclass(frozen=True, slots=True)
class Arithmetic:
    operator: Literal["+", "*"]
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Comparison:
    """Each term stands in this relation to the next, as in 0 ≤ x ≤ 1."""

    relation: Literal["<=", "=", ">=", ">"]
    terms: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class Junction:
    operator: Literal["and", "or"]
    parts: tuple[Formula, ...]


Term: TypeAlias = str | RationalLike | Arithmetic
Formula: TypeAlias = Comparison | Junction


def plus(terms: Iterable[Term]) -> Term:
    return Arithmetic("+", tuple(terms))


def times(*factors: Term) -> Term:
    return Arithmetic("*", factors)


def multiple(coefficient: Term, term: Term) -> Term:
    return term if coefficient == 1 else times(coefficient, term)


def at_most(*terms: Term) -> Formula:
    return Comparison("<=", terms)


def at_least(*terms: Term) -> Formula:
    return Comparison(">=", terms)


def above(*terms: Term) -> Formula:
    return Comparison(">", terms)


def equal(*terms: Term) -> Formula:
    return Comparison("=", terms)


def all_of(*parts: Formula) -> Formula:
    return Junction("and", parts)


def any_of(*parts: Formula) -> Formula:
    return Junction("or", parts)


def polynomial(term: Term, variable: Mapping[str, int]) -> Poly:
    """The term multiplied out. `variable` numbers the unknowns."""
    if isinstance(term, str):
        return Poly.variable(variable[term])
    if isinstance(term, Arithmetic):
        parts = (polynomial(part, variable) for part in term.terms)
        return Poly.sum(parts) if term.operator == "+" else prod(parts, start=Poly.constant(1))
    return Poly.constant(term)


def multiplied_out(formula: Formula, variable: Mapping[str, int]) -> facts.System:
    """Each comparison becomes the greater side less the smaller, or for "=" left less right.

    >>> multiplied_out(at_most(1, "x", 2), {"x": 0}).facts
    (Fact(poly=1*z0 + -1, relation='>='), Fact(poly=-1*z0 + 2, relation='>='))
    """
    if isinstance(formula, Junction):
        join = facts.all_of if formula.operator == "and" else facts.any_of
        return join(*(multiplied_out(part, variable) for part in formula.parts))
    sides = pairwise(polynomial(term, variable) for term in formula.terms)
    if formula.relation == "<=":
        return facts.all_of(*(facts.Fact(right - left, ">=") for left, right in sides))
    relation: facts.Relation = "==" if formula.relation == "=" else formula.relation
    return facts.all_of(*(facts.Fact(left - right, relation) for left, right in sides))
