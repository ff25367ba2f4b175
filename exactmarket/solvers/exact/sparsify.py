"""Problem: where ties leave many allocations, choose one in which types hold few columns.

This is all in floating point, and only chooses a support. Exact algebra then finds its shares.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from exactmarket.algebra.lp import highs
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.exact.faces import Compartment, Face
from exactmarket.solvers.exact.stated_support import StatedSupport
from exactmarket.solvers.exact.support import SupportFailed

if TYPE_CHECKING:
    from scipy.sparse import sparray

_FLOW_UNITS = 2**30  # SciPy's flows are in 32-bit integers
_Entry = tuple[float, int, int]  # of a matrix: the value, its row and its variable


@dataclass(frozen=True)
class Totals:
    """What all the allocations to choose from have in common."""

    amounts: list[float]  # in each compartment, face after face
    regrets: list[float]  # of each face
    sold: list[float]  # of each column

    def add_face(self, face: Face, shares: Mapping[int, float]) -> None:
        """List the amounts and the regret that these shares give the next face."""
        for piece in face.compartments:
            self.amounts.append(sum(shares.get(j, 0.0) for j in piece.columns))
        self.regrets.append(sum(float(face.regrets[j]) * share for j, share in shares.items()))


def sparsified(stated: StatedSupport) -> StatedSupport:
    """With few extras. The totals are those of the approximate shares, so some vertex has them."""
    tied = [face for face in stated.faces if face.extras]
    if stated.extras > thresholds.FLOW_EXTRAS:
        tied = _rerouted(tied, len(stated.capacities))
    totals = Totals([], [], [0.0] * len(stated.capacities))
    for face in tied:
        totals.add_face(face, face.shares)
        for j, share in face.shares.items():
            totals.sold[j] += float(face.mass) * share
    return _with_tied_faces(stated, vertex(tied, totals))


def sparsified_at(stated: StatedSupport, prices: Sequence[float]) -> StatedSupport:
    """With few extras, and the totals that accurate prices give. Slower, but free of noise."""
    totals = Totals([], [], list(map(float, stated.capacities)))
    for face in stated.faces:
        shares = _without_extras(face, prices)
        if face.extras:
            totals.add_face(face, shares)
        else:
            for j, share in shares.items():
                totals.sold[j] -= float(face.mass) * share
    return _with_tied_faces(stated, vertex([face for face in stated.faces if face.extras], totals))


def _without_extras(face: Face, prices: Sequence[float]) -> dict[int, float]:
    """The bundle with no extras that costs her money. Exchanges keep its totals."""
    shares = {j: float(units) for j, units in face.base_bundle()}
    if face.marginal_pair is not None:
        best, worst = face.marginal_pair
        overspend = sum(prices[j] * share for j, share in shares.items()) - face.money_at(prices)
        shares[worst] = overspend / (prices[best] - prices[worst])
        shares[best] -= shares[worst]
    return shares


def _with_tied_faces(stated: StatedSupport, sparse: Iterable[Face]) -> StatedSupport:
    new = iter(sparse)
    return replace(stated, faces=tuple(next(new) if face.extras else face for face in stated.faces))


def vertex(faces: Sequence[Face], totals: Totals) -> list[Face]:
    """The faces of a vertex among the allocations with these totals.

    Most agents then get whole seats. Pairs that had large shares are preferred.
    """
    tick("exact stage: choosing among tied allocations")
    pieces = [(k, piece) for k, face in enumerate(faces) for piece in face.compartments]
    per_seat = len(faces) / sum((face.mass for face in faces), ZERO)  # makes a typical mass 1
    first_regret, first_column = len(pieces), len(pieces) + len(faces)
    goal = [*totals.amounts, *totals.regrets, *(float(per_seat) * seats for seats in totals.sold)]

    variables: dict[tuple[int, int], int] = {}  # of each face and column
    sums: list[_Entry] = []
    limited: list[_Entry] = []
    rooms: list[float] = []
    caps: dict[int, float] = {}  # in a large program, a limit on one variable is only its bound
    is_small = sum(len(piece.columns) for _, piece in pieces) < thresholds.INTERIOR_POINT_PAIRS
    for row, (k, piece) in enumerate(pieces):
        weight = float(faces[k].mass * per_seat)
        for j in sorted(piece.columns):
            variable = variables[k, j] = len(variables)
            sums.append((1.0, row, variable))
            sums.append((float(faces[k].regrets[j]), first_regret + k, variable))
            sums.append((weight, first_column + j, variable))
        for limit in piece.limits:
            if len(limit.columns) == 1 and not is_small:
                capped = variables[k, limit.columns[0]]
                caps[capped] = min(caps.get(capped, np.inf), float(limit.units))
                continue
            limited += [(1.0, len(rooms), variables[k, j]) for j in limit.columns]
            rooms.append(float(limit.units))

    def rows(entries: Sequence[_Entry], sides: list[float]) -> tuple[sparray, list[float]]:
        values, places, columns = zip(*entries, strict=True)
        return highs.sparse_matrix(values, places, columns, (len(sides), len(variables))), sides

    costs = [-float(faces[k].shares[j]) for k, j in variables]
    at_most = rows(limited, rooms) if rooms else None
    upper = [caps.get(variable, np.inf) for variable in variables.values()]
    method: highs.Method = "simplex" if is_small else "interior-point"
    equal = rows(sums, goal)
    best = highs.minimise(costs, equal=equal, at_most=at_most, upper=upper, method=method)
    if best is None:
        raise SupportFailed("no shares fit the regrets")
    bundles: list[dict[int, float]] = [{} for _ in faces]
    for (k, j), share in zip(variables, best.point.tolist(), strict=True):
        if share > thresholds.NO_SHARE:
            bundles[k][j] = share
    return list(map(_face_at, faces, bundles))


def _face_at(face: Face, shares: dict[int, float]) -> Face:
    reached = set()
    for piece in face.compartments:
        for limit in piece.limits:
            used = sum(shares.get(j, 0.0) for j in limit.columns)
            if used > float(limit.units) - thresholds.NO_ROOM:
                reached.add(limit)
    return face.narrowed(shares, reached)


def _rerouted(faces: Sequence[Face], columns: int) -> list[Face]:
    """The same amount of each regret for each face, and of each column, on far fewer pairs.

    A *level* is the columns of one compartment that have one regret. Sending each level's amount
    to its columns is a flow, and an augmenting-path algorithm finds one that uses few edges.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    tick("exact stage: routing the tied shares")
    edges = []  # the face, the level's number, the column, the seats, and the most seats
    levels = 0
    for k, face in enumerate(faces):
        mass = float(face.mass)
        for piece in face.compartments:
            caps = _caps(piece)
            for level in _levels(face, piece):
                edges += [(k, levels, j, mass * face.shares[j], mass * caps[j]) for j in level]
                levels += 1
    owners, tails, heads, seats, most = map(np.array, zip(*edges, strict=True))
    per_seat = _FLOW_UNITS / max(most.max(), np.bincount(heads, seats).max())
    amounts = np.floor(seats * per_seat)

    # The nodes are the columns, the levels, a source and a sink.
    source, sink = columns + levels, columns + levels + 1
    all_tails = np.concatenate([np.full(levels, source), columns + tails, np.arange(columns)])
    all_heads = np.concatenate([columns + np.arange(levels), heads, np.full(columns, sink)])
    supplies, demands = np.bincount(tails, amounts), np.bincount(heads, amounts, columns)
    bounds = np.concatenate([supplies, np.floor(most * per_seat), demands]).astype(np.int32)
    network = csr_array((bounds, (all_tails, all_heads)), shape=(sink + 1, sink + 1))
    flows = maximum_flow(network, source, sink).flow[columns + tails, heads]

    bundles: list[dict[int, float]] = [{} for _ in faces]
    for edge in np.flatnonzero(flows).tolist():
        k, j = int(owners[edge]), int(heads[edge])
        bundles[k][j] = float(flows[edge] / per_seat) / float(faces[k].mass)
    return [face.narrowed(bundle) for face, bundle in zip(faces, bundles, strict=True)]


def _caps(piece: Compartment) -> dict[int, float]:
    """The most that each column alone may have."""
    caps = dict.fromkeys(piece.columns, float(piece.units))
    for limit in piece.limits:
        for j in limit.columns:
            caps[j] = min(caps[j], float(limit.units))
    return caps


def _levels(face: Face, piece: Compartment) -> list[list[int]]:
    """Columns that a limit joins with others do not leave it, so that it goes on holding."""
    innermost: dict[int, int] = {}
    for number, limit in enumerate(piece.limits):
        if len(limit.columns) > 1:
            for j in limit.columns:
                innermost.setdefault(j, number)
    levels: dict[tuple[Rational, int | None], list[int]] = defaultdict(list)
    for j in piece.columns:
        levels[face.regrets[j], innermost.get(j)].append(j)
    return list(levels.values())
