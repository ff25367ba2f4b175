"""The paper's algorithms as methods of `solve` and `enumerate_equilibria`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.runtime.option_names import option

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration

PRINTED_METHODS = ("printed-agents", "printed-goods")


def enumerate_as_printed(
    market: Market, method: str, jobs: int | None = None, scheduler: str | None = None
) -> Enumeration:
    """Every pattern, in the form that the fast methods give."""
    from exactmarket.paper.runs import all_equilibria
    from exactmarket.solvers.complete.listing import Enumeration, entry, surveyed
    from exactmarket.solvers.complete.patterns.region import Region

    if jobs not in (None, 1) or scheduler is not None:
        raise InputError(
            f"the method {method} runs in one process; "
            f"leave out {option('jobs')} and {option('scheduler')}"
        )
    listed = all_equilibria(market, method)
    equilibria = []
    for pattern, found in sorted(listed.patterns.items()):
        regions = [Region(region, market.items) for region in found.regions]
        equilibria.append(entry(pattern, found.certificates, regions, listed.complete))
    tally = listed.tally
    dropped = {"no point of layer 3 meets the conditions": tally.layers[3] - tally.cells[3]}
    if listed.complete:  # otherwise a cell with nothing over it may just not have been reached
        dropped["no structure fits the cell of layer 2"] = tally.cells[2] - tally.built_over[2]
        dropped["no special items fit the cell of layer 1"] = tally.cells[1] - tally.built_over[1]
    enumeration = Enumeration(
        market=market,
        method=method,
        complete=listed.complete,
        equilibria=tuple(equilibria),
        cells=sum(dropped.values()) + tally.cells[3],
        dropped=tuple((reason, count) for reason, count in dropped.items() if count),
        shortfall=None if listed.complete else "the time limit was reached",
    )
    return surveyed(enumeration)
