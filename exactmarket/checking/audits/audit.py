"""Efficiency and envy of an allocation that may have been rounded."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from exactmarket.algebra.lp.guided import snap, solution
from exactmarket.algebra.numbers import Number, Unproved, bounds, public
from exactmarket.algebra.rationals import ZERO, Rational, simplest
from exactmarket.checking.audits.efficiency import Efficiency, pareto
from exactmarket.checking.audits.envy import Envy, envy
from exactmarket.checking.audits.waste import Waste, waste
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate, held_in
from exactmarket.checking.conditions import on_shares
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.conditions.variables import Variable, holdings_at, share
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.decisions.losses import losses
from exactmarket.decisions.stability import claims_in_shares
from exactmarket.errors import InputError
from exactmarket.market.entitlements import without_entitlements
from exactmarket.market.feasibility import strongest_forcing
from exactmarket.market.model import Market
from exactmarket.market.rows import share_rows
from exactmarket.market.scaled import Holding
from exactmarket.runtime.display import Shown

_FINER = 1000  # shares are also tried as short rationals within this part of the tolerance


@dataclass(frozen=True)
class JustifiedEnvy:
    agent: str
    item: str
    instead_of: str
    rival: str | None


@dataclass(frozen=True)
class OwnersLoss:
    agent: str
    amount: Number
    relative: Number


@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """Exact evidence about an allocation's efficiency and envy.

    It prints as `check --audit` shows it, and `to_json()` gives that command's field `audit`.

    Attributes
    ----------
    market
        The market, as it was read.
    allocation
        What was audited: the given allocation, unless it was mended.
    mended
        Whether it was first moved, within the tolerance, to one that is exactly feasible.
    efficiency
        Whether it is `efficient` among the feasible allocations, with the evidence. None if the
        given allocation is not feasible, and could not be mended.
    envy
        Whether it is `free` of envy, each envious agent's greatest grudge, and the envy `ratio`.
    waste
        How far it is from efficient: the part of her range of values that the average agent could
        gain with nobody harmed. That is its `least` if it is `exact`, and else at least so much.
        None where `efficiency` is.
    justified_envy
        With priorities, one case for each row that has any: the `agent` would take the `item`
        `instead_of` another, and a `rival` of a worse class holds it; or that is None, and it has
        seats left. Amounts within the tolerance do not count.
    losses
        With endowments, each `agent` who is worse off than with what she owns, by an `amount`
        that is the part `relative` of her range of values. The greatest part comes first.

    Examples
    --------
    >>> from exactmarket import audit
    >>> found = audit([[1, 0], [1, 0]], [[1, 0], [0, 1]])
    >>> found.efficiency.efficient, found.envy.grudges[0].agent
    (True, 'A2')
    """

    market: Market
    allocation: tuple[Sequence[Number], ...]
    mended: bool
    efficiency: Efficiency | None
    envy: Envy
    waste: Waste | None = None
    justified_envy: tuple[JustifiedEnvy, ...] = ()
    losses: tuple[OwnersLoss, ...] = ()

    def __repr__(self) -> str:
        return f"<Audit for {self.market.size}>"


def audited(market: Market, given: tuple[Sequence[Number], ...], tolerance: Fraction) -> Audit:
    found = _efficiency_and_envy(market, given, tolerance)
    if not market.has_entitlements:
        return found
    agents, items, holdings = market.agents, market.items, list(map(held_in, found.allocation))
    if market.priorities is not None:
        cases = (
            JustifiedEnvy(agents[i], items[j], items[k], None if rival is None else agents[rival])
            for i, j, k, rival in claims_in_shares(market, holdings, tolerance)
        )
        return replace(found, justified_envy=tuple(cases))
    utilities = [values.utility(x) for values, x in zip(market.valuations, holdings, strict=True)]
    lost = (
        OwnersLoss(agents[i], public(amount), public(relative))
        for i, amount, relative in losses(market, utilities)
        if bounds(relative)[1] > tolerance * len(holdings[i]) / market.demands[i]
    )
    return replace(found, losses=tuple(lost))


def _efficiency_and_envy(
    market: Market, given: tuple[Sequence[Number], ...], tolerance: Fraction
) -> Audit:
    """Audit the allocation as it stands if it is feasible, and else a feasible one nearby."""
    strongest_forcing(without_entitlements(market))  # it refuses a market with nothing feasible
    candidate = Candidate(None, given)
    box = Box.around(market, candidate, tolerance)

    def feasible(rows: tuple[Sequence[Number], ...], mended: bool) -> Audit:
        efficiency = pareto(market, rows, box.problems)
        lost = waste(box, rows, efficiency)
        return Audit(market, rows, mended, efficiency, envy(market, rows, tolerance), lost)

    # Irrational shares may belong to different roots, or have sums that cannot be settled.
    with suppress(InputError, TypeError, Unproved):
        return feasible(given, mended=False)
    # The box is a little wider than the tolerance if the shares are irrational.
    if mended := _mended(box.within(max(ZERO, 2 * tolerance - box.radius))):
        return feasible(share_rows(mended, len(market.items)), mended=True)
    rows = given if candidate.is_rational else share_rows(box.shares, len(market.items))
    return Audit(market, rows, False, None, envy(market, rows, tolerance))


def _mended(box: Box) -> list[Holding] | None:
    """An exactly feasible allocation in the box, if one is found."""
    if local_refutation(box):
        return None
    for point in _feasible_points(box):
        if point is not None:
            return holdings_at(point, len(box.problems))
    return None


def _feasible_points(box: Box) -> Iterator[Mapping[Variable, Rational] | None]:
    """Noise is taken for no holding and no room, since either would pass for an inefficiency."""
    held = box.sure
    conditions = [
        *on_shares.feasibility(box, held, on_shares.likely_reached(box)),
        *on_shares.shares_near(box, held),
    ]
    near = {share(i, j): box.shares[i][j] for i, items in enumerate(held) for j in items}
    for radius in (box.radius, box.radius / _FINER):
        short = {s: simplest(x - radius, x + radius) for s, x in near.items()}
        if all(condition.holds(short) for condition in conditions):
            yield short
    with suppress(OverflowError):
        yield snap(conditions, {s: float(x) for s, x in near.items()}, float(box.radius / _FINER))
    yield solution(conditions)
    # Some small shares must be real, or some small room.
    every = [problem.items for problem in box.problems]
    yield solution(
        [*on_shares.feasibility(box, every, Reached()), *on_shares.shares_near(box, every)]
    )
