"""Problem: list the Pareto faces of the polytope of attainable regrets, with their weights λ.

The least of Σ λ_i·mass_i·r_i over all allocations is a concave function of λ, and its linear pieces
are the polytope's vertices. The region under its graph is cut out by one optimal allocation at a
time, until every corner lies on the graph (the dual of Benson's outer approximation).

That region is a cone in (λ, z). Its first n + 1 walls are those of the orthant, and wall n + 1 + v
belongs to vertex v. So a ray touches the walls of the vertices that are optimal at its λ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import mul

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Cone, Vector, is_subset, members, primitive
from exactmarket.algebra.rationals import Rational
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.fixed_agents.assignment import Costs, least_cost_flow
from exactmarket.solvers.complete.patterns.transport import Transport, feasible_flow


@dataclass(frozen=True)
class ParetoVertex:
    regrets: tuple[Rational, ...]
    flow: Transport


@dataclass(frozen=True)
class ParetoFace:
    """The allocations that are optimal for every λ strictly inside the cone of `weights`."""

    vertices: list[ParetoVertex]
    weights: list[Vector]


def weighted_regrets(regrets: Sequence[Vector], weights: Sequence[int]) -> Costs:
    return [[lam * w for w in row] for row, lam in zip(regrets, weights, strict=True)]


def pareto_faces(reduced: Reduced, regrets: Sequence[Vector]) -> Iterator[ParetoFace]:
    """Each face once. `regrets` are the types' as integers; an indifferent type has weight 0.

    Here a face is known by the set of rays at whose λ all of it is optimal.
    """
    n = len(regrets)
    choosy = [i for i, w in enumerate(regrets) if any(w)]
    cone, vertices = _under_the_graph(reduced, regrets)
    optimal_at = [touches >> (n + 1) for touches in cone.touches]
    rays_of = [0] * len(vertices)
    for r, optimal in enumerate(optimal_at):
        for v in members(optimal):
            rays_of[v] |= 1 << r
    due = list(dict.fromkeys(rays_of))
    seen = set(due)
    while due:
        tick()
        face = due.pop()
        weights = [cone.rays[r][:n] for r in members(face)]
        if not weights or not all(any(lam[i] for lam in weights) for i in choosy):
            continue  # someone's weight is 0 throughout
        nearby = sorted({v for r in members(face) for v in members(optimal_at[r])})
        yield ParetoFace([vertices[v] for v in nearby if is_subset(face, rays_of[v])], weights)
        with_one_more_vertex = {face & rays_of[v] for v in nearby} - seen
        seen |= with_one_more_vertex
        due += sorted(with_one_more_vertex)


def _under_the_graph(
    reduced: Reduced, regrets: Sequence[Vector]
) -> tuple[Cone, list[ParetoVertex]]:
    """The cone of (λ, z) with 0 ≤ z ≤ the function + Σλ, and the vertex of each later wall.

    Adding Σλ keeps the graph off the floor z = 0.
    """
    n, m = len(regrets), len(reduced.capacities)
    any_flow = feasible_flow((tuple(range(m)),) * n, reduced.masses, reduced.capacities)
    assert any_flow is not None
    indifferent = [i for i, w in enumerate(regrets) if not any(w)]
    cone = Cone.orthant(n + 1, zero=indifferent if len(indifferent) < n else [])
    vertices: list[ParetoVertex] = []
    on_graph: set[Vector] = set()
    while due := [r for r, ray in enumerate(cone.rays) if ray[n] and ray not in on_graph]:
        tick(f"vertices of the utility polytope: {len(vertices)}")
        ray, touched = cone.rays[due[0]], cone.touches[due[0]] >> (n + 1)
        # The newest vertex whose wall holds this ray is likely to be nearly optimal.
        start = vertices[touched.bit_length() - 1].flow if touched else any_flow
        flow = least_cost_flow(weighted_regrets(regrets, ray[:n]), start)
        totals = []
        for w, held in zip(regrets, flow, strict=True):
            totals.append(total(amount * w[j] for j, amount in held.items()))
        wall = primitive([*(regret + 1 for regret in totals), -1])
        if sum(map(mul, wall, ray)) < 0:
            cone = cone.cut(wall)
            means = tuple(r / mass for r, mass in zip(totals, reduced.masses, strict=True))
            vertices.append(ParetoVertex(means, flow))
        else:
            on_graph.add(ray)
    return cone, vertices
