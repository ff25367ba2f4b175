"""The range of any linear expression, also under rules, from the search that decides claims."""

from dataclasses import replace

from exactmarket.algebra.numbers import public
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.language import read_expression
from exactmarket.certificate.claims.meaning import ratio
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.errors import InputError, Undecided
from exactmarket.runtime.option_names import option
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.decide import decide
from exactmarket.solvers.claims.optimum import bound_claim
from exactmarket.solvers.claims.suprema import Unbounded, rising_suprema
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange, Extreme
from exactmarket.wording import quote

_ENDS = {-1: "least", 1: "greatest"}


def range_of(
    equilibria: Equilibria, of: str, expression: str, workers: Workers | None
) -> EquilibriumRange:
    """`of` is how the `expression` was asked for. At the time limit, the range found so far."""
    objective = _linear(equilibria, expression)
    ends: dict[int, Extreme] = {}
    shortfall = None
    for way, end in _ENDS.items():
        try:
            for found in rising_suprema(equilibria, objective * way, workers):
                if (certificate := found.certificate) is None:
                    raise Undecided("the equilibria that were found have irrational parameters")
                value = public(found.value * way)
                is_near = objective(equilibria.point(certificate)) != value
                ends[way] = Extreme(value, certificate, found.attained, is_near)
        except Unbounded:
            shortfall = f"there is no {end} value"
        except Undecided as reason:
            shortfall = str(reason)
    if not ends:
        raise Undecided(shortfall or "no equilibrium was found")
    return EquilibriumRange(
        equilibria.subject, of, ends.get(-1) or ends[1], ends.get(1) or ends[-1], shortfall
    )


def with_proof(
    found: EquilibriumRange, equilibria: Equilibria, expression: str, workers: Workers | None
) -> EquilibriumRange:
    """A complete range with the proof that nothing lies beyond its ends, or why there is none."""
    bounds = [(">=", found.min.value), ("<=", found.max.value)]
    claim = " and ".join(f"({bound_claim(expression, *bound)})" for bound in bounds)
    try:
        verdict = decide(equilibria, claim, workers, known=())
    except Undecided as reason:
        return replace(found, unproved=str(reason))
    if not verdict:
        raise AssertionError("an equilibrium lies beyond a complete range")
    return replace(found, proof=verdict)


def _linear(equilibria: Equilibria, expression: str) -> Poly:
    value = ratio(read_expression(expression, equilibria.subject), equilibria.quantity)
    if value.divisors or value.above.degree() > 1:
        raise InputError(
            f"{option('of')}: {quote(expression)} is not linear; `prove` takes any expression"
        )
    return value.above
