"""Which method does the work."""

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import OutOfTime
from exactmarket.solvers.complete import listing
from exactmarket.solvers.complete.fixed_agents import proposal_cells as fixed_agents
from exactmarket.solvers.complete.fixed_goods import price_cells as fixed_goods

SEARCHES = {
    name: listing.Search(name, module.parts, module.cells)
    for name, module in (("fixed-agents", fixed_agents), ("fixed-goods", fixed_goods))
}


def cheaper(reduced: Reduced) -> str:
    """The complete method that searches the smaller space. An indifferent type adds no weight."""
    weights = sum(map(any, reduced.regrets))
    return "fixed-agents" if weights < len(reduced.capacities) else "fixed-goods"


def one(reduced: Reduced, method: str, seed: int) -> Certificate:
    """With "auto", a complete method takes over if the path method gives up."""
    if method in ("auto", "path"):
        from exactmarket.solvers.path import method as path

        try:
            return path.solve(reduced, seed)
        except Undecided as reason:
            if method == "path" or isinstance(reason, OutOfTime):
                raise
        method = cheaper(reduced)
    return listing.first(reduced, SEARCHES[method])


def every(
    reduced: Reduced, method: str, jobs: int | None, scheduler: str | None
) -> listing.Enumeration:
    search = SEARCHES[cheaper(reduced) if method == "auto" else method]
    return listing.every(reduced, search, jobs, scheduler)
