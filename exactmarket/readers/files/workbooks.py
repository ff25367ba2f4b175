"""The cells of one sheet of an XLSX or ODS workbook. A formula gives its saved result."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from exactmarket.errors import InputError
from exactmarket.readers.files import ods
from exactmarket.readers.files.bounds import MAX_CELLS, MAX_ROWS, require_bytes, require_cells
from exactmarket.readers.files.delimited import Row
from exactmarket.readers.files.spelling import Stored
from exactmarket.readers.names import finder, tidy
from exactmarket.readers.notes import note
from exactmarket.wording import listing, quote, short

Sheet = tuple[str, bool, Iterable[Row]]  # a name, whether it is visible, and the rows


def read_sheet(data: bytes, sheet: str | None, option: str) -> list[Row]:
    """The named sheet, or else the only visible one with a table. `option` is what names it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other things that we do not read
            _require_modest(archive)
            is_ods = "content.xml" in archive.namelist()
            return _choose(ods.sheets(archive) if is_ods else _xlsx(data), sheet, option)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in the libraries in a great many ways
        cause = short(" ".join(str(error).split()))
        raise InputError(f"not a readable XLSX or ODS workbook ({cause})") from None


def _require_modest(archive: zipfile.ZipFile) -> None:
    # zipfile never unpacks more than the size that a member declares.
    require_bytes(sum(part.file_size for part in archive.infolist()), "its unpacked size")
    for part in archive.infolist():
        with archive.open(part) as stream:
            tags = 0  # the parsers hold a whole row, or a whole shared string, in memory
            while chunk := stream.read(2**20):
                tags = 0 if b"row>" in chunk or b"si>" in chunk else tags + chunk.count(b"<")
                if tags > MAX_ROWS:
                    raise InputError(f"a row is beyond the limit of {MAX_ROWS:,} XML tags")


def _choose(sheets: list[Sheet], wanted: str | None, option: str) -> list[Row]:
    names = [name for name, _, _ in sheets]
    if wanted is not None:
        if (k := finder(names)(wanted)) is None and wanted.isdecimal():
            k = int(wanted) - 1
        if k is None or not 0 <= k < len(names):
            raise InputError(f"{option}: no sheet {quote(wanted)} among {listing('sheet', names)}")
        return list(sheets[k][2])
    filled: dict[str, list[Row]] = {}
    tables = []
    for name, visible, source in sheets:
        if visible and (rows := list(source)):
            filled[name] = rows
            if sum(sum(map(bool, cells)) > 1 for _, cells in rows) > 1:
                tables.append(name)
    if len(found := tables or list(filled)) > 1:
        raise InputError(f"{listing('sheet', found)} hold tables; choose one with {option}")
    if found and len(sheets) > 1:
        note(f"read sheet {quote(found[0])}")
    return filled[found[0]] if found else []


def _xlsx(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    cells = 0

    def rows(sheet: Any) -> Iterator[Row]:
        nonlocal cells
        sheet.reset_dimensions()  # some programs declare too few, and cells would be lost
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            require_cells(line, 1)
            if (cells := cells + len(values)) > MAX_CELLS:
                raise InputError(f"more than {MAX_CELLS:,} cells, which is the limit")
            if any(row := list(map(_text, values))):
                yield line, row

    return [(sheet.title, sheet.sheet_state == "visible", rows(sheet)) for sheet in book.worksheets]


@lru_cache(maxsize=2**14, typed=True)  # many cells may share one long string
def _text(value: Any) -> str:
    if type(value) in (int, float):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))
