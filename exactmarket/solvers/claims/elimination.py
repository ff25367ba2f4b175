"""Problem: refute facts that have no margin, by eliminating their variables with proofs.

A relaxation cannot tell a bound that is attained from one that is just broken. So once no clause is
open, the facts are simplified by the first of these steps that applies, until they are absurd.

1. Solve a linear equation, and substitute.
2. Let the linear facts, or the facts in one variable, refute themselves or show an equation.
3. Take cases on a factor of an equation.
4. Divide the other facts by an equation, as polynomials in one variable (pseudo-division).
5. Remove a variable in which all facts are linear, by comparing its bounds (Fourier and Motzkin).
6. Take cases on a factor of an inequality.

Steps 4 and 5 first take cases on the sign of each coefficient by which they multiply. The method is
not complete: it gives up when no step applies, which it also does when the facts have a solution.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

from exactmarket.algebra.cells.signs import from_flint, to_flint
from exactmarket.algebra.facts import Fact
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claims.tree import Split
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.claims import linear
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

    return _refute(list(facts), spend)


def _refute(facts: Sequence[Fact], spend: Callable[[int], None]) -> Refutation:
    case = _Case(spend)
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
            refutations.append(_refute([fact, *case.facts], spend))
            if fact not in refutations[-1].needs:
                return with_lemmas(case.lemmas, refutations[-1])
        return with_lemmas(case.lemmas, by_cases(split, refutations))
    raise Unrefuted(is_cut_short=False)


class _Case:
    """The facts that are still in play, and the lemmas that led to them."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self.spend = spend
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

    def _simplified(self, fact: Fact) -> tuple[Fact, _Signed]:
        """The fact that is left, and what its polynomial was divided by."""
        weight, factors = _factors(fact.poly)
        kept: list[Poly] = []
        positive: list[Fact] = []
        for factor in factors:
            if known := self._sign_of(factor):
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
            if fact := known_as(poly, self.facts, ">"):
                return _Signed(weight, (fact,))
        return None

    def _signed(self, poly: Poly) -> _Signed:
        weight, factors = _factors(poly)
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
            or self._compare_bounds()
            or self._split_product(self.facts)
        )

    def _solve_linear_equation(self) -> bool:
        """The shortest, for a variable that is in facts of low degree, which then grow least."""
        equations = [fact for fact in self.equations if fact.poly.degree() == 1]
        if not equations:
            return False
        degree: dict[int, int] = defaultdict(lambda: 2)
        for fact in self.facts:
            if (its := _degree(fact.poly)) > 2:
                degree.update({v: max(its, degree[v]) for v in _degrees(fact.poly)})

        def growth(choice: tuple[Fact, int]) -> int:
            equation, variable = choice
            return int(len(_degrees(equation.poly)) ** degree[variable])

        choices = ((fact, v) for fact in equations for v in _degrees(fact.poly))
        self._divide(*min(choices, key=growth))
        return True

    def _examine(self) -> bool:
        """Each group of facts that can be decided outright is decided, once."""
        groups: dict[int | None, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            if _degree(fact.poly) == 1:
                groups[None].append(fact)
            if len(degrees := _degrees(fact.poly)) == 1:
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
            elif any(_degree(fact.poly) > 1 for fact in facts) and (
                absurd := refute_on_line(facts, variable)
            ):
                raise _Absurd(absurd)
        return False

    def _split_product(self, facts: Iterable[Fact]) -> bool:
        for fact in facts:
            if len(factors := _factors(fact.poly)[1]) > 1:
                if not any(map(self._sign_of, factors)):
                    raise _SignUnknown(min(factors, key=_degree))
                del self.facts[fact]
                self.learn(fact)
                return True
        return False

    def _divide_by_equation(self) -> bool:
        """By one that is linear in a variable, or else in the manner of Euclid's algorithm."""
        equations = self.equations
        pivots = [(e, v) for e in equations for v, k in _degrees(e.poly).items() if k == 1]
        if pivots:
            self._divide(*min(pivots, key=self._cost_of_pivot))
            return True
        # The equations are made triangular: each is used for the last of its variables alone.
        for equation in sorted(equations, key=lambda e: max(_degrees(e.poly).items())):
            variable, degree = max(_degrees(equation.poly).items())
            others = (fact for fact in self.facts if fact != equation)
            if any(_degrees(fact.poly).get(variable, 0) >= degree for fact in others):
                self._divide(equation, variable)
                return True
        return False

    def _cost_of_pivot(self, pivot: tuple[Fact, int]) -> tuple[int, ...]:
        """Degrees should stay low, in the equations above all, and cases should be few."""
        equation, variable = pivot
        slope = _in_powers(equation.poly, variable)[1]
        others = [e for e in self.equations if e != equation and variable in _degrees(e.poly)]
        unknown = [factor for factor in _factors(slope)[1] if not self._sign_of(factor)]
        size = sum(len(e.poly.terms) * _degrees(e.poly)[variable] for e in others)
        return _degree(slope) > 0, size * len(equation.poly.terms), len(unknown), len(slope.terms)

    def _divide(self, equation: Fact, variable: int) -> None:
        """Replace each other fact by its remainder. A linear equation has then done its work."""
        *_, lead = powers = _in_powers(equation.poly, variable)
        degree, signed = len(powers) - 1, self._signed(lead)
        changed = [f for f in self.facts if _degrees(f.poly).get(variable, 0) >= degree]
        for fact in changed:
            if fact != equation or degree == 1:
                del self.facts[fact]
        # The lead of `divisor` is the product of the positive facts.
        divisor = equation.poly / signed.weight
        for fact in sorted(changed, key=lambda fact: fact.relation != ">"):
            if fact == equation:
                continue
            self.spend(len(fact.poly.terms) * len(divisor.terms) * _degrees(fact.poly)[variable])
            times, quotient, rest = _pseudo_divide(fact.poly, divisor, variable)
            multiple = equation, quotient / -signed.weight
            reason = Sum.of(fact, *signed.positive * times) + Sum((), (multiple,))
            self.learn(Fact(rest, fact.relation), reason)

    def _compare_bounds(self) -> bool:
        if all(_degree(fact.poly) == 1 for fact in self.facts):
            return False  # they have been examined, and have a solution
        of_variable: dict[int, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            for variable in _degrees(fact.poly):
                of_variable[variable].append(fact)
        choices = [
            (variable, facts)
            for variable, facts in of_variable.items()
            if all(f.relation != "==" and _degrees(f.poly)[variable] == 1 for f in facts)
        ]
        if not choices:
            return False
        variable, facts = min(choices, key=self._cost_of_comparing)
        slopes = {fact: self._signed(_in_powers(fact.poly, variable)[1]) for fact in facts}
        for fact in facts:
            del self.facts[fact]
        for lower in (fact for fact in facts if slopes[fact].sign > 0):
            for upper in (fact for fact in facts if slopes[fact].sign < 0):
                both = Sum.of(lower, *slopes[upper].positive, weight=-slopes[upper].weight)
                both += Sum.of(upper, *slopes[lower].positive, weight=slopes[lower].weight)
                self.spend(len(lower.poly.terms) * len(upper.poly.terms))
                (b, a), (d, c) = (_in_powers(fact.poly, variable) for fact in (lower, upper))
                is_strict = ">" in (lower.relation, upper.relation)
                self.learn(Fact(a * d - b * c, ">" if is_strict else ">="), both)
        return True

    def _cost_of_comparing(self, choice: tuple[int, list[Fact]]) -> tuple[int, ...]:
        variable, facts = choice
        slopes = [_in_powers(fact.poly, variable)[1] for fact in facts]
        unknown = {f for slope in slopes for f in _factors(slope)[1] if not self._sign_of(f)}
        if unknown:
            return len(unknown), len(facts)
        sides = Counter(self._signed(slope).sign for slope in slopes)
        return 0, sides[1] * sides[-1] - len(facts)


def _pseudo_divide(poly: Poly, divisor: Poly, variable: int) -> tuple[int, Poly, Poly]:
    """(k, quotient, rest) with lead^k·poly = quotient·divisor + rest, where the rest is lower."""
    *_, lead = powers = _in_powers(divisor, variable)
    times, quotient, rest = 0, Poly({}), poly
    while len(parts := _in_powers(rest, variable)) >= len(powers):
        tick()
        step = parts[-1] * Poly({(variable,) * (len(parts) - len(powers)): ONE})
        if _degree(lead):
            times, quotient, rest = times + 1, quotient * lead, rest * lead
        quotient, rest = quotient + step, rest - divisor * step
    return times, quotient, rest


@lru_cache(maxsize=1 << 12)
def _degrees(poly: Poly) -> dict[int, int]:
    """Its degree in each variable that it has."""
    degrees: dict[int, int] = {}
    for monomial in poly.terms:
        for variable in monomial:
            degrees[variable] = max(degrees.get(variable, 0), monomial.count(variable))
    return degrees


@lru_cache(maxsize=1 << 12)
def _degree(poly: Poly) -> int:
    return poly.degree()


def _in_powers(poly: Poly, variable: int) -> list[Poly]:
    """Its coefficients as a polynomial in one variable, constant first."""
    parts: dict[int, dict[Monomial, Rational]] = defaultdict(dict)
    for monomial, c in poly.terms.items():
        power = monomial.count(variable)
        parts[power][tuple(v for v in monomial if v != variable) if power else monomial] = c
    return [Poly(parts[power]) for power in range(max(parts, default=0) + 1)]


@lru_cache(maxsize=1 << 12)
def _factors(poly: Poly) -> tuple[Rational, tuple[Poly, ...]]:
    """A number, and the irreducible factors with repeats, each in its lowest terms."""
    if not _degree(poly):
        return poly[()], ()
    if _degree(poly) == 1:
        factors = [_lowest_terms(poly)]
    else:
        variables = sorted(_degrees(poly))
        packed = to_flint(_renamed(poly, {v: k for k, v in enumerate(variables)}), len(variables))
        factors = []
        for factor, power in packed.factor()[1]:
            factors += [_lowest_terms(_renamed(from_flint(factor), variables))] * int(power)
    leads = prod(factor[factor.leading()] for factor in factors)
    return poly[poly.leading()] / leads, tuple(factors)


def _renamed(poly: Poly, names: Sequence[int] | dict[int, int]) -> Poly:
    """For names that keep the order of the variables."""
    return Poly({tuple(names[v] for v in m): c for m, c in poly.terms.items()})


def _lowest_terms(poly: Poly) -> Poly:
    """Its multiple with coprime whole coefficients, of which the leading one is positive."""
    sign = 1 if poly[poly.leading()] > 0 else -1
    whole = primitive(list(poly.terms.values()))
    return Poly({m: ONE * (sign * c) for m, c in zip(poly.terms, whole, strict=True)})
