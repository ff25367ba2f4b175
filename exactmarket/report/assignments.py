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
from exactmarket.decisions import waiting
from exactmarket.decisions.draw import GENERATOR, Draw, missed_minimums
from exactmarket.decisions.lottery import Lottery
from exactmarket.decisions.people import Assignment, Units
from exactmarket.market.model import Market
from exactmarket.report import entitlements
from exactmarket.report import outcome as outcomes
from exactmarket.report.advice import advice
from exactmarket.report.blocks import Block, Records, Table, comma_separated, inert, listed
from exactmarket.report.limit_wording import rules_kept
from exactmarket.report.rosters import Rosters
from exactmarket.report.text import DIGITS, number
from exactmarket.runtime.option_names import naming_flags
from exactmarket.wording import plural

_MOST_COLUMNS, _MOST_OUTCOMES, _MOST_MOVES = 12, 40, 20
_LOTTERY_COLUMNS = ("outcome", "probability", "agent", "item")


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
        *[f"Each is checked to be stable: {entitlements.STABLE}."]
        * bool(lottery.market.priorities),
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
def draw_notes(draw: Draw, *, advise: bool = True) -> list[Block]:
    """All that is said of a draw beside its table. The first paragraph leads it."""
    market, outcome = draw.market, outcomes.drawn_outcome(draw)
    return [
        f"Drawn with the seed {draw.seed!r} ({GENERATOR}). "
        f"The chances were {_accuracy(draw.error)}.",
        *_withdrawals(draw),
        *([] if draw.missed else rules_kept(market)),
        *entitlements.draw_notes(draw),
        *outcomes.outcome_blocks(outcome),
        *(advice(outcome) if advise and not draw.withdrawn else []),
        *caveats(market),
    ]


def _withdrawals(draw: Draw) -> Iterator[str]:
    if not draw.withdrawn:
        return
    items, gone = draw.market.items, len(draw.withdrawn)
    moves = [
        f"{draw.people[person]} from {items[gave_up]} to {items[got]}"
        for person, gave_up, got in draw.moves
        if draw.assignment[person]  # or else she has withdrawn later
    ]
    handed_on = "nobody who remains could move to a better one"
    if moves:
        handed_on = f"that moved {listed(moves, _MOST_MOVES)}. Nobody else is worse off"
    yield (
        f"Withdrawn since{', in this order' * (gone > 1)}: {listed(draw.withdrawn, gone)}. "
        f"Free seats go by the waiting lists ({waiting.GENERATOR}), and {handed_on}."
    )
    if missed := missed_minimums(draw):
        short = [f"{b.label} has {has} of {spell(b.least or 0)}" for b, has in missed.items()]
        yield f"A minimum is now missed: {'; '.join(short)}. Every other rule holds."


def draw_blocks(draw: Draw, digits: int = DIGITS) -> list[Block]:
    lead, *notes = draw_notes(draw)
    if draw.joined is not None:
        return [lead, _as_table(Rosters(draw).by_unit()), *notes]
    bundles, gone = map(cache(partial(_held, draw.market)), draw.assignment), set(draw.withdrawn)
    rows = [
        (person, "(withdrawn)" if person in gone else bundle)
        for person, bundle in zip(draw.people, bundles, strict=True)
    ]
    return [lead, Table(["Agent", "Item"], rows), *notes]


def waiting_notes(draw: Draw) -> list[Block]:
    return [
        f"The waiting lists of the draw with the seed {draw.seed!r} ({waiting.GENERATOR}). "
        "A free seat goes to the first on its list whom the limits let move.",
        *_withdrawals(draw),
    ]


def waiting_blocks(draw: Draw) -> list[Block]:
    lead, *notes = waiting_notes(draw)
    table = _as_table(Rosters(draw).waiting())
    return [lead, table if table.rows else "Nobody would rather have another item.", *notes]


def _as_table(records: Records) -> Table:
    rows = [["" if cell is None else str(cell) for cell in row] for row in records.rows]
    return Table([column[:1].upper() + column[1:] for column in records.columns], rows)


def as_csv(records: Records) -> str:
    rows = ([None if cell is None else inert(str(cell)) for cell in row] for row in records.rows)
    return comma_separated(list(map(inert, records.columns)), rows)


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
    if draw.joined is not None:
        return Rosters(draw).by_unit()
    return Records(("agent", "item"), _unit_rows(draw.people, draw.market.items, draw.assignment))


def lottery_records(lottery: Lottery) -> Records:
    rows = (
        (k, outcome.probability, *unit)
        for k, outcome in enumerate(lottery.outcomes, 1)
        for unit in _unit_rows(lottery.people, lottery.market.items, outcome.assignment)
    )
    return Records(_LOTTERY_COLUMNS, rows)


def lottery_csv(lottery: Lottery, digits: int = writer.DIGITS) -> str:
    people, items = list(map(inert, lottery.people)), list(map(inert, lottery.market.items))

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
    outcome = outcomes.drawn_outcome(draw)
    document = {
        "generator": GENERATOR,
        "seed": draw.seed,
        **_legend(draw),
        "choices": outcomes.drawn_document(outcome.tally),
        "by_rank": list(draw.by_rank),
        "best_possible": outcome.optima
        and outcomes.best_possible_document(outcome.optima.best, digits),
        "assignment": [as_list[units] for units in draw.assignment],
    }
    if draw.withdrawn:
        document |= {
            "waiting_generator": waiting.GENERATOR,
            "withdrawn": list(draw.withdrawn),
            "moves": [
                {"agent": person, "gave_up": gave_up, "got": got}
                for person, gave_up, got in draw.moves
            ],
            "missed": list(draw.missed),
        }
    if draw.joined is not None:
        document["ranks"] = list(map(list, draw.ranks))
        document["joined"] = {heading: list(cells) for heading, cells in draw.joined.items()}
    return document


def waiting_document(draw: Draw) -> dict[str, Any]:
    lists = {item: list(names) for item, names in draw.waiting_lists().items()}
    return draw_document(draw) | {"waiting_generator": waiting.GENERATOR, "waiting_lists": lists}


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
