"""A candidate in JSON, a table, a workbook or one of our own exports, as a JSON document."""

from dataclasses import replace

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.candidates import exported_scripts, exported_tables
from exactmarket.readers.candidates.agreement import from_table
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import is_workbook, text_of
from exactmarket.readers.files.tables import Table, parse_table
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
    try:
        table = parse_table(content, how, "sheet", remarks)
    except Refusal as refusal:  # no option names a candidate's sheet
        raise InputError(refusal.cause) from None
    if market.has_bars:
        table = _with_bars_as_zeros(table)
    return exported_tables.from_csv(table, market) or from_table(table, market, shares, remarks)


def _with_bars_as_zeros(table: Table) -> Table:
    """A table of shares may repeat the market's bars."""
    rows = [["0" if text.lower() == BARRED else text for text in cells] for cells in table.rows]
    return replace(table, rows=rows)
