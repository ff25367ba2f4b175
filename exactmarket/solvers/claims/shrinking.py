"""Problem: given a market in which a claim is false, find a simpler one in which it still is.

Try each simplification in turn, and keep the first after which a counterexample is still found.
Every step makes the market smaller, or one of its numbers earlier in a fixed order, so this ends.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.errors import InputError, Undecided
from exactmarket.market.entries import Barred, Value, as_json
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick, watching
from exactmarket.solvers.claims.decide import decide, equilibria_of

SECONDS_FOR_A_STEP = 10  # unless the user has set a time limit for each market

_BY_AGENT, _BY_ITEM = ("agents", "counts", "demands", "budgets"), ("items", "capacities")


def shrunk(counterexample: Certificate, claim: str, seconds: float | None) -> Iterator[Certificate]:
    """Counterexamples in ever simpler markets. The last allows no simplification."""
    while found := next(_one_step_simpler(counterexample.market, claim, seconds), None):
        yield (counterexample := found)


def _one_step_simpler(market: Market, claim: str, seconds: float | None) -> Iterator[Certificate]:
    for fields in _simplifications(market):
        tick(f"shrinking a counterexample of {market.size}")
        # A step may leave too few seats, or take out a name that the claim or a limit has.
        with suppress(InputError, Undecided), watching(seconds or SECONDS_FOR_A_STEP):
            simpler = equilibria_of(Market.from_dict(fields), LEAST_PRICE_ZERO)
            if (broken := decide(simpler, claim).counterexample) is not None:
                yield broken


def _simplifications(market: Market) -> Iterator[dict[str, Any]]:
    """As the fields of a market: without an agent, an item or a rule; then with plainer numbers."""
    fields, agents, items = market.to_dict(), range(len(market.agents)), range(len(market.items))
    for i in agents:
        yield from (_without(fields, i, j) for j in items)
    yield from (_without(fields, i, None) for i in agents)
    yield from (_without(fields, None, j) for j in items)
    if market.once:
        yield fields | {"once": False}
    for k in range(len(market.limits)):
        yield fields | {"limits": _skipping(fields["limits"], k)}
    for name in ("counts", "demands", "budgets", "capacities"):
        for k, number in enumerate(fields[name]):
            if number != 1:
                yield fields | {name: _changed(fields[name], k, 1)}
    # Only the market's own values are used, so that it stays within an exhaustive family.
    plainest_first = sorted({value for row in market.values for value in row}, key=_plainness)
    for i, row in enumerate(market.values):
        for j, value in enumerate(row):
            for plainer in plainest_first[: plainest_first.index(value)]:
                changed = _changed(fields["values"][i], j, as_json(plainer))
                yield fields | {"values": _changed(fields["values"], i, changed)}


def _plainness(value: Value) -> tuple[bool, Any, Any]:
    return (True, 0, 0) if isinstance(value, Barred) else (False, abs(value), -value)


def _without(fields: dict[str, Any], agent: int | None, item: int | None) -> dict[str, Any]:
    rows = [_skipping(row, item) for row in _skipping(fields["values"], agent)]
    by_agent = {name: _skipping(fields[name], agent) for name in _BY_AGENT}
    return fields | {"values": rows} | by_agent | {n: _skipping(fields[n], item) for n in _BY_ITEM}


def _skipping(entries: Sequence[Any], place: int | None) -> list[Any]:
    return [entry for k, entry in enumerate(entries) if k != place]


def _changed(entries: Sequence[Any], place: int, new: Any) -> list[Any]:
    return [new if k == place else entry for k, entry in enumerate(entries)]
