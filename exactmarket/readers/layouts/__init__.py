"""What the rows and columns of a table mean.

Each inference either rests on plain evidence and is noted, or is refused with the option that
settles it. No number is left out without a note, and none is a value while it looks like an id.
"""

from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts import choices, long, matrix
from exactmarket.readers.layouts.header import split
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.options import Options


def read(table: Table, options: Options) -> Draft:
    sheet = split(table, options)
    if options.layout == "long" or (options.layout is None and long.fits(sheet)):
        return long.read(sheet)
    options.refuse(["item_column"], "this layout")
    if options.layout == "choices" or (options.layout is None and choices.fits(sheet)):
        return choices.read(sheet)
    return matrix.read(sheet)
