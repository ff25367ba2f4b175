"""What an organiser must know of a result: who gets which choice, and how to prevent a bad one."""

from typing import Any

from exactmarket.algebra.numbers import Algebraic, Exact, bounds, decimal
from exactmarket.algebra.rationals import spell
from exactmarket.decisions.tally import Choice, Tally
from exactmarket.market.model import Market
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

NAMES = {
    Choice.FIRST: "first",
    Choice.SECOND: "second",
    Choice.LATER: "later",
    Choice.LOWEST: "lowest-rated or unlisted",
    Choice.OUTSIDE: "outside option",
}
_ALWAYS_SHOWN = (Choice.FIRST, Choice.SECOND, Choice.LATER)


def counted(market: Market) -> str:
    """What the figures of a tally count."""
    return "Agents" if set(market.demands) == {1} else "Units"


def shown(tally: Tally) -> dict[Choice, Exact]:
    return {
        choice: units
        for choice, units in tally.units.items()
        if choice in _ALWAYS_SHOWN or isinstance(units, Algebraic) or units
    }


def figure(units: Exact) -> str:
    """To two places, but never 0 for something that can happen.

    >>> from fractions import Fraction
    >>> figure(Fraction(7)), figure(Fraction(2, 3)), figure(Fraction(1, 1000))
    ('7', '0.67', 'under 0.01')
    """
    text = decimal(bounds(units)[1], 2)
    return "under 0.01" if text == "0.00" else text.rstrip("0").rstrip(".") if "." in text else text


def paragraphs(market: Market, tally: Tally, *, expected: bool) -> list[str]:
    """The figures in one sentence, and then the warnings."""
    figures = ", ".join(f"{figure(units)} {NAMES[c]}" for c, units in shown(tally).items())
    summary = f"{counted(market)} by choice{', on average' * expected}: {figures}."
    return [summary, *warnings(market, tally, expected=expected)]


def warnings(market: Market, tally: Tally, *, expected: bool) -> list[str]:
    found = []
    if tally.lowest_values:
        found.append(_against_lowest(market, tally))
    if tally.twice:
        verb = "can get" if expected else "gets" if tally.twice == 1 else "get"
        found.append(
            f"{plural(tally.twice, 'agent')} {verb} the same item twice or more. "
            f"To forbid that, solve with {option('once', True)}."
        )
    return found


def _against_lowest(market: Market, tally: Tally) -> str:
    """It promises nothing, since somebody may have to take these items."""
    value, *others = tally.lowest_values
    written = int(value) if value.denominator == 1 else spell(value)
    advice = f"To forbid lowest-rated items, try {option('bar', None if others else written)}"
    # A market does not record its blanks, but a short list shows as many items of one value.
    tied_values = {row.default for row in market.rows if len(row) - len(row.listed) > 1}
    if tied_values & tally.lowest_values:
        advice += f", or {option('missing', 'barred')} if they were left blank"
    return f"{advice}. That may leave no feasible assignment."


def drawn_document(tally: Tally) -> dict[str, Any]:
    """The figures of one assignment, which are whole."""
    units = {str(choice): int(bounds(units)[0]) for choice, units in tally.units.items()}
    return {**units, "twice": tally.twice}
