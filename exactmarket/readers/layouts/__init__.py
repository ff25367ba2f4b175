"""What the rows and columns of a table mean.

`header` finds where the table starts, and `qualtrics` and `exports` recognise what known programs
write. Then one of three layouts reads it: a `matrix` of agents and items, a `long` table with a
row for each pair, or ranked `choices`. No number is left out without a note.
"""

from dataclasses import replace
from fractions import Fraction

from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts import (
    cell_values,
    choices,
    exports,
    header,
    long,
    matrix,
    pair_columns,
    qualtrics,
)
from exactmarket.readers.layouts.sheet import Clues, Sheet
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.notes import note
from exactmarket.readers.options import Options
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing


def read(table: Table, options: Options, clues: Clues) -> Draft:
    sheet = qualtrics.sheet_of(table, options, clues) or header.split(table, options, clues)
    cell_values.require_saved(sheet)
    sheet = exports.recognise(sheet)
    draft = _in_its_layout(sheet)
    if sheet.blanks and all(len(row.listed) == len(row) for row in draft.rows):
        note(f"no cell holds what {option('blank')} names")
    silent = [name for name, row in zip(draft.agents, draft.rows, strict=True) if not row.listed]
    if silent:
        note(f"no answer at all from {listing('agent', silent)}")
    return replace(draft, blank=Fraction(0)) if sheet.clues.blank_is_zero else draft


def _in_its_layout(sheet: Sheet) -> Draft:
    layout = sheet.options.layout
    if layout == "long" or (layout is None and pair_columns.fits(sheet)):
        return long.read(sheet)
    sheet.options.refuse(["item_column"], "this layout")
    if layout == "choices" or (layout is None and choices.fits(sheet)):
        return choices.read(sheet)
    return matrix.read(sheet)
