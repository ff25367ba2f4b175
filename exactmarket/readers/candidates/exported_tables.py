"""Our own CSV and LaTeX exports, read back as a candidate's JSON document.

Names are matched by writing the market's names as the export does. An irrational number becomes
a decimal that is far closer to it than any tolerance in use.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import isqrt

from exactmarket.algebra.rationals import parse
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.files.tables import Table
from exactmarket.readers.names import tidy
from exactmarket.report.blocks import inert
from exactmarket.report.equilibrium import row_name
from exactmarket.report.exports import latex
from exactmarket.report.limit_wording import limit_name
from exactmarket.wording import quote

PLACES = 40  # of an irrational number
_CSV_HEADERS = [("agent", "item", "share"), ("item", "price"), ("limit", "price")]
_RADICAL = re.compile(r"(?:(-?)\()?(-?\d+(?=[+-]))?([+-]?\d*)√(\d+)\)?(?:/(\d+))?")
_TABULAR = re.compile(r"\\begin\{(?:tabular|longtable)\}\{[^}]*\}(.*?)\\end\{", re.DOTALL)


def square_root(number: Fraction) -> Fraction:
    scale: int = 10 ** (PLACES + 20)
    return Fraction(isqrt(int(number * scale**2)), scale)


def closed_form(text: str) -> Fraction:
    """A ratio, a decimal, or a radical as we print them. ValueError says what else it is.

    >>> round(float(closed_form("(9 + √17)/8")), 4), closed_form("-2/6")
    (1.6404, Fraction(-1, 3))
    """
    if not (parts := _RADICAL.fullmatch(text.replace(" ", ""))):
        return parse(text)
    sign, rational, factor, radicand, divisor = parts.groups()
    times = parse(factor if factor.strip("+-") else f"{factor}1")
    above = parse(rational or "0") + times * square_root(parse(radicand))
    return round((-above if sign else above) * parse(f"1/{divisor or 1}"), PLACES)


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
        return {"prices": _once_each([(item(cells[0]), x) for cells, x in numbered])}
    if header[0] == "limit":
        return {"limit_prices": _limit_prices([(c[0], x) for c, x in numbered], market, inert)}
    return {"allocation": _allocation([(agent(c[0]), item(c[1]), x) for c, x in numbered])}


def _csv_number(table: Table, r: int) -> Fraction:
    """The exact number, unless the decimal beside it has been changed."""
    decimal = table.number(r, table.width - 2)
    try:
        exact = closed_form(table.rows[r][-1].lstrip("'"))
    except ValueError:  # it is blank, or a spreadsheet has made a date of it
        return decimal
    places = len(re.split("[.,]|$", table.rows[r][-2], maxsplit=1)[1])
    return exact if 2 * abs(exact - decimal) * 10**places <= 1 else decimal


def from_latex(text: str, market: Market) -> dict[str, object] | None:
    """None unless the text has tables like those of `export --latex`."""
    document: dict[str, object] = {}
    item = _unescaper(market.items, latex.text)
    for header, *rows in filter(None, map(_latex_rows, _TABULAR.findall(text))):
        if any(len(cells) != len(header) for cells in rows):
            raise InputError(
                f"a row of the table headed {quote(header[0])} has a cell too few or many"
            )
        if header[:2] == ["Item", "Price"]:
            document["prices"] = _once_each([(item(c[0]), _formula(c[1])) for c in rows])
        elif header[:2] == ["Shared limit", "Price"]:
            prices = [(cells[0], _formula(cells[1])) for cells in rows]
            document["limit_prices"] = _limit_prices(prices, market, latex.text)
        elif header[:2] == ["Agent", "Utility"]:
            document["allocation"] = _allocation(list(_latex_shares(header, rows, market)))
    return document or None


def _latex_rows(body: str) -> list[list[str]]:
    lines = re.sub(r"\\hline|\\endhead", "", body).split("\\\\")
    return [list(map(tidy, re.split(r"(?<!\\)&", line))) for line in lines if line.strip()]


def _latex_shares(
    header: list[str], rows: list[list[str]], market: Market
) -> Iterator[tuple[str, str, Fraction]]:
    """From a matrix, or from a row for each share on which only the first names the agent."""
    agents = {tidy(latex.text(row_name(market, i))): name for i, name in enumerate(market.agents)}
    item, agent = _unescaper(market.items, latex.text), ""
    is_long = header[-2:] == ["Item", "Share"] and market.items[-2:] != ("Item", "Share")
    has_allowances = header[2:3] == ["Allowance"] and len(header) - 2 != len(market.items)
    first = 2 + has_allowances
    for cells in rows:
        agent = agents.get(cells[0], cells[0]) or agent
        shares = (
            [(cells[-2], cells[-1])] if is_long else zip(header[first:], cells[first:], strict=True)
        )
        yield from ((agent, item(name), _formula(share)) for name, share in shares)


def _formula(cell: str) -> Fraction:
    if cell in (BARRED, "unavailable"):  # any price will do for an item without seats
        return Fraction(0)
    plain = re.sub(r"\\sqrt\{(\d+)\}", r"√\1", cell.strip("$").removeprefix(r"\approx"))
    if ratio := re.fullmatch(r"(-?)\\frac\{([^{}]*)\}\{(\d+)\}", plain):
        sign, above, below = ratio.groups()
        plain = f"{sign}({above})/{below}" if "√" in above else f"{sign}{above}/{below}"
    try:
        return closed_form(plain)
    except ValueError:
        raise InputError(f"{quote(cell)} is not a number") from None


def _unescaper(names: Sequence[str], escape: Callable[[str], str]) -> Callable[[str], str]:
    original = {tidy(escape(name)): name for name in names}
    return lambda written: original.get(written, written)


def _once_each(pairs: Sequence[tuple[str, Fraction]]) -> dict[str, Fraction]:
    found: dict[str, Fraction] = {}
    for name, number in pairs:
        if name in found:
            raise InputError(f"item {quote(name)} is named twice")
        found[name] = number
    return found


def _allocation(
    shares: Sequence[tuple[str, str, Fraction]],
) -> dict[str, dict[str, Fraction]]:
    held: dict[str, list[tuple[str, Fraction]]] = {}
    for agent, item, share in shares:
        held.setdefault(agent, []).append((item, share))
    return {agent: _once_each(own) for agent, own in held.items()}


def _limit_prices(
    prices: Sequence[tuple[str, Fraction]], market: Market, escape: Callable[[str], str]
) -> list[Fraction]:
    """The exports list the shared limits in order. An own limit has no price."""
    shared = [bound for bound in market.bounds if not bound.each]
    if [name for name, _ in prices] != [tidy(escape(limit_name(market, b))) for b in shared]:
        raise InputError("these are not the market's shared limits, in their order")
    of_limit = {bound.index: price for bound, (_, price) in zip(shared, prices, strict=True)}
    return [of_limit.get(k, Fraction(0)) for k in range(len(market.limits))]
