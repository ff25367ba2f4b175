"""What a hint says: all that it assumes, and the market that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import nlargest
from itertools import pairwise

from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers.notes import A_TITLE, IGNORED, Doubt, Hint, Remarks
from exactmarket.readers.options import TABLE_ONLY, Recipe, entries

# What these options give is shown by an example.
_SHAPING = {*TABLE_ONLY, "ranks", "transpose", "scores", "duplicates"} - {"first_mention", "blank"}
_SHOWN_ITEMS, _SHOWN_LETTERS = 3, 16


@dataclass(frozen=True)
class Outcome:
    """What came of a reading: its warnings, and then its market or else its refusal."""

    doubts: Sequence[Doubt]
    answers: Sequence[Hint]  # to the first of them
    market: Market | None = None
    recipe: Recipe = field(default_factory=Recipe)
    remarks: Remarks = field(default_factory=Remarks)


def described(fields: dict[str, object], answers: Sequence[Hint], outcome: Outcome | None) -> Hint:
    """One hint for these answers, which together set these fields."""
    remarks, steps = [], list(answers)
    if outcome and outcome.market:
        steps += (Hint({}, f"if {own}") for own in _unsaid(fields, outcome))
        if not _SHAPING.isdisjoint(fields):
            are_values_known = "=NUMBER" not in str(fields.get("scores"))
            remarks += [outcome.market.size, _example(outcome.market, are_values_known)]
        if outcome.doubts:
            remarks.append("with a warning")
    elif outcome:
        remarks.append(f"but then: {outcome.doubts[-1].cause}")
    when = _assumptions(steps) + (f" ({'; '.join(remarks)})" if remarks else "")
    return Hint(fields, when.strip())


def _unsaid(fields: dict[str, object], outcome: Outcome) -> Iterator[str]:
    """What the rules have decided besides, so that a hint whose conditions hold is right."""
    recipe, market = outcome.recipe, outcome.market
    is_minor = fields.keys().isdisjoint({*_SHAPING, "missing"})
    if market is None or is_minor or "exported_by" in recipe:
        return
    ignores = any(role.taken_for == IGNORED for role in outcome.remarks.columns.values())
    layout, columns = recipe["layout"], entries(recipe, "value_columns")
    has_titles = any(role.why == A_TITLE for role in outcome.remarks.rows.values())
    if has_titles and "first_line" not in fields:
        yield f"the table starts on line {recipe['first_line']}"
    if recipe.get("transpose") and layout == "matrix":
        yield f"the agents are {_span(market.agents)}"
    elif layout == "long" and "item_column" not in fields and ignores:
        yield f"{_brief(' and '.join(entries(recipe, 'item_column')))} alone names the item"
    elif layout == "matrix" and "value_columns" not in fields:
        yield f"the items are {_span(market.items)}"
    elif layout == "choices" and not fields.keys() & {"value_columns", "transpose"}:
        yield f"the choices are in {_span(columns)}"
    if outcome.remarks.has_empty_rows:
        yield "rows without answers are agents"
    is_open = not fields.keys() & {"ranks", "scores", "ticks"} and "ranks" not in recipe
    if is_open and layout != "choices" and columns != ["none"] and "scores" not in recipe:
        yield "higher is better"


def _span(names: Sequence[str]) -> str:
    ends = map(_brief, dict.fromkeys([names[0], names[-1]]))
    return (" to " if names[2:] else " and ").join(ends)


def _brief(name: str) -> str:
    return name if len(name) <= _SHOWN_LETTERS else f"{name[: _SHOWN_LETTERS - 1].rstrip()}…"


def _assumptions(steps: Sequence[Hint]) -> str:
    """What the steps say, with all their conditions last and under one "if"."""
    later = (f"if {step.usually}" if step.usually else step.when for step in steps[1:])
    said = dict.fromkeys([steps[0].when, *later])
    parts = [text for text in said if text and not text.startswith("if ")]
    conditions = [text.removeprefix("if ") for text in said if text.startswith("if ")]
    if len(conditions) > 1:
        conditions[-1] = f"and {conditions[-1]}"
    if conditions:
        parts.append(f"if {', '.join(conditions)}")
    return ", ".join(parts)


def _example(market: Market, are_values_known: bool) -> str:
    """Such as "Ivy: Kiln > Loom = Press", which shows names, items and direction at a glance."""
    if not are_values_known:
        items = ", ".join(map(_brief, market.items[:_SHOWN_ITEMS]))
        return f"{_brief(market.agents[0])} on {items}{', …' * bool(market.items[_SHOWN_ITEMS:])}"
    i = next((i for i, row in enumerate(market.values[:10]) if len(set(row)) > 1), 0)
    valued = {j: value for j, value in enumerate(market.values[i]) if value is not BARRED}
    best = nlargest(_SHOWN_ITEMS, valued, key=valued.__getitem__)
    if len(valued) > _SHOWN_ITEMS:  # the end of a short list is no place to show the unlisted
        best = [j for j in best if valued[j] > min(valued.values())] or best
    signs = ["", *(" = " if valued[j] == valued[k] else " > " for j, k in pairwise(best))]
    order = "".join(sign + _brief(market.items[j]) for sign, j in zip(signs, best, strict=False))
    return f"{_brief(market.agents[i])}: {order}"
