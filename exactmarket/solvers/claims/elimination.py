"""Problem: refute facts that have no margin, by eliminating their variables with proofs.

A relaxation cannot tell a bound that is attained from one that is just broken. So once no clause is
open, the facts are simplified by the first of these steps that applies, until they are absurd.

1. Solve a linear equation, and substitute.
2. Let the linear facts, or the facts in one variable, refute themselves or show an equation.
3. Take cases on a factor of an equation.
4. Divide the other facts by an equation, as polynomials in one variable (pseudo-division).
5. Remove a variable in which all facts are linear, by comparing its bounds (Fourier and Motzkin).
6. Take cases on a factor of an inequality.
7. Remove a variable in which no fact is above degree 2, by moving it to each of its linear bounds.

Steps 4, 5 and 7 first take cases on the sign of each polynomial by which they multiply. The method
is not complete: it gives up when no step applies, which it also does if the facts have a solution.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from math import prod
from typing import NamedTuple

from exactmarket.algebra.facts import Fact, Relation
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claims.tree import Split
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.claims import linear
from exactmarket.solvers.claims.polynomials import (
    degrees_of,
    factorised,
    in_powers,
    pseudo_divide,
    total_degree,
)
from exactmarket.solvers.claims.proofs import (
    Lemma,
    Refutation,
    Sum,
    by_cases,
    cancelled,
    clash,
    is_evident,
    known_as,
    negated,
    with_lemmas,
)
from exactmarket.solvers.claims.univariate import refute_on_line

_MOST_DEPTH = 60  # of cases within cases


class Unrefuted(Exception):
    """The elimination has stopped. If it `is_cut_short`, more effort might have succeeded."""

    def __init__(self, is_cut_short: bool) -> None:
        self.is_cut_short = is_cut_short


class _Absurd(Exception):
    def __init__(self, refutation: Refutation) -> None:
        self.refutation = refutation


class _SignUnknown(Exception):
    """The next step needs cases on this polynomial's sign."""

    def __init__(self, poly: Poly) -> None:
        self.poly = poly


class _Signed(NamedTuple):
    """A polynomial as a `weight`, which has its sign, times a product of `positive` facts."""

    weight: Rational
    positive: tuple[Fact, ...]

    @property
    def sign(self) -> int:
        return 1 if self.weight > 0 else -1


def eliminate(facts: Iterable[Fact], effort: int) -> Refutation:
    """A refutation of the facts, after about `effort` products of terms at most; or Unrefuted."""

    def spend(work: int) -> None:
        nonlocal effort
        tick()
        if (effort := effort - work) < 0:
            raise Unrefuted(is_cut_short=True)

    return _refute(list(facts), spend, frozenset())


def _refute(
    facts: Sequence[Fact], spend: Callable[[int], None], positive: frozenset[Fact], depth: int = 0
) -> Refutation:
    if depth > _MOST_DEPTH:
        raise Unrefuted(is_cut_short=False)
    case = _Case(spend, positive)
    try:
        # A factor's sign should be known before the facts that have the factor are simplified.
        for fact in sorted(facts, key=lambda fact: (fact.poly.degree(), fact.relation != ">")):
            case.learn(fact)
        while case.step():
            pass
    except _Absurd as found:
        return with_lemmas(case.lemmas, found.refutation)
    except _SignUnknown as unknown:
        split, refutations = Split(unknown.poly, 3), []
        for fact in split.facts:
            refutations.append(
                _refute([fact, *case.facts], spend, frozenset(case.positive), depth + 1)
            )
            if fact not in refutations[-1].needs:
                return with_lemmas(case.lemmas, refutations[-1])
        return with_lemmas(case.lemmas, by_cases(split, refutations))
    raise Unrefuted(is_cut_short=False)


class _Case:
    """The facts that are still in play, and the lemmas that led to them."""

    def __init__(self, spend: Callable[[int], None], positive: Iterable[Fact]) -> None:
        self.spend = spend
        self.positive = set(positive)  # the strict facts so far, also those out of play
        self.facts: dict[Fact, None] = {}
        self.lemmas: list[Lemma] = []
        self._examined: set[frozenset[Fact]] = set()

    def learn(self, fact: Fact, reason: Sum | None = None) -> None:
        """Take in a fact that is known, or whose polynomial is the sum `reason`.

        It is kept in lowest terms, and without its factors of known sign.
        """
        self.spend(len(fact.poly.terms))
        if reason is None and is_evident(fact, self.facts):
            return
        simple, removed = self._simplified(fact)
        if is_evident(simple, self.facts):
            return
        if reason is not None or simple != fact:

            def before(rest: Refutation) -> Refutation:
                whole = Sum.of(fact) if reason is None else reason
                weight = (1 if fact.relation == "==" else removed.sign) / removed.weight
                return cancelled(simple, removed.positive, whole * weight).before(rest)

            self.lemmas.append(Lemma(simple, before))
        if absurd := clash(simple, self.facts):
            raise _Absurd(absurd)
        if simple.relation != ">=":
            self.facts.pop(Fact(simple.poly, ">="), None)
        self.facts[simple] = None
        if simple.relation == ">":
            self.positive.add(simple)

    def _simplified(self, fact: Fact) -> tuple[Fact, _Signed]:
        """The fact that is left, and what its polynomial was divided by."""
        weight, factors = factorised(fact.poly)
        kept: list[Poly] = []
        positive: list[Fact] = []
        for factor in factors:
            # A fact about one factor must not vanish because it is known already.
            if (known := self._sign_of(factor)) and (len(factors) > 1 or fact.relation != ">"):
                weight *= known.weight
                positive += known.positive
            else:
                kept.append(factor)
        if not weight:
            return fact, _Signed(ONE, ())
        poly = prod(kept[1:], start=kept[0]) if kept else Poly.constant(1)
        poly = negated(poly) if weight < 0 and fact.relation != "==" else poly
        return Fact(poly, fact.relation), _Signed(weight, tuple(positive))

    def _sign_of(self, factor: Poly) -> _Signed | None:
        for weight, poly in ((ONE, factor), (-ONE, negated(factor))):
            if fact := known_as(poly, self.positive, ">"):
                return _Signed(weight, (fact,))
        return None

    def _signed(self, poly: Poly) -> _Signed:
        weight, factors = factorised(poly)
        positive: list[Fact] = []
        for factor in factors:
            if (known := self._sign_of(factor)) is None:
                raise _SignUnknown(factor)
            weight *= known.weight
            positive += known.positive
        return _Signed(weight, tuple(positive))

    @property
    def equations(self) -> list[Fact]:
        return [fact for fact in self.facts if fact.relation == "=="]

    def step(self) -> bool:
        """Whether a step applied."""
        return (
            self._solve_linear_equation()
            or self._examine()
            or self._split_product(self.equations)
            or self._divide_by_equation()
            or self._compare_bounds(1)
            or self._split_product(self.facts)
            or self._compare_bounds(2)
        )

    def _solve_linear_equation(self) -> bool:
        """The shortest, for a variable that is in facts of low degree, which then grow least."""
        equations = [fact for fact in self.equations if fact.poly.degree() == 1]
        if not equations:
            return False
        degree: dict[int, int] = defaultdict(lambda: 2)
        for fact in self.facts:
            if (its := total_degree(fact.poly)) > 2:
                degree.update({v: max(its, degree[v]) for v in degrees_of(fact.poly)})

        def growth(choice: tuple[Fact, int]) -> int:
            equation, variable = choice
            return int(len(degrees_of(equation.poly)) ** degree[variable])

        choices = ((fact, v) for fact in equations for v in degrees_of(fact.poly))
        self._divide(*min(choices, key=growth))
        return True

    def _examine(self) -> bool:
        """Each group of facts that can be decided outright is decided, once."""
        groups: dict[int | None, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            if total_degree(fact.poly) == 1:
                groups[None].append(fact)
            if len(degrees := degrees_of(fact.poly)) == 1:
                groups[min(degrees)].append(fact)
        for variable, facts in groups.items():
            if frozenset(facts) in self._examined:
                continue
            self._examined.add(frozenset(facts))
            self.spend(len(facts) ** 2)
            if variable is None:
                if isinstance(found := linear.consequences(facts), Refutation):
                    raise _Absurd(found)
                for lemma in found:
                    self.lemmas.append(lemma)
                    self.learn(lemma.fact)
                if found:
                    return True
            elif any(total_degree(fact.poly) > 1 for fact in facts) and (
                absurd := refute_on_line(facts, variable)
            ):
                raise _Absurd(absurd)
        return False

    def _split_product(self, facts: Iterable[Fact]) -> bool:
        for fact in facts:
            if len(factors := factorised(fact.poly)[1]) > 1:
                if not any(map(self._sign_of, factors)):
                    raise _SignUnknown(min(factors, key=total_degree))
                del self.facts[fact]
                self.learn(fact)
                return True
        return False

    def _divide_by_equation(self) -> bool:
        """By one that is linear in a variable, or else in the manner of Euclid's algorithm."""
        equations = self.equations
        pivots = [(e, v) for e in equations for v, k in degrees_of(e.poly).items() if k == 1]
        if pivots:
            self._divide(*min(pivots, key=self._cost_of_pivot))
            return True
        # The equations are made triangular: each is used for the last of its variables alone.
        for equation in sorted(equations, key=lambda e: max(degrees_of(e.poly).items())):
            variable, degree = max(degrees_of(equation.poly).items())
            others = (fact for fact in self.facts if fact != equation)
            if any(degrees_of(fact.poly).get(variable, 0) >= degree for fact in others):
                self._divide(equation, variable)
                return True
        return False

    def _cost_of_pivot(self, pivot: tuple[Fact, int]) -> tuple[int, ...]:
        """Degrees should stay low, in the equations above all, and cases should be few."""
        equation, variable = pivot
        slope = in_powers(equation.poly, variable)[1]
        others = [e for e in self.equations if e != equation and variable in degrees_of(e.poly)]
        unknown = [factor for factor in factorised(slope)[1] if not self._sign_of(factor)]
        size = sum(len(e.poly.terms) * degrees_of(e.poly)[variable] for e in others)
        return (
            total_degree(slope) > 0,
            size * len(equation.poly.terms),
            len(unknown),
            len(slope.terms),
        )

    def _divide(self, equation: Fact, variable: int) -> None:
        """Replace each other fact by its remainder. A linear equation has then done its work."""
        *_, lead = powers = in_powers(equation.poly, variable)
        degree, signed = len(powers) - 1, self._signed(lead)
        changed = [f for f in self.facts if degrees_of(f.poly).get(variable, 0) >= degree]
        for fact in changed:
            if fact != equation or degree == 1:
                del self.facts[fact]
        # The lead of `divisor` is the product of the positive facts.
        divisor = equation.poly / signed.weight
        for fact in sorted(changed, key=lambda fact: fact.relation != ">"):
            if fact == equation:
                continue
            self.spend(len(fact.poly.terms) * len(divisor.terms) * degrees_of(fact.poly)[variable])
            times, quotient, rest = pseudo_divide(fact.poly, divisor, variable)
            multiple = equation, quotient / -signed.weight
            reason = Sum.of(fact, *signed.positive * times) + Sum((), (multiple,))
            self.learn(Fact(rest, fact.relation), reason)

    def _compare_bounds(self, most_degree: int) -> bool:
        if all(total_degree(fact.poly) == 1 for fact in self.facts):
            return False  # they have been examined, and have a solution
        of_variable: dict[int, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            for variable in degrees_of(fact.poly):
                of_variable[variable].append(fact)
        choices = [
            (variable, facts)
            for variable, facts in of_variable.items()
            if all(degrees_of(fact.poly)[variable] <= most_degree for fact in facts)
            and any(len(degrees_of(fact.poly)) > 1 for fact in facts)
        ]
        if not choices:
            return False
        variable, facts = min(choices, key=self._cost_of_comparing)
        bounds = {
            fact: self._signed(in_powers(fact.poly, variable)[1])
            for fact in facts
            if degrees_of(fact.poly)[variable] == 1
        }
        implied = list(self._between(bounds, variable))
        for fact in facts:
            if fact not in bounds:
                for way in (1, -1) if fact.relation == "==" else (1,):
                    implied += self._at_bounds(fact, way, bounds, variable)
        for fact in facts:
            del self.facts[fact]
        for fact, reason in implied:
            self.learn(fact, reason)
        return True

    def _between(self, bounds: Mapping[Fact, _Signed], v: int) -> Iterator[tuple[Fact, Sum]]:
        """No lower bound on v is above an upper one. Each comes with its slope in v."""
        for (lower, rising), (upper, falling) in permutations(bounds.items(), 2):
            if rising.sign > 0 > falling.sign:
                self.spend(len(lower.poly.terms) * len(upper.poly.terms))
                reason = Sum.of(lower, *falling.positive, weight=-falling.weight)
                reason += Sum.of(upper, *rising.positive, weight=rising.weight)
                (b, a), (d, c) = in_powers(lower.poly, v), in_powers(upper.poly, v)
                yield Fact(a * d - b * c, _stricter(lower, upper)), reason

    def _at_bounds(
        self, fact: Fact, way: int, bounds: Mapping[Fact, _Signed], v: int
    ) -> Iterator[tuple[Fact, Sum]]:
        """Move v uphill on F = way·fact to a bound g = α·v + β = 0. If F rose all along, it holds.

        With F = a·v² + b·v + c, and r the root of g, Taylor's formula gives

            α²·F(r) = α²·F(v) + |α|·g·|F′(v)| + a·g² = α²·F(v) + g·(|α|·|F′(v)| + E)/2,

        where E = 2a·β − b·α is positive if F still rises at r. The first serves if a > 0.
        """
        c, b, a = in_powers(fact.poly * way, v)
        lead, slope = self._signed(a), self._signed(2 * a * Poly.variable(v) + b)
        for bound, signed in bounds.items():
            if signed.sign == slope.sign:
                continue
            self.spend(len(fact.poly.terms) * len(bound.poly.terms) ** 2)
            beta, alpha = in_powers(bound.poly, v)
            reason = Sum.of(fact, *signed.positive * 2, weight=way * signed.weight**2)
            rise = Sum.of(
                bound, *signed.positive, *slope.positive, weight=-signed.weight * slope.weight
            )
            if lead.sign > 0:
                reason += rise + Sum.of(bound, bound, *lead.positive, weight=lead.weight)
            elif not (last := 2 * a * beta - b * alpha):
                reason += rise * (ONE / 2)
            elif (end := self._signed(last)).sign > 0:
                reason += (rise + Sum.of(bound, *end.positive, weight=end.weight)) * (ONE / 2)
            else:
                continue  # F has its top before r, and the top is one of the bounds
            there = (a * beta - b * alpha) * beta + c * alpha * alpha
            yield Fact(there, _stricter(fact, bound)), reason

    def _cost_of_comparing(self, choice: tuple[int, list[Fact]]) -> tuple[int, ...]:
        variable, facts = choice
        slopes = [in_powers(fact.poly, variable)[-1] for fact in facts]
        squares = sum(degrees_of(fact.poly)[variable] > 1 for fact in facts)
        unknown = {f for slope in slopes for f in factorised(slope)[1] if not self._sign_of(f)}
        if unknown:
            return squares, len(unknown), len(facts)
        sides = Counter(self._signed(slope).sign for slope in slopes)
        return squares, 0, sides[1] * sides[-1] - len(facts)


def _stricter(first: Fact, second: Fact) -> Relation:
    return ">" if ">" in (first.relation, second.relation) else ">="
