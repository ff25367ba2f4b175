"""A candidate in JSON, a table, a workbook or one of our own exports, as a JSON document."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import cast

from exactmarket.algebra.adjoining import TooLarge
from exactmarket.algebra.numbers import Number, decimal
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.candidates import exported_scripts, exported_tables
from exactmarket.readers.candidates.agreement import from_table
from exactmarket.readers.candidates.radicals import looks_algebraic, read_radical
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import is_workbook, text_of
from exactmarket.readers.files.spelling import Stored
from exactmarket.readers.files.tables import Table, parse_table
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Refusal, Remarks
from exactmarket.readers.options import Recipe


def read(data: bytes, market: Market, shares: bool, how: Recipe, remarks: Remarks) -> object:
    """With `shares`, the caller has said that it holds an allocation."""
    content = data if is_workbook(data) else text_of(data, how.get("encoding"), remarks)
    if isinstance(content, str):
        if jsontext.is_json(content):
            return jsontext.loads(content)
        exported = exported_scripts.from_script(content, market)
        if exported := exported or exported_tables.from_latex(content, market):
            return exported
        if _is_a_column_of_sums(content):
            how = {**how, "separator": "tab"}
    try:
        table = parse_table(content, how, "sheet", remarks)
    except Refusal as refusal:  # no option names a candidate's sheet
        raise InputError(refusal.doubt.cause) from None
    if market.has_bars:
        table = _with_bars_as_zeros(table)
    if exported := exported_tables.from_csv(table, market):
        return exported
    return from_table(_with_radicals(table, market), market, shares, remarks)


def _with_bars_as_zeros(table: Table) -> Table:
    """A table of shares may repeat the market's bars."""
    rows = [["0" if text.lower() == BARRED else text for text in cells] for cells in table.rows]
    return replace(table, rows=rows)


def _is_a_column_of_sums(text: str) -> bool:
    """Whether its spaces are those of numbers like 1 + √2, one to a line, and part no cells."""
    has_sums = looks_algebraic(text) and re.search(" [-+−] ", text)
    return bool(has_sums) and not re.search(r"[;,|\t]|\S  +\S", text)


class _Radical(Stored):
    """A cell that reads as a decimal to whoever seeks the layout, and knows its exact number."""

    exact: Number


class _TableWithRadicals(Table):
    def value(self, text: str) -> Fraction:
        if isinstance(text, _Radical):
            return cast(Fraction, text.exact)  # a candidate's layouts only pass numbers on
        if looks_algebraic(text):
            read_radical(text)  # it says why this is no number
        return super().value(text)


def _with_radicals(table: Table, market: Market) -> Table:
    """A cell such as (9 + √17)/8 is a number, unless it is one of the market's names."""
    if not any(looks_algebraic(" ".join(cells)) for cells in table.rows):
        return table
    named = finder([*market.agents, *market.items])

    def cell(r: int, c: int) -> str:
        text = table.rows[r][c]
        if not looks_algebraic(text) or named(text) is not None:
            return text
        try:
            exact = read_radical(text)
        except TooLarge as error:
            raise InputError(f"{table.place(r, c)}: {error}") from None
        except ValueError:  # it may be a title
            return text
        radical = _Radical(decimal(exact, 12))
        radical.exact = exact
        return radical

    rows = [[cell(r, c) for c in range(table.width)] for r in range(len(table.rows))]
    return _TableWithRadicals(**vars(replace(table, rows=rows)))
