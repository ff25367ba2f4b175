"""Which method finds one equilibrium."""

from collections import defaultdict
from contextlib import suppress

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.market.noise import agent_with_near_tie
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import OutOfTime, tick
from exactmarket.runtime.option_names import option

MANY_CLASSES = 30  # at one item; with more, the search slows down, and may give up
CELLS_LOOKED_AT = 10**5  # for what made a market hard, since the time limit may have passed


def find_equilibrium(
    reduced: Reduced, method: str, seed: int, simplest: bool = False
) -> Certificate:
    """With "auto", a complete method takes over if the path method gives up on a plain market."""
    if method in ("auto", "path"):
        from exactmarket.solvers.path import method as path

        try:
            if method == "auto" and reduced.classes:
                return _with_priorities(reduced, seed, simplest)
            return path.solve(reduced, seed, simplest=simplest)
        except Undecided as reason:
            if method == "path" or isinstance(reason, OutOfTime) or not reduced.market.is_plain:
                if advice := _how_to_coarsen(reduced) or _how_to_round(reduced.market):
                    raise type(reason)(f"{reason}; {advice}") from None
                raise
    from exactmarket.solvers.complete.listing import first_equilibrium

    return first_equilibrium(reduced, method)


def _with_priorities(reduced: Reduced, seed: int, simplest: bool) -> Certificate:
    """Deferred acceptance, if it needs no tie broken. If it does, one descent is tried first."""
    from exactmarket.solvers.deferred_acceptance import deferred_acceptance
    from exactmarket.solvers.path import method as path

    if (matching := deferred_acceptance(reduced)) is None:
        # The later remedies are slow, and do not help with many classes.
        most = path.STARTS if _how_to_coarsen(reduced) else None
        return path.solve(reduced, seed, simplest=simplest, most_descents=most)
    if matching.broke_ties:
        with suppress(Undecided):
            return path.solve(reduced, seed, simplest=simplest, most_descents=1)
        tick()
    return matching.certificate()


def _how_to_round(market: Market) -> str | None:
    looked_at = range(min(len(market.agents), 1 + CELLS_LOOKED_AT // len(market.items)))
    if (i := agent_with_near_tie(market, looked_at)) is None:
        return None
    return (
        f"two values of agent {market.agents[i]!r} differ by less than a billionth of her range, "
        f"which makes the search slow; {option('round')} merges such values"
    )


def _how_to_coarsen(reduced: Reduced) -> str | None:
    present: dict[int, set[int]] = defaultdict(set)
    for classes in reduced.classes:
        for column, hers in classes.items():
            present[column].add(hers)
    finest = max(present, key=lambda column: len(present[column]), default=None)
    if finest is None or len(present[finest]) <= MANY_CLASSES:
        return None
    return (
        f"item {reduced.market.items[reduced.items[finest]]!r} has {len(present[finest])} priority "
        f"classes, and the search is reliable up to about {MANY_CLASSES}; group each item's "
        "classes into fewer, such as quartiles or tenths, or else break all their ties by lot"
    )
