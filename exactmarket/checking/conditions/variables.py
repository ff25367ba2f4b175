"""The unknowns of the conditions. None of them can be negative.

A limit's price may be, so it is a surcharge less a subsidy. Prices and λ are multiplied by one more
unknown, MONEY ≥ 1, which turns the strict λ > 0 into λ ≥ 1.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.prices import PriceForm
from exactmarket.market.scaled import Holding


class Variable(NamedTuple):
    kind: Literal["s", "p", "q+", "q-", "λ", "t+", "t-", "money", "distance"]
    agent: int | None = None
    place: int | None = None  # an item for s and p, a limit for q, and a running number for t

    def name(self, market: Market) -> str:
        """As a refutation shows it."""
        labels = [] if self.agent is None else [repr(market.agents[self.agent])]
        if self.place is not None:
            is_item = self.kind in ("s", "p")
            labels.append(repr(market.items[self.place] if is_item else self.place))
        return f"{self.kind}[{', '.join(labels)}]" if labels else self.kind


Linear: TypeAlias = Condition[Variable, Rational]
Terms: TypeAlias = dict[Variable, Rational]
MONEY = Variable("money")


def share(agent: int, item: int) -> Variable:
    return Variable("s", agent, item)


def price(item: int) -> Variable:
    return Variable("p", None, item)


def surcharge(bound: Bound) -> Variable:
    return Variable("q+", None, bound.index)


def subsidy(bound: Bound) -> Variable:
    return Variable("q-", None, bound.index)


def limit_price(bound: Bound) -> Terms:
    """Only a maximum can have a surcharge, and only a minimum a subsidy."""
    terms = {}
    if bound.most is not None:
        terms[surcharge(bound)] = ONE
    if bound.least is not None:
        terms[subsidy(bound)] = -ONE
    return terms


def in_unknowns(form: PriceForm, factor: Rational = ONE) -> list[tuple[Variable, Rational]]:
    """A multiple of a charge or an income."""
    terms = [(MONEY, factor * form.constant)] if form.constant else []
    for priced, coefficient in form.terms:
        parts = limit_price(priced) if isinstance(priced, Bound) else {price(priced): ONE}
        terms += [(unknown, factor * coefficient * sign) for unknown, sign in parts.items()]
    return terms


def holdings_at(point: Mapping[Variable, Rational | float], agents: int) -> list[Holding]:
    """Each agent's positive shares at a point."""
    holdings: list[Holding] = [{} for _ in range(agents)]
    for (kind, i, j), amount in point.items():
        if kind == "s" and i is not None and j is not None and amount > 0:
            holdings[i][j] = mpq(amount)
    return holdings
