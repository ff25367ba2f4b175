"""Lotteries and draws, for people, spreadsheets and programs."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, decimal
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import writer
from exactmarket.decisions.draw import GENERATOR, Draw
from exactmarket.decisions.lottery import Lottery
from exactmarket.market.model import Market
from exactmarket.report.blocks import Block, Table, comma_separated, inert, listed
from exactmarket.report.text import DIGITS, number
from exactmarket.wording import plural

_MOST_COLUMNS, _MOST_OUTCOMES = 12, 40


def caveats(market: Market) -> list[str]:
    """What an assignment of whole units makes of capacities and demands that are not whole."""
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
    return notes


def _not_whole(names: Sequence[str], numbers: Sequence[Fraction]) -> str:
    odd = [name for name, x in zip(names, numbers, strict=True) if x.denominator != 1]
    return listed(odd) if odd else ""


def _held(market: Market, items: Sequence[int]) -> str:
    runs = ((market.items[j], len(list(run))) for j, run in groupby(items))
    return ", ".join(name if n == 1 else f"{n} × {name}" for name, n in runs) or "(nothing)"


def _accuracy(error: Fraction) -> str:
    if not error:
        return "exactly the certified shares"
    return f"within 2e-{len(spell(2 / error)) - 1} of the certified shares"


def _rounded(x: Exact, digits: int) -> str:
    """The ratios of an approximate lottery are long, and mean nothing."""
    return f"≈ {decimal(x, digits)}"


def lottery_blocks(lottery: Lottery, digits: int = DIGITS) -> list[Block]:
    market, wide = lottery.market, len(lottery.people) > _MOST_COLUMNS
    chance = _rounded if lottery.error else number
    rows = [
        [
            chance(outcome.probability, digits),
            *([] if wide else (_held(market, items) for items in outcome.assignment)),
        ]
        for outcome in lottery.outcomes
    ]
    table = Table(["Probability", *([] if wide else lottery.people)], rows)
    hidden = wide or len(rows) > _MOST_OUTCOMES
    return [
        f"A lottery over {plural(len(rows), 'assignment')} of {market.size}. "
        f"Its marginals are {_accuracy(lottery.error)}.",
        *table.head(_MOST_OUTCOMES),
        *(["--csv or --json gives every assignment."] if hidden else []),
        *caveats(market),
    ]


def draw_blocks(draw: Draw, digits: int = DIGITS) -> list[Block]:
    market = draw.market
    pairs = zip(draw.people, draw.assignment, strict=True)
    return [
        f"Drawn with the seed {draw.seed!r} ({GENERATOR}). "
        f"The chances were {_accuracy(draw.error)}.",
        Table(["Agent", "Item"], [[name, _held(market, items)] for name, items in pairs]),
        *caveats(market),
    ]


def _units(
    people: Sequence[str], items: Sequence[str], assignment: Sequence[Sequence[int]]
) -> Iterator[tuple[str, str]]:
    """A row for each unit, and one with no item for whoever gets none."""
    for person, held in zip(people, assignment, strict=True):
        yield from [(person, items[j]) for j in held] or [(person, "")]


def _cells(result: Draw | Lottery) -> tuple[list[str], list[str]]:
    return list(map(inert, result.people)), list(map(inert, result.market.items))


def draw_csv(draw: Draw) -> str:
    return comma_separated(Table(["agent", "item"], list(_units(*_cells(draw), draw.assignment))))


def lottery_csv(lottery: Lottery, digits: int = writer.DIGITS) -> str:
    people, items = _cells(lottery)
    rows = []
    for k, outcome in enumerate(lottery.outcomes):
        lead = str(k + 1), decimal(outcome.probability, digits)
        rows += [(*lead, *unit) for unit in _units(people, items, outcome.assignment)]
    return comma_separated(Table(["outcome", "probability", "agent", "item"], rows))


def _legend(result: Draw | Lottery) -> dict[str, Any]:
    names = {"agents": list(result.people), "items": list(result.market.items)}
    return names | {"error": spell(result.error), "notes": caveats(result.market)}


def draw_document(draw: Draw) -> dict[str, Any]:
    assignment = [list(items) for items in draw.assignment]
    return {"generator": GENERATOR, "seed": draw.seed, **_legend(draw), "assignment": assignment}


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
