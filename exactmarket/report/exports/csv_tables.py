"""A certificate's numbers as CSV."""

from collections.abc import Iterator
from fractions import Fraction

from exactmarket.algebra.numbers import Algebraic, Exact, decimal, is_zero
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import unpack
from exactmarket.certificate.writer import DIGITS
from exactmarket.report.blocks import comma_separated, inert
from exactmarket.report.limit_wording import limit_name
from exactmarket.report.text import exact_form
from exactmarket.runtime.deadline import tick

_HEADERS = {
    "shares": ("agent", "item", "share"),
    "prices": ("item", "price"),
    "utilities": ("agent", "utility"),
    "limits": ("limit", "price"),
    "allowances": ("agent", "allowance"),
    "cutoffs": ("item", "cutoff"),
    "incomes": ("agent", "income"),
}
TABLES = tuple(_HEADERS)


def sheet(certificate: Certificate, table: str, digits: int = DIGITS) -> str:
    """One of the TABLES, with a row for each number."""
    rows = []
    for names, x in _numbers(certificate, table):
        tick()
        rows.append([*map(inert, names), decimal(x, digits), _exact(x)])
    return comma_separated([*_HEADERS[table], "exact"], rows)


def _numbers(certificate: Certificate, table: str) -> Iterator[tuple[tuple[str, ...], Exact]]:
    """Each number of the table, after the names that lead its row."""
    market = certificate.market
    if table == "shares":
        for agent, held in zip(market.agents, certificate.holdings, strict=True):
            for j, share in held.items():
                yield (agent, market.items[j]), share
    elif table == "prices":
        for item, price in zip(market.items, certificate.prices, strict=True):
            yield (item,), price
    elif table == "cutoffs":
        for item, cutoff in zip(market.items, certificate.cutoffs, strict=False):
            yield (item,), Fraction(cutoff)
    elif table == "incomes":
        point = unpack(certificate)
        yield from (((agent.name,), point.prices.value(agent.income)) for agent in point.agents)
    elif table == "limits":
        for bound in market.bounds:
            if not bound.each:
                yield (limit_name(market, bound),), certificate.limit_prices[bound.index]
    else:
        allowances = certificate.allowances or [Fraction(0)] * len(market.agents)
        numbers = certificate.utilities if table == "utilities" else allowances
        for agent, x in zip(market.agents, numbers, strict=True):
            yield (agent,), x


def tables_beside_prices(certificate: Certificate) -> list[str]:
    """The tables without which its prices do not say what an agent can buy."""
    numbers = {"limits": certificate.limit_prices, "allowances": certificate.allowances}
    needed = [table for table, column in numbers.items() if not all(map(is_zero, column))]
    market = certificate.market
    return needed + ["cutoffs"] * bool(market.priorities) + ["incomes"] * bool(market.endowments)


def _exact(x: Exact) -> str:
    """A ratio or a radical; blank if the number has neither form."""
    text = exact_form(x) or ""
    return inert(text) if isinstance(x, Algebraic) else text
