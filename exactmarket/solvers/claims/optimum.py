"""Bounds that may be irrational, as facts and as the text of a claim."""

from exactmarket.algebra.facts import Fact, Relation, System, all_of, any_of
from exactmarket.algebra.field import FieldNumber, univariate
from exactmarket.algebra.numbers import Exact, bounds, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, simplest, spell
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
    welfare <= 140/99 or (welfare <= 99/70 and 1*(welfare)^2 + -2*(welfare)^0 <= 0)
    """
    if not isinstance(value, FieldNumber):
        return f"{expression} {relation} {spell(bounds(value)[0])}"
    low, high, rising = bracket(value)
    safe, last = map(spell, (low, high) if relation == "<=" else (high, low))
    terms = [f"{spell(c)}*({expression})^{k}" for k, c in enumerate(rising) if c]
    within = f"{expression} {relation} {last} and {' + '.join(terms[::-1])} {relation} 0"
    return f"{expression} {relation} {safe} or ({within})"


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
