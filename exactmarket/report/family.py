"""A family of markets as a table, and a value of its parameter as JSON."""

from typing import Any

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.written import written
from exactmarket.certificate import writer
from exactmarket.market.entries import BARRED
from exactmarket.market.family import Family
from exactmarket.report import limit_wording
from exactmarket.report.blocks import Block, Table
from exactmarket.report.tables import MOST_COLUMNS, MOST_ROWS, row_name


def family_blocks(family: Family, digits: int) -> list[Block]:
    market = family.sample
    shown = range(min(len(market.items), 2 * MOST_COLUMNS))

    def text(form: Poly) -> str:
        return written(form, family.names)

    rows = [["Capacity", *(text(family.capacity(j)) for j in shown), "", ""]]
    for i, values in enumerate(market.values[:MOST_ROWS]):
        cells = (BARRED if values[j] is BARRED else text(family.value(i, j)) for j in shown)
        rows.append([row_name(market, i), *cells, spell(market.demands[i]), text(family.budget(i))])
    cut = f"; the first {len(shown)} items are shown" if len(shown) < len(market.items) else ""
    blocks: list[Block] = [
        f"A family of markets of {family.size}{cut}",
        Table(["", *(market.items[j] for j in shown), "Demand", "Budget"], rows),
    ]
    if len(market.agents) > MOST_ROWS:
        blocks.append(f"These are the first {MOST_ROWS} of {len(market.agents)} rows.")
    return [*blocks, *limit_wording.market_blocks(market)]


def number_with_field(x: Exact, digits: int) -> dict[str, Any]:
    """No certificate is there to name a field, so an irrational number is the root of its own."""
    if not isinstance(x, FieldNumber):
        return writer.number(x, digits)
    field = x.own_field()
    return writer.number(field.generator, digits) | writer.domain_fields(field)
