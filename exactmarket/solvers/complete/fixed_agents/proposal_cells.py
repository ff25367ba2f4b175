"""Theorem 3.1: divide the agents' space by who proposes the highest price for each item.

Type i proposes t_i − λ_i·w_ij for item j (Lemma 3.6), so the cells of Lemma 3.7 are cut out by
hyperplanes in (λ, t). Only those that carry an allocation are visited, face by Pareto face.

A form here has coefficients for λ_0 … λ_(n−1), then for t_0 … t_(n−1), and last a constant.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from operator import sub

from exactmarket.algebra.polytope import Cone, Vector, bits, is_subset, primitive
from exactmarket.algebra.rationals import Interval, RationalLike
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.exploration import Step
from exactmarket.solvers.complete.fixed_agents.assignment import tight_graph
from exactmarket.solvers.complete.fixed_agents.pareto_faces import (
    ParetoFace,
    pareto_faces,
    weighted_regrets,
)
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.complete.patterns.transport import Transport, usable_edges

OUTBID = "an agent would outbid the holder of an item (Lemma 3.5)"
BUDGETS = "no proposals fit both the budgets and the utilities of the face"


@dataclass(frozen=True)
class _Witnesses:
    """The cone of the (λ, t) that fit one Pareto face, with its rays sorted by what holds there."""

    cone: Cone
    positive: list[int]  # for each coordinate that must be positive, the rays on which it is
    ties: list[list[int]]  # by type and item, the rays on which her proposal is the price
    free: list[int]  # by item, the rays on which its price is 0


@dataclass(frozen=True)
class AgentSpace:
    """The first part of the search."""

    reduced: Reduced
    all_prices: bool  # whether to go on where no item is free

    def step(self) -> Step:
        regrets = [primitive(w) for w in self.reduced.regrets]
        faces = pareto_faces(self.reduced, regrets)
        return Step(parts=[_OverFace(self, regrets, face) for face in faces])


@dataclass(frozen=True)
class _OverFace:
    """The cells over one Pareto face."""

    space: AgentSpace
    regrets: Sequence[Vector]  # the types', as whole numbers
    face: ParetoFace

    def step(self) -> Step:
        return Step(cells=self._cells())

    def _cells(self) -> Iterator[str | Proposal]:
        reduced, regrets, face = self.space.reduced, self.regrets, self.face
        by_type = zip(*(vertex.regrets for vertex in face.vertices), strict=True)
        ranges = [(min(hers), max(hers)) for hers in by_type]
        if _outbid(reduced, regrets, face, ranges):
            yield OUTBID
            return
        flow = face.vertices[0].flow
        inner_weights = [sum(lam) for lam in zip(*face.weights, strict=True)]
        held = usable_edges(tight_graph(weighted_regrets(regrets, inner_weights), flow), flow)
        witnesses = _witnesses(reduced, regrets, held, ranges)
        if witnesses is None:
            yield BUDGETS
            return
        proposals = _cells_over(witnesses, held, flow, self.space.all_prices)
        yield next(proposals, BUDGETS)
        yield from proposals


def _outbid(
    reduced: Reduced, regrets: Sequence[Vector], face: ParetoFace, ranges: Sequence[Interval]
) -> bool:
    """Whether, all over the face, some type proposes more than a holder who is no richer.

    A type who is not satiated proposes b + λ(r − w_j); one who is proposes no more than that.
    """
    flow = face.vertices[0].flow
    for bidder, holder in permutations(range(len(regrets)), 2):
        bidders_least, holders_most = ranges[bidder][0], ranges[holder][1]
        if bidders_least == 0 or reduced.budgets[bidder] < reduced.budgets[holder]:
            continue
        for j in flow[holder]:
            bid, defence = bidders_least - regrets[bidder][j], holders_most - regrets[holder][j]
            leads = [lam[bidder] * bid - lam[holder] * defence for lam in face.weights]
            if min(leads) >= 0 and max(leads) > 0:
                return True
    return False


def _form(n: int, i: int, lam: RationalLike, t: int, constant: RationalLike = 0) -> Vector:
    """lam·λ_i + t·t_i + constant, scaled to whole numbers."""
    form: list[RationalLike] = [0] * (2 * n + 1)
    form[i], form[n + i], form[2 * n] = lam, t, constant
    return primitive(form)


def _budget_forms(reduced: Reduced, ranges: Sequence[Interval]) -> Iterator[Vector]:
    """Her spending t − λr is at most b, and equals b unless r may be 0."""
    for i, (least, most) in enumerate(ranges):
        yield _form(len(ranges), i, most, -1, reduced.budgets[i])
        if least > 0:
            yield _form(len(ranges), i, -least, 1, -reduced.budgets[i])


def _witnesses(
    reduced: Reduced, regrets: Sequence[Vector], held: Pattern, ranges: Sequence[Interval]
) -> _Witnesses | None:
    """Where holders propose the prices, nobody proposes more, and the budgets fit the ranges."""
    n, m = len(regrets), len(reduced.capacities)
    proposals = [[_form(n, i, -w, 1) for w in regrets[i]] for i in range(n)]
    holder = {j: i for i, items in enumerate(held) for j in items}
    prices = [proposals[holder[j]][j] for j in range(m)]
    gaps = {(i, j): tuple(map(sub, prices[j], proposals[i][j])) for j in range(m) for i in range(n)}
    indifferent = [i for i in range(n) if not any(regrets[i])]
    positive = [*(i for i in range(n) if i not in indifferent), 2 * n]  # the weights, and 1
    cone = Cone.orthant(2 * n + 1, zero=indifferent)
    for form in dict.fromkeys(gaps[i, j] for i, items in enumerate(held) for j in items):
        cone = cone.section(form)
    for form in dict.fromkeys([*_budget_forms(reduced, ranges), *gaps.values(), *prices]):
        cone = cone.cut(form)
        if not all(any(ray[k] for ray in cone.rays) for k in positive):
            return None
    return _Witnesses(
        cone,
        positive=[bits(r for r, ray in enumerate(cone.rays) if ray[k]) for k in positive],
        ties=[[cone.zeros(gaps[i, j]) for j in range(m)] for i in range(n)],
        free=[cone.zeros(price) for price in prices],
    )


def _cells_over(
    witnesses: _Witnesses, held: Pattern, flow: Transport, all_prices: bool
) -> Iterator[Proposal]:
    """The cells over one Pareto face: every way for more proposals to tie, by first free item.

    A cell is the inside of a face of the cone of witnesses, and is known by the set of its rays.
    """
    walls = sorted({rays for row in witnesses.ties for rays in row})
    starts: list[tuple[int | None, int]] = list(enumerate(witnesses.free))
    if all_prices:
        starts.append((None, bits(range(len(witnesses.cone.rays)))))
    for first_free, widest in starts:
        due, seen = [widest], {widest}
        for cell in due:
            tick()
            if not all(cell & rays for rays in witnesses.positive):
                continue
            if any(is_subset(cell, rays) for rays in witnesses.free[:first_free]):
                continue  # it belongs to an earlier free item
            graph = tuple(
                tuple(j for j, rays in enumerate(row) if is_subset(cell, rays))
                for row in witnesses.ties
            )
            if usable_edges(graph, flow) == held:  # otherwise it lies over a larger Pareto face
                yield Proposal(graph, first_free)
                with_one_more_tie = sorted({cell & wall for wall in walls} - seen)
                seen.update(with_one_more_tie)
                due += with_one_more_tie
