"""Trying each hint before it is offered, so that one is enough.

The rule that raises a doubt knows nothing of the doubts after it. So its hints are tried, and each
is joined with the answers to what would be asked next. What cannot be settled is said beside it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from exactmarket.market.model import Market
from exactmarket.readers.notes import Doubt, Hint
from exactmarket.wording import short

_MOST_BRANCHES = 4  # into which one hint divides
_MOST_SPARE = 5  # hints that are offered beside the rule's own
_COMPARED = 50  # agents whose values tell two readings apart
_GROWING = {
    "ignore_columns",
    "skip_rows",
    "keep_rows",
    "blank",
    "scores",
}  # later hints add to them
_OPPOSITES = (("keep_rows", "skip_rows"), ("id_column", "transpose"))
_SHAPING = {"value_columns", "transpose", "sheet"}  # fields that decide what the items are


@dataclass(frozen=True)
class Outcome:
    """What came of a reading. If it was refused, it has only a doubt."""

    doubt: Doubt | None = None  # the first one
    market: Market | None = None


Trial = Callable[[dict[str, object]], Outcome | None]  # of more options; None if it takes too long
_Tried = tuple[Hint, Outcome | None]


def completed(hints: Sequence[Hint], trial: Trial) -> list[Hint]:
    """The hints, each with all that it needs. Those that end in a refusal come last."""
    working, refused, seen, spare = [], [], set(), 0
    for first in hints:
        if first.is_spare and spare >= _MOST_SPARE:
            break
        for hint, outcome in _followed(first, trial):
            if outcome and outcome.market is None:
                refused += [] if first.is_spare else [_described(hint, outcome)]
                continue
            if outcome and (market := outcome.market):
                reading = market.agents, market.items, *map(tuple, market.values[:_COMPARED])
                if first.is_spare and (reading in seen or len(market.items) < 2):
                    continue
                seen.add(reading)
            spare += first.is_spare
            working.append(_described(hint, outcome) if outcome else hint)
    return working + refused


def _followed(hint: Hint, trial: Trial, may_divide: bool = True) -> list[_Tried]:
    """The hint with the usual answers to the doubts that it leaves, and each answer to one more.

    A hint that needs more than that is seldom the right one, and is left as it is.
    """
    outcome = trial(_with_numbers(hint))
    if outcome is None or (doubt := outcome.doubt) is None:
        return [(hint, outcome)]
    answers = [later for later in doubt.hints if _continues(hint, later)]
    usual = [later for later in answers if later.usually]
    answers = usual or [later for later in answers if not later.is_spare] or answers
    found: list[_Tried] = []
    for later in answers if (usual or may_divide) and len(answers) <= _MOST_BRANCHES else ():
        # A doubt that the user has not seen is never settled without being said.
        is_clear = later.usually or later.when.startswith("if ")
        why = later.usually or later.when if is_clear else f"as {doubt.cause}, {later.when}"
        start = f"{hint.when}, and " if hint.when else "where " if later.usually else ""
        when = (start + why).rstrip(", ") if why else hint.when
        joined = replace(hint, fields={**hint.fields, **later.fields}, when=when)
        found += _followed(joined, trial, may_divide and bool(usual))
    found = [(own, end) for own, end in found if end is None or end.market is not None]
    return found if 0 < len(found) <= _MOST_BRANCHES else [(hint, outcome)]


def _continues(hint: Hint, later: Hint) -> bool:
    """Whether the later hint adds something, and takes nothing back."""
    changed = {name for name, value in later.fields.items() if hint.fields.get(name) != value}
    if any(first in hint.fields and second in changed for first, second in _OPPOSITES):
        return False
    return bool(changed) and changed & hint.fields.keys() <= _GROWING


def _with_numbers(hint: Hint) -> dict[str, object]:
    """Its fields, with some number wherever the user must put her own."""
    fields, numbers = dict(hint.fields), count(1)
    if isinstance(scores := fields.get("scores"), str):
        fields["scores"] = re.sub("=NUMBER", lambda _: f"={next(numbers)}", scores)
    return fields


def _described(hint: Hint, outcome: Outcome) -> Hint:
    said, market = [], outcome.market
    if market and not _SHAPING.isdisjoint(hint.fields):
        named = ", ".join([*map(short, market.items[:2]), *["…"] * (len(market.items) > 2)])
        said.append(f"{market.size}: {named}")
    if outcome.doubt is not None:
        said.append(f"{'with a warning' if market else 'but then'}: {outcome.doubt.cause}")
    return replace(hint, when=f"{hint.when} ({'; '.join(said)})".lstrip()) if said else hint
