"""Theorem 3.1: divide the agents' space by who proposes the highest price for each item.

Type i proposes t_i − λ_i·w_ij for item j (Lemma 3.6), so the cells of Lemma 3.7 are cut out by
hyperplanes in (λ, t). Only those that carry an allocation are visited, face by Pareto face.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import Interval
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.fixed_agents.assignment import tight_graph
from exactmarket.solvers.complete.fixed_agents.pareto_faces import Face, costs, pareto_faces
from exactmarket.solvers.complete.patterns.transport import Transport, usable_edges

OUTBID = "an agent would outbid the holder of an item (Lemma 3.5)"
BUDGETS = "no proposals fit both the budgets and the utilities of the face"
_FACES_IN_A_PART = 1000


def parts(reduced: Reduced) -> list[list[Face]]:
    faces = list(pareto_faces(reduced, [primitive(w) for w in reduced.regrets]))
    return [faces[k : k + _FACES_IN_A_PART] for k in range(0, len(faces), _FACES_IN_A_PART)]


def cells(reduced: Reduced, faces: list[Face]) -> Iterator[str | tuple[Pattern, int]]:
    regrets = [primitive(w) for w in reduced.regrets]
    for face in faces:
        ranges = [(min(r), max(r)) for r in zip(*(v.regrets for v in face.vertices), strict=True)]
        if _outbid(reduced, regrets, face, ranges):
            yield OUTBID
            continue
        flow, middle = face.vertices[0].flow, [sum(lam) for lam in zip(*face.weights, strict=True)]
        held = usable_edges(tight_graph(costs(regrets, middle), flow), flow)
        over = _cells_over(reduced, regrets, held, flow, ranges)
        yield next(over, BUDGETS)
        yield from over


def _outbid(
    reduced: Reduced, regrets: Sequence[Vector], face: Face, ranges: Sequence[Interval]
) -> bool:
    """Whether, all over the face, some type proposes more than a holder who is no richer.

    A type who is not satiated proposes b + λ(r − w_j); one who is proposes no more than that.
    """
    flow = face.vertices[0].flow
    for i, k in permutations(range(len(regrets)), 2):
        least, most = ranges[i][0], ranges[k][1]
        if least and reduced.budgets[i] >= reduced.budgets[k]:
            for j in flow[k]:
                hers, theirs = least - regrets[i][j], most - regrets[k][j]
                leads = [lam[i] * hers - lam[k] * theirs for lam in face.weights]
                if min(leads) >= 0 and max(leads) > 0:
                    return True
    return False


def _proposal(regrets: Sequence[Vector], i: int, j: int) -> Vector:
    """Type i's proposal for item j, which is t_i − λ_i·w_ij, as a form in (λ, t, 1)."""
    n = len(regrets)
    form = [0] * (2 * n + 1)
    form[i], form[n + i] = -regrets[i][j], 1
    return tuple(form)


def _cells_over(
    reduced: Reduced,
    regrets: Sequence[Vector],
    held: Pattern,
    flow: Transport,
    ranges: Sequence[Interval],
) -> Iterator[tuple[Pattern, int]]:
    """The cells over one face: every way for more proposals to tie, with some price at 0."""
    n, m = len(regrets), len(reduced.capacities)
    holder = {j: i for i, items in enumerate(held) for j in items}
    prices = [_proposal(regrets, holder[j], j) for j in range(m)]
    gaps = {
        (i, j): tuple(p - q for p, q in zip(prices[j], _proposal(regrets, i, j), strict=True))
        for j in range(m)
        for i in range(n)
    }
    positive = [*(i for i, w in enumerate(regrets) if any(w)), 2 * n]
    cone = Cone.orthant(2 * n + 1, set(range(n)) - set(positive))
    for form in dict.fromkeys(gaps[i, j] for i, items in enumerate(held) for j in items):
        cone = cone.section(form)
    for form in dict.fromkeys([*_budget_forms(reduced, ranges), *gaps.values(), *prices]):
        cone = cone.cut(form)
        if not all(any(ray[k] for ray in cone.rays) for k in positive):
            return
    # From here a face of the cone is the set of its rays, as bits.
    needs = [sum(1 << r for r, ray in enumerate(cone.rays) if ray[k]) for k in positive]
    ties = {edge: cone.zeros(form) for edge, form in gaps.items()}
    frees, walls = [cone.zeros(price) for price in prices], sorted(set(ties.values()))
    for start in dict.fromkeys(frees):
        free, faces, seen = frees.index(start), [start], {start}
        earlier = set(frees[:free])
        for face in faces:
            tick()
            if not all(face & need for need in needs) or any(face & f == face for f in earlier):
                continue
            graph = tuple(tuple(j for j in range(m) if ties[i, j] & face == face) for i in range(n))
            if usable_edges(graph, flow) == held:  # otherwise it lies over a larger face
                yield graph, free
                smaller = sorted({face & wall for wall in walls} - seen)
                seen.update(smaller)
                faces += smaller


def _budget_forms(reduced: Reduced, ranges: Sequence[Interval]) -> Iterator[Vector]:
    """Her spending t − λr is at most b, and equals b unless r may be 0."""
    n = len(ranges)
    for i, (least, most) in enumerate(ranges):
        for regret, side in ((most, 1), (least, -1))[: 2 if least else 1]:
            terms = {i: regret, n + i: -1, 2 * n: reduced.budgets[i]}
            yield primitive([side * terms.get(k, 0) for k in range(2 * n + 1)])
