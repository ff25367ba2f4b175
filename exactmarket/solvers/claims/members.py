"""Single markets of a family, whose equilibria may break a claim about all of them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product

from exactmarket.algebra.cells.elimination import first_point
from exactmarket.algebra.cells.signs import as_forms
from exactmarket.algebra.facts import SIGNS, Fact, System, any_of
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, bounds, decimal
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, fraction, simplest
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.errors import Undecided
from exactmarket.market.family import Family
from exactmarket.runtime.deadline import OutOfTime, tick, watching
from exactmarket.solvers.claims.search import Solution

_MOST_TRIED = 8  # markets, before any search
_DIGITS = (1, 2, 4, 8, 16)  # to which an irrational value is rounded, in turn
_SECONDS = 2.0  # for each such value


class IrrationalParameter(Undecided):
    """A market's numbers are rational, so an equilibrium at this value has no certificate."""

    def __init__(self, name: str, variable: int, value: FieldNumber) -> None:
        super().__init__(
            f"the only such equilibrium that was found is at an irrational value, {name} ≈ "
            f"{decimal(value, 6)}, where it can have no certificate"
        )
        poly = Poly.in_one(variable, value.minimal_polynomial)
        self.elsewhere: System = any_of(Fact(poly, ">"), Fact(-poly, ">"))


def some_values(family: Family) -> Iterator[dict[str, Fraction]]:
    """The middle of the ranges, and then their corners, or values near those that are open."""
    yield {p.name: p.middle for p in family.parameters}
    ends = [
        dict.fromkeys(x if x in p else x + (p.middle - x) / 8 for x in (p.low, p.high))
        for p in family.parameters
    ]
    for corner in islice(product(*ends), _MOST_TRIED):
        yield dict(zip(family.names, corner, strict=True))


def values_at(equilibria: Equilibria, point: Mapping[int, Exact]) -> dict[str, Fraction]:
    """Those of the parameters. Raises IrrationalParameter if one is not rational."""
    values = {}
    for name, k in equilibria.parameters.items():
        if isinstance(value := point.get(k, ZERO), FieldNumber):
            raise IrrationalParameter(name, k, value)
        values[name] = fraction(bounds(value)[0])
    return values


def with_rational_parameters(equilibria: Equilibria, found: Solution) -> dict[int, Exact]:
    """A point that meets the same facts, at nearby rational values if any of those will do."""
    point, facts = found.point, list(found.facts)
    for k in equilibria.parameters.values():
        for value in _rationals_near(point[k]):
            fixed = [*facts, Fact(Poly.variable(k) - value, "==")]
            if (
                not isinstance(point[k], FieldNumber)
                or (point := _solved(fixed, point) or point)[k] == value
            ):
                facts = fixed
                break
    return point


def _rationals_near(value: Exact) -> Iterator[Fraction]:
    if not isinstance(value, FieldNumber):
        yield fraction(bounds(value)[0])
        return
    for digits in _DIGITS:
        (low, high), step = value.interval(2 * digits), Fraction(1, 10**digits)
        yield from map(fraction, (simplest(low - step, low), simplest(high, high + step)))


def _solved(facts: list[Fact], like: Mapping[int, Exact]) -> dict[int, Exact] | None:
    conditions = as_forms(((poly, SIGNS[relation]) for poly, relation in facts), 1 + max(like))
    with suppress(OutOfTime), watching(_SECONDS):
        return first_point(conditions, frozenset(like))
    tick()
    return None
