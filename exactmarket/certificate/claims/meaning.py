"""What a claim means: the facts and clauses that hold exactly where it does, or where it fails.

An expression is a ratio of polynomials. A comparison in which any divisor is 0 is false.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import TypeAlias, cast

from exactmarket.algebra.facts import Fact, System, all_of, any_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.language import Operation, Quantity, Tree
from exactmarket.certificate.claims.tree import size
from exactmarket.errors import InputError
from exactmarket.runtime.deadline import tick

MAX_WORK = 10**6  # products of two terms, in one multiplication

Polynomials: TypeAlias = Callable[[Quantity], Poly]  # each quantity in the unknowns

_ONE = Poly.constant(1)
_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


@dataclass(frozen=True)
class Ratio:
    """The value above/below, wherever none of the `divisors` is 0. There `below` is not 0."""

    above: Poly
    below: Poly = _ONE
    divisors: tuple[Poly, ...] = ()

    def __add__(self, other: "Ratio") -> "Ratio":
        above = _times(self.above, other.below) + _times(other.above, self.below)
        return Ratio(above, _times(self.below, other.below), self._divisors_with(other))

    def __mul__(self, other: "Ratio") -> "Ratio":
        above, below = _times(self.above, other.above), _times(self.below, other.below)
        return Ratio(above, below, self._divisors_with(other))

    def __neg__(self) -> "Ratio":
        return Ratio(-self.above, self.below, self.divisors)

    def reciprocal(self) -> "Ratio":
        if self.above and not self.above.degree():
            return Ratio(self.below / self.above[()], _ONE, self.divisors)
        return Ratio(self.below, self.above, tuple(dict.fromkeys((*self.divisors, self.above))))

    def _divisors_with(self, other: "Ratio") -> tuple[Poly, ...]:
        return tuple(dict.fromkeys(self.divisors + other.divisors))


def _times(first: Poly, second: Poly) -> Poly:
    tick()
    if _ONE in (first, second):
        return first if second == _ONE else second
    if size(first) * size(second) > MAX_WORK:
        raise InputError("claim: multiplying it out is beyond the size cap")
    return first * second


def ratio(tree: Tree, polynomials: Polynomials) -> Ratio:
    """The value of an expression."""
    if isinstance(tree, Fraction):
        return Ratio(Poly.constant(tree))
    if isinstance(tree, Quantity):
        return Ratio(polynomials(tree))
    operands = [ratio(operand, polynomials) for operand in tree.operands]
    if tree.operator == "-":
        return -operands[0]
    if tree.operator == "/":
        return operands[0].reciprocal()
    if tree.operator == "^":
        base, power = operands[0], int(cast(Fraction, tree.operands[1]))
        return reduce(Ratio.__mul__, [base] * power, Ratio(_ONE, _ONE, base.divisors))
    return reduce(Ratio.__add__ if tree.operator == "+" else Ratio.__mul__, operands)


def where(truth: bool, statement: Tree, polynomials: Polynomials) -> System:
    """The system that holds exactly where the statement has this truth value."""
    assert isinstance(statement, Operation)
    operator, operands = statement.operator, statement.operands
    if operator == "not":
        return where(not truth, operands[0], polynomials)
    if operator == "implies":
        operator, operands = "or", (Operation("not", operands[:1]), operands[1])
    if operator in ("and", "or"):
        join = all_of if (operator == "and") == truth else any_of
        return join(*(where(truth, operand, polynomials) for operand in operands))

    left, right = (ratio(operand, polynomials) for operand in operands)
    difference = left + -right
    above, below = difference.above, difference.below
    relation = operator if truth else _OPPOSITE[operator]
    compared = _against_zero(above, relation)
    if below != _ONE and relation not in ("==", "!="):
        turned = _against_zero(-above, relation)
        compared = any_of(all_of(Fact(below, ">"), compared), all_of(Fact(-below, ">"), turned))
    if truth:
        return all_of(*(_against_zero(divisor, "!=") for divisor in difference.divisors), compared)
    return any_of(*(Fact(divisor, "==") for divisor in difference.divisors), compared)


def _against_zero(poly: Poly, relation: str) -> System:
    if relation == "!=":
        return any_of(Fact(poly, ">"), Fact(-poly, ">"))
    if relation == "==":
        return all_of(Fact(poly, "=="))
    return all_of(Fact(-poly if "<" in relation else poly, ">=" if "=" in relation else ">"))
