"""The questions of a table: groups of columns that could hold the preferences by themselves.

A table may hold several, with facts about the agents between them. Wherever a rule doubts which
columns count, each question is offered.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby

from exactmarket.readers import words
from exactmarket.readers.notes import Hint
from exactmarket.readers.proposing import cells, direction, extras, forms, pairs, shape
from exactmarket.readers.proposing.proposal import Proposal, filled, runs, sample

_BEST_FIRST = "if these name her choices, best first"
_VAST = 10**20
_LONGEST_HEADING = 60  # words
_RARE_MARKS = "_-+ "  # which part a list only if its entries are short codes, such as B1
_LONGEST_CODE = 6


def hints(p: Proposal) -> list[Hint]:
    """Each way to read each question, unless the rows look like pairs."""
    columns = [c for c in p.free if not p.columns[c].is_time and not _is_a_fact(p.heading(c))]
    if not (found := pairs.as_ranked_pairs(p)):
        headed = by_headings(p, columns)
        # A series may end in questions of another kind.
        series = [*headed, *(part for own in headed for part in _sharing(p, own))]
        groups = dict.fromkeys(map(tuple, [*series, *_by_cells(p, columns)]))
        for group in sorted(groups, key=len, reverse=True):
            # Where headings number the choices, a neighbour with the same entries is none.
            is_whole = [*group] in series or all({*own}.isdisjoint(group) for own in headed)
            is_whole |= all(words.asks_for_choice(p.heading(c)) for c in group)
            if any(len(p.columns[c].answers) > 1 for c in group):
                found += _readings(p, group, may_be_choices=is_whole)
        found += [hint for c in columns for hint in _as_lists(p, c)]
    return [replace(hint, is_spare=True) for hint in found]


def _is_a_fact(heading: str) -> bool:
    return words.is_personal(heading) or words.says(heading, words.DOUBTFUL)


def hints_for_words(p: Proposal, columns: Sequence[int]) -> list[Hint]:
    """Words are answers that need scores, or they name choices, if they are one question."""
    if words.are_answers(text for c in columns for text in p.columns[c].answers):
        return p.scoring(columns)
    is_small = len(columns) == 1 or len(p.table.rows) < 3
    if not is_small and p.share_with_a_repeat(columns) > 1 / 4:
        return p.scoring(columns)
    is_one = len(runs(columns)) == 1 and all({*columns} <= {*own} for own in by_headings(p, p.free))
    is_one &= is_small or len(p.table.rows) < 5 or _sharing(p, columns) == [[*columns]]
    as_choices = p.choosing(shape.in_order_of_headings(p, columns), _BEST_FIRST)
    return p.scoring(columns) * is_small + [as_choices] * (is_one and bool(columns))


def by_headings(p: Proposal, columns: Sequence[int]) -> list[list[int]]:
    """Columns whose headings differ in a number, or three neighbours that differ in a word."""
    groups: dict[tuple[bool, object], list[int]] = {}
    for c in filter(p.heading, columns):
        own = words.with_places_as_digits(p.heading(c))[:_LONGEST_HEADING]
        grid = words.grid(p.heading(c))
        for k, word in enumerate(() if grid else own):
            is_number = word.isdecimal()
            rest = (own[:k], own[k + 1 :]) if own[1:] or is_number else own
            groups.setdefault((is_number, rest), []).append(c)
        if grid:
            groups.setdefault((True, grid[0]), []).append(c)
    found = []
    for (is_numbered, _), group in groups.items():
        parts = [group] if is_numbered else [list(run) for run in runs(group) if len(run) > 2]
        found += [part for part in parts if len(part) > 1]
    # In "Round 1 choice 2", either number makes a group. The neighbours belong together.
    close = {c for group in found if len(runs(group)) == 1 for c in group}
    return [group for group in found if len(runs(group)) == 1 or close.isdisjoint(group)]


def doubt_series(p: Proposal, columns: Sequence[int]) -> None:
    """Among the items, a series such as "Topic 1" to "Topic 3" may be a question of its own.

    It is in doubt if nobody gives a number twice there, or if it goes much higher than another.
    """
    if p.values or "layout" in p.recipe or "ranks" in p.recipe or p.table.is_frame:
        return
    series = {
        tuple(own): [filled(row) for row in zip(*(sample(p.numbers(c)) for c in own), strict=True)]
        for own in by_headings(p, columns)
        if 2 < len(own) < len(columns) and p.are_headed_alike(own)
    }
    tops = {own: max(chain([0], *answers)) for own, answers in series.items()}
    for own, answers in series.items():
        if shape.are_picks(answers) or 0 < 3 * min(tops.values()) < 2 * tops[own]:
            cause = f"{p.listed(own)} may be a question apart, but are read among the items"
            p.remarks.warn(cause, Hint({"layout": "matrix"}, "if all are items"))
            return


def _by_cells(p: Proposal, columns: Sequence[int]) -> Iterator[Sequence[int]]:
    """Neighbours that share their words or their scale; or whose numbers are a ranking.

    Each choice may be followed by a further question about it, so every second column counts too.
    """
    texts = [c for c in columns if p.columns[c].is_text]
    for every_second in ([c for c in texts if c % 2 == k] for k in (0, 1)):
        for own in _sharing(p, every_second):
            if not any(cells.shares_words(p, c + 1, own) for c in own[:-1]):
                yield own
    for run in runs(columns):
        for is_text, group in groupby(run, key=lambda c: p.columns[c].is_text):
            own = [c for c in group if p.columns[c].answers]
            yield from _sharing(p, own)
            for part in () if is_text else extras.rankings([*map(p.numbers, own)]):
                yield [own[k] for k in part]


def _sharing(p: Proposal, columns: Sequence[int]) -> list[list[int]]:
    """The columns, divided wherever one has nothing in common with those just after it."""
    groups: list[list[int]] = []
    seen: set[object] = set()
    for c in reversed(columns):  # the last choices are the most varied
        numbers = filled([*map(p.number, p.columns[c].answers)])
        # Numbers are on one scale if they have as many digits.
        lengths = {len(str(int(n))) for n in numbers if -_VAST < n < _VAST}
        own = {*p.columns[c].answers, *lengths}
        if seen.isdisjoint(own):
            groups.append([])
            seen = set()
        groups[-1].insert(0, c)
        seen |= own
    return [group for group in reversed(groups) if group[1:]]


def _readings(p: Proposal, group: Sequence[int], may_be_choices: bool) -> Iterator[Hint]:
    """People seldom choose an item twice, and often give two items one answer."""
    used = [p.columns[c] for c in group if p.columns[c].answers]
    are_numbers = all(column.is_numeric for column in used)
    are_choices = p.share_with_a_repeat(group) <= 1 / 4 or not (are_numbers or p.scoring(group))
    are_choices &= not words.are_answers(text for column in used for text in column.answers)
    places = sorted(filter(None, (words.choice_number(p.heading(c)) for c in group)))
    lacks_one = len(places) == len(group) and not direction.is_strict_ranking(places)
    if (
        are_choices
        and may_be_choices
        and not lacks_one
        and (p.are_headed_alike(group) or not are_numbers)
    ):
        yield p.choosing(shape.in_order_of_headings(p, group), _BEST_FIRST)
    if len(runs(group)) > 1:  # a question's items stand together
        return
    if are_numbers:
        yield Hint({"layout": "matrix", "value_columns": p.typed(group)}, "if these are the items")
    elif not are_choices:
        yield from p.scoring(group, layout="matrix", value_columns=p.typed(group))


def _as_lists(p: Proposal, c: int) -> Iterator[Hint]:
    usual = forms.mark_of(p, c)
    mark = usual or forms.mark_of(p, c, _RARE_MARKS)
    lists = forms.lists_in(p.columns[c], mark) if mark else []
    are_codes = all(len(entry) <= _LONGEST_CODE for own in lists for entry in own)
    if lists[1:] and (usual or (are_codes and forms.differ_in_order(lists))):
        more = {} if usual else {"list_mark": mark}
        yield p.choosing([c], "if it is the ranking, best first", **more)
        yield p.choosing([c], "if its entries are equal wishes", ticks=True, **more)
