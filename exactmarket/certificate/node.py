"""A part of an untrusted JSON document, which is read only as what it is meant to be."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from gmpy2 import mpq

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import parse
from exactmarket.errors import InputError

MAX_DEGREE = 1000


@dataclass(slots=True)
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
        if len(self.value) > len(found):
            self.fail(f"unexpected field {next(key for key in self.value if key not in names)!r}")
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
