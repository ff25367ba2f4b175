"""Which columns of a matrix are items."""

from collections.abc import Callable, Sequence

from exactmarket.readers import words
from exactmarket.readers.evidence import scales
from exactmarket.readers.evidence.lines import is_running_number
from exactmarket.readers.files.spelling import UNSAVED, is_spoilt
from exactmarket.readers.layouts import answers, oddities, remedies
from exactmarket.readers.layouts.labels import like_labels
from exactmarket.readers.layouts.oddities import Oddity
from exactmarket.readers.layouts.sheet import LEFT_OUT, Sheet
from exactmarket.readers.names import key
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.wording import listing

_LONG_NUMBER = 7  # digits, as in a phone number
_MOST_REASONS = 4  # in one warning


def candidates(sheet: Sheet, ids: Sequence[int]) -> list[int]:
    """The columns that could be items, going by their headings and the kind of their cells."""
    columns = [c for c in sheet.free if c not in ids]
    columns = [c for c in columns if _has_capacity(sheet, c) or not _is_aside(sheet, c)]
    numeric = [c for c in columns if sheet.columns[c].numbers]
    answers.require_none_lost(sheet, ids, columns, numeric)
    if question := _question(sheet, columns, numeric):
        return question
    # A number before the names does not make the columns between it and the values items.
    block = [c for c in numeric if not ids or c > ids[0]] or numeric
    return [c for c in columns if c in numeric or _is_item_without_numbers(sheet, c, block)]


def _has_capacity(sheet: Sheet, c: int) -> bool:
    heading = sheet.columns[c].heading
    _, item = words.grid(heading) or ("", heading)
    return key(item) in sheet.clues.capacity_names and not sheet.columns[c].is_text


def _is_aside(sheet: Sheet, c: int) -> bool:
    """Whether the heading and the cells rule out an item, as for comments and further ids."""
    column = sheet.columns[c]
    heading, unanswered = column.heading, column.is_text or not column.numbers
    if not heading:
        is_index = c == 0 and like_labels(column.cells, [["0"]])
        return sheet.header is not None and (is_index or not column.numbers)
    if not words.is_personal(heading):
        return heading.endswith("?") and unanswered
    # A phone may be an item, so a column of ordinary numbers is not dropped for its heading alone.
    are_long = all(len(text) >= _LONG_NUMBER for text in column.answers)
    is_id = words.mentions(heading, words.SERIAL)
    if sheet.clues.is_frame and column.repeats and sheet.options.duplicates is None:
        is_id = words.mentions(heading, words.PERSON | {"id"}) and is_id
    return unanswered or are_long or is_id


def _question(sheet: Sheet, columns: Sequence[int], numeric: Sequence[int]) -> list[int]:
    """The columns of a form's grid, headed "Question [Item]", if there is one with numbers."""
    questions: dict[str, list[int]] = {}
    for c in columns:
        if parts := words.grid(sheet.columns[c].heading):
            questions.setdefault(parts[0], []).append(c)
    grids = [grid for grid in questions.values() if len(grid) > 1 and set(grid) & set(numeric)]
    if not grids:
        return []
    if len(grids) > 1:
        choices = [remedies.naming(sheet, "value_columns", grid) for grid in grids]
        raise Refusal(f"{sheet.place(None, grids[1][0])} starts a second question", *choices)
    (grid,) = grids
    for c in sorted(set(numeric) - set(grid)):
        heading = sheet.columns[c].heading
        is_foreign = scales.strays(sheet.line(c), [sheet.line(k) for k in grid])
        may_be_needed = _has_capacity(sheet, c) or _role_of(heading)
        if may_be_needed or not (is_foreign or words.hints_at_a_fact(heading)):
            raise _refusal(sheet, c, "has numbers, and is not part of the question", [*grid, c])
        _leave_out(sheet, c, "is not part of the question")
    return grid


def _is_item_without_numbers(sheet: Sheet, c: int, numeric: Sequence[int]) -> bool:
    """Whether a column without a number may be an item all the same."""
    column = sheet.columns[c]
    if words.says(column.heading, words.DOUBTFUL) and not _has_capacity(sheet, c):
        return sheet.clues.is_frame and not column.texts
    spoilt = sum(times for text, times in column.answers.items() if is_spoilt(text))
    if UNSAVED in column.answers or 2 * spoilt > column.texts:
        return True
    return not column.texts or numeric[0] < c < numeric[-1]


def choose(
    sheet: Sheet, ids: Sequence[int], columns: Sequence[int], rows: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The items among the candidate columns, and those of them that are doubtful."""
    odd = _oddities(sheet, ids, columns, rows)
    for c, oddity in sorted(odd.items()):
        if oddity.settled:
            _leave_out(sheet, c, oddity.reason)
    items = [c for c in columns if c not in odd or not odd[c].settled]
    for c in items:
        if _sounds_like_no_item(sheet, c):
            raise _refusal(sheet, c, "does not look like an item", items)
        if _role_of(sheet.columns[c].heading) and not _has_capacity(sheet, c):
            # Only a data frame comes this far, since it is taken as it stands.
            cause = "is named like a field of the agents, but it is read among the items"
            warning = _refusal(sheet, c, cause, items)
            doubt(str(warning), *warning.remedies)
    doubtful = [c for c in items if c in odd]
    for c in doubtful:
        sheet.take([c], "an item, in doubt", f"it {odd[c].reason}")
    if doubtful:
        said = [f"{sheet.place(None, c)} {odd[c].reason}" for c in doubtful[:_MOST_REASONS]]
        if more := doubtful[_MOST_REASONS:]:
            said.append(
                f"the same goes for {listing(sheet.table.units[1], map(sheet.label, more))}"
            )
        verdict, them = ("they are", "them") if len(doubtful) > 1 else ("it is", "it")
        doubt(
            f"{', '.join(said)}, but {verdict} read among the items",
            remedies.ignoring(sheet, doubtful, f"to leave {them} out"),
            remedies.naming(sheet, "value_columns", items, "to confirm the items"),
        )
    return items, doubtful


def _oddities(
    sheet: Sheet, ids: Sequence[int], columns: Sequence[int], rows: Sequence[int]
) -> dict[int, Oddity]:
    numeric = [c for c in columns if sheet.columns[c].numbers]
    lines = [[line[r] for r in rows] for line in map(sheet.line, numeric)]
    headings = [sheet.columns[c].heading for c in numeric]
    may_settle = sheet.header is not None and not sheet.clues.is_frame
    among = oddities.among_columns(lines, headings, may_settle=may_settle)
    odd = {numeric[k]: oddity for k, oddity in among.items()}
    for c in _few(numeric, lambda c: bool(ids) and c < ids[0]):
        if len(rows) > 1 and is_running_number(lines[numeric.index(c)]):
            odd[c] = Oddity("is a running number before the names", may_settle)
        odd.setdefault(c, Oddity("stands before the names, apart from the others"))
    for c in _few(
        numeric, lambda c: sheet.options.has("scores") and not sheet.columns[c].is_worded
    ):
        odd.setdefault(c, Oddity("holds numbers, where the others hold words"))
    for c in columns:
        if not sheet.columns[c].answers and (oddity := _emptiness(sheet, c, numeric, rows)):
            odd[c] = oddity
    return _beside_capacities(sheet, columns, odd)


def _few(columns: Sequence[int], test: Callable[[int], bool]) -> list[int]:
    """The columns that pass the test, if they are fewer than half."""
    passing = list(filter(test, columns))
    return passing if 2 * len(passing) < len(columns) else []


def _beside_capacities(
    sheet: Sheet, columns: Sequence[int], odd: dict[int, Oddity]
) -> dict[int, Oddity]:
    """A file of capacities that names most of the columns settles any doubt, either way."""
    with_capacity = {c for c in columns if _has_capacity(sheet, c)}
    if 2 * len(with_capacity) >= len(columns):
        for c in set(columns) - with_capacity:
            heading = sheet.columns[c].heading
            if (c in odd or words.hints_at_a_fact(heading)) and not _role_of(heading):
                reason = odd[c].reason if c in odd else "sounds like a fact about the agents"
                odd[c] = Oddity(f"{reason}, and has no capacity", settled=True)
    return {c: oddity for c, oddity in odd.items() if c not in with_capacity}


def _emptiness(sheet: Sheet, c: int, numeric: Sequence[int], rows: Sequence[int]) -> Oddity | None:
    """An empty column may be an item that nobody wants, if people leave such items blank."""
    heading = sheet.columns[c].heading
    if words.grid(heading) or sheet.clues.is_frame:
        return None
    all_answered = all(sheet.line(k)[r] is not None for k in numeric for r in rows)
    is_form = any(column.is_time for column in sheet.columns)
    expects_blanks = sheet.options.has("missing") or sheet.options.has("ranks")
    if words.mentions(heading, words.TOTAL | words.ASIDE):
        return Oddity("is empty", settled=True)
    if all_answered and len(rows) > 1:
        return Oddity("is empty, while all others are full", is_form or not expects_blanks)
    return None if numeric[0] < c < numeric[-1] else Oddity("is empty")


def _sounds_like_no_item(sheet: Sheet, c: int) -> bool:
    heading = sheet.columns[c].heading
    if sheet.clues.is_frame or _has_capacity(sheet, c):
        return False
    return words.says(heading, words.DOUBTFUL) or words.is_personal(heading)


def _leave_out(sheet: Sheet, c: int, reason: str) -> None:
    sheet.take([c], LEFT_OUT, f"it {reason}")
    note(f"left out {sheet.place(None, c)}, which {reason}")


def _role_of(heading: str) -> str | None:
    """The option that a heading such as "Budget" calls for."""
    return AGENT_COLUMNS.get(heading.lower().removesuffix("s") + "s")


def _refusal(sheet: Sheet, c: int, cause: str, items: Sequence[int]) -> Refusal:
    heading = sheet.columns[c].heading
    cures = [
        remedies.ignoring(sheet, [c], "to leave it out"),
        remedies.naming(sheet, "value_columns", items, "if these are the items"),
    ]
    if role := _role_of(heading):
        cures.insert(0, remedies.naming(sheet, role, [c], "to use it"))
    if words.names_capacities(heading) and not sheet.options.transpose:
        cures.insert(0, Remedy({"transpose": True}, "if the rows are items"))
    return Refusal(f"{sheet.place(None, c)} {cause}", *cures)
