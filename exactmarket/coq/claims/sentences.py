"""A claim in Coq's own notation, and as the syntax of theory/Language.v that means the same."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import cast

from exactmarket.algebra.rationals import spell
from exactmarket.certificate.claims.language import PARAMETER, Operation, Quantity, Tree
from exactmarket.coq.syntax import argument, string

# Coq's levels of precedence. A lower one binds more tightly.
_ATOM, _POWER, _NEGATIVE, _PRODUCT, _SUM, _COMPARISON, _NOT = 10, 30, 35, 40, 50, 70, 75
_CONNECTIVES = {
    "and": ("/\\", "And", 80),
    "or": ("\\/", "Or", 85),
    "implies": ("->", "Implies", 99),
}
_ARITHMETIC = {
    "+": ("Plus", _SUM),
    "-": ("Minus", _SUM),
    "*": ("Times", _PRODUCT),
    "/": ("Quotient", _PRODUCT),
}
_COMPARISONS = {
    "<": ("<", "IsLess"),
    "<=": ("<=", "IsAtMost"),
    "==": ("=", "IsEqual"),
    "!=": ("<>", "IsUnequal"),
    ">=": (">=", "IsAtLeast"),
    ">": (">", "IsGreater"),
}


@dataclass(frozen=True)
class Written:
    """A number or a statement. `divisors` are the texts of all that it divides by."""

    text: str
    level: int
    syntax: str
    divisors: tuple[str, ...] = ()

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"


def identifiers(parameters: Sequence[str]) -> list[str]:
    """Names for Coq, none of which can be a keyword, or a name that the statement uses.

    >>> identifiers(["e", "t2", "fun", "ε"])
    ['e', 't2', "fun'", 'parameter_3']
    """

    def identifier(k: int, name: str) -> str:
        if re.fullmatch("[a-z][0-9]*", name):
            return name
        return f"{name}'" if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else f"parameter_{k}"

    return [identifier(k, name) for k, name in enumerate(parameters)]


def written(tree: Tree, parameters: Sequence[str] = ()) -> Written:
    r"""A comparison says first that its divisors are not 0, since it is false otherwise.

    >>> from exactmarket import read_market
    >>> from exactmarket.certificate.claims.language import read_claim
    >>> claim = read_claim("1/price(I1) - 0.5 < -welfare^2 or false", read_market("several"))
    >>> print(written(claim).text)
    price "I1" <> 0 /\ 1 / price "I1" - 1 / 2 < - welfare ^ 2 \/ False
    """
    if isinstance(tree, Fraction):
        above, below = map(_whole, (tree.numerator, tree.denominator))
        return above if tree.denominator == 1 else _computed("/", above, below)
    if isinstance(tree, Quantity):
        return _quantity(tree, parameters)
    operator, operands = tree.operator, tree.operands
    if operator in ("+", "*"):
        return _series(operator, operands, parameters)
    parts = [written(operand, parameters) for operand in operands]
    if operator in _COMPARISONS:
        return _compared(operator, *parts)
    if operator in _CONNECTIVES:
        return _connected(operator, parts)
    first = parts[0]
    if operator == "not":
        return Written(f"~ {first.within(_ATOM)}", _NOT, f"(Not {first.syntax})")
    if operator == "^":
        power = cast(Fraction, operands[1])
        text, syntax = f"{first.within(_ATOM)} ^ {power}", f"(Power {first.syntax} {power})"
        return Written(text, _POWER, syntax, first.divisors)
    if first.text == "0":  # Coq reads "- 0" as the number 0
        return first
    text, syntax = f"- {first.within(_POWER)}", f"(Opposite {first.syntax})"
    return Written(text, _NEGATIVE, syntax, first.divisors)


def _whole(number: int) -> Written:
    text = spell(number)
    return Written(text, _ATOM if number >= 0 else _NEGATIVE, f"(Number {argument(text)})")


def _quantity(quantity: Quantity, parameters: Sequence[str]) -> Written:
    if quantity.kind == PARAMETER:
        k = parameters.index(quantity.names[0])
        return Written(identifiers(parameters)[k], _ATOM, f"(Quantity (TheParameter {k}))")
    text = " ".join([quantity.kind, *map(string, quantity.names)])
    return Written(text, _ATOM, f"(Quantity (The{text[0].upper()}{text[1:]}))")


def _series(operator: str, operands: Sequence[Tree], parameters: Sequence[str]) -> Written:
    """A sum or a product, in which a later negative is subtracted and a reciprocal divides."""
    inverse = "-" if operator == "+" else "/"
    so_far = written(operands[0], parameters)
    for operand in operands[1:]:
        if isinstance(operand, Operation) and operand.operator == inverse:
            so_far = _computed(inverse, so_far, written(operand.operands[0], parameters))
        else:
            so_far = _computed(operator, so_far, written(operand, parameters))
    return so_far


def _computed(sign: str, left: Written, right: Written) -> Written:
    name, level = _ARITHMETIC[sign]
    divisors = left.divisors + right.divisors
    if sign == "/" and not re.fullmatch("[1-9][0-9]*", right.text):
        divisors += (right.text,)
    text = f"{left.within(level)} {sign} {right.within(level - 1)}"
    return Written(text, level, f"({name} {left.syntax} {right.syntax})", divisors)


def _compared(operator: str, left: Written, right: Written) -> Written:
    sign, name = _COMPARISONS[operator]
    conjunction, _, level = _CONNECTIVES["and"]
    guards = [f"{divisor} <> 0" for divisor in left.divisors + right.divisors]
    text = f" {conjunction} ".join([*guards, f"{left.text} {sign} {right.text}"])
    syntax = f"(Compare {name} {left.syntax} {right.syntax})"
    return Written(text, level if guards else _COMPARISON, syntax)


def _connected(operator: str, parts: Sequence[Written]) -> Written:
    if not parts:
        return Written("True", _ATOM, "Yes") if operator == "and" else Written("False", _ATOM, "No")
    sign, name, level = _CONNECTIVES[operator]

    def joined(right: Written, left: Written) -> Written:
        text = f"{left.within(level - 1)} {sign} {right.within(level)}"
        return Written(text, level, f"({name} {left.syntax} {right.syntax})")

    return reduce(joined, reversed(parts))
