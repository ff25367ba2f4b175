"""How much is read. Each bound is far above real use, and is checked before the memory is spent."""

from exactmarket.errors import InputError

MAX_BYTES = 512 * 2**20  # of a file, and of a workbook once unpacked
MAX_CELLS = 20_000_000  # rows × columns of a table, and the values that a market lists
MAX_PAIRS = 200_000_000  # rows of agents × items, where most pairs are not listed
MAX_ROWS = 5_000_000
MAX_ENTRIES = 50_000_000  # values in a JSON document
MAX_NESTING = 50


def require_cells(rows: int, columns: int, most: int = MAX_CELLS) -> None:
    if max(rows, columns) > MAX_ROWS:
        raise InputError(f"more than {MAX_ROWS:,} rows or columns, which is the limit")
    if rows * columns > most:
        raise InputError(f"{rows:,} × {columns:,} cells are beyond the limit of {most:,}")


def require_pairs(agents: int, items: int) -> None:
    require_cells(agents, items, MAX_PAIRS)


def require_table_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"more than {MAX_CELLS:,} cells, which is the limit")


def require_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is beyond the limit of {MAX_BYTES // 2**20} MiB")
