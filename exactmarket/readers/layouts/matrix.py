"""Agents down and items across, as in a spreadsheet or a form's export."""

from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.layouts import roster
from exactmarket.readers.layouts.sheet import Sheet, rows_named
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.names import distinct, numbered
from exactmarket.readers.notes import Remarks
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural, quote


def read(sheet: Sheet, remarks: Remarks) -> Draft:
    table, columns = sheet.table, sheet.named("value_columns")
    of_capacities = rows_named(table, sheet.recipe, "capacity_row")
    if len(of_capacities) != ("capacity_row" in sheet.recipe):
        raise InputError(f"{option('capacity_row')} must name one row below the header")
    others = [r for r in range(len(table.rows)) if r not in of_capacities]
    rows, agents = roster.roster(sheet, others, remarks)
    parts = roster.parts(sheet, rows)
    for r in of_capacities:
        parts["capacities"] = capacities = [table.number(r, c) for c in columns]
        if (least := min(capacities)) < 0:
            c = columns[capacities.index(least)]
            raise InputError(f"{sheet.place(r, c)}: a capacity cannot be negative")

    def entries(r: int) -> DraftRow:
        found = enumerate([sheet.value(r, c) for c in columns])
        return SparseRow(len(columns), {j: entry for j, entry in found if entry is not None}, None)

    def place(i: int, j: int) -> str:
        return f"{sheet.place(rows[i], columns[j])}, agent {quote(agents[i])}"

    items = item_names(sheet, columns)
    if sheet.header and (again := len(columns) - len({sheet.header[c] for c in columns})):
        remarks.note(f"{plural(again, 'repeated heading')} numbered")
    return Draft(list(map(entries, rows)), agents, items, place, parts)


def item_names(sheet: Sheet, columns: Sequence[int]) -> list[str]:
    """The headings, or the items in them if each is "Question [Item]"."""
    if sheet.header is None:
        return numbered("I", len(columns))
    names = [sheet.header[c] for c in columns]
    items = [parts[1] for name in names if (parts := words.grid(name))]
    names = items if len(set(items)) == len(names) else names
    return distinct(names) if sheet.recipe.get("duplicates") == "keep" and all(names) else names
