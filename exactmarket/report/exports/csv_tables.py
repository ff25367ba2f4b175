"""A certificate's numbers as CSV."""

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Algebraic, Exact, decimal
from exactmarket.algebra.rationals import spell
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import DIGITS
from exactmarket.report.blocks import Table, comma_separated, inert
from exactmarket.report.tables import held

TABLES = ("shares", "prices", "utilities")


def sheet(certificate: Certificate, table: str, digits: int = DIGITS) -> str:
    """One of the TABLES, with a row for each number."""
    market = certificate.market
    agents, items = list(map(inert, market.agents)), list(map(inert, market.items))
    rows: list[tuple[list[str], Exact]] = []  # the names that lead a row, and its number
    if table == "prices":
        headers = ["item", "price"]
        rows += [([item], price) for item, price in zip(items, certificate.prices, strict=True)]
    elif table == "utilities":
        headers = ["agent", "utility"]
        rows += [([agent], u) for agent, u in zip(agents, certificate.utilities, strict=True)]
    else:
        headers = ["agent", "item", "share"]
        for agent, shares in zip(agents, certificate.allocation, strict=True):
            rows += [([agent, items[j]], share) for j, share in held(shares).items()]
    cells = [[*names, decimal(x, digits), _exact(x)] for names, x in rows]
    return comma_separated(Table([*headers, "exact"], cells))


def _exact(x: Exact) -> str:
    """A ratio or a radical; blank if the number has neither form."""
    if isinstance(x, FieldNumber) and x.radical():
        return inert(str(x))
    return "" if isinstance(x, Algebraic) else spell(x)
