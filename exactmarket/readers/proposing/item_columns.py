"""Which columns of a matrix are items."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median_low

from exactmarket.readers import words
from exactmarket.readers.files.spelling import UNSAVED, is_spoilt
from exactmarket.readers.layouts.roster import UNNAMED
from exactmarket.readers.notes import LEFT_OUT, OTHER_READINGS, Hint, Refusal
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.readers.proposing import cells, extras, questions
from exactmarket.readers.proposing.extras import Extra, Fate
from exactmarket.readers.proposing.proposal import Line, Proposal, filled
from exactmarket.readers.proposing.top import distinct_wholes, like_labels
from exactmarket.wording import quote

_LONG_NUMBER = 7  # digits, as in a phone number
_LONG_RUN, _VERY_LONG_RUN = 5, 10  # rows from which a running number gets a warning, and goes


def candidates(p: Proposal, ids: Sequence[int]) -> list[int]:
    """The columns that could be items, going by their headings and the kind of their cells."""
    columns = [c for c in p.free if c not in ids and (p.is_known(c) or not _is_aside(p, c))]
    numeric = [c for c in columns if p.columns[c].numbers and not _is_free_text(p, c)]
    _require_no_words_lost(p, columns, numeric)
    if question := _question(p, columns, numeric):
        return question
    # A number before the names does not make the columns between it and the values items.
    block = [c for c in numeric if not ids or c > ids[0]] or numeric
    columns = [c for c in columns if c in numeric or not (ids and c < ids[0] < block[0])]
    return [c for c in columns if c in numeric or _is_item_without_numbers(p, c, block)]


def _is_free_text(p: Proposal, c: int) -> bool:
    """Among people's own remarks, one may happen to be a number, or "2nd choice"."""
    column = p.columns[c]
    return len(column.answers) > 4 * column.numbers and not p.is_known(c)


def _is_aside(p: Proposal, c: int) -> bool:
    """Whether the heading and the cells rule out an item, as for comments and further ids."""
    column = p.columns[c]
    heading, has_no_values = column.heading, not column.is_numeric
    if not heading:
        is_index = c == 0 and like_labels(column.cells, [["0"]])
        return p.header is not None and (is_index or not column.numbers)
    if not words.is_personal(heading):
        return heading.endswith("?") and has_no_values
    # A phone may be an item, so a column of ordinary numbers is not dropped for its heading alone.
    is_id = words.mentions(heading, words.SERIAL)
    if p.table.is_frame and column.repeats and "duplicates" not in p.recipe:
        is_id &= words.mentions(heading, words.PERSON | {"id"})
    return has_no_values or is_id or all(len(text) >= _LONG_NUMBER for text in column.answers)


def _require_no_words_lost(p: Proposal, columns: Sequence[int], numeric: Sequence[int]) -> None:
    """Words that recur from column to column must not be passed over for a few stray numbers."""
    texts = [c for c in columns if p.columns[c].is_text and not p.columns[c].is_time]
    worded = [c for c in texts if cells.shares_words(p, c, texts)]
    if worded:
        counting = [c for c in numeric if extras.is_running_number(p.numbers(c))]
        numeric = [c for c in numeric if c not in worded + counting]
    if not numeric:
        cause = "no column holds values"
        for c in (worded or texts)[:1]:
            word = next(iter(p.columns[c].answers))
            place = p.place(p.columns[c].cells.index(word), c)
            cause = f"{place}: it is unclear how to read {quote(word)}"
        raise Refusal(cause, OTHER_READINGS)
    if len(worded) <= len(numeric) and not _look_like_choices(p, worded):
        return
    cause = f"{p.place(None, worded[0])} and others hold answers in words"
    hints = OTHER_READINGS, p.naming("value_columns", numeric, "if only the numbers count")
    if len(numeric) == 1:
        raise Refusal(f"{cause}, which would be lost", *hints)
    p.remarks.warn(f"{cause}, which are ignored", *hints)


def _look_like_choices(p: Proposal, worded: Sequence[int]) -> bool:
    """Whether some of these columns name three things or more, and people seldom one twice."""
    return not p.table.is_frame and any(
        len({text for c in group for text in p.columns[c].answers}) > 2
        and p.share_with_a_repeat(group) <= 1 / 10
        and 2 * p.columns[group[1]].filled > len(p.table.rows) > 2
        for group in questions.groups(p, worded)
    )


def _question(p: Proposal, columns: Sequence[int], numeric: Sequence[int]) -> list[int]:
    """The columns of a form's grid, headed "Question [Item]", if there is one with numbers."""
    questions: dict[str, list[int]] = {}
    for c in columns:
        if parts := words.grid(p.heading(c)):
            questions.setdefault(parts[0], []).append(c)
    grid, *later = [own for own in questions.values() if own[1:] and {*own} & {*numeric}] or [[]]
    if later:
        raise p.second_question([grid, *later])
    odd = {}
    for c in sorted({*numeric} - {*grid}) if grid else ():
        if p.is_known(c) or _field_of(p.heading(c)):
            raise _refusal(p, c, "has numbers, and is not part of the question", [*grid, c])
        fate = Fate.CONFIRMED if words.hints_at_a_fact(p.heading(c)) else Fate.LEFT_OUT
        odd[c] = Extra("is not part of the question", fate)
    _report(p, odd, grid)
    return grid


def _is_item_without_numbers(p: Proposal, c: int, numeric: Sequence[int]) -> bool:
    """Whether it is an item all the same: empty, among the items, or full of misspelt values."""
    column = p.columns[c]
    if words.says(column.heading, words.DOUBTFUL) and not p.is_known(c):
        return p.table.is_frame and not column.texts
    spoilt = (
        times
        for text, times in column.answers.items()
        if is_spoilt(text) or p.is_value(" ".join(words.tokens(text)))
    )
    if not column.texts or numeric[0] < c < numeric[-1]:
        return True
    return UNSAVED in column.answers or 2 * sum(spoilt) > column.texts


def choose(
    p: Proposal, ids: Sequence[int], lines: Mapping[int, Line]
) -> tuple[list[int], list[int]]:
    """The items among the candidate columns, and those of them that are beyond doubt."""
    odd = _extras(p, ids, {c: line for c, line in lines.items() if p.columns[c].numbers})
    odd |= _empty_columns(p, lines)
    if p.header is None or p.table.is_frame:
        odd = {c: extra.as_it_stands(p.heading(c)) for c, extra in odd.items()}
    # A file of capacities that names most of the columns settles any doubt, either way.
    known = set(filter(p.is_known, lines))
    for c in lines.keys() - known if 2 * len(known) >= len(lines) else ():
        if (c in odd or words.hints_at_a_fact(p.heading(c))) and not _field_of(p.heading(c)):
            odd[c] = Extra("has no capacity", Fate.CONFIRMED)
    odd = {c: extra for c, extra in odd.items() if c not in known}
    items = [c for c in lines if c not in odd or odd[c].fate is Fate.KEPT]
    for c in sorted({*items} - known):
        is_doubtful = words.says(p.heading(c), words.DOUBTFUL) or words.is_personal(p.heading(c))
        if is_doubtful and not p.table.is_frame:
            raise _refusal(p, c, "does not look like an item", items)
        if _field_of(p.heading(c)):
            cause = "is named like a field of the agents, but it is read among the items"
            p.remarks.warnings.append(_refusal(p, c, cause, items).doubt)
    sure = [c for c in items if c not in odd] or items
    _require_no_ids(p, ids, items)
    _report(p, odd, items)
    return items, sure


def _extras(p: Proposal, ids: Sequence[int], lines: Mapping[int, Line]) -> dict[int, Extra]:
    columns, odd = list(lines), dict[int, Extra]()
    across = list(zip(*lines.values(), strict=True))
    among = extras.summaries(list(lines.values()), across, list(map(p.heading, columns)))
    odd |= {columns[k]: extra for k, extra in among.items()}

    def rest(but: int | None = None) -> list[Line]:
        return [line for c, line in lines.items() if c not in odd and c != but]

    def few(found: list[int]) -> list[int]:
        return found if 2 * len(found) < len(columns) else []

    before = few([c for c in columns if ids and c < ids[0]])
    for c, line in lines.items():
        if len(columns) > 1 and len(line) > 1 and extras.is_running_number(line):
            is_plain = len(line) >= _VERY_LONG_RUN and rest(c)[1:] and extras.strays(line, rest(c))
            if c in before or len(line) >= _LONG_RUN:
                goes = c in before or is_plain
                odd[c] = Extra("is a running number", Fate.LEFT_OUT if goes else Fate.KEPT)
    for find in (extras.off_the_scale, extras.outside_the_answers):
        left = [c for c in columns if c not in odd]
        odd |= {left[k]: extra for k, extra in find(rest()).items()}
    hinting = few([c for c in columns if c not in odd and words.hints_at_a_fact(p.heading(c))])
    ordinary = [line for c, line in lines.items() if c not in odd and c not in hinting]
    facts = [c for c in columns if words.names_a_fact(p.heading(c))]
    facts += [c for c in hinting if extras.strays(lines[c], ordinary)]
    for c in facts:
        odd.setdefault(c, Extra("sounds like a fact about the agents"))
    for c in facts:  # the facts come before the answers, or after them
        for k in min(columns[: columns.index(c)], columns[columns.index(c) + 1 :], key=len):
            odd.setdefault(k, Extra("is parted from the others by a fact about the agents"))
    for c in before:
        odd.setdefault(c, Extra("stands before the names, apart from the others"))
    for c in few([c for c in columns if "scores" in p.recipe and not p.columns[c].is_worded]):
        odd.setdefault(c, Extra("holds numbers, where the others hold words"))
    return odd


def _empty_columns(p: Proposal, lines: Mapping[int, Line]) -> dict[int, Extra]:
    """An empty column may be an item that nobody wants, if people leave such items blank."""
    numeric = [c for c in lines if p.columns[c].numbers]
    are_full = len(p.table.rows) > 1 and not any(None in lines[c] for c in numeric)
    expects_blanks = ("missing" in p.recipe or p.recipe.get("ranks")) and not p.is_form
    odd = {}
    for c in lines:
        if p.columns[c].answers or words.grid(p.heading(c)) or p.table.is_frame:
            continue
        is_said = words.mentions(p.heading(c), words.TOTAL | words.ASIDE)
        if is_said or (are_full and not expects_blanks):
            odd[c] = Extra("is empty", Fate.CONFIRMED)
        elif are_full or not numeric[0] < c < numeric[-1]:
            odd[c] = Extra("is empty")
    return odd


def _report(p: Proposal, odd: Mapping[int, Extra], items: Sequence[int]) -> None:
    for c, extra in sorted(odd.items()):
        if extra.fate is not Fate.KEPT:
            p.remarks.note(f"left out {p.place(None, c)}, which {extra.reason}")
        p.take([c], "an item, in doubt" if c in items else LEFT_OUT, f"it {extra.reason}")
    for fate, verdict in ((Fate.KEPT, "but is read as an item"), (Fate.LEFT_OUT, "so is left out")):
        if columns := sorted(c for c in odd if odd[c].fate is fate):
            first, *more = columns
            alike = f" (likewise {p.listed(more, most=2)})" if more else ""
            p.remarks.warn(
                f"{p.place(None, first)} {odd[first].reason}, {verdict}{alike}",
                p.ignoring(columns),
                OTHER_READINGS,
                _confirming(p, sorted({*items, *columns})),
            )


def _require_no_ids(p: Proposal, ids: Sequence[int], items: Sequence[int]) -> None:
    """Refuse to read a column as an item if it leads like ids, or has vast distinct numbers."""
    if p.table.is_frame or p.recipe.get("id_column") == "none":
        return
    if len(items) < 2:
        if ids and items and items[0] < ids[0] and like_labels(p.columns[items[0]].cells, [["0"]]):
            as_ids = p.choosing(
                ids, "if the text names each agent's choices", id_column=p.typed(items)
            )
            values = p.naming("value_columns", items, "if it is the only item")
            raise Refusal(f"{p.place(None, items[0])} seems to hold ids", as_ids, values)
        return
    first, *rest = (p.columns[c].cells for c in items)
    leads = "id_column" not in p.recipe and (not ids or items[0] < ids[0] < items[-1])
    leads &= max(len(first), len(items)) > 2  # in 2 × 2, a column 1, 2 is most likely values
    tops = (max(filled(list(map(p.number, p.columns[c].answers))), default=0) for c in items)
    vast = 10 * max(median_low(tops), 100)
    for c in items:
        is_vast = len(first) > 1 and min(distinct_wholes(p.columns[c].cells), default=0) >= vast
        if is_vast or (c == items[0] and leads and like_labels(first, rest)):
            when, confirm = f"if {p.table.place(None, c)} holds ids", _confirming(p, items)
            as_ids = p.ignoring([c], when) if ids else p.naming("id_column", [c], when)
            cause = f"{p.place(None, c)} could hold ids or values"
            raise Refusal(cause, as_ids, OTHER_READINGS, confirm if ids else UNNAMED)


def _confirming(p: Proposal, items: Iterable[int]) -> Hint:
    return p.naming("value_columns", items, "if these are the items")


def _field_of(heading: str) -> str | None:
    """The field that a heading such as "Budget" calls for."""
    return AGENT_COLUMNS.get(heading.lower().removesuffix("s") + "s")


def _refusal(p: Proposal, c: int, cause: str, items: Sequence[int]) -> Refusal:
    hints = [p.ignoring([c]), OTHER_READINGS, _confirming(p, items)]
    if field := _field_of(p.heading(c)):
        hints.insert(
            0, p.naming(field, [c], f"if that is each agent's {field.removesuffix('_column')}")
        )
    if words.names_capacities(p.heading(c)) and not p.recipe.get("transpose"):
        hints.insert(0, p.naming("demand_column", [c], "if it says how many each agent gets"))
        hints.insert(0, Hint({"transpose": True}, "if the rows are items"))
    return Refusal(f"{p.place(None, c)} {cause}", *hints)
