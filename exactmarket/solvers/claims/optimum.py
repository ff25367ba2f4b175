"""The greatest value of a polynomial over all equilibria, and the claim that nothing exceeds it.

The search is asked for an equilibrium that beats the best one so far. If it finds one, that is
improved as far as the same cases of the clauses allow, so no choice of cases comes up twice.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import Condition
from exactmarket.algebra.facts import SIGNS, Fact, Relation, System, all_of, any_of
from exactmarket.algebra.field import FieldNumber, univariate
from exactmarket.algebra.numbers import Exact, bounds, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, simplest, spell
from exactmarket.algebra.roots import count_between
from exactmarket.algebra.span import Span
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.errors import Undecided
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.decide import certificate_at, meets, some_equilibria
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.search import Solution
from exactmarket.solvers.claims.whole import NoProof, refute
from exactmarket.solvers.complete.ranges.ascent import ascent

_MOST_SQUARINGS = 8  # in the search for a ceiling


class Unbounded(Undecided):
    """No ceiling was found. Under rules, or at any prices, a price may have none."""


def rising_values(
    equilibria: Equilibria,
    objective: Poly,
    workers: Workers | None = None,
    known: Iterable[Certificate] | None = None,
) -> Iterator[tuple[Exact, Certificate]]:
    """Ever greater values, each with an equilibrium. If this ends, nothing exceeds the last.

    To prove that, `decide` the claim that `bound_claim` words. If the least upper bound is not
    attained, which it always is in a plain market with least price 0, this runs until time is up.
    """
    hints, best = market_hints(equilibria), None
    for certificate in some_equilibria(equilibria) if known is None else known:
        if certificate.form != "isolated-root" and meets(equilibria, certificate, System()):
            value = objective(equilibria.point(certificate))
            if best is None or value > best:
                yield (best := value), certificate
    while True:
        wanted = System() if best is None else exceeds(objective, best)
        try:
            found = refute(all_of(equilibria.system, wanted), hints, workers)
        except NoProof:
            return
        if not isinstance(found, Solution):
            return
        point = _improved(found, objective)
        yield (best := objective(point)), certificate_at(equilibria, point)


def exceeds(objective: Poly, value: Exact, *, or_equals: bool = False) -> System:
    """That the objective is above a rational, or above a number of a number field."""
    relation: Relation = ">=" if or_equals else ">"
    if not isinstance(value, FieldNumber):
        return all_of(Fact(objective - bounds(value)[0], relation))
    low, high, rising = bracket(value)
    beyond = Poly.sum(objective**k * c for k, c in enumerate(rising))
    return all_of(
        Fact(objective - low, ">"), any_of(Fact(objective - high, ">"), Fact(beyond, relation))
    )


def bound_claim(expression: str, relation: str, value: Exact) -> str:
    """The claim that an expression is "<=" or ">=" a number, which may be irrational.

    >>> from exactmarket.algebra.field import NumberField
    >>> print(bound_claim("welfare", "<=", NumberField.checked([-2, 0, 1], 1, 2).generator))
    welfare <= 140/99 or (welfare <= 99/70 and 1*(welfare)^2 + -2*(welfare)^0 <= 0)
    """
    if not isinstance(value, FieldNumber):
        return f"{expression} {relation} {spell(bounds(value)[0])}"
    low, high, rising = bracket(value)
    safe, last = map(spell, (low, high) if relation == "<=" else (high, low))
    terms = [f"{spell(c)}*({expression})^{k}" for k, c in enumerate(rising) if c]
    within = f"{expression} {relation} {last} and {' + '.join(terms[::-1])} {relation} 0"
    return f"{expression} {relation} {safe} or ({within})"


def bracket(value: FieldNumber) -> tuple[Rational, Rational, list[int]]:
    """Short rationals close around it, and a polynomial that rises through 0 just once there."""
    coefficients = value.minimal_polynomial
    digits = 4
    while True:
        below, above = value.interval(2 * digits)
        width = max(-below, above) / 10**digits
        low, high = simplest(below - width, below), simplest(above, above + width)
        if count_between(univariate(coefficients), low, high) == 1:
            sign = 1 if total(high**k * c for k, c in enumerate(coefficients)) > 0 else -1
            return low, high, [sign * c for c in coefficients]
        digits *= 2


@dataclass(frozen=True)
class _Face:
    """An objective over the points that meet some facts, with their linear equations solved."""

    form: Poly
    conditions: Sequence[Condition]
    size: int
    start: Exact

    def solution(self, conditions: Sequence[Condition]) -> list[Exact] | None:
        found = solutions([*self.conditions, *conditions], self.size)
        return next((point for point, _ in found), None)

    def ceiling(self) -> Rational:
        above, step = mpq(bounds(self.start)[1] // 1 + 1), mpq(2)
        for _ in range(_MOST_SQUARINGS):
            if self.solution([(self.form - above, SIGNS[">="])]) is None:
                return above
            above, step = above + step * (1 + abs(above)), step * step
        raise Unbounded("it seems to have no bound")


def _improved(found: Solution, objective: Poly) -> dict[int, Exact]:
    """A best point among those that meet the same cases as the solution."""
    facts = found.facts
    solved = Span(f.poly for f in facts if f.relation == "==" and f.poly.degree() == 1).solved()
    free = sorted(found.point.keys() - solved.keys())
    images = {v: Poly.variable(k) for k, v in enumerate(free)}
    images |= {v: image.substitute(images) for v, image in solved.items()}
    conditions = [(fact.poly.substitute(images), SIGNS[fact.relation]) for fact in facts]
    face = _Face(objective.substitute(images), conditions, len(free), objective(found.point))
    point = found.point
    for reached in ascent([face], face.start):
        point = {v: image(reached.solution) for v, image in images.items()}
    return point
