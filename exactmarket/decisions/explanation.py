"""What one agent gets at some prices, and the evidence that she can do no better."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import islice
from types import MappingProxyType

from exactmarket.algebra.numbers import Exact, Number, is_zero, public
from exactmarket.algebra.reuse import reusing_results
from exactmarket.certificate.claim import Certificate, Witness
from exactmarket.certificate.terms import Point, unpack
from exactmarket.market.demand import optimum_bundles
from exactmarket.market.levels import Narrowing, narrowing
from exactmarket.market.model import Market
from exactmarket.market.prices import Charges, worth
from exactmarket.market.problem import Problem, problems
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import Tabular
from exactmarket.runtime.garbage import collector_paused
from exactmarket.runtime.option_names import option


@dataclass(frozen=True)
class Offer:
    """An agent's problem, with what each item costs her, and what forcing leaves on offer."""

    problem: Problem
    charges: Charges[Exact]
    narrowing: Narrowing

    def items_of_note(self, held: Iterable[int]) -> list[int]:
        """The items on offer, but of those at her commonest value only held ones and a cheapest."""
        out, values = self.narrowing.out, self.problem.values
        noted = {*held, *values.listed}
        if values.unlisted is not None:
            unlisted = (j for j in self.charges.rising if j not in values.listed)
            noted.update(islice((j for j in unlisted if self._allows(j) and j not in out), 1))
        return sorted(j for j in noted - out if self._allows(j))

    def _allows(self, j: int) -> bool:
        items = self.problem.menu.items
        place = bisect_left(items, j)
        return place < len(items) and items[place] == j


@dataclass(frozen=True, repr=False)
class Explanation(Tabular):
    """One agent's bundle and the case for it, as `explain` gives them.

    It prints as the command shows it. `to_json()` gives the command's JSON, and `to_frame()` a data
    frame with the columns item, share, value and price, and a row for each item that she holds.

    Attributes
    ----------
    market : Market
    agent : str
    prices : tuple of numbers
        What each item costs her: its price, plus those of her shared limits on it; or 0, if her
        class is better than its cut-off.
    shares : mapping
        Her bundle, by item name. It is empty if she can afford none.
    cost, utility : number
        What the bundle costs her, and what it is worth to her.
    witness : Witness or None
        Why nothing affordable is better. It is None if she has no bundle, or has favourites only,
        which needs no argument.
    alternatives : tuple of mappings
        The other corners of her demand. They are listed only at given prices.
    allowance : number
        What she may spend on top of her budget; 0 in a market without rules.
    income : number
        Her budget; with endowments, its mean with what she owns, weighted by the slack.
    closed : tuple of str
        With priorities, the items that are closed to her class.
    certified : bool
        Whether this is her bundle in a full certificate. A weak one does not count.

    Examples
    --------
    >>> from exactmarket import explain
    >>> found = explain([[1, 0], [1, 0]], "A1")
    >>> found.shares["I1"], found.cost, found.certified
    (Fraction(1, 2), Fraction(1, 1), True)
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
    allowance: Number = Fraction(0)
    income: Number = field(kw_only=True)
    # The same by number, for those who word and draw it.
    offer: Offer = field(kw_only=True, compare=False)
    held: Mapping[int, Exact] = field(kw_only=True, compare=False)

    @property
    def certified(self) -> bool:
        return self.from_certificate and self.cheapest

    @property
    def closed(self) -> tuple[str, ...]:
        menu = self.offer.problem.menu
        return tuple(self.market.items[j] for j in menu.allowed if menu.is_closed(j))

    def __repr__(self) -> str:
        return f"<Explanation for {self.agent!r}>"


@collector_paused()
@reusing_results()
def in_equilibrium(
    certificate: Certificate, rows: Iterable[int], point: Point | None = None
) -> list[Explanation]:
    """`point` is the certificate unpacked, if the caller has that already."""
    market, point = certificate.market, point or unpack(certificate)
    prices_at: dict[Hashable, tuple[Number, ...]] = {}  # by her limits, and what is waived
    narrowed = cache(narrowing)
    found = []
    for i in rows:
        tick()
        agent = point.agents[i]
        if (alike := (agent.menu.named_in, _waived(market, i, point.cutoffs))) not in prices_at:
            prices_at[alike] = tuple(map(public, agent.charges))
        cost, money = agent.spent, agent.money
        explanation = Explanation(
            market=market,
            agent=agent.name,
            prices=prices_at[alike],
            shares=_named(market, agent.shares),
            # An isolated root's terms would not show that she spends it all.
            cost=public(money if is_zero(cost - money) else cost),
            utility=certificate.utilities[i],
            witness=None if agent.holds_only_favourites else certificate.witnesses[i],
            from_certificate=True,
            cheapest=certificate.cheapest,
            allowance=public(agent.allowance),
            income=public(point.prices.value(agent.income)),
            offer=Offer(agent, agent.charges, narrowed(agent.menu)),
            held=agent.shares,
        )
        found.append(explanation)
    return found


def _waived(market: Market, i: int, cutoffs: Sequence[int]) -> Hashable:
    """It is equal for two rows only if the same items are free to their classes."""
    if market.priorities is None:
        return None
    row = market.priorities[i]
    unusual = (j for j, k in row.listed.items() if (k < cutoffs[j]) != (row.default < cutoffs[j]))
    return row.default, *unusual


def at_prices(
    market: Market, prices: tuple[Fraction, ...], rows: Iterable[int]
) -> list[Explanation]:
    market.require_plain(f"explaining at given {option('prices')}")
    stated = problems(market)
    charges: Charges[Exact] = Charges.listing(prices)
    found = []
    for i in rows:
        tick()
        values, demand = market.plain_values[i], market.demands[i]
        corners = optimum_bundles(values, prices, market.budgets[i] / demand, market.available)
        bundles = [{j: x * demand for j, x in corner.shares.items()} for corner in corners]
        held, *others = bundles or [{}]
        explanation = Explanation(
            market=market,
            agent=market.agents[i],
            prices=prices,
            shares=_named(market, held),
            cost=public(worth(held, prices)),
            utility=public(worth(held, values)),
            witness=_witness(market, values, prices, held) if held else None,
            alternatives=tuple(_named(market, other) for other in others),
            income=market.budgets[i],
            offer=Offer(stated[i], charges, Narrowing()),
            held=held,
        )
        found.append(explanation)
    return found


def _witness(
    market: Market, values: Sequence[Fraction], prices: Sequence[Fraction], held: Iterable[int]
) -> Witness | None:
    """From her worst item, the cheapest way up sets the price of a point of value."""
    worst = min(held, key=values.__getitem__)
    better = [j for j in market.available if values[j] > values[worst]]
    if not better:
        return None
    lam = min((prices[j] - prices[worst]) / (values[j] - values[worst]) for j in better)
    regret = max(values[j] for j in better) - values[worst]
    return Witness(lam, prices[worst] + lam * regret)


def _named(market: Market, held: Mapping[int, Exact]) -> Mapping[str, Number]:
    return MappingProxyType({market.items[j]: public(held[j]) for j in sorted(held)})
