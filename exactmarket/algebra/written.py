"""Polynomials as people write them, with names for the variables."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NoReturn

from exactmarket.algebra.polynomial import Monomial, Poly, graded
from exactmarket.algebra.rationals import Rational, parse, spell

MAX_LENGTH = 200  # characters of a linear expression

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|\w+|\S")


def written(poly: Poly, names: Sequence[str]) -> str:
    """By rising degree if the lowest term is positive, else by falling; a positive term first.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> written(3 * x * y**2 - x / 2 - 1, ["t", "p"]), written(1 - x, ["e"])
    ('3*t*p^2 - t/2 - 1', '1 - e')
    """
    monomials = sorted(poly.terms, key=graded)
    if monomials and poly[monomials[0]] < 0:
        monomials.reverse()
    first = next((monomial for monomial in monomials if poly[monomial] > 0), None)
    text = ""
    for monomial in sorted(monomials, key=lambda monomial: monomial != first):
        size = max(poly[monomial], -poly[monomial])
        factors = [] if monomial and size.numerator == 1 else [spell(size.numerator)]
        factors += [names[v] + f"^{k}" * (k > 1) for v, k in Counter(monomial).items()]
        term = "*".join(factors) + f"/{spell(size.denominator)}" * (size.denominator > 1)
        text += f" {'+' if poly[monomial] > 0 else '-'} {term}"
    return text.removeprefix(" + ") if first is not None else f"-{text[3:]}" if text else "0"


def sum_of_terms(
    poly: Poly,
    monomials: Iterable[Monomial],
    names: Sequence[str],
    *,
    times: str = "·",
    minus: str = "−",
    power: str = "^{}",
    number: Callable[[Rational], str] = spell,
) -> str:
    """These of its terms, in this order. The keywords give the notation.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> poly = 3 - x * y * y / 2 + x
    >>> sum_of_terms(poly, by_falling_degree(poly), ["u", "p"])
    '−1/2·u·p^2 + u + 3'
    """
    text = ""
    for monomial in monomials:
        size, is_negative = max(poly[monomial], -poly[monomial]), poly[monomial] < 0
        factors = [] if size == 1 and monomial else [number(size)]
        factors += [names[v] + power.format(k) * (k > 1) for v, k in Counter(monomial).items()]
        sign = f" {minus if is_negative else '+'} " if text else minus * is_negative
        text += sign + times.join(factors)
    return text or "0"


def by_falling_degree(poly: Poly) -> list[Monomial]:
    return sorted(poly.terms, key=lambda monomial: (-len(monomial), monomial))


def words_in(text: str) -> list[str]:
    """What might be the names of variables. The e of 1e3 is none."""
    return [token for token in _TOKEN.findall(text[: MAX_LENGTH + 1]) if token.isidentifier()]


def read_linear(text: str, names: Sequence[str]) -> Poly:
    """Numbers and names, joined by + - * / and brackets. ValueError says what is wrong.

    >>> written(read_linear("3*(1 - t)/2 + 0.5", ["t"]), ["t"])
    '2 - 3*t/2'
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"it has more than {MAX_LENGTH} characters, which is the size cap")
    ahead = ["", *reversed(_TOKEN.findall(re.sub("[−–]", "-", text)))]

    def expected(what: str) -> NoReturn:
        found = f"found {ahead[-1]!r}" if ahead[-1] else "the text ends"
        raise ValueError(f"expected {what}, but {found}")

    def whole_sum() -> Poly:
        value = product()
        while ahead[-1] in ("+", "-"):
            value = value + product() if ahead.pop() == "+" else value - product()
        return value

    def product() -> Poly:
        value = factor()
        while ahead[-1] in ("*", "/"):
            divides, other = ahead.pop() == "/", factor()
            if other.degree() and (divides or value.degree()):
                raise ValueError("it is not linear in the parameters")
            if divides and not other:
                raise ValueError("it divides by zero")
            value = value / other[()] if divides else value * other
        return value

    def factor() -> Poly:
        if ahead[-1] in ("+", "-"):
            return factor() if ahead.pop() == "+" else -factor()
        if ahead[-1] in names:
            return Poly.variable(names.index(ahead.pop()))
        if re.match(r"\.?[0-9]", ahead[-1]):
            return Poly.constant(parse(ahead.pop()))
        if ahead[-1] != "(":
            expected(f"a number or a parameter ({', '.join(names)})")
        ahead.pop()
        value = whole_sum()
        if ahead[-1] != ")":
            expected("')'")
        ahead.pop()
        return value

    if "^" in text or "**" in text:
        raise ValueError("it is not linear in the parameters")
    value = whole_sum()
    if ahead[-1]:
        expected("one of + - * /")
    return value
