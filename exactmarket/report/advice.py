"""The options that would mend a result's faults. Each is named only once a flow shows that it does.

An equilibrium exists whenever some allocation is feasible, so a feasible flow is a full trial. That
fails under priorities and endowments, which therefore get no advice.
"""

from collections.abc import Iterator
from dataclasses import replace

from exactmarket.algebra.rationals import Rational, spell
from exactmarket.decisions.best_possible import Optima
from exactmarket.decisions.choices import choices, outside_option
from exactmarket.errors import InputError
from exactmarket.market.feasibility import forcing_prices
from exactmarket.market.model import Market
from exactmarket.report.outcome import Outcome
from exactmarket.runtime.option_names import option


def advice(outcome: Outcome) -> list[str]:
    """A paragraph for each fault that an option mends."""
    if outcome.optima is None or outcome.market.has_entitlements:
        return []
    return list(_advice(outcome, outcome.optima))


def _advice(outcome: Outcome, optima: Optima) -> Iterator[str]:
    market, tally, top = outcome.market, outcome.tally, optima.best.worst_rank
    # A new bar would send more to an outside option, so this must go with it.
    placing = f"with {option('place_most', True)}"
    if optima.places_everyone:
        placing = f"without {option('outside_option', True)}"
    also = "" if outside_option(market) is None else f", and {placing}"

    if outcome.could_place_more:
        whom = "everyone" if optima.places_everyone else "as many as can be"
        yield " ".join([f"To place {whom}, solve {placing}.", *_price_of_placing(market)])
    if outcome.could_rank_better:
        best = "her first choice" if top == 1 else f"her best {top} choices"
        yield (
            f"To keep everyone to {best}, solve with {option('top', top)}{also}. An agent may "
            "then gain by ranking popular items just below the one that she wants."
        )
    is_mended = outcome.could_rank_better and min(tally.lowest, default=0) > (top or 0)
    value = min(tally.lowest_values, default=None)
    # The option takes one value, so it would undo any bars that it has made already.
    if value is not None and not (is_mended or market.has_bars) and optima.can_bar(value):
        yield (
            f"To hand out no item rated {spell(value)}, solve with "
            f"{_barring(market, value)}{also}. An agent may then gain by ruling out more."
        )
    if tally.twice and _is_feasible(replace(market, once=True)):
        cost = "" if outside_option(market) is None else " More may then go without."
        yield f"To give nobody the same item twice, solve with {option('once', True)}.{cost}"


def _price_of_placing(market: Market) -> Iterator[str]:
    if market.has_bars:
        yield "An agent may then gain by ruling out more items."
    if (outside := outside_option(market)) is not None:
        rows = zip(market.valuations, choices(market), strict=True)
        if any(value < values.value(outside) for values, hers in rows for value in hers.rank_of):
            yield "Some may get an item that they rate below going without."


def _barring(market: Market, value: Rational) -> str:
    words = option("bar", int(value) if value.denominator == 1 else spell(value))
    # A market does not record its blanks, but a short list shows as many items of one value.
    if any(row.default == value and len(row) - len(row.listed) > 1 for row in market.rows):
        words += f" ({option('missing', 'barred')} if they were left blank)"
    return words


def _is_feasible(market: Market) -> bool:
    try:
        forcing_prices(market)
    except InputError:
        return False
    return True
