"""Where a table starts, and whether it starts with a header."""

from collections.abc import Sequence
from dataclasses import replace

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.labels import like_labels
from exactmarket.readers.layouts.sheet import LEFT_OUT, Clues, Sheet, rows_named, take_rows
from exactmarket.readers.names import key
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import Options
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing

_MOST_TITLES = 20  # rows between the first wide one and the header
_SAMPLE = 1000  # rows that the first one is compared with
_EITHER_WAY = (
    Remedy({"header": "yes"}, "for headings"),
    Remedy({"header": "no"}, "for an agent"),
)


def split(table: Table, options: Options, clues: Clues) -> Sheet:
    if options.transpose:  # titles are above the table, whichever way it lies
        table, titles = _without_titles(table, options)
        table = without_skipped(table.transposed(), options)
    else:
        table, titles = _without_titles(without_skipped(table, options), options)
    clues = replace(clues, titles=titles)
    _require_header_above_capacities(table)
    if not (options.header == "yes" if options.header else _has_header(table, options)):
        note("no header")
        return Sheet(table, None, options, clues)
    if len(table.rows) == 1:
        raise InputError(f"{table.place(0)}: a header, with no {table.units[0]} of values after it")
    why = "it is unlike those after it" if options.header is None else f"by {option('header')}"
    take_rows(table, [0], "the header", why)
    return Sheet(table.keeping(range(1, len(table.rows))), table.rows[0], options, clues)


def without_skipped(table: Table, options: Options) -> Table:
    if not (skipped := rows_named(table, options, "skip_rows")):
        return table
    kept = [r for r, number in enumerate(table.row_numbers) if number not in skipped]
    if not kept:
        raise InputError(f"{option('skip_rows')} leaves nothing")
    left_out = (r for r, number in enumerate(table.row_numbers) if number in skipped)
    take_rows(table, left_out, LEFT_OUT, f"named by {option('skip_rows')}")
    return table.keeping(kept).trimmed()


def _require_header_above_capacities(table: Table) -> None:
    first, *below = table.rows[:2]
    has_numbers = len(first) > 1 and all(map(is_number, first[1:]))
    if words.names_capacities(first[0]) and has_numbers and below and _is_wordy(below[0]):
        raise InputError(f"{table.place(0)} holds capacities; move it after the header")


def _without_titles(table: Table, options: Options) -> tuple[Table, list[str]]:
    """Titles, comments and rows that group the columns are narrower than the header below them."""
    rows = table.rows
    filled = [sum(map(bool, cells)) for cells in rows]
    widest = max(filled)
    start = next(r for r, count in enumerate(filled) if 2 * count > widest)
    for r in range(start + 1, min(start + _MOST_TITLES, len(rows) - 1)):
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
        could_be_agent = filled[r] > 1 and not rows[r][0].startswith("#")
        could_be_agent &= options.header == "no" or _is_like_the_rest(rows[r], rows[start + 1 :])
        if could_be_agent or not _is_title(rows[r], rows[start], table.separator):
            start = r
            break
    skipped = {*range(start)} | {
        r for r in range(start + 1, len(rows)) if filled[r] == 1 and rows[r][0].startswith("# ")
    }
    if not skipped:
        return table, []
    note(f"skipped {listing(table.units[0], [table.row_numbers[r] for r in sorted(skipped)])}")
    if not options.transpose:
        take_rows(table, sorted(skipped), LEFT_OUT, "it is a title or a comment")
    titles = [" ".join(filter(None, rows[r])) for r in sorted(skipped)]
    return table.keeping(r for r in range(len(rows)) if r not in skipped).trimmed(), titles


def _is_like_the_rest(cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether most words after the first cell come again further down, as chosen items do."""
    own = [key(text) for text in cells[1:] if text]
    if not own or any(map(is_number, own)):
        return False
    later = {key(text) for row in below[:_SAMPLE] for text in row[1:]}
    return 2 * sum(text in later for text in own) > len(own)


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
    if not below.rows:
        return not any(map(is_number, first)) or words.is_corner(first[0])
    if any(map(words.is_corner, first)):
        return True
    body = Sheet(below, None, options)
    numeric = [c for c, column in enumerate(body.columns) if column.numbers > column.texts]
    if not numeric:
        return _heads_words(table, options)
    tops = [first[c] for c in numeric]
    numbers = [text for text in tops if body.is_value(text)]
    texts = [text for text in tops if not is_blank(text) and not body.is_value(text)]
    values = [body.columns[c].cells for c in numeric if first[c] in numbers]
    if len(texts) > len(numbers):
        return True
    if not first[0] and all(first[1:]) and (0 not in numeric or like_labels(numbers, values)):
        return True  # an empty corner above the names, as a data frame writes
    if texts or not first[0] or (len(numbers) > 1 and like_labels(numbers, values)):
        cause = f"{table.place(0)} could name the items or hold an agent's values"
        raise Refusal(cause, *_EITHER_WAY)
    return False


def _heads_words(table: Table, options: Options) -> bool:
    """Whether a table without numbers starts with a header."""
    first, below = table.rows[0], table.rows[1:]
    if _is_like_the_rest(first, below):
        return False
    if any(map(words.asks_for_choice, first)):
        return True
    later = {text for row in below[:_SAMPLE] for text in row[1:]}
    has_gaps = not all(first[1:])  # as a short list of choices has
    if options.layout == "choices" and (has_gaps or any(text in later for text in first[1:])):
        doubt(f"{table.place(0)} is read as headings, but may be an agent", *_EITHER_WAY)
    return True
