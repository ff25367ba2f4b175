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
from math import prod
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.kernel import kernel_point
from exactmarket.algebra.lp.growing import GrowingProgram, Row
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.claims.coordinates import Coordinates
from exactmarket.solvers.claims.hints import Hints
from exactmarket.solvers.claims.proofs import Product, Refutation, Sum, negated

TOLERANCE = 1e-7  # HiGHS's own: a smaller margin or violation may be none
_MARGIN = 0  # its column
_MOST_DEGREE = 2  # of a fact that gets multiplied; one that is only a row may have one more
_NEGLIGIBLE = (1e-9, 1e-13)  # a dual this far below the greatest is taken for 0; tried in turn


class _Scaled(NamedTuple):
    """A polynomial in the coordinates, divided by its `size`, in floats.

    The floats are its coefficients once each coordinate is divided by its own size too.
    """

    exact: Poly
    size: Rational
    terms: Sequence[tuple[Monomial, float]]


class _Origin(NamedTuple):
    """A row is the product of these facts, and of a multiplier if the first is an equation."""

    facts: tuple[Fact, ...]
    multiplier: Poly | None = None

    @property
    def factors(self) -> list[Poly]:
        return [fact.poly for fact in self.facts] + ([self.multiplier] if self.multiplier else [])

    @property
    def is_equation(self) -> bool:
        return self.facts[0].relation == "=="

    @property
    def is_strict(self) -> bool:
        return all(fact.relation == ">" for fact in self.facts)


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
        """In units of the polynomial's size."""
        return self._of(self.relaxation.scaled(poly).terms)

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
    """The linear programs of lists of facts, all of which include the `basic` ones.

    Those give the coordinates. `expected` has the facts that may follow, and fixes the columns.
    """

    def __init__(self, basic: Sequence[Fact], expected: Iterable[Fact], hints: Hints) -> None:
        polys = dict.fromkeys(fact.poly for fact in (*basic, *expected))
        variables = {v for poly in polys for v in poly.variables()}
        self._coordinates = Coordinates(basic, hints.sizes, 1 + max(variables, default=0))
        self._scaled: dict[Poly, _Scaled] = {}
        self._pairs = [*hints.sides, *((b, a) for a, b in hints.sides if a != b)]
        self._sides: dict[Poly, list[frozenset[int]]] = {}
        seen = [poly for poly in polys if poly.degree() <= _MOST_DEGREE + 1]
        seen += map(Poly.variable, variables)
        monomials = {m for poly in seen for m in self.scaled(poly).exact.terms if m}
        monomials |= {(v,) for monomial in monomials for v in monomial}
        # For each side, what an equation of the other side is multiplied by.
        self._multipliers: dict[frozenset[int], dict[Monomial, Poly]] = {}
        for side, _ in self._pairs:
            hers = (poly for poly in seen if side in self._sides_of(poly))
            found = sorted({m for poly in hers for m in self.scaled(poly).exact.terms if m})
            self._multipliers[side] = {m: self._in_old_variables(m) for m in found}
        for side, other in hints.sides:
            firsts, seconds = self._multipliers[side], self._multipliers[other]
            monomials.update(tuple(sorted(m + n)) for m in firsts for n in seconds)
        self.column = {m: k for k, m in enumerate(sorted(monomials), _MARGIN + 1)}
        # A product of coordinates is not negative. That is a bound, and needs no row.
        fact_of = self._coordinates.fact_of
        self._bounds = {
            k: _Origin(tuple(fact_of[v] for v in m))
            for m, k in self.column.items()
            if all(v in fact_of for v in m)
        }
        self._program = GrowingProgram([k in self._bounds for k in self.column.values()])
        self._rows: list[tuple[_Origin, Row]] = []
        self._facts: dict[Fact, None] = {}  # those that have rows
        self._stages = [_Stage([], 0, self._program.state())]

    def _in_old_variables(self, monomial: Monomial) -> Poly:
        fact_of = self._coordinates.fact_of
        factors = (fact_of[v].poly if v in fact_of else Poly.variable(v) for v in monomial)
        return prod(factors, start=Poly.constant(1))

    def _sides_of(self, poly: Poly) -> list[frozenset[int]]:
        if poly not in self._sides:
            variables, is_low = poly.variables(), poly.degree() <= _MOST_DEGREE
            self._sides[poly] = [side for side, _ in self._pairs if is_low and variables <= side]
        return self._sides[poly]

    def scaled(self, poly: Poly) -> _Scaled:
        if poly not in self._scaled:
            exact, sizes = self._coordinates.rewrite(poly), self._coordinates.sizes
            size = self._coordinates.size(exact)
            sized = ((m, c * prod(sizes.get(v, ONE) for v in m)) for m, c in exact.terms.items())
            self._scaled[poly] = _Scaled(exact, size, [(m, float(c / size)) for m, c in sized])
        return self._scaled[poly]

    def sees(self, poly: Poly) -> bool:
        """Whether a fact about this polynomial is a row."""
        if poly not in self._scaled and poly.degree() > _MOST_DEGREE + 1:
            return False
        return all(m in self.column for m, _ in self.scaled(poly).terms if m)

    def product_terms(self, factors: Sequence[Poly]) -> Sequence[tuple[Monomial, float]]:
        """Of one or two scaled polynomials. A monomial may come more than once."""
        if len(factors) == 1:
            return self.scaled(factors[0]).terms
        first, second = (self.scaled(factor).terms for factor in factors)
        return [(tuple(sorted(m + n)), c * d) for m, c in first for n, d in second]

    def solve(self, facts: Sequence[Fact]) -> Refutation | Guess | None:
        """None if floating point finds neither. It is quick if an earlier list starts this one."""
        while list(facts[: len(self._stages[-1].given)]) != self._stages[-1].given:
            self._stages.pop()
        last = self._stages[-1]
        self._program.restore(last.state)
        del self._rows[last.state[0] :]
        while len(self._facts) > last.facts:
            self._facts.popitem()
        self._assume(facts[len(last.given) :])
        answer = self._program.solve()
        self._stages.append(_Stage(list(facts), len(self._facts), self._program.state()))
        if not answer.point or answer.point[_MARGIN] < TOLERANCE:
            for negligible in _NEGLIGIBLE:
                if absurd := self._exact_sum(self._near_weights(answer.weights, negligible)):
                    return absurd.absurd()
        return Guess(self, answer.point) if answer.point else None

    def _assume(self, facts: Iterable[Fact]) -> None:
        rows = []
        for fact in sorted(facts, key=lambda fact: fact.relation != "=="):
            tick()
            if fact not in self._facts and self.sees(fact.poly) and not self._is_idle(fact):
                self._facts[fact] = None
                found = ((origin, self._row(origin)) for origin in dict.fromkeys(self._with(fact)))
                rows += [(origin, row) for origin, row in found if row is not None]
        self._rows += rows
        self._program.add([row for _, row in rows])

    def _is_idle(self, fact: Fact) -> bool:
        """Whether it says nothing that the coordinates or a stronger fact do not say."""
        poly, known = fact.poly, self._facts
        if not (exact := self.scaled(poly).exact).degree():
            return Fact(exact, fact.relation).holds(())
        stronger = Fact(poly, ">"), Fact(poly, "=="), Fact(negated(poly), "==")
        return fact.relation == ">=" and any(other in known for other in stronger)

    def _with(self, fact: Fact) -> Iterator[_Origin]:
        """The fact, and its products with what is known."""
        yield _Origin((fact,))
        only_sharpens = fact.relation == ">" and Fact(fact.poly, ">=") in self._facts
        for side, other in self._pairs:
            if side not in self._sides_of(fact.poly):
                continue
            if fact.relation == "==":
                yield from (_Origin((fact,), by) for by in self._multipliers[other].values())
                continue
            for known in self._facts:
                is_new = known.relation == ">" or (known.relation == ">=" and not only_sharpens)
                if is_new and other in self._sides_of(known.poly) and not self._is_idle(known):
                    yield _Origin((fact, known))

    def _row(self, origin: _Origin) -> Row | None:
        """None if the bounds imply it, or it has a product that was not expected."""
        entries: dict[int, float] = defaultdict(float)
        constant = 0.0
        for monomial, c in self.product_terms(origin.factors):
            if not monomial:
                constant += c
            elif monomial in self.column:
                entries[self.column[monomial]] += c
            else:
                return None
        if origin.is_strict:
            entries[_MARGIN] = -1.0
        is_implied = constant >= 0 and all(c >= 0 and k in self._bounds for k, c in entries.items())
        if is_implied and not origin.is_equation:
            return None
        return Row(entries, constant, origin.is_equation)

    def _near_weights(self, duals: Sequence[float], negligible: float) -> dict[_Origin, float]:
        """The rows that have a dual, and the bounds that make up for what those leave."""
        least = negligible * max(map(abs, duals), default=0.0)
        weights: dict[_Origin, float] = defaultdict(float)
        left: dict[int, float] = defaultdict(float)
        for dual, (origin, row) in zip(duals, self._rows, strict=False):
            if dual > least or (dual < -least and origin.is_equation):
                weights[origin] += dual
                for k, c in row.entries.items():
                    left[k] += dual * c
        for k, c in left.items():
            if c < -least and k in self._bounds:
                weights[self._bounds[k]] -= c
        return weights

    def _exact_sum(self, near: Mapping[_Origin, float]) -> Sum | None:
        """An absurd sum of these rows, if exact weights near these give one."""
        origins, guess = list(near), {}
        by_monomial: dict[Monomial, dict[int, Rational]] = defaultdict(dict)
        for k, origin in enumerate(origins):
            factors = [self.scaled(factor) for factor in origin.factors]
            guess[k] = mpq(near[origin]) / prod(factor.size for factor in factors)
            for monomial, c in _product([factor.exact for factor in factors]).terms.items():
                by_monomial[monomial][k] = c
        constants = by_monomial.pop((), {})
        weights = _whole(kernel_point(by_monomial.values(), guess))
        products: list[Product] = []
        multipliers: dict[Fact, list[tuple[Rational, Poly]]] = defaultdict(list)
        for k, weight in sorted(weights.items()):
            facts, by = origins[k]
            if origins[k].is_equation:
                multipliers[facts[0]].append((weight, by or Poly.constant(1)))
            else:
                products.append((weight, facts))
        if rest := sum(c * weights.get(k, 0) for k, c in constants.items()):
            products.append((-mpq(rest), ()))
        is_strict = any(all(f.relation == ">" for f in factors) for _, factors in products)
        if not is_strict or any(weight < 0 for weight, _ in products):
            return None
        multiples = [(equation, Poly.combination(by)) for equation, by in multipliers.items()]
        # That sum is 0 in the coordinates. In the old variables it still needs the equations.
        parts = [(weight, _product([f.poly for f in facts])) for weight, facts in products]
        parts += [(ONE, by * equation.poly) for equation, by in multiples]
        multiples += self._coordinates.cancelling(Poly.combination(parts))
        return Sum(tuple(products), tuple(multiples))


def _product(factors: Sequence[Poly]) -> Poly:
    return prod(factors[1:], start=factors[0]) if factors else Poly.constant(1)


def _whole(weights: Mapping[int, Rational]) -> dict[int, Rational]:
    """The same ratios in whole numbers, which are shorter to write. Zeros are left out."""
    whole = zip(weights, primitive(list(weights.values())), strict=True)
    return {k: mpq(weight) for k, weight in whole if weight}
