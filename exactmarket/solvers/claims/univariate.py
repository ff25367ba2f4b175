"""Problem: refute facts in one variable v, whenever no real number meets them.

The line is cut until each interval [low, high) is easy. A polynomial is positive on an interval if
it is a positive combination of products of v − low and high − v, which are Bernstein's polynomials.
An interval is easy if that shows one fact to fail throughout. It is also easy if it does so in each
case of the sign of one irreducible factor, as it will around that factor's root.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq_poly

from exactmarket.algebra.facts import SIGNS, Fact
from exactmarket.algebra.field import roots_of, univariate
from exactmarket.algebra.numbers import Exact, between, fast
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest, to_mpq
from exactmarket.algebra.roots import sign_at
from exactmarket.certificate.claims.tree import Split
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.claims.proofs import Refutation, Sum, by_cases, derived


def refute_on_line(facts: Sequence[Fact], variable: int) -> Refutation | None:
    """None if some real number meets all the facts."""
    polys = [_flint(fact.poly, variable) for fact in facts]
    factors = {str(factor): factor for poly in polys for factor, _ in poly.factor()[1]}
    line = _Line(variable, list(zip(facts, polys, strict=True)), list(factors.values()))
    return None if line.has_solution() else line.refute(None, None)


def _flint(poly: Poly, variable: int) -> fmpq_poly:
    return univariate([poly[(variable,) * k] for k in range(poly.degree() + 1)])


@dataclass(frozen=True)
class _Line:
    variable: int
    facts: Sequence[tuple[Fact, fmpq_poly]]
    factors: Sequence[fmpq_poly]  # the irreducible ones of all the facts

    def has_solution(self) -> bool:
        """Signs change only at roots. So try each root, and a point in each gap between them."""
        equation = next((poly for fact, poly in self.facts if fact.relation == "=="), None)
        roots: list[Exact] = []
        for factor in self.factors:
            if equation is None or not equation % factor:
                roots += map(fast, roots_of(factor))
        points = roots if equation is not None else [*roots, *_in_the_gaps(roots)]
        return any(all(fact.holds({self.variable: x}) for fact, _ in self.facts) for x in points)

    def refute(self, low: Rational | None, high: Rational | None) -> Refutation:
        """Where low ≤ v < high. An end that is None is infinite."""
        tick()
        if low is not None or high is not None:
            if found := self._one_fails(low, high):
                return found
            if low is not None and high is not None and (found := self._at_root(low, high)):
                return found
        cut = _cut(low, high)
        split = Split(Poly.variable(self.variable) - cut, 2)
        return by_cases(split, [self.refute(cut, high), self.refute(low, cut)])

    def _one_fails(self, low: Rational | None, high: Rational | None) -> Refutation | None:
        for fact, poly in self.facts:
            for sign in {1, -1} - SIGNS[fact.relation]:
                if positive := self._positive(poly * sign, low, high):
                    return (positive + Sum.of(fact, weight=-sign * ONE)).absurd()
        return None

    def _at_root(self, low: Rational, high: Rational) -> Refutation | None:
        for factor in self.factors:
            if sign_at(factor, low) * sign_at(factor, high) <= 0:
                split = Split(self._poly(factor), 3)
                cases = [self._in_case(factor, case, low, high) for case in split.facts]
                if None not in cases:
                    return by_cases(split, [case for case in cases if case])
        return None

    def _in_case(
        self, factor: fmpq_poly, case: Fact, low: Rational, high: Rational
    ) -> Refutation | None:
        """From a fact whose polynomial is a power of the case's, times a rest of constant sign."""
        divisor = _flint(case.poly, self.variable)
        for fact, poly in self.facts:
            rest, power = poly, 0
            while not rest % factor:
                rest, power = rest // divisor, power + 1
            if not power:
                continue
            if case.relation == "==":
                if fact.relation == ">":
                    multiple = case, -self._poly(poly // divisor)
                    return (Sum.of(fact) + Sum((), (multiple,))).absurd()
                continue
            for sign in {1, -1} - SIGNS[fact.relation]:
                if positive := self._positive(rest * sign, low, high):
                    signed = Fact(self._poly(rest * sign), ">")
                    absurd = Sum.of(signed, *[case] * power) + Sum.of(fact, weight=-sign * ONE)
                    return derived(signed, positive).before(absurd.absurd())
        return None

    def _positive(self, poly: fmpq_poly, low: Rational | None, high: Rational | None) -> Sum | None:
        """The polynomial as Σ c_k·rising^k·falling^(n − k) with every c_k > 0, if it is that."""
        v, n = Poly.variable(self.variable), poly.degree()
        falling: list[Fact] = []
        if low is None:
            assert high is not None
            rising, moved = Fact(high - v, ">"), poly(univariate([high, -ONE]))
        elif high is None:
            rising, moved = Fact(v - low, ">="), poly(univariate([low, ONE]))
        else:
            rising, falling = Fact(v - low, ">="), [Fact(high - v, ">")]
            # With z = rising/falling, v is (low + high·z)/(1 + z).
            above, below = univariate([low, high]), univariate([ONE, ONE])
            parts = (c * above**k * below ** (n - k) for k, c in enumerate(poly.coeffs()))
            moved = sum(parts, fmpq_poly()) * univariate([1 / (high - low) ** n])
        weights = [to_mpq(moved[k]) for k in range(n + 1)]
        if min(weights) <= 0:
            return None
        return Sum(
            tuple((c, (*[rising] * k, *falling * (n - k))) for k, c in enumerate(weights)),
        )

    def _poly(self, poly: fmpq_poly) -> Poly:
        return Poly.in_one(self.variable, map(to_mpq, poly.coeffs()))


def _in_the_gaps(roots: Sequence[Exact]) -> list[Rational]:
    return [between(low, high) for low, high in pairwise([None, *sorted(roots), None])]


def _cut(low: Rational | None, high: Rational | None) -> Rational:
    if low is None:
        return ZERO if high is None else high - max(-high, ONE)
    if high is None:
        return low + max(low, ONE)
    return simplest((2 * low + high) / 3, (low + 2 * high) / 3)
