"""Bounds that may be irrational, as facts and as the text of a claim."""

import re
from collections.abc import Iterable, Sequence

from exactmarket.algebra.facts import Fact, Relation, System, all_of, any_of
from exactmarket.algebra.field import FieldNumber, univariate
from exactmarket.algebra.numbers import Exact, bounds, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, RationalLike, simplest, spell
from exactmarket.algebra.roots import count_between


def exceeds(objective: Poly, value: Exact, *, or_equals: bool = False) -> System:
    """That the objective is above a rational, or above a number of a number field."""
    relation: Relation = ">=" if or_equals else ">"
    if not isinstance(value, FieldNumber):
        return all_of(Fact(objective - bounds(value)[0], relation))
    low, high, rising = bracket(value)
    beyond = Poly.sum(objective**k * c for k, c in enumerate(rising))
    return all_of(
        Fact(objective - low, ">"), any_of(Fact(objective - high, ">"), Fact(beyond, relation))
    )


def bound_claim(expression: str, relation: str, value: Exact) -> str:
    """The claim that an expression is "<=" or ">=" a number, which may be irrational.

    >>> from exactmarket.algebra.field import NumberField
    >>> print(bound_claim("welfare", "<=", NumberField.checked([-2, 0, 1], 1, 2).generator))
    welfare <= 140/99 or (welfare <= 99/70 and welfare^2 - 2 <= 0)
    """
    if not isinstance(value, FieldNumber):
        return f"{expression} {relation} {spell(bounds(value)[0])}"
    low, high, rising = bracket(value)
    safe, last = map(spell, (low, high) if relation == "<=" else (high, low))
    within = f"{expression} {relation} {last} and {in_powers(expression, rising)} {relation} 0"
    return f"{expression} {relation} {safe} or ({within})"


def in_powers(expression: str, coefficients: Sequence[int]) -> str:
    """A polynomial in an expression. Its constant comes first among the coefficients.

    >>> print(in_powers("price(I3)", [4, -9, 4]), in_powers("welfare - 1", [0, -1]), sep="; ")
    4*price(I3)^2 - 9*price(I3) + 4; - (welfare - 1)
    """
    base = expression if re.fullmatch(r"\w+(\([^()]*\))?", expression) else f"({expression})"
    powers = ["", base, *(f"{base}^{k}" for k in range(2, len(coefficients)))]
    return signed_sum(reversed([*zip(coefficients, powers, strict=False)]))


def signed_sum(terms: Iterable[tuple[RationalLike, str]]) -> str:
    """Of coefficients times terms. An empty term stands for 1."""
    parts = []
    for coefficient, term in terms:
        if coefficient:
            size = spell(max(coefficient, -coefficient))
            factors = [term] if term and size == "1" else [size, term] if term else [size]
            parts.append(f"{'-' if coefficient < 0 else '+'} {'*'.join(factors)}")
    return " ".join(parts).removeprefix("+ ")


def bracket(value: FieldNumber) -> tuple[Rational, Rational, list[int]]:
    """Short rationals close around it, and a polynomial that rises through 0 just once there."""
    coefficients = value.minimal_polynomial
    digits = 4
    while True:
        below, above = value.interval(2 * digits)
        width = max(-below, above) / 10**digits
        low, high = simplest(below - width, below), simplest(above, above + width)
        if count_between(univariate(coefficients), low, high) == 1:
            sign = 1 if total(high**k * c for k, c in enumerate(coefficients)) > 0 else -1
            return low, high, [sign * c for c in coefficients]
        digits *= 2
