"""Run a search, gather the equilibria of its patterns into a list, and prove the list complete."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.scope import ALL_PRICES, LEAST_PRICE_ZERO
from exactmarket.certificate.completeness.checker import require_within_limits
from exactmarket.errors import InputError, Undecided
from exactmarket.market import demand
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import OutOfTime, time_left, watching
from exactmarket.runtime.display import Shown
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.complete import exploration, overview
from exactmarket.solvers.complete.components import components
from exactmarket.solvers.complete.overview import Overview
from exactmarket.solvers.complete.patterns import decide
from exactmarket.solvers.complete.patterns.region import Region

if TYPE_CHECKING:
    from exactmarket.solvers.complete.proving.whole_proof import Proof

FIXED_AGENTS, FIXED_GOODS = "fixed-agents", "fixed-goods"
REPEATED = "the pattern was already decided"
_NO_EQUILIBRIUM = "every market has an equilibrium, yet no cell held one"
_MANY_WEIGHTS, _ITEMS_OF_LEEWAY = 5, 2
_FEW_ITEMS = 7  # up to which price space is divided first, whichever method made the list
_PATH_SEEDS = 4
_SMALL = 25  # types × items, up to which the search is quick and one seed will do
_TIME_FOR_FIRST_SEED, _TIME_FOR_LATER_SEED = 0.7, 0.02  # as parts of the time limit


@dataclass(frozen=True)
class PatternEquilibria:
    """The equilibria of a list in which the agents have the same optimum items.

    Attributes
    ----------
    optimum_items : tuple of tuple of int
        For each row of the market, the items that are in one of her best, cheapest bundles.
    isolated : bool or None
        Whether the pattern has finitely many price vectors. None means not yet known.
    certificates : tuple of Certificate
        One for each price vector if `isolated`. A rational one comes first, if any was found.
    regions : tuple of Region
        If not `isolated`, the pattern's prices are those of the regions and of the certificates.
    apart : tuple of bool or None
        If `isolated`, whether each price vector keeps some distance from all other equilibria's.
        A pattern's only price vector is not apart if it ends the continuum of another pattern.
        It is empty if time ran out before this was known.

    Examples
    --------
    >>> from exactmarket import enumerate_equilibria
    >>> ray, end = enumerate_equilibria([[0, 0], [0, 1]])
    >>> print(ray.regions[0])
    p(I1) = 0, p(I2) > 0, p(I2) ≤ 1
    >>> end.isolated, end.apart
    (True, (False,))
    """

    optimum_items: Pattern
    isolated: bool | None
    certificates: tuple[Certificate, ...]
    regions: tuple[Region, ...] = field(repr=False)
    apart: tuple[bool | None, ...] = field(default=(), repr=False)

    @property
    def certificate(self) -> Certificate:
        """The first of the certificates."""
        return self.certificates[0]


@dataclass(frozen=True)
class Enumeration(Shown):
    """A list of the patterns of equilibrium, in increasing order.

    It has a length, and can be indexed and iterated. It prints as `exactmarket enumerate` shows it.

    Attributes
    ----------
    market : Market
    method : str
        The search that was run: "fixed-agents" or "fixed-goods".
    complete : bool
        Only if this is true is there no other equilibrium in `scope`.
    equilibria : tuple of PatternEquilibria
    cells : int
        How many cells were decided.
    dropped : tuple of (str, int)
        Each reason for which cells were dropped, with their number.
    scope : str
        "least price 0" or "all prices".
    overview : Overview
        Whether prices, utilities and the allocation are unique, and any equilibrium is rational.
    proof : Proof or None
        A checked proof that the list is complete, if one was asked for and found.
    shortfall : str or None
        Why the list is not complete, or lacks the proof that was asked for.

    Examples
    --------
    >>> from exactmarket import enumerate_equilibria
    >>> listed = enumerate_equilibria("several")
    >>> len(listed), listed.overview.unique_utilities
    (2, False)
    >>> [[int(price) for price in found.certificate.prices] for found in listed]
    [[0, 3, 0], [1, 2, 0]]
    """

    market: Market
    method: str
    complete: bool
    equilibria: tuple[PatternEquilibria, ...] = field(repr=False)
    cells: int
    dropped: tuple[tuple[str, int], ...] = field(repr=False)
    scope: str = LEAST_PRICE_ZERO
    overview: Overview = field(default=Overview(), repr=False)
    proof: Proof | None = field(default=None, repr=False)
    shortfall: str | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.equilibria)

    def __iter__(self) -> Iterator[PatternEquilibria]:
        return iter(self.equilibria)

    def __getitem__(self, index: int) -> PatternEquilibria:
        return self.equilibria[index]


def quicker_method(reduced: Reduced) -> str:
    """The method that searches the smaller space. An indifferent type adds no weight.

    From five weights on the Pareto faces are so many that prices win even with a few more items.
    """
    weights = sum(map(any, reduced.regrets))
    leeway = _ITEMS_OF_LEEWAY if weights >= _MANY_WEIGHTS else 0
    return FIXED_GOODS if len(reduced.capacities) <= weights + leeway else FIXED_AGENTS


def _root(reduced: Reduced, method: str, all_prices: bool) -> exploration.Part:
    if method == FIXED_GOODS:
        from exactmarket.solvers.complete.fixed_goods.price_cells import PriceSpace

        return PriceSpace(reduced, all_prices)
    from exactmarket.solvers.complete.fixed_agents.proposal_cells import AgentSpace

    no_spare_seat = sum(reduced.market.capacities) == reduced.market.total_demand
    return AgentSpace(reduced, all_prices and no_spare_seat)  # a spare seat is free


def first_equilibrium(reduced: Reduced, method: str) -> Certificate:
    """The first that a complete method comes upon."""
    reduced.market.require_plain(f"the method {method}")
    method = quicker_method(reduced) if method == "auto" else method
    for proposal in exploration.proposals(_root(reduced, method, all_prices=False)):
        with suppress(decide.Dropped):
            system = decide.pattern_system(reduced, proposal)
            for solution, _ in system.solutions():
                return system.certificate(solution)
    raise AssertionError(_NO_EQUILIBRIUM)


def all_equilibria(
    market: Market, method: str, all_prices: bool, prove: bool, workers: Workers | None
) -> Enumeration:
    """All patterns, or those found when time ran out. A proof is not yet checked."""
    with watching(pause=True):  # even an empty list needs its market
        # Merging ignores the budget of an indifferent agent, which matters if no item is free.
        reduced = merged = reduce(market)
        if all_prices and not all(map(any, reduced.regrets)):
            reduced = reduce(market, merge=False)
    method = quicker_method(reduced) if method == "auto" else method
    may_be_cut_short = time_left() is not None or workers is not None
    early = _by_the_path_method(merged) if may_be_cut_short else {}

    def walk(method: str) -> exploration.Account:
        root = _root(reduced, method, all_prices)
        if workers is None:
            return exploration.explore(reduced, [root], prove)
        return exploration.explore_by_workers(reduced, root, prove, workers)

    account = walk(method)
    listed = _gathered(
        reduced, account, early, method, ALL_PRICES if all_prices else LEAST_PRICE_ZERO
    )
    if not (prove and listed.complete):
        return listed

    def sketch() -> Sequence[exploration.Sketched]:
        """Only the search over prices leaves one."""
        require_within_limits(market)
        over_prices = account if method == FIXED_GOODS else walk(FIXED_GOODS)
        if over_prices.interruption:
            raise Undecided(over_prices.interruption)
        return over_prices.sketch

    try:
        return replace(listed, proof=_proof(listed, sketch, workers))
    except (InputError, Undecided) as reason:
        return replace(listed, shortfall=str(reason))


def _by_the_path_method(reduced: Reduced) -> dict[Pattern, Certificate]:
    """Some equilibria at once, for a list that may never be finished."""
    from exactmarket.solvers.path import method as path

    found: dict[Pattern, Certificate] = {}
    left = time_left()
    is_small = len(reduced.masses) * len(reduced.capacities) <= _SMALL
    for seed in range(1 if is_small or left is None else _PATH_SEEDS):
        part = _TIME_FOR_FIRST_SEED if seed == 0 else _TIME_FOR_LATER_SEED
        with suppress(Undecided), watching(None if left is None else left * part):
            certificate = path.solve(reduced, seed)
            found.setdefault(demand.pattern(reduced.market, certificate.prices), certificate)
    return found


def _gathered(
    reduced: Reduced,
    account: exploration.Account,
    early: dict[Pattern, Certificate],
    method: str,
    scope: str,
) -> Enumeration:
    complete, dropped = account.interruption is None, account.dropped.copy()
    by_pattern: dict[Pattern, list[decide.Found]] = {}
    for proposal in sorted(account.proposed, key=decide.Proposal.rank):
        dropped[REPEATED] += account.proposed[proposal] - 1
        outcome = account.decided[proposal]
        if isinstance(outcome, str):
            dropped[outcome] += 1
        else:
            by_pattern.setdefault(decide.of_agents(reduced, proposal.pattern), []).extend(outcome)
    if complete and not by_pattern:
        raise AssertionError(_NO_EQUILIBRIUM)
    for pattern in early.keys() - by_pattern.keys():
        if complete:
            raise AssertionError("the path method found a pattern that the search did not")
        by_pattern[pattern] = [decide.Found(early[pattern], None)]

    equilibria = []
    for pattern, founds in sorted(by_pattern.items()):
        regions = [found.region for found in founds if found.region is not None]
        equilibria.append(entry(pattern, [f.certificate for f in founds], regions, complete))
    commonest_first = sorted((+dropped).items(), key=lambda counted: (-counted[1], counted[0]))
    listed = Enumeration(
        market=reduced.market,
        method=method,
        complete=complete,
        equilibria=tuple(equilibria),
        cells=account.cells,
        dropped=tuple(commonest_first),
        scope=scope,
        shortfall=account.interruption,
    )
    return surveyed(listed, any(f.utilities_vary for founds in by_pattern.values() for f in founds))


def entry(
    pattern: Pattern, certificates: Iterable[Certificate], regions: Sequence[Region], complete: bool
) -> PatternEquilibria:
    """Until a list is complete, more prices may yet turn up."""
    isolated = False if regions else True if complete else None
    rational_first = sorted(certificates, key=lambda its: its.form != "rational")
    return PatternEquilibria(pattern, isolated, tuple(rational_first), tuple(regions))


def surveyed(listed: Enumeration, utilities_vary: bool | None = None) -> Enumeration:
    """A complete list with its `overview`, and with `apart` for each isolated pattern."""
    if not listed.complete:
        return listed
    continua = [region for found in listed for region in found.regions]
    certificates = [certificate for found in listed for certificate in found.certificates]
    with suppress(OutOfTime):  # the list stands without these answers
        equilibria = []
        for found in listed:
            points = found.certificates if found.isolated else ()
            apart = tuple(overview.is_apart(certificate, continua) for certificate in points)
            equilibria.append(replace(found, apart=apart))
        listed = replace(listed, equilibria=tuple(equilibria))
        answers = overview.overview_of(certificates, not continua, utilities_vary)
        listed = replace(listed, overview=answers)
        count = components(certificates, continua)
        listed = replace(listed, overview=replace(answers, components=count))
    return listed


def _proof(
    listed: Enumeration,
    sketch: Callable[[], Sequence[exploration.Sketched]],
    workers: Workers | None,
) -> Proof:
    """Of the prices if that can be done, and else of the patterns.

    There are two ways: to divide price space, and to prove a claim. With few items the first is
    the quicker, and so comes first.
    """
    from exactmarket.solvers.complete.proving import by_claim
    from exactmarket.solvers.complete.proving.whole_proof import completed

    market, scope = listed.market, listed.scope
    finite = {found.optimum_items: found.certificates for found in listed if found.isolated}
    continua = [found.optimum_items for found in listed if not found.isolated]

    def by_division() -> Proof:
        return completed(market, sketch(), finite, continua, workers)

    divided = None
    has_few_items = listed.method == FIXED_GOODS or len(market.available) <= _FEW_ITEMS
    if has_few_items:
        with suppress(InputError, Undecided):
            divided = by_division()
        if divided is not None and divided.open_patterns.isdisjoint(finite):
            return divided
    points = [certificate for certificates in finite.values() for certificate in certificates]
    proof = None if continua else by_claim.of_prices(market, scope, points, workers)
    if proof := proof or divided:
        return proof
    try:
        return by_claim.of_patterns(market, scope, sorted([*finite, *continua]), workers)
    except (InputError, Undecided):
        if has_few_items:
            raise
        return by_division()
