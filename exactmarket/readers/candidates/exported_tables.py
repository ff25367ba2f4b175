"""Our own CSV and LaTeX exports, read back as a candidate's JSON document.

Names are matched by writing the market's names as the export does. A number is exact if the export
has its ratio or radical.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from exactmarket.algebra.numbers import Number
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.candidates.radicals import read_radical
from exactmarket.readers.files.tables import Table
from exactmarket.readers.names import tidy
from exactmarket.report.blocks import inert
from exactmarket.report.equilibrium import row_name
from exactmarket.report.exports.latex import names as latex
from exactmarket.report.limit_wording import limit_name
from exactmarket.wording import quote

_CSV_HEADERS = [
    ("agent", "item", "share"),
    ("item", "price"),
    ("item", "cutoff"),
    ("limit", "price"),
]
_TABULAR = re.compile(
    r"\\begin\{(?:tabular|longtable)\}\{(?:[^{}]|\{\w*\})*\}(.*?)\\end\{", re.DOTALL
)


def from_csv(table: Table, market: Market) -> dict[str, object] | None:
    """None unless it is a table of `export --csv`, which has a column headed "exact"."""
    tops = (r for r, cells in enumerate(table.rows) if "exact" in map(str.lower, cells))
    if (top := next(tops, None)) is None or "exact" in map(str.lower, market.items + market.agents):
        return None
    headings = list(map(str.lower, table.rows[top]))
    header = next((header for header in _CSV_HEADERS if set(header) <= set(headings)), None)
    if header is None:
        raise InputError(f"{table.place(top)}: this table holds no prices or shares")
    columns = [headings.index(heading) for heading in (*header, "exact")]
    table = table.keeping(range(top, len(table.rows))).transposed().keeping(columns).transposed()
    agent, item = _unescaper(market.agents, inert), _unescaper(market.items, inert)
    numbered = [(table.rows[r], _csv_number(table, r)) for r in range(1, len(table.rows))]
    if header[0] == "item":
        return {f"{header[1]}s": _once_each([(item(cells[0]), x) for cells, x in numbered])}
    if header[0] == "limit":
        return {"limit_prices": _limit_prices([(c[0], x) for c, x in numbered], market, inert)}
    return {"allocation": _allocation([(agent(c[0]), item(c[1]), x) for c, x in numbered])}


def _csv_number(table: Table, r: int) -> Number:
    """The exact number, unless the decimal beside it has been changed."""
    decimal = table.number(r, table.width - 2)
    try:
        exact = read_radical(table.rows[r][-1].lstrip("'"))
    except ValueError:  # it is blank, or a spreadsheet has made a date of it
        return decimal
    places = len(re.split("[.,]|$", table.rows[r][-2], maxsplit=1)[1])
    return exact if -1 <= 2 * (exact - decimal) * 10**places <= 1 else decimal


def from_latex(text: str, market: Market) -> dict[str, object] | None:
    """None unless the text has tables like those of `export --latex`."""
    document: dict[str, object] = {}
    item = _unescaper(market.items, latex.text, latex.escaped)
    tables: dict[tuple[str, ...], list[list[str]]] = {}  # a long one comes in several parts
    for first, *rest in filter(None, map(_latex_rows, _TABULAR.findall(text))):
        tables.setdefault(tuple(first), []).extend(rest)
    for (*header,), rows in tables.items():
        if any(len(cells) != len(header) for cells in rows):
            raise InputError(
                f"a row of the table headed {quote(header[0])} has a cell too few or many"
            )
        if header[:2] == ["Item", "Price"]:
            document["prices"] = _once_each([(item(c[0]), _formula(c[1])) for c in rows])
            if header[2:] == ["Cut-off"]:
                document["cutoffs"] = _once_each([(item(c[0]), _formula(c[2])) for c in rows])
        elif header[:2] == ["Shared limit", "Price"]:
            prices = [(cells[0], _formula(cells[1])) for cells in rows]
            document["limit_prices"] = _limit_prices(prices, market, latex.text, latex.escaped)
        elif header[:2] == ["Agent", "Utility"]:
            document["allocation"] = _allocation(list(_latex_shares(header, rows, market)))
    return document or None


def _latex_rows(body: str) -> list[list[str]]:
    lines = re.sub(r"\\hline|\\endhead", "", body).split("\\\\")
    return [list(map(tidy, re.split(r"(?<!\\)&", line))) for line in lines if line.strip()]


def _latex_shares(
    header: list[str], rows: list[list[str]], market: Market
) -> Iterator[tuple[str, str, Number]]:
    """From a matrix, or from a row for each share on which only the first names the agent."""
    agents = {
        tidy(escape(row_name(market, i))): name
        for escape in (latex.text, latex.escaped)
        for i, name in enumerate(market.agents)
    }
    item, agent = _unescaper(market.items, latex.text, latex.escaped), ""
    is_long = header[-2:] == ["Item", "Share"] and market.items[-2:] != ("Item", "Share")
    has_allowances = header[2:3] == ["Allowance"] and len(header) - 2 != len(market.items)
    first = 2 + has_allowances
    for cells in rows:
        agent = agents.get(cells[0], cells[0]) or agent
        shares = (
            [(cells[-2], cells[-1])] if is_long else zip(header[first:], cells[first:], strict=True)
        )
        yield from ((agent, item(name), _formula(share)) for name, share in shares)


def _formula(cell: str) -> Number:
    if cell in (BARRED, "unavailable"):  # any price will do for an item without seats
        return Fraction(0)
    try:
        return read_radical(cell.rpartition(r"\approx")[2])
    except ValueError as error:
        raise InputError(str(error)) from None


def _unescaper(names: Sequence[str], *escapes: Callable[[str], str]) -> Callable[[str], str]:
    """Release 0.2.0 left accented letters in LaTeX as they were, so there are two ways."""
    original = {tidy(escape(name)): name for escape in escapes for name in names}
    return lambda written: original.get(written, written)


def _once_each(pairs: Sequence[tuple[str, Number]]) -> dict[str, Number]:
    found: dict[str, Number] = {}
    for name, number in pairs:
        if name in found:
            raise InputError(f"item {quote(name)} is named twice")
        found[name] = number
    return found


def _allocation(shares: Sequence[tuple[str, str, Number]]) -> dict[str, dict[str, Number]]:
    held: dict[str, list[tuple[str, Number]]] = {}
    for agent, item, share in shares:
        held.setdefault(agent, []).append((item, share))
    return {agent: _once_each(own) for agent, own in held.items()}


def _limit_prices(
    prices: Sequence[tuple[str, Number]], market: Market, *escapes: Callable[[str], str]
) -> list[Number]:
    """The exports list the shared limits in order. An own limit has no price."""
    shared = [bound for bound in market.bounds if not bound.each]
    spellings = [[tidy(escape(limit_name(market, b))) for b in shared] for escape in escapes]
    if [name for name, _ in prices] not in spellings:
        raise InputError("these are not the market's shared limits, in their order")
    of_limit = {bound.index: price for bound, (_, price) in zip(shared, prices, strict=True)}
    return [of_limit.get(k, Fraction(0)) for k in range(len(market.limits))]
