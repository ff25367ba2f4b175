"""The tables that notebooks, the report and the comparison share."""

from collections.abc import Mapping, Sequence

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import spell
from exactmarket.market.entries import Barred, Value
from exactmarket.market.model import Market
from exactmarket.market.rows import nonzero
from exactmarket.report import entitlements, limit_wording
from exactmarket.report.blocks import Block, Table
from exactmarket.report.equilibrium import row_name as row_name
from exactmarket.report.text import DIGITS
from exactmarket.report.text import brief as brief

MOST_ROWS, MOST_COLUMNS = 40, 8
WEAK = (
    "This is a weak certificate: each bundle is a best affordable one, but need not "
    "be the cheapest such. It makes no claim of Pareto efficiency."
)


def bundle_text(market: Market, row: Sequence[Exact], digits: int) -> str:
    return mix({market.items[j]: share for j, share in nonzero(row).items()}, digits)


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


def value_text(value: Value, digits: int = DIGITS) -> str:
    return str(value) if isinstance(value, Barred) else brief(value, digits)


def market_blocks(market: Market, digits: int = DIGITS) -> list[Block]:
    shown = range(min(len(market.items), 2 * MOST_COLUMNS))
    rows = [["Capacity", *(spell(market.capacities[j]) for j in shown), "", ""]]
    for i, values in enumerate(market.values[:MOST_ROWS]):
        cells = (*(values[j] for j in shown), market.demands[i], market.budgets[i])
        rows.append([row_name(market, i), *(value_text(cell, digits) for cell in cells)])
    cut = f"; the first {len(shown)} items are shown" if len(shown) < len(market.items) else ""
    blocks: list[Block] = [
        f"A market of {market.size}{cut}",
        Table(["", *(market.items[j] for j in shown), "Demand", "Budget"], rows),
    ]
    if len(market.agents) > MOST_ROWS:
        blocks.append(f"These are the first {MOST_ROWS} of {len(market.agents)} rows.")
    for title, table in entitlements.market_tables(market).items():
        rows = [
            [row_name(market, i), *(spell(row[j]) for j in shown)]
            for i, row in enumerate(table[:MOST_ROWS])
        ]
        blocks.append(Table([title.capitalize(), *(market.items[j] for j in shown)], rows))
    return [*blocks, *entitlements.market_notes(market), *limit_wording.market_blocks(market)]
