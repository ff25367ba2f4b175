r"""Algebraic numbers as people, SymPy, Mathematica and LaTeX write them. Nothing is run.

    sum     = product, then any number of (+ or -) product
    product = signed, then any number of (* or /) signed, or of power with no sign between
    signed  = (+ or -) signed, or power
    power   = atom, perhaps with ^ signed
    atom    = a decimal, (sum), √atom, \frac atom atom, or a function such as sqrt(sum)

Inside CRootOf(polynomial, index), an atom may also be the polynomial's variable.
"""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from operator import add, mul, sub, truediv
from typing import Any, NoReturn, TypeAlias

from flint import fmpq_poly

from exactmarket.algebra import adjoining
from exactmarket.algebra.adjoining import TooLarge
from exactmarket.algebra.field import FieldNumber, univariate
from exactmarket.algebra.numbers import Algebraic, Number, public
from exactmarket.algebra.rationals import parse
from exactmarket.market.entries import as_number
from exactmarket.runtime.deadline import tick
from exactmarket.wording import quote

MAX_LENGTH = 100_000  # characters of one number
MAX_NESTING = 30
MAX_POWER = 100

_Value: TypeAlias = Number | fmpq_poly  # the latter only inside CRootOf

_IGNORED = re.compile(r"\\left|\\right|\\[,;! ]|\$|\b(?:math|np|numpy|sp|sympy)\.")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\\?[A-Za-z_]+|\*\*|\S")
_SPELLINGS = {
    **dict.fromkeys(["−", "–"], "-"),
    **dict.fromkeys(["×", "·", "⋅", r"\cdot", r"\times"], "*"),
    **dict.fromkeys([r"\dfrac", r"\tfrac"], r"\frac"),
    "**": "^",
    "⁄": "/",
    "÷": "/",
    "rootof": "crootof",
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ROOTS = {"√": 2, "sqrt": 2, r"\sqrt": 2, "∛": 3, "cbrt": 3, "∜": 4}
_HINT = re.compile(r"(?i)[√∛∜^]|\*\*|sqrt|cbrt|root(of)?\(|frac\{|rational\(|goldenratio")


def as_exact(raw: Any) -> Number:
    """Whatever `as_number` takes, one of our own numbers, an expression, or a SymPy number."""
    if isinstance(raw, Algebraic):
        return raw
    try:
        return as_number(raw)
    except ValueError:
        if not (is_sympy(raw) or (isinstance(raw, str) and looks_algebraic(raw))):
            raise
    return read_radical(str(raw))


def is_sympy(raw: object) -> bool:
    """Without loading SymPy. Such a number is read from the text that it prints as."""
    return type(raw).__module__.startswith("sympy.")


def looks_algebraic(text: str) -> bool:
    """Whether it has a root, a power or the like, and so may be meant as such a number."""
    return bool(_HINT.search(text))


@lru_cache(maxsize=1024)
def read_radical(text: str) -> Number:
    r"""The exact number; ValueError says why there is none.

    >>> for text in ("(9 + sqrt(17))/8", r"\frac{3\sqrt{8}}{4}", "CRootOf(x**2 - 5, 0)", "8^(2/3)"):
    ...     print(read_radical(text))
    (9 + √17)/8
    3√2/2
    -√5
    4
    """
    try:
        if len(text) > MAX_LENGTH:
            raise TooLarge(f"it has more than {MAX_LENGTH:,} characters, which is the size cap")
        return _Parser(text).whole()
    except TooLarge as error:
        raise TooLarge(f"{quote(text)} is too large: {error}") from None
    except ValueError as error:
        raise ValueError(f"{quote(text)} is not a number: {error}") from None


class _Parser:
    """Recursive descent, with a method for each line of the grammar."""

    def __init__(self, text: str) -> None:
        tokens = map(str.lower, _TOKEN.findall(_IGNORED.sub(" ", text)))
        self.ahead = ["", *reversed([_SPELLINGS.get(token, token) for token in tokens])]
        self.depth = 0
        self.variable: str | None = None  # "" within a polynomial that has not named it yet

    def take(self, *tokens: str) -> str | None:
        return self.ahead.pop() if self.ahead[-1] in tokens else None

    def expected(self, wanted: str) -> NoReturn:
        found = f"found {quote(self.ahead[-1])}" if self.ahead[-1] else "the text ends"
        raise ValueError(f"expected {wanted}, but {found}")

    def require(self, token: str) -> None:
        if not self.take(token):
            self.expected(repr(token))

    def nested(self, level: Callable[[], _Value]) -> _Value:
        if self.depth == MAX_NESTING:
            raise TooLarge(f"it is nested more than {MAX_NESTING} deep, which is the size cap")
        self.depth += 1
        value = level()
        self.depth -= 1
        return value

    def whole(self) -> Number:
        value = self.sum()
        if self.ahead[-1]:
            self.expected("an operator")
        return _number(value)

    def sum(self) -> _Value:
        value = self.product()
        while sign := self.take("+", "-"):
            value = _combined(add if sign == "+" else sub, value, self.product())
        return value

    def product(self) -> _Value:
        value, sign = self.signed(), None
        while True:
            if self.ahead[-1] in (*_CLOSING, *_ROOTS) or self.ahead[-1].lstrip("\\").isalpha():
                if sign == "/":
                    raise ValueError("a/b√c has two readings; add brackets or a *")
                value = _combined(mul, value, self.power())
            elif sign := self.take("*", "/"):
                value = _combined(mul if sign == "*" else truediv, value, self.signed())
            else:
                return value

    def signed(self) -> _Value:
        if sign := self.take("+", "-"):
            return _combined(add if sign == "+" else sub, Fraction(0), self.nested(self.signed))
        return self.power()

    def power(self) -> _Value:
        base = self.atom()
        return _raised(base, _rational(self.nested(self.signed))) if self.take("^") else base

    def atom(self) -> _Value:
        if opening := self.take(*_CLOSING):
            value = self.nested(self.sum)
            self.require(_CLOSING[opening])
            return value
        if root := self.take(*_ROOTS):
            has_index = root == r"\sqrt" and self.ahead[-1] == "["
            index = _whole(self.atom(), 1) if has_index else _ROOTS[root]
            return adjoining.nth_root(_number(self.nested(self.atom)), index)
        if self.take(r"\frac"):
            return _combined(truediv, self.nested(self.atom), self.nested(self.atom))
        if self.take("goldenratio"):
            return read_radical("(1 + √5)/2")
        if name := self.take("rational", "root", "crootof"):
            return self.function(name)
        token = self.ahead[-1]
        if re.match(r"\.?[0-9]", token):
            return parse(self.ahead.pop())
        if token.isidentifier() and self.variable in ("", token):
            self.variable = self.ahead.pop()
            return fmpq_poly([0, 1])
        return self.expected("a number or a root")

    def function(self, name: str) -> _Value:
        """One with two arguments."""
        self.require("(")
        outer, self.variable = self.variable, "" if name == "crootof" else self.variable
        first = self.nested(self.sum)
        self.variable = outer
        self.require(",")
        second = self.nested(self.sum)
        self.require(")")
        if name == "rational":
            return _combined(truediv, first, second)
        if name == "root":
            return _raised(first, Fraction(1, _whole(second, 1)))
        roots, index = adjoining.real_roots(_polynomial(first)), _whole(second, 0)
        if index >= len(roots):
            raise ValueError(f"the polynomial has no real root of index {index}")
        return roots[index]


def _combined(operation: Callable[[Any, Any], Any], x: _Value, y: _Value) -> _Value:
    tick()
    if operation is truediv:
        if not _number(y):
            raise ValueError("it divides by 0")
        operation, y = mul, public(1 / _number(y))
    if isinstance(x, fmpq_poly) or isinstance(y, fmpq_poly):
        x, y = _polynomial(x), _polynomial(y)
    else:
        x, y = in_one_field([x, y])
    value: _Value = operation(x, y)
    poly = value.poly if isinstance(value, Algebraic) else _polynomial(value)
    adjoining.require_small(poly.degree(), adjoining.height(poly))
    return value


def _raised(base: _Value, exponent: Fraction) -> _Value:
    if abs(exponent.numerator) > MAX_POWER:
        raise TooLarge(f"it has a power above {MAX_POWER}, which is the size cap")
    if exponent.denominator > 1:
        if _number(base) < 0:  # SymPy and Python would mean a complex root
            raise ValueError("a fractional power of a negative number is not real")
        base = adjoining.nth_root(_number(base), exponent.denominator)
    value: _Value = Fraction(1)
    for _ in range(abs(exponent.numerator)):
        value = _combined(mul, value, base)
    return value if exponent >= 0 else _combined(truediv, Fraction(1), value)


def _number(value: _Value) -> Number:
    if isinstance(value, fmpq_poly):
        raise ValueError("the variable of a polynomial may only be added and multiplied")
    return public(value)


def _rational(value: _Value) -> Fraction:
    if not isinstance(value, Fraction):
        raise ValueError("exponents, indices and a polynomial's coefficients must be rational")
    return value


def _whole(value: _Value, least: int) -> int:
    if (number := _rational(value)).denominator != 1 or number < least:
        raise ValueError(f"the index of a root must be a whole number, and at least {least}")
    return int(number)


def _polynomial(value: _Value) -> fmpq_poly:
    return value if isinstance(value, fmpq_poly) else univariate([_rational(value)])


def in_one_field(numbers: Sequence[Number]) -> Sequence[Number]:
    """The same numbers. Those of an isolated root stay as they are."""
    fields = {x.domain: None for x in numbers if isinstance(x, FieldNumber)}
    if len(fields) < 2:
        return numbers
    images = adjoining.common_field(fields)
    return [adjoining.rewritten(x, images) for x in numbers]
