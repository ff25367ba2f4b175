"""How much is read. Each bound is far above real use, and is checked before the memory is spent."""

from exactmarket.errors import InputError

MAX_BYTES = 256 * 2**20  # of a file, and of a workbook once unpacked
MAX_CELLS = 10_000_000  # rows × columns of a table, and agents × items of a market
MAX_ROWS = 2**20  # as many as a spreadsheet has
MAX_ENTRIES = 20_000_000  # values in a JSON document
MAX_NESTING = 50


def require_cells(rows: int, columns: int) -> None:
    if max(rows, columns) > MAX_ROWS:
        raise InputError(f"more than {MAX_ROWS:,} rows or columns, which is the limit")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{rows:,} × {columns:,} cells are beyond the limit of {MAX_CELLS:,}")


def require_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is beyond the limit of {MAX_BYTES // 2**20} MiB")
