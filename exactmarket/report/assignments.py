"""Lotteries and draws, for people, spreadsheets and programs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import groupby
from typing import Any

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, decimal
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import writer
from exactmarket.decisions.draw import GENERATOR, Draw
from exactmarket.decisions.lottery import Lottery
from exactmarket.decisions.people import Assignment, Units
from exactmarket.decisions.tally import drawn_tally
from exactmarket.market.model import Market
from exactmarket.report import advice
from exactmarket.report.blocks import Block, Records, Table, comma_separated, inert, listed
from exactmarket.report.limit_wording import rules_kept
from exactmarket.report.text import DIGITS, number
from exactmarket.runtime.option_names import naming_flags
from exactmarket.wording import plural

_MOST_COLUMNS, _MOST_OUTCOMES = 12, 40
_DRAW_COLUMNS = ("agent", "item")
_LOTTERY_COLUMNS = ("outcome", "probability", *_DRAW_COLUMNS)


def caveats(market: Market) -> list[str]:
    """What an assignment of whole units makes of numbers that are not whole."""
    notes = []
    if items := _not_whole(market.items, market.capacities):
        notes.append(
            f"The capacity is not whole for {items}. It holds on average, and one assignment "
            "may fill it up to the next whole number."
        )
    if agents := _not_whole(market.agents, market.demands):
        notes.append(
            f"The demand is not whole for {agents}. It is met on average, and one assignment "
            "gives the whole number just below or just above it."
        )
    ends = [(bound, end) for bound in market.bounds for end in (bound.least, bound.most) if end]
    if limits := _not_whole([bound.label for bound, _ in ends], [end for _, end in ends]):
        notes.append(
            f"A bound is not whole in {limits}. It holds on average, and one assignment may pass "
            "it, as far as the next whole number."
        )
    return notes


def _not_whole(names: Sequence[str], numbers: Sequence[Fraction]) -> str:
    odd = {name: None for name, x in zip(names, numbers, strict=True) if x.denominator != 1}
    return listed(list(odd)) if odd else ""


def _held(market: Market, units: Units) -> str:
    runs = ((market.items[j], len(list(run))) for j, run in groupby(units))
    return ", ".join(name if n == 1 else f"{n} × {name}" for name, n in runs) or "(nothing)"


def _accuracy(error: Fraction) -> str:
    if not error:
        return "exactly the certified shares"
    places = len(spell(2 / error)) - 1
    return f"within 2e-{places} of the certified shares"


def _rounded(x: Exact, digits: int) -> str:
    """The ratios of an approximate lottery are long, and mean nothing."""
    return f"≈ {decimal(x, digits)}"


def lottery_notes(lottery: Lottery) -> list[str]:
    """All that is said of a lottery beside its table. The first paragraph leads it."""
    return [
        f"A lottery over {plural(len(lottery.outcomes), 'assignment')} of {lottery.market.size}. "
        f"Its marginals are {_accuracy(lottery.error)}.",
        *rules_kept(lottery.market),
        *caveats(lottery.market),
    ]


def lottery_blocks(lottery: Lottery, digits: int = DIGITS) -> list[Block]:
    lead, *notes = lottery_notes(lottery)
    is_wide = len(lottery.people) > _MOST_COLUMNS
    is_long = len(lottery.outcomes) > _MOST_OUTCOMES
    chance = _rounded if lottery.error else number
    rows = []
    for outcome in lottery.outcomes[:_MOST_OUTCOMES]:
        bundles = [] if is_wide else [_held(lottery.market, units) for units in outcome.assignment]
        rows.append([chance(outcome.probability, digits), *bundles])
    blocks: list[Block] = [lead, Table(["Probability", *([] if is_wide else lottery.people)], rows)]
    if is_long:
        blocks.append(f"These are the first {len(rows)} of {len(lottery.outcomes)} rows.")
    if is_wide or is_long:
        blocks.append("The CSV and the JSON have every assignment.")
    return [*blocks, *notes]


@naming_flags()  # a draw is a public record, so Python and the command print the same text
def draw_notes(draw: Draw) -> list[str]:
    """All that is said of a draw beside its table. The first paragraph leads it."""
    market = draw.market
    return [
        f"Drawn with the seed {draw.seed!r} ({GENERATOR}). "
        f"The chances were {_accuracy(draw.error)}.",
        *rules_kept(market),
        *advice.paragraphs(market, drawn_tally(market, draw.assignment), expected=False),
        *caveats(market),
    ]


def draw_blocks(draw: Draw, digits: int = DIGITS) -> list[Block]:
    lead, *notes = draw_notes(draw)
    bundles = map(cache(partial(_held, draw.market)), draw.assignment)
    return [lead, Table(["Agent", "Item"], list(zip(draw.people, bundles, strict=True))), *notes]


def _unit_rows(
    people: Sequence[str], items: Sequence[str], assignment: Assignment
) -> Iterator[tuple[str, str | None]]:
    """A row for each unit, and one with no item for whoever gets none."""
    for person, units in zip(people, assignment, strict=True):
        for j in units:
            yield person, items[j]
        if not units:
            yield person, None


def draw_records(draw: Draw) -> Records:
    return Records(_DRAW_COLUMNS, _unit_rows(draw.people, draw.market.items, draw.assignment))


def lottery_records(lottery: Lottery) -> Records:
    rows = (
        (k, outcome.probability, *unit)
        for k, outcome in enumerate(lottery.outcomes, 1)
        for unit in _unit_rows(lottery.people, lottery.market.items, outcome.assignment)
    )
    return Records(_LOTTERY_COLUMNS, rows)


def _inert_names(result: Draw | Lottery) -> tuple[list[str], list[str]]:
    return list(map(inert, result.people)), list(map(inert, result.market.items))


def draw_csv(draw: Draw) -> str:
    return comma_separated(_DRAW_COLUMNS, _unit_rows(*_inert_names(draw), draw.assignment))


def lottery_csv(lottery: Lottery, digits: int = writer.DIGITS) -> str:
    people, items = _inert_names(lottery)

    def rows() -> Iterator[tuple[str | None, ...]]:
        for k, outcome in enumerate(lottery.outcomes, 1):
            lead = str(k), decimal(outcome.probability, digits)
            yield from (lead + unit for unit in _unit_rows(people, items, outcome.assignment))

    return comma_separated(_LOTTERY_COLUMNS, rows())


def _legend(result: Draw | Lottery) -> dict[str, Any]:
    names = {"agents": list(result.people), "items": list(result.market.items)}
    return names | {"error": spell(result.error), "notes": caveats(result.market)}


def draw_document(draw: Draw, digits: int = writer.DIGITS) -> dict[str, Any]:
    as_list = {units: list(units) for units in set(draw.assignment)}  # shared, to save memory
    return {
        "generator": GENERATOR,
        "seed": draw.seed,
        **_legend(draw),
        "choices": advice.drawn_document(drawn_tally(draw.market, draw.assignment)),
        "assignment": [as_list[units] for units in draw.assignment],
    }


def lottery_document(lottery: Lottery, digits: int = writer.DIGITS) -> dict[str, Any]:
    weights = [outcome.probability for outcome in lottery.outcomes]
    field = next((x.domain for x in weights if isinstance(x, FieldNumber)), None)
    form = "rational" if field is None else "number-field"
    return {
        **_legend(lottery),
        "numbers": {"form": form, **writer.domain_fields(field)},
        # An assignment stays a tuple, which keeps it on one line.
        "lottery": [
            {"probability": writer.number(o.probability, digits), "assignment": o.assignment}
            for o in lottery.outcomes
        ],
    }
