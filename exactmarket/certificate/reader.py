"""An untrusted JSON document as a claim.

A document of the wrong shape raises InputError. One that has the right shape, but whose numbers
are not what it says they are, is Rejected by the rules `field`, `box` and `decimal`.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from gmpy2 import mpq

from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import Domain, Number
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import height, parse
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.system import System
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.rules import within
from exactmarket.errors import InputError, Rejected
from exactmarket.market.model import Market

FORMAT, WEAK_FORMAT = "exactmarket/1", "exactmarket/1-weak"
MAX_DIGITS = 10_000
MAX_DEGREE = 1000
MAX_FIELD_SIZE = 10**9  # degree² × the bits of a coefficient, which bounds the work of factoring
MAX_UNKNOWNS = 1000


@dataclass(frozen=True)
class Node:
    """A part of the document that knows its place in it."""

    value: Any
    place: str

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place or 'certificate'}: {cause}")

    def mapping(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            self.fail("expected an object")
        return self.value

    def __getitem__(self, name: str) -> Node:
        if name not in self.mapping():
            self.fail(f"the field {name!r} is missing")
        return Node(self.value[name], f"{self.place}.{name}".lstrip("."))

    def fields(self, *names: str) -> list[Node]:
        """These fields. Any other might make a claim that nothing checks, so it is refused."""
        found = [self[name] for name in names]
        for name in self.value:
            if name not in names:
                self.fail(f"unexpected field {name!r}")
        return found

    def entries(self, count: int | None = None) -> list[Node]:
        if not isinstance(self.value, list):
            self.fail("expected a list")
        if count is not None and len(self.value) != count:
            self.fail(f"expected {count} entries, found {len(self.value)}")
        return [Node(entry, f"{self.place}[{k}]") for k, entry in enumerate(self.value)]

    def index(self, below: int) -> int:
        if type(self.value) is not int or not 0 <= self.value < below:
            self.fail(f"expected a whole number from 0 to {below - 1}")
        return self.value

    def rational(self) -> Fraction:
        if not isinstance(self.value, str):
            self.fail('expected a number in a string, such as "1/3"')
        try:
            return parse(self.value)
        except ValueError as error:
            self.fail(str(error))

    def rationals(self, count: int | None = None) -> list[Fraction]:
        return [entry.rational() for entry in self.entries(count)]

    def coefficients(self) -> list[Fraction]:
        if len(self.entries()) > MAX_DEGREE + 1:
            self.fail(f"the degree is above {MAX_DEGREE}")
        return self.rationals()

    def poly(self, variables: int) -> Poly:
        terms = []
        for term in self.entries():
            if not 1 <= len(parts := term.entries()) <= MAX_DEGREE + 1:
                term.fail(f"expected a coefficient and at most {MAX_DEGREE} variables")
            monomial = sorted(part.index(variables) for part in parts[1:])
            terms.append((tuple(monomial), mpq(parts[0].rational())))
        return Poly.collect(terms)


def read(document: Any) -> Certificate:
    """The claim that the document makes. Its equilibrium rules are not yet checked."""
    root = Node(document, "")
    if root["format"].value not in (FORMAT, WEAK_FORMAT):
        root["format"].fail(f"this release reads {FORMAT!r}, not {root['format'].value!r:.40}")
    root.fields(
        "format", "market", "digits", "numbers", "prices", "allocation", "utilities", "witness"
    )
    market = _market(root["market"])
    agents, items = market.agents, market.items
    digits = root["digits"].index(MAX_DIGITS + 1)
    unit = mpq(1, 10**digits)
    domain = _domain(root["numbers"])

    def number(node: Node, agent: str | None = None, item: str | None = None) -> Number:
        exact = _exact(node, domain)
        shown = mpq(node["decimal"].rational())
        if shown % unit or not within(exact, shown - unit / 2, shown + unit / 2, digits):
            raise Rejected("decimal", f"{node.place} is not rounded correctly", agent, item)
        return exact

    def by_agent(node: Node) -> tuple[Number, ...]:
        return tuple(map(number, node.entries(len(agents)), agents))

    shares: dict[tuple[int, int], Number] = {}
    for entry in root["allocation"].entries():
        agent, item, share = entry.fields("agent", "item", "share")
        i, j = agent.index(len(agents)), item.index(len(items))
        if (i, j) in shares:
            entry.fail(f"a second share of item {j} for agent {i}")
        shares[i, j] = number(share, agents[i], items[j])
    nothing = Fraction(0)
    prices = root["prices"].entries(len(items))
    return Certificate(
        market=market,
        prices=tuple(number(node, item=item) for node, item in zip(prices, items, strict=True)),
        allocation=tuple(
            tuple(shares.get((i, j), nothing) for j in range(len(items)))
            for i in range(len(agents))
        ),
        utilities=by_agent(root["utilities"]),
        witnesses=tuple(map(Witness, *map(by_agent, root["witness"].fields("lambda", "t")))),
        cheapest=root["format"].value == FORMAT,
    )


def _market(node: Node) -> Market:
    fields = node.mapping()
    try:
        return Market.from_dict(fields)
    except InputError as error:
        node.fail(str(error))


def _domain(node: Node) -> Domain | None:
    form = node["form"].value
    if form == "rational":
        node.fields("form")
        return None
    if form == "number-field":
        _, polynomial, interval = node.fields("form", "polynomial", "interval")
        coefficients, (low, high) = polynomial.coefficients(), interval.rationals(2)
        if len(coefficients) ** 2 * max(map(height, coefficients), default=0) > MAX_FIELD_SIZE:
            polynomial.fail(f"degree² × bits is beyond the limit of {MAX_FIELD_SIZE:,}")
        try:
            return NumberField.checked(coefficients, low, high)
        except ValueError as error:
            raise Rejected("field", str(error)) from None
    if form != "isolated-root":
        node["form"].fail('expected "rational", "number-field" or "isolated-root"')
    _, sides, quotients, equations = node.fields("form", "box", "quotients", "equations")
    if len(sides.entries()) > MAX_UNKNOWNS:
        sides.fail(f"beyond the limit of {MAX_UNKNOWNS} unknowns")
    box = [(low, high) for low, high in (side.rationals(2) for side in sides.entries())]
    pairs = [[part.poly(len(box)) for part in pair.entries(2)] for pair in quotients.entries()]
    polys = [equation.poly(len(box) + len(pairs)) for equation in equations.entries()]
    try:
        return RootBox(System(len(box), tuple((n, d) for n, d in pairs), tuple(polys)), box)
    except ValueError as error:
        raise Rejected("box", str(error)) from None


def _exact(node: Node, domain: Domain | None) -> Number:
    if isinstance(domain, NumberField) and "coefficients" in node.mapping():
        return domain.number(univariate(node.fields("decimal", "coefficients")[1].coefficients()))
    if isinstance(domain, RootBox) and "terms" in node.mapping():
        variables = domain.system.unknowns + len(domain.system.quotients)
        return domain.number(node.fields("decimal", "terms")[1].poly(variables))
    return node.fields("decimal", "rational")[1].rational()
