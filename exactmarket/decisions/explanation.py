"""What one agent gets at some prices, and the evidence that she can do no better."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from fractions import Fraction
from types import MappingProxyType

from exactmarket.algebra.numbers import Exact, Number, is_zero, public, total
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.errors import InputError
from exactmarket.market.demand import optimum_bundles
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown


@dataclass(frozen=True, repr=False)
class Explanation(Shown):
    """`shares` is empty if she can afford no bundle.

    `witness` is None then, and also if she holds favourites only, which needs no argument.
    `alternatives` are the other corners of her demand; they are listed only at given prices.
    """

    market: Market
    agent: str
    prices: tuple[Number, ...]
    shares: Mapping[str, Number]
    cost: Number
    utility: Number
    witness: Witness | None
    alternatives: tuple[Mapping[str, Number], ...] = ()
    from_certificate: bool = False
    cheapest: bool = True

    @property
    def certified(self) -> bool:
        """Whether this is her bundle in a full certificate. A weak one does not count."""
        return self.from_certificate and self.cheapest

    def __repr__(self) -> str:
        return f"<Explanation for {self.agent!r}>"


def rows_of(market: Market, agents: Sequence[object] | None) -> list[int]:
    """The rows of the named agents, or all rows."""
    rows = {name: i for i, name in enumerate(market.agents)}
    names = market.agents if agents is None else [str(agent) for agent in agents]
    for name in names:
        if name not in rows:
            close = get_close_matches(name, market.agents, n=1)
            hint = f"the closest is {close[0]!r}" if close else f"the first is {market.agents[0]!r}"
            raise InputError(f"agent: no agent is named {name!r}; {hint}")
    return [rows[name] for name in names]


def in_equilibrium(certificate: Certificate, i: int) -> Explanation:
    market, prices = certificate.market, certificate.prices
    held = {j: share for j, share in enumerate(certificate.allocation[i]) if not is_zero(share)}
    best = max(market.values[i][j] for j in market.available)
    satiated = all(market.values[i][j] == best for j in held)
    # The checker proved that she spends it all, which an isolated root's terms would not show.
    cost = _worth(held, prices) if satiated else market.budgets[i]
    return Explanation(
        market,
        market.agents[i],
        prices,
        _named(market, held),
        cost,
        certificate.utilities[i],
        None if satiated else certificate.witnesses[i],
        from_certificate=True,
        cheapest=certificate.cheapest,
    )


def at_prices(market: Market, prices: tuple[Fraction, ...], i: int) -> Explanation:
    values, demand, items = market.values[i], market.demands[i], market.available
    corners = optimum_bundles(values, prices, market.budgets[i] / demand, items)
    held, *others = [{j: x * demand for j, x in b.shares.items()} for b in corners] or [{}]
    witness = None
    if held:
        low = min(held, key=values.__getitem__)
        # From her worst item, the cheapest way up sets the price of a point of value.
        slopes = [
            (prices[j] - prices[low]) / (values[j] - values[low])
            for j in items
            if values[j] > values[low]
        ]
        if slopes:
            shortfall = max(values[j] for j in items) - values[low]
            witness = Witness(min(slopes), prices[low] + min(slopes) * shortfall)
    return Explanation(
        market,
        market.agents[i],
        prices,
        _named(market, held),
        _worth(held, prices),
        _worth(held, values),
        witness,
        tuple(_named(market, other) for other in others),
    )


def _named(market: Market, held: Mapping[int, Exact]) -> Mapping[str, Number]:
    return MappingProxyType({market.items[j]: public(held[j]) for j in sorted(held)})


def _worth(held: Mapping[int, Exact], numbers: Sequence[Exact]) -> Number:
    return public(total(share * numbers[j] for j, share in held.items()))
