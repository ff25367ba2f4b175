"""What an agent pays and what she may spend. No other module defines either.

| Here | Is | In coq/theory/Limits.v |
|---|---|---|
| `charge` | P_ij, what she pays for a unit of item j | `paid` |
| `income` | B_i, or with endowments α·B_i + (1 − α)·P_i·ω_i | `budget`, from Market.v |
| `PriceList.allowance` | a_i, the cost of her cheapest bundle on offer | `allowance_is_least` |
| `PriceList.money` | B_i + a_i, what she may spend | the `money` of `holds_best` |

Entitlements.v has `paid_by_class` for a charge under priorities, and `income` for endowments.

Charges and incomes are linear forms in the prices. A `PriceList` gives their values at some prices,
and whoever has the prices as unknowns reads the forms' terms.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Generic, NamedTuple, TypeVar, overload

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact, bounds, total
from exactmarket.algebra.rationals import ONE, ZERO, Interval, Rational
from exactmarket.market.entitlements import owned
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.rows import ComputedRow

N = TypeVar("N", Rational, Exact)  # rational data give rational answers


class PriceForm(NamedTuple):
    """`constant` + Σ coefficient × price, over the prices of some items and shared limits."""

    constant: Rational = ZERO
    terms: tuple[tuple[int | Bound, Rational], ...] = ()


def charge(menu: Menu, j: int) -> PriceForm:
    """The price of item j, plus those of the shared limits that hold her pair.

    It is 0 if her class is better than the item's cut-off.
    """
    if menu.is_waived(j):
        return PriceForm()
    return PriceForm(ZERO, ((j, ONE), *zip(menu.shared[j], repeat(ONE))))


def income(market: Market, i: int, menu: Menu) -> PriceForm:
    """Her budget. With endowments it is a mean of that and of the charges for what she owns."""
    budget = mpq(market.budgets[i])
    if market.slack is None:
        return PriceForm(budget)
    slack = mpq(market.slack)
    terms: dict[int | Bound, Rational] = {}
    for j, units in owned(market, i).items():
        for priced, coefficient in charge(menu, j).terms:
            terms[priced] = terms.get(priced, ZERO) + (1 - slack) * units * coefficient
    return PriceForm(slack * budget, tuple(terms.items()))


def has_allowances(market: Market) -> bool:
    """Rules can keep an agent from the free items. With entitlements she has a fallback instead."""
    return market.has_rules and not market.has_entitlements


@overload
def worth(shares: Mapping[int, Rational], numbers: Sequence[Rational]) -> Rational: ...
@overload
def worth(shares: Mapping[int, Exact], numbers: Sequence[Exact] | Mapping[int, Exact]) -> Exact: ...
def worth(shares: Mapping[int, Exact], numbers: Sequence[Exact] | Mapping[int, Exact]) -> Exact:
    """The cost, value or regret of some shares, given those of the items."""
    return total([numbers[j] * share for j, share in shares.items()])


@dataclass(frozen=True)
class Forcing:
    """A second set of prices y, which shows that some allowed bundles can never be handed out.

    Suppose that one feasible allocation meets the sign rules at y, and gives everyone a y-cheapest
    bundle. By the first, no feasible allocation costs more at y in total. By the second, nobody can
    pay less. So every feasible allocation gives out only y-cheapest bundles.
    """

    prices: tuple[Fraction, ...]
    limit_prices: tuple[Fraction, ...]


class Charges(ComputedRow[N]):
    """An agent's charge for each item of the market."""

    @staticmethod
    def listing(charges: Sequence[N]) -> Charges[N]:
        return Charges(len(charges), charges.__getitem__)

    @cached_property
    def enclosures(self) -> Sequence[Interval]:
        """Rational bounds on each."""
        return [bounds(charged) for charged in self]

    def waived(self, menu: Menu) -> Charges[N]:
        """With 0 where her class is better than the cut-off. Nothing is copied."""
        around, free = self.enclosures, (ZERO, ZERO)
        hers: Charges[N] = Charges(len(self), lambda j: ZERO if menu.is_waived(j) else self[j])
        hers.enclosures = ComputedRow(len(self), lambda j: free if menu.is_waived(j) else around[j])
        return hers

    @cached_property
    def rising(self) -> list[int]:
        """The items, by the lower ends of their enclosures."""
        return sorted(range(len(self)), key=lambda j: self.enclosures[j][0])


class PriceList(Generic[N]):
    """Prices of the items and of the limits, and what they come to for each agent."""

    def __init__(self, market: Market, of_items: Sequence[N], of_limits: Sequence[N] = ()) -> None:
        self.of_items: Sequence[N] = of_items
        self.of_limits: Sequence[N] = of_limits
        self._has_allowances = has_allowances(market)
        self._charges: dict[tuple[Bound, ...], Charges[N]] = {}
        self._cheapest: dict[Menu, dict[int, Rational]] = {}

    def value(self, form: PriceForm) -> N:
        found: N = form.constant
        for priced, coefficient in form.terms:
            if isinstance(priced, Bound):
                found = found + self.of_limits[priced.index] * coefficient
            else:
                found = found + self.of_items[priced] * coefficient
        return found

    def charges(self, menu: Menu) -> Charges[N]:
        """Agents under the same limits have the same, but for what their classes waive."""
        if menu.named_in not in self._charges:
            classless = replace(menu, classes=None)
            each: list[N] = [self.value(charge(classless, j)) for j in range(len(self.of_items))]
            self._charges[menu.named_in] = Charges.listing(each)
        posted = self._charges[menu.named_in]
        return posted if menu.classes is None else posted.waived(menu)

    def allowance_bundle(self, menu: Menu) -> dict[int, Rational]:
        """A cheapest bundle on offer; empty in a market without allowances."""
        if self._has_allowances and menu not in self._cheapest:
            self._cheapest[menu] = _cheapest_bundle(menu, self.charges(menu))
        return self._cheapest.get(menu, {})

    def allowance(self, menu: Menu) -> N:
        bundle = self.allowance_bundle(menu)
        return worth(bundle, self.charges(menu)) if bundle else ZERO

    def money(self, menu: Menu, her_income: PriceForm) -> N:
        return self.value(her_income) + self.allowance(menu)


def _cheapest_bundle(menu: Menu, charges: Charges[N]) -> dict[int, Rational]:
    """The greedy bundle by her charges. It raises Unproved if their order cannot be proved.

    With forcing too, the bundles on offer are the bases of a polymatroid. So the greedy one has no
    item dearer than the dearest of any other. One other bundle and the enclosures therefore rule
    out most items, and only the rest are compared exactly.
    """
    if not any(isinstance(charged, Algebraic) for charged in charges):
        return menu.cheapest(charges.__getitem__)
    around = charges.enclosures
    another = menu.cheapest(lambda j: around[j][1])
    dearest = max((around[j][1] for j in another), default=ZERO)
    contenders = [j for j in menu.items if around[j][0] <= dearest]
    return menu.cheapest(charges.__getitem__, contenders)
