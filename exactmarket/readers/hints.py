"""Making each hint a whole recipe, and choosing the few that are offered.

The rule that raises a doubt knows nothing of the doubts after it. So each of its hints is tried,
and joined with the answers to whatever is asked next, until the table is read. The readings that
assume least come first.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush, nlargest
from itertools import islice, pairwise
from zlib import crc32

from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.notes import Doubt, Hint
from exactmarket.readers.options import TABLE_ONLY

MOST_OFFERED = 5
# What a reading costs: 1 for each hint before its first, and these for what follows.
_UNUSUAL_ANSWER, _ANSWER_PASSED_OVER, _WARNING_LEFT = 1, 2, 3
_MOST_EXTRA_COST = 3  # beyond that of the first reading that is offered
_MOST_UNUSUAL = 3  # answers in one reading
_GROWING = {"ignore_columns", "skip_rows", "keep_rows", "blank", "scores"}  # later hints add more
_OPPOSITES = (("keep_rows", "skip_rows"), ("id_column", "transpose"))
# What these options give is shown by an example.
_SHAPING = {*TABLE_ONLY, "ranks", "transpose", "scores", "duplicates"} - {"first_mention", "blank"}
_SHOWN_ITEMS, _SHOWN_LETTERS = 3, 16
_UNVALUED = re.compile("([^,=]*)=NUMBER")


@dataclass(frozen=True)
class Outcome:
    """What came of a reading: its warnings, and then its market or else its refusal."""

    doubts: Sequence[Doubt]
    answers: Sequence[Hint]  # to the first of them
    market: Market | None = None


Trial = Callable[[dict[str, object]], Outcome | None]  # of more options; None if it takes too long


@dataclass(frozen=True, order=True)
class _Path:
    """A hint of the first doubt, and the answers to later ones."""

    cost: int
    turn: int  # among equal costs, the earlier hint comes first
    steps: tuple[Hint, ...] = field(compare=False)
    outcome: Outcome | None = field(default=None, compare=False)

    @property
    def fields(self) -> dict[str, object]:
        return {name: value for step in self.steps for name, value in step.fields.items()}

    @property
    def market(self) -> Market | None:
        return self.outcome.market if self.outcome else None


def completed(hints: Sequence[Hint], trial: Trial, *, keeps_last: bool) -> list[Hint]:
    """The likeliest readings. If there is none, a hint with what would stop it.

    A warning's last hint may be the only way to confirm the reading, so it `keeps_last`.
    """
    starts = [_Path(cost, turn, (hint,)) for turn, (cost, hint) in enumerate(_costs(hints))]
    refused: list[_Path] = []
    found: list[_Path] = []
    for path in _readings(starts, trial, refused):
        likely = [own for own in found if _offers_a_choice(own)]
        if len(found) == MOST_OFFERED or (likely and path.cost > likely[0].cost + _MOST_EXTRA_COST):
            break
        if _is_new(path, found):
            found.append(path)
    found = [own for own in found if _offers_a_choice(own)] or found
    last = [start for start in starts if keeps_last and not start.steps[0].is_found][-1:]
    if last and all(own.turn != last[0].turn for own in found):
        more = [own for own in islice(_readings(last, trial, refused), 1) if _is_new(own, found)]
        found = found[: MOST_OFFERED - len(more)] + more
    return list(map(_as_hint, found or sorted(refused, key=_is_final, reverse=True)[:1]))


def _costs(hints: Sequence[Hint]) -> Iterator[tuple[int, Hint]]:
    """The table's other readings have their own order, and together delay later hints by two."""
    start, others = 0, 0
    for hint in hints:
        yield (start + others if hint.is_found else start + min(others, 2)), hint
        start, others = start + (not hint.is_found), others + hint.is_found


def _readings(starts: Sequence[_Path], trial: Trial, refused: list[_Path]) -> Iterator[_Path]:
    """The cheapest first. One that leaves a warning serves only if no answer settles that."""
    queue, read = sorted(starts), list[_Path]()
    while queue:
        path = heappop(queue)
        if path.outcome is None:
            path = replace(path, outcome=(outcome := trial(_with_numbers(path.fields))))
            for longer in _continued(path, outcome.answers if outcome else ()):
                heappush(queue, longer)
            if outcome and outcome.market is None:
                refused.append(path)
                continue
            if outcome and outcome.answers:
                heappush(queue, replace(path, cost=path.cost + _WARNING_LEFT))
                continue
        is_settled = any(own.steps[: len(path.steps)] == path.steps for own in read)
        # When time is up, a hint goes untried, unless others have been found to work.
        if not is_settled and (path.outcome or not any(own.turn == path.turn for own in read)):
            read.append(path)
            yield path


def _continued(path: _Path, offered: Sequence[Hint]) -> Iterator[_Path]:
    """By the usual answers, or else by each."""
    answers = [hint for hint in offered if _adds_to(path.fields, hint)]
    if not (usual := [hint for hint in answers if hint.usually]):
        answers *= sum(not step.usually for step in path.steps[1:]) < _MOST_UNUSUAL
    for k, answer in _costs(usual or answers):
        step = 1 if usual or answer.is_found else _ANSWER_PASSED_OVER
        cost = path.cost + k * step + (0 if usual else _UNUSUAL_ANSWER)
        yield _Path(cost, path.turn, (*path.steps, answer))


def _adds_to(fields: dict[str, object], later: Hint) -> bool:
    """Whether the later hint adds something, and takes nothing back."""
    changed = {name for name, value in later.fields.items() if fields.get(name) != value}
    if any(first in fields and second in changed for first, second in _OPPOSITES):
        return False
    return bool(changed) and changed & fields.keys() <= _GROWING


def _is_new(path: _Path, found: Sequence[_Path]) -> bool:
    """Two hints of a rule differ in what they say, even if this table does not show it."""
    for own in found:
        are_two = own.turn != path.turn and not (own.steps[0].is_found or path.steps[0].is_found)
        if own.fields == path.fields or (path.market and own.market == path.market and not are_two):
            return False
    return True


def _offers_a_choice(path: _Path) -> bool:
    return path.market is None or len(path.market.items) > 1


def _is_final(path: _Path) -> bool:
    """Whether it is refused for a fault that no option mends."""
    return path.outcome is not None and not path.outcome.doubts[-1].hints


def _with_numbers(fields: dict[str, object]) -> dict[str, object]:
    """With some number wherever the user must put her own; the same one for the same word."""
    if not isinstance(scores := fields.get("scores"), str):
        return fields
    valued = _UNVALUED.sub(lambda word: f"{word[1]}={1 + crc32(word[1].encode()) % 97}", scores)
    return {**fields, "scores": valued}


def _as_hint(path: _Path) -> Hint:
    """With all that it assumes, and what it gives."""
    when, outcome = _assumptions(path.steps), path.outcome
    remarks = []
    if outcome and outcome.market:
        if not _SHAPING.isdisjoint(path.fields):
            are_values_known = "=NUMBER" not in str(path.fields.get("scores"))
            remarks += [outcome.market.size, _example(outcome.market, are_values_known)]
        if outcome.doubts:
            remarks.append("with a warning")
    elif outcome:
        remarks.append(f"but then: {outcome.doubts[-1].cause}")
    if remarks:
        when += f" ({'; '.join(remarks)})"
    return Hint(path.fields, when.strip())


def _assumptions(steps: Sequence[Hint]) -> str:
    """What the steps say, with all their conditions last and under one "if"."""
    if len(steps) == 1:
        return steps[0].when
    said = dict.fromkeys(f"if {step.usually}" if step.usually else step.when for step in steps)
    parts = [text for text in said if text and not text.startswith("if ")]
    conditions = [text.removeprefix("if ") for text in said if text.startswith("if ")]
    if len(conditions) > 1:
        conditions[-1] = f"and {conditions[-1]}"
    if conditions:
        parts.append(f"if {', '.join(conditions)}")
    return ", ".join(parts)


def _example(market: Market, are_values_known: bool) -> str:
    """Such as "Ivy: Kiln > Loom = Press", which shows names, items and direction at a glance."""

    def brief(name: str) -> str:
        return name if len(name) <= _SHOWN_LETTERS else f"{name[: _SHOWN_LETTERS - 1].rstrip()}…"

    if not are_values_known:
        items = ", ".join(map(brief, market.items[:_SHOWN_ITEMS]))
        return f"{brief(market.agents[0])} on {items}{', …' * bool(market.items[_SHOWN_ITEMS:])}"
    i = next((i for i, row in enumerate(market.values[:10]) if len(set(row)) > 1), 0)
    valued = {j: value for j, value in enumerate(market.values[i]) if value is not BARRED}
    best = nlargest(_SHOWN_ITEMS, valued, key=valued.__getitem__)
    if len(valued) > _SHOWN_ITEMS:  # the end of a short list is no place to show the unlisted
        best = [j for j in best if valued[j] > min(valued.values())] or best
    signs = ["", *(" = " if valued[j] == valued[k] else " > " for j, k in pairwise(best))]
    order = "".join(sign + brief(market.items[j]) for sign, j in zip(signs, best, strict=False))
    return f"{brief(market.agents[i])}: {order}"
