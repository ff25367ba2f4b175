"""Rows and columns of a matrix that are unlike the rest, by their numbers and by their labels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from exactmarket.readers import words
from exactmarket.readers.evidence import scales
from exactmarket.readers.evidence.budgets import outside_the_budget
from exactmarket.readers.evidence.lines import UNLIKELY, Line, filled, is_running_number
from exactmarket.readers.evidence.ordinary import chance_of
from exactmarket.readers.evidence.rankings import outside_the_rankings
from exactmarket.readers.evidence.summaries import MARGIN, find_subtotals, find_summaries

# The cells from which a running number may get a warning, always does, and can be nothing else.
_SHORT_RUN, _LONG_RUN, _VERY_LONG_RUN = 3, 5, 10
_SAMPLE = 500  # rows are enough to show a scale or a pattern


@dataclass(frozen=True)
class Oddity:
    reason: str  # such as "is the sum of the others"
    settled: bool = False  # it is no agent or item; or else that is only doubtful


def among_rows(
    rows: Sequence[Line], names: Sequence[str], *, may_settle: bool
) -> dict[int, Oddity]:
    """People use scales in their own ways, so only the first and last few rows are suspect."""
    found = {}
    for r in find_subtotals(rows):
        is_said = "sum" in words.statistics_in(names[r])
        found[r] = Oddity("is the sum of those above it", settled=may_settle and is_said)
    rest = [r for r in range(len(rows)) if r not in found]
    among = summaries([rows[r] for r in rest], [names[r] for r in rest], may_settle=may_settle)
    found |= {rest[k]: oddity for k, oddity in among.items()}
    rest = [r for r in range(len(rows)) if r not in found]
    if len(rest) > _SAMPLE:
        rest[MARGIN:-MARGIN] = rest[MARGIN : -MARGIN : len(rest) // _SAMPLE]
    strangers = scales.find_strangers([rows[r] for r in rest], by_spread=False)
    for k, reason in strangers.items():
        if k < MARGIN or k >= len(rest) - MARGIN:
            found[rest[k]] = Oddity(reason)
    return found


def among_columns(
    columns: Sequence[Line], headings: Sequence[str], *, may_settle: bool
) -> dict[int, Oddity]:
    found = summaries(columns, headings, may_settle=may_settle)

    def rest() -> list[int]:
        return [c for c in range(len(columns)) if c not in found]

    for c in rest():
        if len(columns) > 1 and is_running_number(columns[c]):
            others = [columns[k] for k in rest() if k != c]
            if _may_run_by_chance(columns[c], others):
                continue
            settled = len(columns[c]) >= _VERY_LONG_RUN and scales.strays(columns[c], others)
            found[c] = Oddity("is a running number", settled and may_settle and len(others) > 1)
    left = rest()
    for k, reason in scales.find_strangers([columns[c] for c in left], by_spread=True).items():
        found[left[k]] = Oddity(reason)
    left = rest()
    if (outsider := outside_the_budget([columns[c] for c in left])) is not None:
        found[left[outsider]] = Oddity("stands apart from the others, whose sum is always the same")
    left = rest()
    if (outsider := outside_the_rankings([columns[c][:_SAMPLE] for c in left])) is not None:
        found[left[outsider]] = Oddity("stands apart from the others, which hold rankings")
    for c in rest():
        is_gender = words.says(headings[c], words.GENDER) and len(set(filled(columns[c]))) <= 3
        if is_gender or words.names_a_count(headings[c]):
            found[c] = Oddity("sounds like a fact about the agents")
    # A heading that hints at something else needs less evidence.
    hinting = [c for c in rest() if words.hints_at_a_fact(headings[c])]
    ordinary = [columns[c] for c in rest() if c not in hinting]
    if len(ordinary) > max(1, len(hinting)):
        for c in hinting:
            if scales.strays(columns[c], ordinary):
                found[c] = Oddity(
                    "sounds like a fact about the agents, and leaves the others' range"
                )
    return found


def _may_run_by_chance(run: Line, others: Sequence[Line]) -> bool:
    if len(run) >= _LONG_RUN:
        return False
    if len(run) < _SHORT_RUN or run[0] not in (0, 1):
        return True
    strangers = scales.find_strangers([*others, run], by_spread=False)
    ordinary = [line for k, line in enumerate(others) if k not in strangers]
    return (len(others) + 1) * chance_of(run, ordinary) > UNLIKELY


def summaries(
    lines: Sequence[Line], labels: Sequence[str], *, may_settle: bool
) -> dict[int, Oddity]:
    claims = [words.statistics_in(label) for label in labels]
    found = {}
    for k, summary in find_summaries(lines, claims).items():
        # A label such as "Item 4", beside "Item 3", says that the line belongs with the others.
        settled = may_settle and summary.settled and not _is_in_series(labels, k)
        if summary.statistic == "sum" and words.says(labels[k], words.TOTAL):
            settled = summary.settled
        if filled(lines[k]):
            found[k] = Oddity(f"is the {summary.statistic} of the others", settled)
    return found


def _is_in_series(labels: Sequence[str], k: int) -> bool:
    stems = Counter(map(words.without_digits, labels))
    stem = words.without_digits(labels[k])
    return stem != labels[k] and stems[stem] > 1
