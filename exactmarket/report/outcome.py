"""Who gets which choice in a result, beside the best that any assignment reaches."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.numbers import Exact, bounds, decimal, is_zero, total
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.decisions.best_possible import BestPossible, Optima, optima_or_reason
from exactmarket.decisions.draw import Draw, optima_of
from exactmarket.decisions.tally import Tally, drawn_tally, expected_tally
from exactmarket.market.model import Market
from exactmarket.report.blocks import Block, Table
from exactmarket.report.text import DIGITS, number
from exactmarket.wording import plural

_ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth"),
    *("seventh", "eighth", "ninth", "tenth", "eleventh", "twelfth"),
)


@dataclass(frozen=True)
class Outcome:
    """A result's figures."""

    market: Market
    tally: Tally
    optima_or_reason: Optima | str
    expected: bool  # whether the figures are averages over all draws

    @property
    def optima(self) -> Optima | None:
        return None if isinstance(self.optima_or_reason, str) else self.optima_or_reason

    @property
    def could_place_more(self) -> bool:
        return self.optima is not None and _is_below(self.tally.placed, self.optima.best.placed)

    @property
    def could_rank_better(self) -> bool:
        least = self.optima and self.optima.best.worst_rank
        return bool(least and least < (self.tally.worst_rank or 0))

    @property
    def could_total_more(self) -> bool:
        return self.optima is not None and _is_below(self.tally.value, self.optima.best.total_value)


def _is_below(x: Exact, best: Fraction) -> bool:
    """Whether that is proved."""
    return bounds(x)[1] < best


def expected_outcome(certificate: Certificate) -> Outcome:
    market = certificate.market
    return Outcome(market, expected_tally(certificate), optima_or_reason(market), expected=True)


def drawn_outcome(draw: Draw) -> Outcome:
    tally = drawn_tally(draw.market, draw.assignment)
    return Outcome(draw.market, tally, optima_of(draw), expected=False)


def counted(market: Market) -> str:
    """What the figures of a tally count."""
    return "Agents" if set(market.demands) == {1} else "Units"


def ordinal(rank: int | None) -> str:
    """
    >>> [ordinal(rank) for rank in (2, 13, 21, 112, None)]
    ['second', '13th', '21st', '112th', 'none']
    """
    if rank is None:
        return "none"
    if rank <= len(_ORDINALS):
        return _ORDINALS[rank - 1]
    endings = {} if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{rank}{endings.get(rank % 10, 'th')}"


def figure(units: Exact) -> str:
    """To two places, but never 0 for something that can happen.

    >>> figure(Fraction(7)), figure(Fraction(2, 3)), figure(Fraction(1, 1000))
    ('7', '0.67', 'under 0.01')
    """
    text = decimal(bounds(units)[1], 2)
    return "under 0.01" if text == "0.00" else text.rstrip("0").rstrip(".") if "." in text else text


def by_choice(tally: Tally) -> list[tuple[str, Exact]]:
    """Each choice that is handed out, and then the outside option, with their units."""
    counts = [(ordinal(rank), units) for rank, units in tally.by_rank.items()]
    return counts if is_zero(tally.outside) else [*counts, ("outside option", tally.outside)]


def outcome_blocks(outcome: Outcome, digits: int = DIGITS) -> list[Block]:
    figures = ", ".join(f"{figure(units)} {choice}" for choice, units in by_choice(outcome.tally))
    heading = f"{counted(outcome.market)} by choice{', on average' * outcome.expected}"
    summary = " ".join([f"{heading}: {figures or 'none'}.", *worst(outcome)])
    return [summary, *beside_the_best(outcome, digits)]


def worst(outcome: Outcome) -> Iterator[str]:
    """The sentences on the worst that happens."""
    tally = outcome.tally
    if tally.worst_rank is not None:
        happens = "can be drawn" if outcome.expected else "was drawn"
        yield f"The worst choice that {happens} is the {ordinal(tally.worst_rank)}."
    if tally.lowest:
        lowest = figure(total(tally.lowest.values()))
        yield f"Lowest-rated or unlisted items make up {lowest} of these."
    if tally.twice:
        verb = "can get" if outcome.expected else "gets" if tally.twice == 1 else "get"
        yield f"{plural(tally.twice, 'agent')} {verb} the same item twice or more."


def beside_the_best(outcome: Outcome, digits: int = DIGITS) -> list[Block]:
    """A table of three aims, and a plain verdict."""
    if outcome.optima is None:
        return [f"No best possible is shown: {outcome.optima_or_reason}."]
    tally, best = outcome.tally, outcome.optima.best
    least_worst = ordinal(best.worst_rank)
    if outcome.could_place_more:
        least_worst += f", with {figure(best.placed)} placed"
    placed = f"{figure(tally.placed)} of {figure(tally.placed + tally.outside)}"
    rows = [
        [f"{counted(outcome.market)} placed", placed, figure(best.placed)],
        ["Worst choice", ordinal(tally.worst_rank), least_worst],
        ["Total value", number(tally.value, digits), number(best.total_value, digits)],
    ]
    ours = "This result" if outcome.expected else "This draw"
    theirs = "Best possible" if outcome.optima.is_whole else "Best possible on average"
    return [Table(["Aim", ours, theirs], rows), *_verdict(outcome, outcome.optima, ours)]


def _verdict(outcome: Outcome, optima: Optima, ours: str) -> Iterator[str]:
    tally, best = outcome.tally, optima.best
    shortfalls = []
    if outcome.could_place_more:
        more = f"{figure(best.placed - tally.placed)} more could be placed"
        shortfalls.append("everyone could be placed" if optima.places_everyone else more)
    if outcome.could_rank_better:
        shortfalls.append(f"nobody need get worse than her {ordinal(best.worst_rank)} choice")
    if outcome.could_total_more:
        gap = figure(best.total_value - tally.value)
        shortfalls.append(f"the total value could be {gap} higher")
    if shortfalls:
        apart = " One assignment need not reach all of that." * (len(shortfalls) > 1)
        if outcome.market.has_entitlements:
            apart += " The best possible takes no account of priorities or endowments."
        yield f"{ours} falls short of the best possible: {'; '.join(shortfalls)}.{apart}"
    elif is_zero(tally.value - best.total_value) and is_zero(tally.placed - best.placed):
        yield "No assignment does better on any of these aims."


def drawn_document(tally: Tally) -> dict[str, Any]:
    """The figures of one assignment, in which the lowest-rated units are counted apart."""
    others = {rank: units - tally.lowest.get(rank, 0) for rank, units in tally.by_rank.items()}
    counts = {
        "first": others.get(1, 0),
        "second": others.get(2, 0),
        "later": total(units for rank, units in others.items() if rank > 2),
        "lowest": total(tally.lowest.values()),
        "outside": tally.outside,
    }
    return {name: int(bounds(units)[0]) for name, units in counts.items()} | {"twice": tally.twice}


def best_possible_blocks(best: BestPossible, digits: int = DIGITS) -> list[Block]:
    rows = [
        ["Units placed", spell(best.placed)],
        ["Worst choice", ordinal(best.worst_rank)],
        ["Total value", number(best.total_value, digits)],
    ]
    return [Table(["Aim", "Best possible"], rows)]


def best_possible_document(best: BestPossible, digits: int = writer.DIGITS) -> dict[str, Any]:
    return {
        "placed": writer.number(best.placed, digits),
        "worst_rank": best.worst_rank,
        "total_value": writer.number(best.total_value, digits),
    }
