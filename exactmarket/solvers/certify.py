"""From an exact point of the reduced market to a checked certificate of the user's market."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactmarket.algebra.numbers import Exact, is_zero
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.market.feasibility import narrows
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.lambdas import weights

_NO_CLAIM = Witness(Fraction(1), Fraction(0))  # meets every rule that a weak certificate keeps


def certify(
    reduced: Reduced,
    prices: Sequence[Exact],
    shares: Sequence[Mapping[int, Exact]],
    *,
    cheapest: bool = True,
    idle: Sequence[Exact] = (),
) -> Certificate:
    """Add witnesses, and return the certificate once the checker has proved every rule of it.

    `shares[i]` maps columns to type i's share of one unit; types that stand for no agent may be
    left out. Unavailable items cost 0, or what the list `idle` of all the market's items says.
    Without `cheapest` the certificate is a weak one. Raises Rejected if this is no equilibrium.
    """
    tick("writing the certificate")
    market = reduced.market
    of_agents = shares[: max(reduced.type_of) + 1]
    bundles = [{j: x for j, x in bundle.items() if not is_zero(x)} for bundle in of_agents]
    type_weights = weights(reduced, prices, bundles)
    holdings, lams = [], []
    for kind, demand, spread in zip(reduced.type_of, market.demands, reduced.ranges, strict=True):
        hers = {reduced.items[column]: share for column, share in bundles[kind].items()}
        holdings.append(hers if demand == 1 else {j: x * demand for j, x in hers.items()})
        lams.append(type_weights[kind] / spread)

    item_prices, limit_prices = reduced.market_prices(prices)
    for j, price in enumerate(idle):
        if not market.capacities[j]:
            item_prices[j] = price
    forcing = reduced.forcing
    if forcing is not None and not narrows(market, forcing):
        forcing = None
    certificate = assemble(
        market, item_prices, holdings, lams, limit_prices, forcing, reduced.cutoffs
    )
    if not cheapest:
        certificate = _weakened(certificate, reduced, bundles)
    tick("checking the certificate")
    return check_claim(certificate)


def _weakened(
    certificate: Certificate, reduced: Reduced, bundles: Sequence[Mapping[int, Exact]]
) -> Certificate:
    """No longer claiming that those who hold only favourites pay the least for them."""
    witnesses = []
    for kind, witness in zip(reduced.type_of, certificate.witnesses, strict=True):
        has_regret = any(reduced.regrets[kind][j] for j in bundles[kind])
        witnesses.append(witness if has_regret else _NO_CLAIM)
    return replace(certificate, witnesses=tuple(witnesses), cheapest=False)
