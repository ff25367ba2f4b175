"""Which equilibria a claim is about, and the facts and clauses that every one of them meets.

Under rules they are the equilibria under the strongest forcing. A proof states its forcing prices,
with an allocation which shows that they are valid and that none are stronger.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactmarket.algebra import formulas
from exactmarket.algebra.facts import Fact, System, all_of, any_of
from exactmarket.algebra.numbers import Exact, fast, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.certificate import rules
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.claims.family_scope import CertificateAt
from exactmarket.certificate.claims.language import PARAMETER, Quantity
from exactmarket.certificate.terms import unpack
from exactmarket.errors import InputError, Rejected
from exactmarket.market.class_conditions import conditions_of
from exactmarket.market.conditions import Conditions
from exactmarket.market.family import Family, family_over, sample_of
from exactmarket.market.family_conditions import FamilyConditions
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing
from exactmarket.market.problem import offers
from exactmarket.market.report_conditions import ReportConditions

LEAST_PRICE_ZERO, ALL_PRICES = "least price 0", "all prices"

MAX_PAIRS = 400  # rows × items
MAX_LIMITS = 100

_FEASIBLE_AND_FORCED = (
    *(rules.share, rules.demand, rules.capacity, rules.bar, rules.once),
    *(rules.own_limit, rules.shared_limit, rules.forcing),
)


def require_within_caps(market: Market) -> None:
    if market.cells > MAX_PAIRS or len(market.limits) > MAX_LIMITS:
        raise InputError(
            f"a claim's market may have {MAX_PAIRS} rows × items and {MAX_LIMITS} limits, which "
            f"are the size caps; this one has {market.cells:,} and {len(market.limits):,}"
        )
    market.require_seats()


@dataclass(frozen=True)
class Equilibria:
    """All those of a market within a `scope`, under these forcing prices, as unknowns.

    Of a family, they are those of all its markets. With a `reporter`, they are those of all the
    markets that this agent's reports can bring about; forcing depends on no value.
    """

    subject: Market | Family
    scope: str
    forcing: Forcing | None
    reporter: str | None = None

    def __post_init__(self) -> None:
        if isinstance(self.subject, Family):
            self.market.require_no_entitlements("a claim about a family")
        if self.reporter is not None:
            self.market.require_no_entitlements("a claim about every report")

    @property
    def market(self) -> Market:
        """The one with the true values; or a family's sample, which has the names and the rules."""
        return sample_of(self.subject)

    @property
    def parameters(self) -> dict[str, int]:
        """The number of each unknown that is a parameter, by the parameter's name."""
        names = family_over(self.subject).names
        return {name: self.variable[f"z_{k}"] for k, name in enumerate(names)}

    @cached_property
    def conditions(self) -> Conditions:
        market = self.market
        if isinstance(self.subject, Family):
            return FamilyConditions(self.subject, self.forcing)
        if self.reporter is not None:
            return ReportConditions(market, self.forcing, market.agents.index(self.reporter))
        return conditions_of(market, self.forcing)

    @cached_property
    def variable(self) -> dict[str, int]:
        """The number of each unknown."""
        further = (name for part in self.conditions.parts() for name in part.unknowns)
        return {name: k for k, name in enumerate([*self.conditions.unknowns(), *further])}

    @cached_property
    def system(self) -> System:
        stated = (formula for part in self.conditions.parts() for formula in part.formulas)
        system = formulas.multiplied_out(formulas.all_of(*stated), self.variable)
        return system if self.scope == ALL_PRICES else all_of(system, self.some_item_is_free)

    @cached_property
    def some_item_is_free(self) -> System:
        return any_of(*(Fact(self.polynomial(f"p_{j}"), "==") for j in self.market.available))

    def polynomial(self, term: formulas.Term) -> Poly:
        return formulas.polynomial(term, self.variable)

    def quantity(self, quantity: Quantity) -> Poly:
        market, names = self.market, quantity.names
        if quantity.kind == PARAMETER:
            return Poly.variable(self.parameters[names[0]])
        if quantity.kind == "welfare":
            return Poly.sum(self.polynomial(f"u_{i}") * n for i, n in enumerate(market.counts))
        if quantity.kind == "price":
            return self.polynomial(f"p_{market.items.index(names[0])}")
        i = market.agents.index(names[0])
        if quantity.kind == "utility":
            return self.polynomial(f"u_{i}")
        return self.polynomial(self.conditions.shares[i].get(market.items.index(names[1]), 0))

    def point(self, certificate: Certificate) -> dict[int, Exact]:
        """A certificate's values of the unknowns that a claim can mention."""
        values = {f"p_{j}": price for j, price in enumerate(certificate.prices)}
        for i, shares in enumerate(self.conditions.shares):
            values |= {name: certificate.allocation[i][j] for j, name in shares.items()}
            values[f"u_{i}"] = certificate.utilities[i]
        for k, name in enumerate(self.parameters):
            assert isinstance(certificate, CertificateAt)
            values[f"z_{k}"] = certificate.at[name]
        return {self.variable[name]: fast(value) for name, value in values.items()}


def require_strongest(
    market: Market, forcing: Forcing, allocation: Sequence[Sequence[Fraction]]
) -> None:
    """Raise Rejected unless the allocation shows that these are strongest forcing prices.

    It must be feasible, and meet a certificate's rule `forcing`. And each bundle must lie in the
    relative interior of her offer: a bound that it reaches, all bundles on offer reach.
    """
    nothing = [Fraction(0)] * len(market.agents)  # for what those rules do not read
    shown = Certificate(
        market=market,
        prices=forcing.prices,
        allocation=tuple(allocation),
        utilities=tuple(nothing),
        witnesses=tuple(Witness(zero, zero) for zero in nothing),
        limit_prices=forcing.limit_prices,
        allowances=tuple(nothing),
        forcing=forcing,
    )
    point = unpack(shown)
    try:
        for rule in _FEASIBLE_AND_FORCED:
            rule(point)
    except Rejected as failure:
        reason = f"the allocation beside the forcing prices breaks {failure}"
        raise Rejected("forcing", reason) from None
    for agent, menu, bundle in zip(market.agents, offers(market, forcing), allocation, strict=True):
        if not _is_interior(menu, dict(enumerate(bundle))):
            reason = "her bundle is on the boundary of her offer, so a stronger forcing may exist"
            raise Rejected("forcing", reason, agent)


def _is_interior(menu: Menu, bundle: Mapping[int, Rational]) -> bool:
    def units(shares: Mapping[int, Rational], items: set[int]) -> Rational:
        return total(share for j, share in shares.items() if j in items)

    # Each bound is a maximum on the units in a set. To have none of j is to fill all the others.
    bounds = [(set(menu.items) - {j}, menu.units) for j in menu.items]
    bounds += [({j}, Fraction(1)) for j in menu.items if j in menu.capped]
    bounds += [(set(bound.items), bound.most or Fraction(0)) for bound in menu.own]
    for items, most in bounds:
        fewest = menu.cheapest(items.__contains__)
        if units(fewest, items) < most == units(bundle, items):
            return False
    return True
