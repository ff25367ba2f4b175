"""The least upper bound of a polynomial over all equilibria, where it need not be attained.

That happens towards an open end of a family's range, and towards a value of the parameter at which
two items tie. The search is asked for an equilibrium that beats the bound so
far. The new bound is then the exact supremum over the same cases of the clauses.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra.cells.elimination import first_point
from exactmarket.algebra.cells.parametric import critical_values
from exactmarket.algebra.cells.signs import POSITIVE, ZERO, Condition, as_forms
from exactmarket.algebra.cells.stretches import Stretch
from exactmarket.algebra.facts import SIGNS, Fact, System, all_of
from exactmarket.algebra.numbers import Exact, between, bounds
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.algebra.span import Span
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.errors import Undecided
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims import members
from exactmarket.solvers.claims.decide import certificate_at, meets, some_equilibria
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.optimum import exceeds
from exactmarket.solvers.claims.search import Solution
from exactmarket.solvers.claims.whole import solution_of

_VALUE = Poly.variable(0)  # of the objective, on a face
_NEAR = mpq(1, 10**6)  # how close a certificate comes to a bound that none attains


class Unbounded(Undecided):
    """Under rules, or at any prices, a price may have no bound."""


@dataclass(frozen=True)
class Supremum:
    """Equilibria come arbitrarily close to `value`, and if it is `attained`, one has it.

    The `certificate` has it too, or comes close if that takes an irrational parameter or cannot be.
    If even the values close to it take one, the certificate is the best that was found, if any.
    """

    value: Exact
    attained: bool
    certificate: Certificate | None


def rising_suprema(
    equilibria: Equilibria, objective: Poly, workers: Workers | None = None
) -> Iterator[Supremum]:
    """Ever greater ones. If this ends, the last is that over all equilibria."""
    hints, best = market_hints(equilibria), None
    for certificate in some_equilibria(equilibria):
        if certificate.form != "isolated-root" and meets(equilibria, certificate, System()):
            value = objective(equilibria.point(certificate))
            if best is None or value > best.value:
                yield (best := Supremum(value, True, certificate))
    while True:
        # To reach a bound that is not yet attained is to beat it.
        wanted = exceeds(objective, best.value, or_equals=not best.attained) if best else System()
        if (found := solution_of(all_of(equilibria.system, wanted), hints, workers)) is None:
            return
        face = Face(found, objective)
        value, attained = face.supremum()
        earlier = best.certificate if best else None
        nearest = face.certificate(equilibria, value, attained) or earlier
        yield (best := Supremum(value, attained, nearest))


class Face:
    """The points that meet a solution's facts, with their linear equations solved."""

    def __init__(self, found: Solution, objective: Poly) -> None:
        self.facts, self.start = found.facts, objective(found.point)
        linear = (f.poly for f in self.facts if f.relation == "==" and f.poly.degree() == 1)
        solved = Span(linear).solved()
        free = sorted(found.point.keys() - solved.keys())
        self.size = 1 + len(free)
        self.images = {v: Poly.variable(k) for k, v in enumerate(free, 1)}
        self.images |= {v: image.substitute(self.images) for v, image in solved.items()}
        self.objective = objective
        self.conditions: list[Condition] = [
            (_VALUE - objective.substitute(self.images), ZERO),
            *((fact.poly.substitute(self.images), SIGNS[fact.relation]) for fact in self.facts),
        ]

    def _point(self, further: Sequence[Condition]) -> dict[int, Exact] | None:
        conditions = as_forms([*self.conditions, *further], self.size)
        point = first_point(conditions, frozenset(range(self.size)))
        return point and {v: image(point) for v, image in self.images.items()}

    def supremum(self) -> tuple[Exact, bool]:
        """Between two critical values, either every number is reached or none is.

        So take a number in each gap. If the objective can exceed one but not the next, its
        supremum is the critical value between them.
        """
        floor = _VALUE - (bounds(self.start)[0] // 1 - 1), POSITIVE
        critical = critical_values([*self.conditions, floor], self.size)
        values = sorted({self.start, *(x for x in critical if x > self.start)})
        gaps = [between(low, high) for low, high in zip(values, [*values[1:], None], strict=True)]
        k = bisect_left(gaps, True, key=lambda gap: not self._point([(_VALUE - gap, POSITIVE)]))
        if k == len(values):
            raise Unbounded("it has no bound")
        return values[k], self._point(Stretch(values[k], values[k]).conditions()) is not None

    def points_near(self, value: Exact, radius: Rational) -> Iterator[dict[int, Exact]]:
        """One at which the objective has this value, if there is one; then one that is close."""
        close = [(_VALUE - between(value - radius, value), POSITIVE)]
        return filter(None, map(self._point, [Stretch(value, value).conditions(), close]))

    def certificate(
        self, equilibria: Equilibria, value: Exact, attained: bool
    ) -> Certificate | None:
        """One with this value, or else with nearly this value."""
        near = between(value - _NEAR, value)
        ways = [Stretch(value, value).conditions()] if attained else []
        for further in [*ways, [(_VALUE - near, POSITIVE)]]:
            point = self._point(further)
            assert point is not None
            found = Solution(point, (*self.facts, Fact(self.objective - near, ">")))
            with suppress(members.IrrationalParameter):
                if further in ways:
                    return certificate_at(equilibria, point)
                return certificate_at(
                    equilibria, members.with_rational_parameters(equilibria, found)
                )
        return None
