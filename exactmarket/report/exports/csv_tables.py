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
    rows: list[tuple[Exact, ...]]
    if table == "prices":
        headers, rows = ["item", "price"], list(zip(items, certificate.prices, strict=True))
    elif table == "utilities":
        headers, rows = ["agent", "utility"], list(zip(agents, certificate.utilities, strict=True))
    else:
        headers = ["agent", "item", "share"]
        bundles = zip(agents, map(held, certificate.allocation), strict=True)
        rows = [(agent, items[j], x) for agent, bundle in bundles for j, x in bundle.items()]
    cells = [[*names, decimal(x, digits), _exact(x)] for *names, x in rows]
    return comma_separated(Table([*headers, "exact"], cells))


def _exact(x: Exact) -> str:
    """A ratio or a radical; blank if the number has neither form."""
    if isinstance(x, FieldNumber) and x.radical():
        return inert(str(x))
    return "" if isinstance(x, Algebraic) else spell(x)
