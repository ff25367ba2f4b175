"""The readings that a table allows, whichever rule has raised a doubt about it.

Each question is read in each way that its cells permit. The order is all that is guessed: a reading
comes the earlier, the more answers it gives each agent, and the better its cells and headings fit.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import mean

from exactmarket.readers import words
from exactmarket.readers.layouts.choices import split
from exactmarket.readers.notes import Hint
from exactmarket.readers.proposing import direction, forms, pair_columns, questions, shape, top
from exactmarket.readers.proposing.proposal import Fit, Proposal, runs, sample

Weighed = tuple[float, Hint]

_BEST_FIRST = "if these name her choices, best first"
_FAR_BEHIND = 8  # a reading that weighs so many times less than the best is not offered
_RARE_MARKS = "_-+ "  # which part a list only if its entries are short codes, such as B1
_LONGEST_CODE = 6


def hints(p: Proposal) -> list[Hint]:
    """The likeliest first."""
    columns = questions.answering(p)
    marks = {c: mark for c in columns if (mark := _mark_of(p, c))}
    found: list[Weighed] = []
    for group in (groups := questions.groups(p, columns)):
        if not any(p.columns[c].is_worded for c in group):
            found += _weighed(p, group, _answers_each(p, group), _of_numbers(p, group))
        elif not marks.keys() >= {*group} or _are_asked(p, group):
            found += _weighed(p, group, _answers_each(p, group), _of_words(p, group))
    for c, mark in marks.items():
        entries = mean(map(len, forms.lists_in(p.columns[c], mark)))
        found += _weighed(p, [c], entries, _of_lists(p, c, mark))
    found += _as_tiers(p, columns, marks)
    for across in top.choices_across(p.table.rows, p.recipe, is_named=p.header is not None):
        found.append((Fit.LIKELY * p.table.width, across))
    has_names = any(map(words.heads_agents, p.header or ()))
    texts = [c for c in columns if p.columns[c].is_text and (has_names or c > 0)]
    is_last_resort = not found or len(p.table.rows) < 3  # too few rows to link any columns
    if is_last_resort and texts[1:]:
        found += _weighed(p, texts, len(texts), _of_words(p, texts))
    for c in sorted({*texts}.difference(marks, *groups)):
        if is_last_resort or words.mentions(p.heading(c), words.WISH):
            found += _weighed(p, [c], 1, _of_one_column(p, c))
    found[:0] = [(fit * p.table.width, hint) for fit, hint in pair_columns.hints(p)]
    found = [(weight, hint) for weight, hint in found if _keeps_the_options(p, hint)]
    found.sort(key=lambda weighed: -weighed[0])
    near = [hint for weight, hint in found if _FAR_BEHIND * weight > found[0][0]]
    return [replace(hint, is_found=True) for hint in near]


def _keeps_the_options(p: Proposal, hint: Hint) -> bool:
    said = {"layout", "ranks", "ticks", "id_column", "item_column", "list_mark"} & p.options.keys()
    return all(hint.fields.get(name, p.options.get(name)) == p.options.get(name) for name in said)


def _weighed(
    p: Proposal, group: Sequence[int], answers: float, fits: Iterable[tuple[Fit, Hint]]
) -> list[Weighed]:
    """Headings count too, if they speak of wishes or of dislikes, or number some choices."""
    headings = list(map(p.heading, group))
    if all(words.mentions(heading, words.DISLIKE) for heading in headings):
        answers /= 3
    elif all(words.mentions(heading, words.WISH) for heading in headings):
        answers *= 3
    is_series = bool(p.header) and (p.are_headed_alike(group) or _are_asked(p, group))
    places = [words.choice_number(heading) or 0 for heading in headings]
    lacks_the_first = _are_asked(p, group) and min(places) > 1
    return [
        (fit * answers * (1 + (is_series and hint.fields.get("layout") == "choices")), hint)
        for fit, hint in fits
        if not lacks_the_first
    ]


def _are_asked(p: Proposal, group: Sequence[int]) -> bool:
    """Whether the headings ask for one choice each."""
    places = {
        words.choice_number(text) for text in map(p.heading, group) if words.asks_for_choice(text)
    }
    return len(places) == len(group)


def _answers_each(p: Proposal, group: Sequence[int]) -> float:
    """Between the number of columns and that of the answers in them, since people leave blanks."""
    return (len(group) + sum(p.columns[c].filled for c in group) / len(p.table.rows)) / 2


def _of_words(p: Proposal, group: Sequence[int]) -> Iterator[tuple[Fit, Hint]]:
    """People seldom choose an item twice, and often give two items one answer."""
    repeats = p.share_with_a_repeat(group)
    scoring = p.scoring(group, layout="matrix", value_columns=p.typed(group))
    are_answers = words.are_answers(text for c in group for text in p.columns[c].answers)
    if repeats > 1 / 4 or are_answers or len(p.table.rows) < 3:
        fit = Fit.POSSIBLE if len(runs(group)) == 1 else Fit.UNLIKELY  # items stand together
        when = "if these hold her answers (each score is a number of yours, or barred)"
        yield from ((fit, replace(hint, when=when)) for hint in scoring)
    texts = {text for c in group for text in p.columns[c].answers}
    are_all_own = len(p.table.rows) > 9 and 10 * len(texts) > 9 * sum(
        p.columns[c].filled for c in group
    )
    if are_answers or are_all_own or (scoring and repeats > 3 / 4 and len(p.table.rows) > 2):
        return
    is_whole = _are_asked(p, group) or not questions.apart(p, group)
    fit, start = Fit.LIKELY if repeats <= 1 / 4 and is_whole else Fit.POSSIBLE, group[0]
    first, has_names = p.columns[start], any(map(words.heads_agents, p.header or ()))
    has_names |= any(p.columns[c].is_distinct for c in range(start))
    if not has_names and not words.asks_for_choice(first.heading):
        # People may choose each other, so a first column of distinct words may hold their names.
        if pair_columns.tell_rows_apart([first]):
            yield fit, p.choosing(group[1:], _BEST_FIRST)
            fit = Fit.UNLIKELY
        if start == 0 or (start == 1 and len(p.columns[0].answers) == 1):
            whole = sorted({0, *group})
            yield fit, p.choosing(whole, f"{_BEST_FIRST}, with no names", id_column="none")
    if start or has_names or words.asks_for_choice(first.heading):
        yield fit, p.choosing(shape.in_order_of_headings(p, group), _BEST_FIRST)


def _of_numbers(p: Proposal, group: Sequence[int]) -> Iterator[tuple[Fit, Hint]]:
    """They name items, rank the columns or value them."""
    answers = [[n for n in own if n > 0] for own in p.answers_in(group)]
    pool = {n for own in answers for n in own}
    are_whole, are_ranked = all(n.denominator == 1 for n in pool), direction.are_rankings(answers)
    are_asked = any(words.asks_for_choice(p.heading(c)) for c in group)
    are_unnamed = p.are_headed_alike(group) and not words.grid(p.heading(group[0]))
    are_distinct = 4 * sum(len({*own}) < len(own) for own in answers) <= len(answers)
    are_picks = are_distinct and not are_ranked
    if are_whole and p.fill_from_the_left(group) and 2 * len(pool) > len(group):
        filler = _filler(p, group)
        when = "if the numbers name items, best first"
        when += f", and {filler['blank']} is none" if filler else ""
        choosing = p.choosing(shape.in_order_of_headings(p, group), when, **filler)
        if are_asked or (are_picks and are_unnamed):
            yield Fit.LIKELY, choosing
        elif are_unnamed or (are_picks and len(pool) > len(group) > 2 and len(answers) > 4):
            yield Fit.POSSIBLE if are_distinct else Fit.UNLIKELY, choosing
    if are_asked:
        return
    matrix = {"layout": "matrix", "value_columns": p.typed(group)}
    if are_ranked or (are_whole and max(pool, default=0) <= len(group)):
        fit = Fit.LIKELY if are_ranked else Fit.UNLIKELY
        yield fit, Hint({**matrix, "ranks": True}, "if these hold her ranks, with 1 best")
    when = "if these hold her values, the higher the better"
    yield Fit.UNLIKELY if are_ranked else Fit.POSSIBLE, Hint({**matrix, "ranks": False}, when)


def _filler(p: Proposal, group: Sequence[int]) -> dict[str, object]:
    """The field for a 0 or -1 that only ever fills the end of a row."""
    answers = p.answers_in(group)
    least = min(n for own in answers for n in own)
    gaps = [[n == least for n in own] for own in answers]
    return {"blank": str(least)} if least <= 0 and all(own == sorted(own) for own in gaps) else {}


def _mark_of(p: Proposal, c: int) -> str | None:
    """As `forms.mark_of`, but a few lists are enough, and rarer marks count."""
    column = p.columns[c]
    if column.is_time or not column.is_text or any("://" in text for text in column.answers):
        return None
    for mark in forms.MARKS + _RARE_MARKS:
        every = forms.lists_in(column, mark)
        if not (lists := [own for own in every if own[1:]]) or 5 * len(lists) < len(every):
            continue
        entries = [entry for own in every for entry in own]
        if mark in _RARE_MARKS:
            if max(map(len, entries)) <= _LONGEST_CODE and forms.differ_in_order(lists):
                return mark
        elif mark == forms.mark_of(p, c) or _has_many_lengths(every, mark):
            return mark
    return None


def _has_many_lengths(lists: Sequence[Sequence[str]], mark: str) -> bool:
    """Or is long throughout. Names such as "Lin, Wei" are neither, and prose shares no entries."""
    lengths, entries = set(map(len, lists)), [entry for own in lists for entry in own]
    is_shared = len(set(entries)) < len(entries) and (len(lists) < 10 or forms.share_entries(lists))
    return (mark not in ",/" or is_shared) and (len(lengths) > 1 or min(lengths) > 2)


def _of_lists(p: Proposal, c: int, mark: str) -> Iterator[tuple[Fit, Hint]]:
    more = {} if mark == forms.mark_of(p, c) else {"list_mark": mark}
    is_ordered = forms.differ_in_order(forms.lists_in(p.columns[c], mark))
    ranking, ticks = (Fit.LIKELY, Fit.POSSIBLE) if is_ordered else (Fit.POSSIBLE, Fit.LIKELY)
    yield ranking, p.choosing([c], "if it is her ranking, best first", **more)
    yield ticks, p.choosing([c], "if it lists her wishes, all equal", ticks=True, **more)


def _as_tiers(p: Proposal, columns: Sequence[int], marks: dict[int, str]) -> Iterator[Weighed]:
    """Neighbouring lists that divide the same items among them, such as "Great" and "Okay"."""
    liked = {c for c in columns if not words.mentions(p.heading(c), words.DISLIKE)}
    tiers: list[int] = []
    for c, mark in marks.items():
        if c in tiers or c not in liked:
            continue
        tiers = [c]
        while tiers[0] - 1 in liked and _is_a_further_tier(p, tiers, tiers[0] - 1, mark):
            tiers.insert(0, tiers[0] - 1)
        while tiers[-1] + 1 in liked and _is_a_further_tier(p, tiers, tiers[-1] + 1, mark):
            tiers.append(tiers[-1] + 1)
        if tiers[1:]:
            entries = sum(mean(map(len, forms.lists_in(p.columns[k], mark))) for k in tiers)
            hint = p.choosing(tiers, "if these are her tiers, best first", list_mark=mark)
            yield from _weighed(p, tiers, entries, [(Fit.LIKELY, hint)])


def _is_a_further_tier(p: Proposal, tiers: Sequence[int], c: int, mark: str) -> bool:
    """Whether the column lists the same items, but seldom one that the agent has listed already."""
    rows = sample(p.table.rows)
    listed = [{entry for k in tiers for entry in split(row[k], mark)} for row in rows]
    own = [set(split(row[c], mark)) for row in rows]
    clashes = sum(not mine.isdisjoint(others) for mine, others in zip(own, listed, strict=True))
    return bool(set().union(*own) & set().union(*listed)) and 4 * clashes < sum(map(bool, own))


def _of_one_column(p: Proposal, c: int) -> Iterator[tuple[Fit, Hint]]:
    cells = p.columns[c].answers
    if mark := next((mark for mark in ";|," if any(mark in text for text in cells)), None):
        yield from _of_lists(p, c, mark)
    if not words.are_answers(cells):
        yield Fit.POSSIBLE, p.choosing([c], "if it names her one choice")
