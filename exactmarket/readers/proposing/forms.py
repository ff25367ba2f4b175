"""Two ways in which forms give a ranking: as ordinals in a grid, and as a list in one cell."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from exactmarket.readers import words
from exactmarket.readers.layouts.choices import split
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import OTHER_READINGS, Refusal
from exactmarket.readers.proposing import pairs
from exactmarket.readers.proposing.proposal import Column, Proposal, sample

_MOST_OTHER_ANSWERS = 2  # beside the ordinals of a column, such as "not at all"
_FEW_FACTS = 2  # columns of numbers, such as ages, that may stand beside the real answers
_MOST_COMPARED = 20  # entries of one list
_SURE_MARKS = ";>|"
MARKS = _SURE_MARKS + ",/"  # these two abound in free text and in names, so they need more evidence


def recognised(p: Proposal) -> Proposal:
    """With what such a form implies, if the table is one."""
    return _ordinals(p) or _list_in_one_cell(p) or p


def _ordinals(p: Proposal) -> Proposal | None:
    """A grid with a column for each item, whose cells say "1st choice", "2nd choice" and so on."""
    if p.recipe.get("ranks") is False or scores.values_words(p.recipe.get("scores")):
        return None
    ranked = [c for c in p.values or p.free if _holds_ordinals(p.columns[c])]
    if len(ranked) < 2 or p.recipe.get("layout") == "choices":
        return None
    questions = {c: (words.grid(p.heading(c)) or [None])[0] for c in p.values or p.free}
    grids: dict[str | None, list[int]] = {questions[c]: [] for c in ranked}
    for c, question in questions.items():
        # An item that nobody chose has an empty column, in the question or after the others.
        is_unchosen = (
            not p.columns[c].answers and c > ranked[0] and not words.is_personal(p.heading(c))
        )
        if question in grids and (question or c in ranked or is_unchosen):
            grids[question].append(c)
    first, *later = grids.values()
    if later and not p.values:
        raise p.second_question([first, *later])
    last = [c for c in first if c > ranked[-1] and not (questions[c] or p.is_known(c))]
    if last and not p.values and not p.table.is_frame:
        p.remarks.warn(
            f"{p.place(None, last[0])} is empty, but is read as an item",
            p.ignoring(last, "if the empty columns at the end are no items"),
            p.naming("value_columns", first, "if these are the items"),
        )
    return p.assuming("a grid of ranks", ranks=True, value_columns=p.references(p.values or first))


def _holds_ordinals(column: Column) -> bool:
    if (
        len(column.answers) > _MOST_COMPARED**2
        or not column.is_worded
        or words.asks_for_choice(column.heading)
    ):
        return False
    others = [text for text in column.answers if not words.is_ordinal(text)]
    return len(others) < len(column.answers) and len(others) <= _MOST_OTHER_ANSWERS


def _list_in_one_cell(p: Proposal) -> Proposal | None:
    """Microsoft Forms gives a ranking as "Kiln;Loom;Press;", and ticked boxes in the same way."""
    if p.values or p.recipe.get("layout") not in (None, "choices"):
        return None
    columns = [c for c in p.free if not words.is_personal(p.heading(c))]
    if sum(words.asks_for_choice(p.heading(c)) for c in columns) > 1:
        return None
    marks = {c: mark for c in columns if (mark := mark_of(p, c))}
    rankings = [c for c, mark in marks.items() if _is_ranking(p.columns[c], mark)]
    ordered = rankings or [c for c in marks if differ_in_order(lists_in(p.columns[c], marks[c]))]
    numeric = [c for c in columns if p.columns[c].is_numeric]
    numeric = [c for c in numeric if not words.mentions(p.heading(c), words.SERIAL)]
    if rankings and all(words.hints_at_a_fact(p.heading(c)) for c in numeric):
        numeric = []
    if p.recipe.get("ticks") and len(marks) == 1:
        return p.assuming("a form with ticks", layout="choices", value_columns=p.references(marks))
    if len(numeric) > 1:  # a matrix, beside which a list is another question
        if rankings or (ordered and len(numeric) <= _FEW_FACTS):
            cause = f"{p.place(None, ordered[0])} holds rankings, which are ignored"
            as_values = p.naming("value_columns", numeric, "if only the numbers count")
            p.remarks.warn(cause, OTHER_READINGS, as_values)
        return None
    if len(rankings) == 1:
        # Boxes that are ticked beside a question that says "rank" are no rival.
        is_said = words.mentions(p.heading(rankings[0]), words.RANK | words.PRIORITY | {"order"})
        mark = marks[rankings[0]]
        lists = {
            c: lists_in(p.columns[c], marks.get(c, mark)) for c in columns if c not in rankings
        }
        rivals = [c for c, own in lists.items() if c in marks or _are_alike(own)]
        if rivals := [c for c in rivals if not is_said or differ_in_order(lists[c])]:
            cause = f"{p.place(None, rivals[0])} may hold rankings too, but is ignored"
            confirm = p.choosing(rankings, "if each list is a ranking, best first")
            p.remarks.warn(cause, confirm, OTHER_READINGS)
        return p.assuming(
            "a form with a ranking", layout="choices", value_columns=p.references(rankings)
        )
    if not rankings and (not marks or "layout" in p.recipe or (not ordered and pairs.fits(p))):
        return None
    cause = (
        "is one of several rankings" if rankings else "holds lists, whose order may mean nothing"
    )
    raise Refusal(f"{p.place(None, min(ordered or marks))} {cause}", OTHER_READINGS)


def mark_of(p: Proposal, c: int) -> str | None:
    """What separates the entries, if most cells of the column are lists that share entries."""
    column = p.columns[c]
    for mark in MARKS if column.is_text and not column.is_time else "":
        listed = sum(times for text, times in column.answers.items() if mark in text)
        if not listed or (2 * listed <= column.texts and not p.recipe.get("ticks")):
            continue
        lists = [entries for entries in lists_in(column, mark) if len(entries) > 1]
        if words.asks_for_choice(column.heading) and not differ_in_order(lists):
            continue  # it is one choice, whose name has the mark
        if not lists or (len(lists) > 1 and not share_entries(lists)):
            continue
        # Entries lead some lists and follow in others, as the parts of a name would not.
        change_places = {own[0] for own in lists} & {entry for own in lists for entry in own[1:]}
        is_said = mark == "," and (p.recipe.get("ticks") or _is_ranking(column, mark))
        if mark in _SURE_MARKS or is_said or change_places:
            return mark
    return None


def lists_in(column: Column, mark: str) -> list[list[str]]:
    return [split(text, mark) for text in sample(list(column.answers))]


def _is_ranking(column: Column, mark: str) -> bool:
    """Whether the heading says so, or each cell lists the same entries, in orders that differ."""
    orders = set(map(tuple, lists_in(column, mark)))
    are_full = len(set(map(frozenset, orders))) == 1 < len(orders)
    return are_full or words.mentions(column.heading, words.RANK | words.PRIORITY)


def _are_alike(lists: Sequence[Sequence[str]]) -> bool:
    """Whether all have three entries or more, and some of them in common."""
    entries = [entry for own in lists for entry in own]
    return min(map(len, lists), default=0) > 2 and len(set(entries)) < len(entries)


def share_entries(lists: Sequence[Sequence[str]]) -> bool:
    """Whether at least a third of all the entries repeat an earlier one."""
    return 3 * len({entry for entries in lists for entry in entries}) <= 2 * sum(map(len, lists))


def differ_in_order(lists: Iterable[Sequence[str]]) -> bool:
    """Whether two entries come in both orders, as those of ticked boxes never do."""
    found = {pair for entries in lists for pair in combinations(entries[:_MOST_COMPARED], 2)}
    return any((later, earlier) in found for earlier, later in found if earlier != later)
