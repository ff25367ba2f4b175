"""Where a table starts, and whether it starts with a header."""

import re
from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.sheet import Sheet, like_labels
from exactmarket.readers.notes import note
from exactmarket.readers.options import Options, entries
from exactmarket.wording import listing, quote


def split(table: Table, options: Options) -> Sheet:
    if options.transpose:  # titles are above the table, whichever way it lies
        table = _without_skipped(_without_titles(table, options).transposed(), options)
    else:
        table = _without_titles(_without_skipped(table, options), options)
    if not (options.header == "yes" if options.header else _has_header(table, options)):
        note("no header")
        return Sheet(table, None, options)
    if len(table.rows) == 1:
        raise InputError(f"{table.place(0)}: a header, with no {table.units[0]} of values after it")
    return Sheet(table.keeping(range(1, len(table.rows))), table.rows[0], options)


def _without_skipped(table: Table, options: Options) -> Table:
    spans = []
    for part in ",".join(entries(options.skip_rows)).split(",") if options.skip_rows else ():
        if not (ends := re.fullmatch(r" *([0-9]{1,9})(?:[:-]([0-9]{1,9}))? *", part)):
            raise InputError(f"--skip-rows: {quote(part)} is not a number, or a span such as 2:4")
        spans.append(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    kept = [r for r, line in enumerate(table.row_numbers) if not any(line in s for s in spans)]
    if not kept:
        raise InputError("--skip-rows leaves nothing")
    return table.keeping(kept).trimmed() if spans else table


def _without_titles(table: Table, options: Options) -> Table:
    """Titles, comments and rows that group the columns are narrower than the header below them."""
    rows = table.rows
    filled = [sum(map(bool, cells)) for cells in rows]
    widest = max(filled)
    start = next(r for r, count in enumerate(filled) if 2 * count > widest)
    for r in range(start + 1, min(start + 20, len(rows) - 1)):
        if not _is_wordy(rows[r]) and not words.is_corner(rows[r][0]):
            break
        wider = sum(map(bool, rows[r][1:])) > sum(map(bool, rows[start][1:]))
        if words.is_corner(rows[r][0]):
            better = wider or _is_wordy(rows[r])
        else:
            better = wider and any(map(is_number, rows[r + 1]))
        if better and not words.is_corner(rows[start][0]):
            start = r
    for r in range(start):
        could_be_agent = options.header == "no" and filled[r] > 1 and not rows[r][0].startswith("#")
        if could_be_agent or not _is_title(rows[r], rows[start], table.separator):
            start = r
            break
    skipped = {*range(start)} | {
        r for r in range(start + 1, len(rows)) if filled[r] == 1 and rows[r][0].startswith("# ")
    }
    if not skipped:
        return table
    note(f"skipped {listing(table.units[0], [table.row_numbers[r] for r in sorted(skipped)])}")
    return table.keeping(r for r in range(len(rows)) if r not in skipped).trimmed()


def _is_title(cells: Sequence[str], top: Sequence[str], separator: str) -> bool:
    """Whether a row above the top of the table is neither a sparse agent nor a short header."""
    is_remark = sum(map(bool, cells)) <= 2 or separator == " "  # such as "Year, 2025"
    if any(map(is_number, cells)):
        return is_remark and _is_wordy(top)
    if _is_wordy(top) or not top[0] or words.is_corner(top[0]):
        return True
    return is_remark and not words.is_corner(cells[0])


def _is_wordy(cells: Sequence[str]) -> bool:
    return not any(map(is_number, cells)) and not all(map(is_blank, cells[1:]))


def _has_header(table: Table, options: Options) -> bool:
    first, below = table.rows[0], table.keeping(range(1, len(table.rows)))
    if any(words.is_corner(cell) for cell in first) or not below.rows:
        return not any(map(is_number, first)) or words.is_corner(first[0]) or bool(below.rows)
    body = Sheet(below, None, options)
    numeric = [c for c, column in enumerate(body.columns) if column.numbers > column.texts]
    if not numeric:
        return True
    tops = [first[c] for c in numeric]
    numbers = [text for text in tops if body.is_value(text)]
    texts = [text for text in tops if not is_blank(text) and not body.is_value(text)]
    values = [body.columns[c].cells for c in numeric if first[c] in numbers]
    if len(texts) > len(numbers):
        return True
    if not first[0] and all(first[1:]) and (0 not in numeric or like_labels(numbers, values)):
        return True  # an empty corner above the names, as a data frame writes
    if texts or not first[0] or (len(numbers) > 1 and like_labels(numbers, values)):
        raise InputError(
            f"{table.place(0)} could name the items or hold an agent's values; "
            "give --header yes or --header no"
        )
    return False
