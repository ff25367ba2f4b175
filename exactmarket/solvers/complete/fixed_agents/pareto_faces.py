"""Problem: list the Pareto faces of the polytope of attainable regrets, with their weights λ.

The least of Σ λ_i·mass_i·r_i over all allocations is a concave function of λ, and its linear pieces
are the polytope's vertices. The region under its graph is cut out by one optimal allocation at a
time, until every corner lies on the graph (the dual of Benson's outer approximation).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.polytope import Cone, Vector, members, primitive
from exactmarket.algebra.rationals import Rational
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.fixed_agents.assignment import Costs, cheapest
from exactmarket.solvers.complete.patterns.transport import Transport, feasible_flow


@dataclass(frozen=True)
class Vertex:
    regrets: tuple[Rational, ...]
    flow: Transport


@dataclass(frozen=True)
class Face:
    """The allocations that are optimal for every λ strictly inside the cone of `weights`."""

    vertices: list[Vertex]
    weights: list[Vector]


def costs(regrets: Sequence[Vector], weights: Sequence[int]) -> Costs:
    return [[lam * w for w in row] for row, lam in zip(regrets, weights, strict=True)]


def pareto_faces(reduced: Reduced, regrets: Sequence[Vector]) -> Iterator[Face]:
    """Each face once. `regrets` are the types' as integers; an indifferent type has weight 0."""
    n = len(regrets)
    cone, vertices = _under_the_graph(reduced, regrets)
    on_top = [touches >> n + 1 for touches in cone.touches]  # the vertices optimal at each ray
    rays_of = [0] * len(vertices)
    for r, its in enumerate(on_top):
        for v in members(its):
            rays_of[v] |= 1 << r
    faces = list(dict.fromkeys(rays_of))
    seen = set(faces)
    while faces:
        tick()
        rays = list(members(face := faces.pop()))
        weights = [cone.rays[r][:n] for r in rays]
        if not rays or any(
            any(w) and not any(lam[i] for lam in weights) for i, w in enumerate(regrets)
        ):
            continue  # someone's weight is 0 throughout
        nearby = sorted({v for r in rays for v in members(on_top[r])})
        yield Face([vertices[v] for v in nearby if face & rays_of[v] == face], weights)
        smaller = {face & rays_of[v] for v in nearby} - seen
        seen |= smaller
        faces += sorted(smaller)


def _under_the_graph(reduced: Reduced, regrets: Sequence[Vector]) -> tuple[Cone, list[Vertex]]:
    """The cone of (λ, z) with 0 ≤ z ≤ the function + Σλ, and the vertex of each later wall."""
    n, m = len(regrets), len(reduced.capacities)
    start = feasible_flow((tuple(range(m)),) * n, reduced.masses, reduced.capacities)
    assert start is not None
    cone = Cone.orthant(n + 1, [i for i, w in enumerate(regrets) if not any(w)] if n > 1 else [])
    vertices: list[Vertex] = []
    on_graph: set[Vector] = set()
    while due := [r for r, ray in enumerate(cone.rays) if ray[n] and ray not in on_graph]:
        tick(f"vertices of the utility polytope: {len(vertices)}")
        ray, near = cone.rays[due[0]], cone.touches[due[0]] >> n + 1
        flow = vertices[near.bit_length() - 1].flow if near else start
        flow = cheapest(costs(regrets, ray[:n]), flow)
        totals = [
            sum(w[j] * x for j, x in row.items()) for w, row in zip(regrets, flow, strict=True)
        ]
        # Adding Σλ keeps the graph off the floor z = 0.
        wall = primitive([*(total + 1 for total in totals), -1])
        if sum(a * b for a, b in zip(wall, ray, strict=True)) < 0:
            cone = cone.cut(wall)
            means = (total / mass for total, mass in zip(totals, reduced.masses, strict=True))
            vertices.append(Vertex(tuple(means), flow))
        else:
            on_graph.add(ray)
    return cone, vertices
