"""The range of a quantity: from a list of all patterns to its least and greatest value.

The equilibria with least price 0 are a closed and bounded set, so both values are attained.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from exactmarket.algebra.numbers import Number
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.family_scope import CertificateAt
from exactmarket.certificate.claims.language import Quantity
from exactmarket.market import demand
from exactmarket.market.family import Family
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import OutOfTime, watching
from exactmarket.runtime.display import Shown
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.complete.ranges import quantities
from exactmarket.solvers.complete.ranges.ascent import ascent


@dataclass(frozen=True)
class Extreme:
    """One end of a range.

    Attributes
    ----------
    value
        The least or the greatest value.
    certificate
        An equilibrium that has it, or else one that comes close.
    attained
        Always true in a plain market, whose equilibria with least price 0 are closed and bounded.
    is_near
        Whether the certificate only comes close. In a family, that is also so for an end that is
        attained only at an irrational value of a parameter.

    Examples
    --------
    >>> from exactmarket import equilibrium_range
    >>> greatest = equilibrium_range("several", "price:I2").max
    >>> greatest.value == greatest.certificate.price("I2") == 3
    True
    """

    value: Number
    certificate: Certificate
    attained: bool = True
    is_near: bool = False

    @property
    def at(self) -> dict[str, Fraction]:
        """For a family, the values of the parameters that give the certificate's market."""
        found = self.certificate
        return dict(found.at) if isinstance(found, CertificateAt) else {}


@dataclass(frozen=True)
class EquilibriumRange(Shown):
    """The least and the greatest value of a quantity over the equilibria with least price 0.

    Attributes
    ----------
    market, of
        The market or family, and the quantity as it was asked for.
    min, max
        The two ends, each an `Extreme`. Not every value between them need occur.
    complete
        If false, the work was cut short, and the true range may be wider.
    shortfall
        Why it is not complete, or None.
    proof
        A `ClaimVerdict` with the checked proof that nothing lies beyond the ends, or None.
    unproved
        Why a complete range lacks the proof that was asked for, or None.

    Examples
    --------
    >>> from exactmarket import equilibrium_range
    >>> found = equilibrium_range([[0, 0], [0, 1]], "price:I2")
    >>> found.complete, found.min.value, found.max.value
    (True, Fraction(0, 1), Fraction(1, 1))
    """

    market: Market | Family
    of: str
    min: Extreme
    max: Extreme
    shortfall: str | None = None
    proof: ClaimVerdict | None = None
    unproved: str | None = None

    @property
    def complete(self) -> bool:
        return self.shortfall is None


def range_over(listed: Enumeration, of: str, quantity: Quantity) -> EquilibriumRange:
    """For a list that is not empty. At the time limit, the range of what has been found."""
    known = [certificate for found in listed for certificate in found.certificates]
    shortfall, measure = listed.shortfall, partial(quantities.measure, quantity)
    with watching(pause=True):
        ends = {1: max(known, key=measure), -1: min(known, key=measure)}
    try:
        objectives = _objectives(listed, quantity)
        for way in ends:
            turned = [replace(objective, form=objective.form * way) for objective in objectives]
            last = None
            try:
                for reached in ascent(turned, way * measure(ends[way])):
                    last = reached
            finally:
                if last is not None:
                    with watching(pause=True):
                        ends[way] = last.objective.system.certificate(last.solution)
                        if way * measure(ends[way]) != last.value:
                            raise AssertionError("a certificate lacks the value of its solution")
    except OutOfTime as reason:
        shortfall = str(reason)
    least, greatest = (Extreme(measure(ends[way]), ends[way]) for way in (-1, 1))
    return EquilibriumRange(listed.market, of, least, greatest, shortfall)


def _objectives(listed: Enumeration, quantity: Quantity) -> list[quantities.Objective]:
    """One for each system whose solutions may have values that the list's certificates lack.

    Prices fix utilities, so only a share can vary within a pattern that has finitely many prices.
    """
    reduced = reduce(listed.market, merge=False)
    proposals = dict.fromkeys(
        _proposal_of(reduced, certificate)
        for found in listed
        if quantity.kind == "share" or not found.isolated
        for certificate in found.certificates
    )
    return [quantities.objective(quantity, reduced, proposal) for proposal in proposals]


def _proposal_of(reduced: Reduced, certificate: Certificate) -> Proposal:
    """The list has a certificate of every proposal that has an equilibrium."""
    column = {j: k for k, j in enumerate(reduced.items)}
    free = tuple(k for j, k in column.items() if certificate.prices[j] == 0)
    optimum_items = demand.pattern(reduced.market, certificate.prices)
    pattern = [tuple(column[j] for j in items) for items in optimum_items]
    if len(reduced.masses) > len(pattern):  # the type that takes the spare seats
        pattern.append(free)
    return Proposal(tuple(pattern), free[0])
