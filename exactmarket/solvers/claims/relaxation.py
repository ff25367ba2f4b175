"""Problem: refute facts by a linear program in their products.

This is the reformulation-linearisation technique of Sherali and Adams. The variables lie on
*sides*, such as shares and prices. Each fact of one side is multiplied by each of another, and each
monomial is then read as a variable of its own. The program maximises the *margin*, which is the
least value of a strict row. If no margin is positive, the duals are the weights of a sum that is
absurd (Motzkin's theorem). HiGHS only says which rows take part: their weights are found exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import lcm, prod
from typing import Any, NamedTuple

from gmpy2 import gcd, mpq

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.kernel import kernel_point
from exactmarket.algebra.lp.growing import GrowingProgram, Row
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.solvers.claims.proofs import Multiple, Product, Refutation, Sum, negated

TOLERANCE = 1e-7  # HiGHS's own: a smaller margin or violation may be none
_MARGIN = 0  # its column
_MOST_DEGREE = 2  # of a fact that gets multiplied
_NEGLIGIBLE = (1e-9, 1e-13)  # a dual this far below the greatest is taken for 0; tried in turn


class _Scaled(NamedTuple):
    """A polynomial in floats: `scale` times it, in scaled variables, has coefficients up to 1."""

    terms: Sequence[tuple[Monomial, float]]
    scale: Rational


class _Origin(NamedTuple):
    """A row is the product of these facts, times a monomial if the first is an equation."""

    facts: tuple[Fact, ...]
    monomial: Poly | None = None

    @property
    def factors(self) -> list[Poly]:
        return [fact.poly for fact in self.facts] + ([self.monomial] if self.monomial else [])


class _Stage(NamedTuple):
    """A program that was solved, to which the search may return."""

    given: list[Fact]
    facts: int  # how many of them have rows
    state: tuple[int, Any]


@dataclass(frozen=True)
class Guess:
    """A solution of the relaxation. It guides the search, and proves nothing."""

    relaxation: Relaxation
    columns: Sequence[float]

    def value(self, poly: Poly) -> float:
        """In units in which the polynomial's greatest coefficient is 1."""
        return self._of(self.relaxation.scaled(poly).terms)

    def unscaled(self, poly: Poly) -> Rational:
        return mpq(self.value(poly)) / self.relaxation.scaled(poly).scale

    def product_error(self, first: Poly, second: Poly) -> float:
        """How far the relaxation's value of a product is from the product of its values."""
        named = self._of(self.relaxation.product_terms([first, second]))
        return abs(named - self.value(first) * self.value(second))

    def _of(self, terms: Iterable[tuple[Monomial, float]]) -> float:
        column, values = self.relaxation.column, self.columns
        return sum(
            c * (values[column[m]] if m in column else prod(values[column[(v,)]] for v in m))
            for m, c in terms
        )


class Relaxation:
    """The linear program of the facts that are assumed at a node of the search.

    `expected` has the facts that may come, which fix the columns. `sides` has the pairs of sets of
    variables whose facts are multiplied, and `sizes` the usual size of any variable that is not 1.
    """

    def __init__(
        self,
        expected: Iterable[Fact],
        sides: Sequence[tuple[frozenset[int], frozenset[int]]],
        sizes: Mapping[int, Rational],
    ) -> None:
        polys = list(dict.fromkeys(fact.poly for fact in expected))
        self._sizes = sizes
        self._scaled: dict[Poly, _Scaled] = {}
        self._pairs = [*sides, *((second, first) for first, second in sides if first != second)]
        self._monomials: dict[frozenset[int], list[Poly]] = {}
        for side, _ in self._pairs:
            found = {m for poly in polys if _lies_on(poly, side) for m in poly.terms if m}
            self._monomials[side] = [Poly({m: ONE}) for m in sorted(found | {(v,) for v in side})]
        monomials: set[Monomial] = {(v,) for poly in polys for v in poly.variables()}
        monomials.update(m for poly in polys if poly.degree() <= 3 for m in poly.terms if m)
        for side, other in self._pairs:
            for first in self._monomials[side]:
                monomials.update(first.terms, *((first * m).terms for m in self._monomials[other]))
        self.column = {m: k for k, m in enumerate(sorted(monomials), _MARGIN + 1)}
        self._program = GrowingProgram(len(self.column) + 1)
        self._origins: list[_Origin] = []
        self._facts: dict[Fact, None] = {}  # those that have rows
        self._stages = [_Stage([], 0, self._program.state())]

    def sees(self, poly: Poly) -> bool:
        """Whether a fact about this polynomial is a row."""
        return all(m in self.column for m in poly.terms if m)

    def solve(self, facts: Sequence[Fact]) -> Refutation | Guess | None:
        """None if floating point finds neither. It is quick if an earlier list starts this one."""
        while list(facts[: len(self._stages[-1].given)]) != self._stages[-1].given:
            self._stages.pop()
        last = self._stages[-1]
        self._program.restore(last.state)
        del self._origins[last.state[0] :]
        while len(self._facts) > last.facts:
            self._facts.popitem()
        self._assume(facts[len(last.given) :])
        answer = self._program.solve()
        self._stages.append(_Stage(list(facts), len(self._facts), self._program.state()))
        if not answer.point or answer.point[_MARGIN] < TOLERANCE:
            for negligible in _NEGLIGIBLE:
                if absurd := self._exact_sum(answer.weights, negligible):
                    return absurd.absurd()
        return Guess(self, answer.point) if answer.point else None

    def _assume(self, facts: Iterable[Fact]) -> None:
        origins: list[_Origin] = []
        for fact in sorted(facts, key=lambda fact: fact.relation != "=="):
            if fact not in self._facts and self.sees(fact.poly) and not self._is_weaker(fact):
                self._facts[fact] = None
                origins += dict.fromkeys(self._rows_of(fact))
        self._origins += origins
        self._program.add([self._row(origin) for origin in origins])

    def _is_weaker(self, fact: Fact) -> bool:
        """Whether it is an inequality that another fact makes idle."""
        poly, known = fact.poly, self._facts
        stronger = Fact(poly, ">"), Fact(poly, "=="), Fact(negated(poly), "==")
        return fact.relation == ">=" and any(other in known for other in stronger)

    def _rows_of(self, fact: Fact) -> Iterator[_Origin]:
        yield _Origin((fact,))
        only_sharpens = fact.relation == ">" and Fact(fact.poly, ">=") in self._facts
        for side, other in self._pairs:
            if not _lies_on(fact.poly, side):
                continue
            if fact.relation == "==":
                yield from (_Origin((fact,), monomial) for monomial in self._monomials[other])
                continue
            for known in self._facts:
                is_new = known.relation == ">" or (known.relation == ">=" and not only_sharpens)
                if is_new and _lies_on(known.poly, other) and not self._is_weaker(known):
                    yield _Origin((fact, known))

    def scaled(self, poly: Poly) -> _Scaled:
        if poly not in self._scaled:
            sized = {m: c * prod(self._sizes.get(v, ONE) for v in m) for m, c in poly.terms.items()}
            scale = 1 / max((abs(mpq(c)) for c in sized.values()), default=ONE)
            self._scaled[poly] = _Scaled([(m, float(c * scale)) for m, c in sized.items()], scale)
        return self._scaled[poly]

    def product_terms(self, factors: Sequence[Poly]) -> Sequence[tuple[Monomial, float]]:
        """Of one or two scaled polynomials. A monomial may come more than once."""
        if len(factors) == 1:
            return self.scaled(factors[0]).terms
        first, second = (self.scaled(factor).terms for factor in factors)
        return [(tuple(sorted(m + n)), c * d) for m, c in first for n, d in second]

    def _row(self, origin: _Origin) -> Row:
        entries: dict[int, float] = defaultdict(float)
        constant = 0.0
        for monomial, c in self.product_terms(origin.factors):
            if not monomial:
                constant += c
            elif monomial in self.column:
                entries[self.column[monomial]] += c
            else:
                return Row({}, 0.0, False)  # a product that was not expected is left out
        if all(fact.relation == ">" for fact in origin.facts):
            entries[_MARGIN] = -1.0
        return Row(entries, constant, origin.facts[0].relation == "==")

    def _exact_sum(self, duals: Sequence[float], negligible: float) -> Sum | None:
        """An absurd sum of the rows that have a dual, if exact weights near those give one."""
        least = negligible * max(map(abs, duals), default=0.0)
        guess: dict[int, Rational] = {}
        by_monomial: dict[Monomial, dict[int, Rational]] = defaultdict(dict)
        for k, dual in enumerate(duals):
            if abs(dual) > least and (dual > 0 or self._origins[k].facts[0].relation == "=="):
                first, *others = factors = self._origins[k].factors
                guess[k] = prod((self.scaled(factor).scale for factor in factors), start=mpq(dual))
                for monomial, c in prod(others, start=first).terms.items():
                    by_monomial[monomial][k] = c
        constants = by_monomial.pop((), {})
        weights = _whole(kernel_point(by_monomial.values(), guess))
        products: list[Product] = []
        multipliers: dict[Fact, Poly] = defaultdict(lambda: Poly({}))
        for k, weight in sorted(weights.items()):
            facts, by = self._origins[k]
            if facts[0].relation == "==":
                multipliers[facts[0]] += (by or Poly.constant(1)) * weight
            else:
                products.append((weight, facts))
        if rest := sum(c * weights.get(k, 0) for k, c in constants.items()):
            products.append((-mpq(rest), ()))
        is_strict = any(all(f.relation == ">" for f in factors) for _, factors in products)
        if not is_strict or any(weight < 0 for weight, _ in products):
            return None
        multiples: list[Multiple] = list(multipliers.items())
        return Sum(tuple(products), tuple(multiples))


def _lies_on(poly: Poly, side: frozenset[int]) -> bool:
    return all(len(m) <= _MOST_DEGREE and side.issuperset(m) for m in poly.terms)


def _whole(weights: Mapping[int, Rational]) -> dict[int, Rational]:
    """The same ratios in whole numbers, which are shorter to write. Zeros are left out."""
    scale = lcm(*(int(weight.denominator) for weight in weights.values()))
    common = gcd(0, 0, *(int(weight * scale) for weight in weights.values()))
    return {k: weight * mpq(scale, common) for k, weight in weights.items() if weight}
