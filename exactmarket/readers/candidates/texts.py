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
from exactmarket.readers.hints import with_hints
from exactmarket.readers.notes import Refusal
from exactmarket.readers.options import Options


def read(
    data: bytes, market: Market, shares: bool, encoding: str | None, decimal: str | None
) -> object:
    """With `shares`, the caller has said that it holds an allocation."""

    def attempt(options: Options) -> object:
        content = data if is_workbook(data) else text_of(data, options.encoding)
        if isinstance(content, str) and jsontext.is_json(content):
            return jsontext.loads(content)
        if isinstance(content, str):
            exported = exported_scripts.from_script(content, market)
            if exported := exported or exported_tables.from_latex(content, market):
                return exported
        table = parse_table(content, decimal=options.decimal)
        if market.has_bars:
            table = _with_bars_as_zeros(table)
        return exported_tables.from_csv(table, market) or from_table(table, market, shares)

    options = Options(encoding=encoding, decimal=decimal)
    try:
        return attempt(options)
    except Refusal as refusal:
        raise InputError(with_hints(refusal, attempt, options)) from None


def _with_bars_as_zeros(table: Table) -> Table:
    """A table of shares may repeat the market's bars."""
    rows = [["0" if text.lower() == BARRED else text for text in cells] for cells in table.rows]
    return replace(table, rows=rows)
