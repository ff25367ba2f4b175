"""The text of a claim, read into a tree. It is parsed, and never run.

docs/specifications/claims.md has the grammar. An error shows the place.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, NoReturn, TypeAlias

from exactmarket.algebra.rationals import parse
from exactmarket.errors import InputError
from exactmarket.market.family import Family, sample_of
from exactmarket.market.model import Market
from exactmarket.wording import quote

MAX_LENGTH = 1_000_000  # characters
MAX_NESTING = 30
MAX_POWER = 100

COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
CONNECTIVES = ("and", "or", "not", "implies")
# What each quantity is of.
QUANTITIES = {"price": ("item",), "share": ("agent", "item"), "utility": ("agent",), "welfare": ()}
PARAMETER = "parameter"  # the kind of quantity that a family's parameter is

_SPELLINGS = {"=": "==", "≤": "<=", "≥": ">=", "≠": "!=", "**": "^", "−": "-"}
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.]))
      | (?P<word>\w+)
      | (?P<quoted>"(?:[^"\\]|\\.)*"|'[^']*')
      | (?P<sign>[<>=!]=|\*\*|\S)""",
    re.VERBOSE,
)
_SHOWN = 30  # characters on each side of an error


@dataclass(frozen=True)
class Quantity:
    """Such as share(A1, I2). The `names` are the market's."""

    kind: str
    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.kind == PARAMETER:
            return self.names[0]
        return f"{self.kind}({', '.join(map(spelt, self.names))})" if self.names else self.kind


@dataclass(frozen=True)
class Operation:
    """An operator and its operands.

    "+", "*", "and" and "or" take any number, so that `true` is "and" of none and `false` is "or"
    of none. "-", "/" and "not" take one: they are the negative, the reciprocal and the negation.
    "^", "implies" and the comparisons take two.
    """

    operator: str
    operands: tuple[Tree, ...]


Tree: TypeAlias = Fraction | Quantity | Operation


def read_claim(text: str, market: Market | Family) -> Tree:
    """A statement that is true or false of each equilibrium. Raises InputError otherwise."""
    return _Parser(text, market, "claim").whole(is_statement=True)


def read_expression(text: str, market: Market | Family) -> Tree:
    """A number that each equilibrium has, such as one side of a comparison."""
    return _Parser(text, market, "expression").whole(is_statement=False)


def spelt(name: str) -> str:
    """A name as a claim has it.

    >>> print(spelt("I1"), spelt("outside option"))
    I1 "outside option"
    """
    return name if re.fullmatch(r"\w+", name) else json.dumps(name, ensure_ascii=False)


def quantities(tree: Tree) -> Iterator[Quantity]:
    if isinstance(tree, Quantity):
        yield tree
    elif isinstance(tree, Operation):
        for operand in tree.operands:
            yield from quantities(operand)


def _is_statement(tree: Tree) -> bool:
    return isinstance(tree, Operation) and tree.operator in (*COMPARISONS, *CONNECTIVES)


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


class _Parser:
    """Recursive descent, with a method for each level of the grammar from the loosest down."""

    def __init__(self, text: str, market: Market | Family, what: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"{what}: more than {MAX_LENGTH:,} characters, which is the size cap")
        self.text, self.what, self.depth = text, what, 0
        self.market = sample_of(market)
        self.parameters = market.names if isinstance(market, Family) else ()
        found = _TOKEN.finditer(text)
        tokens = [_Token(str(m.lastgroup), _SPELLINGS.get(m[0], m[0]), m.start()) for m in found]
        self.ahead = [_Token("end", "", len(text.rstrip())), *reversed(tokens)]

    def fail(self, token: _Token, cause: str) -> NoReturn:
        before, after = self.text[: token.place][-_SHOWN:], self.text[token.place :][:_SHOWN]
        place = f"{self.what}, at character {token.place + 1} of {before + '▶' + after!r}"
        raise InputError(f"{place}: {cause}")

    def expected(self, wanted: str) -> NoReturn:
        token = self.ahead[-1]
        found = "the text ends" if token.kind == "end" else f"found {quote(token.text)}"
        self.fail(token, f"expected {wanted}, but {found}")

    def take(self, *texts: str) -> str | None:
        return self.ahead.pop().text if self.ahead[-1].text in texts else None

    def require(self, text: str) -> None:
        if not self.take(text):
            self.expected(repr(text))

    def whole(self, is_statement: bool) -> Tree:
        start, tree = self.ahead[-1], self.implication()
        if self.ahead[-1].kind != "end":
            self.expected("an operator such as *, <= or and")
        return self.checked(start, tree, is_statement)

    def checked(self, start: _Token, tree: Tree, is_statement: bool) -> Tree:
        if is_statement and not _is_statement(tree):
            self.fail(start, "this is a number, and a statement is due; compare it with another")
        if not is_statement and _is_statement(tree):
            self.fail(start, "this is a statement, and a number is due")
        return tree

    def nested(self, level: Callable[[], Tree], is_statement: bool | None = None) -> Tree:
        start = self.ahead[-1]
        if self.depth == MAX_NESTING:
            self.fail(start, f"this is nested more than {MAX_NESTING} deep, which is the size cap")
        self.depth += 1
        tree = level()
        self.depth -= 1
        return tree if is_statement is None else self.checked(start, tree, is_statement)

    def series(
        self, level: Callable[[], Tree], operators: Sequence[str], of_statements: bool
    ) -> list[tuple[str, _Token, Tree]]:
        """Operands between operators, each with the operator before it and its first token."""
        found = [(operators[0], self.ahead[-1], level())]
        while operator := self.take(*operators):
            found.append((operator, self.ahead[-1], level()))
        for _, start, tree in found if len(found) > 1 else ():
            self.checked(start, tree, of_statements)
        return found

    def implication(self) -> Tree:
        start, premise = self.ahead[-1], self.disjunction()
        if not self.take("implies"):
            return premise
        premise = self.checked(start, premise, is_statement=True)
        return Operation("implies", (premise, self.nested(self.implication, is_statement=True)))

    def disjunction(self) -> Tree:
        return _joined("or", [tree for *_, tree in self.series(self.conjunction, ["or"], True)])

    def conjunction(self) -> Tree:
        return _joined("and", [tree for *_, tree in self.series(self.negation, ["and"], True)])

    def negation(self) -> Tree:
        if self.take("not"):
            return Operation("not", (self.nested(self.negation, is_statement=True),))
        sides = self.series(self.sum, COMPARISONS, False)
        links = [Operation(sign, (a, b)) for (_, _, a), (sign, _, b) in pairwise(sides)]
        return _joined("and", links) if links else sides[0][2]

    def sum(self) -> Tree:
        terms = self.series(self.product, ["+", "-"], False)
        return _joined("+", [t if sign == "+" else Operation("-", (t,)) for sign, _, t in terms])

    def product(self) -> Tree:
        factors = self.series(self.signed, ["*", "/"], False)
        for sign, start, factor in factors:
            if sign == "/" and factor == 0:
                self.fail(start, "this divides by 0")
        return _joined("*", [f if sign == "*" else Operation("/", (f,)) for sign, _, f in factors])

    def signed(self) -> Tree:
        if sign := self.take("-", "+"):
            operand = self.nested(self.signed, is_statement=False)
            return Operation("-", (operand,)) if sign == "-" else operand
        start, base = self.ahead[-1], self.atom()
        if not self.take("^"):
            return base
        power = self.ahead[-1].text
        if not re.fullmatch("[0-9]{1,3}", power) or int(power) > MAX_POWER:
            self.expected(f"a whole power from 0 to {MAX_POWER}")
        self.ahead.pop()
        return Operation("^", (self.checked(start, base, False), Fraction(power)))

    def atom(self) -> Tree:
        if self.take("("):
            inner = self.nested(self.implication)
            self.require(")")
            return inner
        if truth := self.take("true", "false"):
            return Operation("and" if truth == "true" else "or", ())
        token = self.ahead[-1]
        if token.kind == "number":
            try:
                return parse(self.ahead.pop().text)
            except ValueError as error:
                self.fail(token, str(error))
        if kind := self.take(*QUANTITIES):
            return self.quantity(kind)
        if name := self.take(*self.parameters):
            return Quantity(PARAMETER, (name,))
        if token.kind != "word" or token.text in CONNECTIVES:
            self.expected("a number or a quantity")
        known = "price(ITEM), share(AGENT, ITEM), utility(AGENT) and welfare"
        known += f", and the parameters are {', '.join(self.parameters)}" if self.parameters else ""
        hint = (
            _suggestion(token.text, [*QUANTITIES, *self.parameters])
            or f"; the quantities are {known}"
        )
        return self.fail(token, f"{quote(token.text)} is neither a number nor a quantity{hint}")

    def quantity(self, kind: str) -> Quantity:
        names: list[str] = []
        for role in QUANTITIES[kind]:
            self.require("," if names else "(")
            token = self.ahead[-1]
            names.append(self.name(role))
            if kind == "price" and not self.market.capacities[self.market.items.index(names[0])]:
                self.fail(token, "this item has capacity 0, so its price means nothing")
        if names:
            self.require(")")
        return Quantity(kind, tuple(names))

    def name(self, role: str) -> str:
        if self.ahead[-1].kind in ("sign", "end"):
            self.expected(f"the name of an {role}")
        token = self.ahead.pop()
        name = token.text[1:-1] if token.kind == "quoted" else token.text
        if token.text.startswith('"'):
            try:
                name = json.loads(token.text)
            except ValueError:
                self.fail(token, "a name in double quotes is spelt as in JSON, and this is not")
        known = self.market.agents if role == "agent" else self.market.items
        if name not in known:
            self.fail(token, f"the market has no {role} {quote(name)}{_suggestion(name, known)}")
        return name


def _joined(operator: str, operands: Sequence[Tree]) -> Tree:
    return operands[0] if len(operands) == 1 else Operation(operator, tuple(operands))


def _suggestion(word: str, known: Sequence[str]) -> str:
    starts = [name for name in known if name.lower().startswith(word.lower())]
    close = starts or get_close_matches(word[:100], known)
    return f"; did you mean {spelt(close[0])}?" if close else ""
