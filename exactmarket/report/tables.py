"""The tables of a certificate that notebooks, the report and the comparison share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from exactmarket.algebra.numbers import Exact, ExactLike, is_zero, total
from exactmarket.algebra.rationals import spell
from exactmarket.certificate.claim import Certificate
from exactmarket.market.model import Market
from exactmarket.report import enumeration
from exactmarket.report.blocks import Block, Table
from exactmarket.report.equilibrium import headline
from exactmarket.report.text import DIGITS, closed_form, number

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration

MOST_ROWS, MOST_COLUMNS = 40, 8
WEAK = (
    "This is a weak certificate: each bundle is a best affordable one, but need not "
    "be the cheapest such. It makes no claim of Pareto efficiency."
)


def brief(x: ExactLike, digits: int) -> str:
    """The exact form alone if that is short, and otherwise the decimal."""
    return closed_form(x) or number(x, digits)


def row_name(market: Market, i: int) -> str:
    name, count = market.agents[i], market.counts[i]
    return name if count == 1 else f"{name} (each of {count})"


def held(row: Sequence[Exact]) -> dict[int, Exact]:
    return {j: share for j, share in enumerate(row) if not is_zero(share)}


def taken(certificate: Certificate) -> list[Exact]:
    """How much of each item goes to all agents together."""
    parts: list[list[Exact]] = [[] for _ in certificate.prices]
    for row, count in zip(certificate.allocation, certificate.market.counts, strict=True):
        for j, share in held(row).items():
            parts[j].append(share * count)
    return list(map(total, parts))


def price_table(certificate: Certificate, digits: int) -> Table:
    market = certificate.market
    columns = market.items, certificate.prices, market.capacities, taken(certificate)
    rows = [
        [item, number(price, digits), spell(seats), _left(seats - sold, digits)]
        if seats
        else [item, "unavailable", "0", ""]
        for item, price, seats, sold in zip(*columns, strict=True)
    ]
    width = 4 if any(row[3] not in ("0", "") for row in rows) else 3
    return Table(["Item", "Price", "Capacity", "Left"][:width], [row[:width] for row in rows])


def _left(x: Exact, digits: int) -> str:
    return "0" if is_zero(x) else brief(x, digits)


def bundle_text(market: Market, row: Sequence[Exact], digits: int) -> str:
    return mix({market.items[j]: share for j, share in held(row).items()}, digits)


def mix(shares: Mapping[str, Exact], digits: int) -> str:
    return ", ".join(f"{brief(share, digits)} of {item}" for item, share in shares.items())


def share_table(market: Market, allocation: Sequence[Sequence[Exact]], digits: int) -> Table:
    """A matrix, or a bundle to a row where the items are too many for that."""
    narrow = len(market.items) <= MOST_COLUMNS
    rows = [
        [row_name(market, i), *(brief(x, digits) for x in row)]
        if narrow
        else [row_name(market, i), bundle_text(market, row, digits)]
        for i, row in enumerate(allocation)
    ]
    return Table(["Agent", *(market.items if narrow else ["Shares"])], rows)


def certificate_blocks(certificate: Certificate, digits: int = DIGITS) -> list[Block]:
    return [
        headline(certificate),
        *price_table(certificate, digits).head(MOST_ROWS),
        *share_table(certificate.market, certificate.allocation, digits).head(MOST_ROWS),
    ]


def pattern_table(listed: Enumeration, digits: int) -> Table:
    """The prices of each certified point."""
    items = listed.market.items[:MOST_COLUMNS]
    more = ["…"] * (items != listed.market.items)
    rows = []
    for k, found in enumerate(listed.equilibria, 1):
        kind = "isolated" if found.isolated else "a continuum" if found.regions else "perhaps more"
        for certificate in found.certificates:
            prices = (brief(price, digits) for price in certificate.prices[:MOST_COLUMNS])
            rows.append([str(k), kind, *prices, *more])
    return Table(["Pattern", "Prices", *items, *more], rows)


def enumeration_blocks(listed: Enumeration, digits: int = DIGITS) -> list[Block]:
    return [*enumeration.headline(listed).splitlines(), pattern_table(listed, digits)]


def market_blocks(market: Market, digits: int = DIGITS) -> list[Block]:
    shown = slice(2 * MOST_COLUMNS)
    rows = [["Capacity", *map(spell, market.capacities[shown]), "", ""]]
    for i, values in enumerate(market.values):
        numbers = (*values[shown], market.demands[i], market.budgets[i])
        rows.append([row_name(market, i), *(brief(x, digits) for x in numbers)])
    items = market.items[shown]
    cut = f"; the first {len(items)} items are shown" if items != market.items else ""
    table = Table(["", *items, "Demand", "Budget"], rows)
    return [f"A market of {market.size}{cut}", *table.head(MOST_ROWS)]
