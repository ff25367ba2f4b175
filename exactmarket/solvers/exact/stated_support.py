"""What a support states: a face for each type, and linear equations in the prices.

Within a compartment, p_j + λ·w_j is the same on all of a type's tight columns. So those of equal
regret have equal prices, and the others lie on lines of one slope. Variable j is the price of
column j, in units of the support's money.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.reduction import Reduced
from exactmarket.market.type_menu import TypeMenu
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.faces import (
    Compartment,
    Face,
    Regrets,
    compartments,
    marginal_pair_of,
    occupied,
    off_line,
)
from exactmarket.solvers.exact.support import Approximation, Support
from exactmarket.solvers.exact.swaps import Swaps

_Tight = tuple[Regrets, list[Compartment]]  # the compartments have only the tight columns


@dataclass(frozen=True)
class StatedSupport:
    """The conditions of a support, but for its inequalities."""

    faces: tuple[Face, ...]
    face_of: tuple[int, ...]  # of each type
    capacities: tuple[Rational, ...]
    same_price: tuple[int, ...]  # for each column, the first that ties force to cost the same
    free: tuple[int, ...]
    lines: tuple[Poly, ...]  # the other equations, in the prices of those first columns

    @property
    def masses(self) -> list[Rational]:
        return [face.mass for face in self.faces]

    @property
    def extras(self) -> int:
        """How many shares are neither in a base bundle nor fixed by a budget."""
        return sum(len(face.extras) for face in self.faces)

    def unknown_prices(self) -> list[int]:
        """One column for each price that is not known to be 0."""
        return sorted(set(self.same_price) - {self.same_price[j] for j in self.free})


def statement(reduced: Reduced, support: Support) -> StatedSupport:
    """What the support states, with a face for each type. Raises SupportFailed if one is empty."""
    tick("exact stage: stating the equations")
    columns = len(reduced.capacities)
    tight: list[_Tight] = []
    allowances: dict[TypeMenu | None, Poly] = {}
    indifferent = (ZERO,) * columns
    for menu, cheapest in support.cheapest.items():
        pieces = compartments(menu, cheapest.tight, set(cheapest.priced))
        tight.append((indifferent, pieces))
        cost = (((piece.columns[0],), piece.units) for piece in occupied(pieces))
        allowances[menu] = Poly.collect(cost)

    @cache
    def money(budget: Rational, menu: TypeMenu | None) -> Poly:
        return allowances.get(menu, Poly({})) + budget / support.money

    faces = []
    swaps = Swaps(range(columns))
    for i, row in enumerate(reduced.regrets):
        tick()
        menu, held = reduced.menu(i), support.held[i]
        w = {j: row[j] for j in (*support.tight[i], *held)}
        full = support.full[i] if support.full else ()
        pieces = compartments(menu, support.tight[i], {b.group for b in full if b.priced})
        tight.append((w, pieces))

        shares = _shares(support, i)
        reached = {binding.group for binding in full}
        filled = occupied(compartments(menu, list(shares) or held, reached))
        hers = money(reduced.budgets[i], menu if allowances else None)
        if reduced.endowments and reduced.endowments[i]:
            hers += Poly({(j,): units for j, units in reduced.endowments[i].items()})
        face = Face(w, reduced.masses[i], filled, hers, True, shares)
        if face.marginal_pair is None and i not in support.spenders:
            by_held = swaps.of(row, menu, (j for j in face.bases if w[j]), reached)
            if not any(regret < w[j] for j, rivals in by_held for _, regret in rivals):
                face = replace(face, spends_all=False)
        faces.append(face)

    same_price, lines = _price_equations(tight, columns)
    face_of = tuple(range(len(faces)))
    return StatedSupport(tuple(faces), face_of, reduced.capacities, same_price, support.free, lines)


def _shares(support: Support, i: int) -> dict[int, float]:
    """Type i's approximate shares, the largest first; none for a bare support."""
    if not isinstance(support, Approximation):
        return {}
    row = support.shares[i]
    pairs = [(j, row[j]) for j in support.held[i]]
    return dict(sorted(pairs, key=lambda pair: -pair[1]))


def _price_equations(
    tight: Iterable[_Tight], columns: int
) -> tuple[tuple[int, ...], tuple[Poly, ...]]:
    """The ties, as the first column of the same price; and the lines, in those first columns."""
    ties: list[set[int]] = [set() for _ in range(columns)]
    on_lines: list[_Tight] = []  # with one column for each regret in a compartment
    for w, pieces in tight:
        distinct = []
        for piece in pieces:
            first_at: dict[Rational, int] = {}
            for j in piece.columns:
                if (first := first_at.setdefault(w[j], j)) != j:
                    ties[j].add(first)
                    ties[first].add(j)
            if len(first_at) > 1:
                distinct.append(Compartment(tuple(first_at.values()), piece.units))
        if sum(len(piece.columns) - 1 for piece in distinct) > 1:  # one pair only fixes her λ
            on_lines.append((w, distinct))

    class_of = strong_components(range(columns), ties.__getitem__)
    first_of: dict[int, int] = {}
    same_price = tuple(first_of.setdefault(class_of[j], j) for j in range(columns))
    lines: dict[Poly, None] = {}
    for w, pieces in on_lines:
        tick()
        pair = marginal_pair_of(w, pieces)
        for piece in pieces:
            base = min(piece.columns, key=w.__getitem__)
            for j in piece.columns:
                terms = off_line(w, j, base, pair).terms.items()
                if line := Poly.collect(((same_price[k],), c) for (k,), c in terms):
                    lines[line.monic()] = None
    return same_price, tuple(lines)


def merged(stated: StatedSupport) -> StatedSupport:
    """With one face for all the types that are alike on theirs. They will get equal shares."""
    numbers: dict[Hashable, int] = {}
    renumbered = [numbers.setdefault(_merging_key(face), len(numbers)) for face in stated.faces]
    alike: list[list[Face]] = [[] for _ in numbers]
    for face, number in zip(stated.faces, renumbered, strict=True):
        alike[number].append(face)
    face_of = tuple(renumbered[k] for k in stated.face_of)
    return replace(stated, faces=tuple(map(_as_one, alike)), face_of=face_of)


def _merging_key(face: Face) -> Hashable:
    """Equal for faces with the same bundles and money, and regrets that agree up to a scale."""
    tick()
    if not face.extras:
        return face.money, face.spends_all, face.marginal_pair, *face.base_bundle()
    w = face.regrets
    steps: dict[int, Rational] = {}  # how much worse each column is than its compartment's base
    for piece, base in zip(face.compartments, face.bases, strict=True):
        steps |= {j: w[j] - w[base] for j in piece.columns}
    scale = max(steps.values()) or 1
    pieces = [(frozenset(piece.columns), piece.units, piece.limits) for piece in face.compartments]
    scaled = sorted((j, step / scale) for j, step in steps.items())
    return face.money, face.spends_all, *pieces, *scaled


def _as_one(faces: Sequence[Face]) -> Face:
    if len(faces) == 1:
        return faces[0]
    mass = sum((face.mass for face in faces), ZERO)
    shares: dict[int, float] = defaultdict(float)
    for face in faces:
        weight = float(face.mass / mass)
        for j, share in face.shares.items():
            shares[j] += weight * share
    return replace(faces[0], mass=mass, shares=dict(shares))


def excesses(market: Reduced | StatedSupport, shares: Iterable[Mapping[int, Poly]]) -> list[Poly]:
    """What these shares of each type, or of each face, take of each column, less its capacity."""
    one = Poly.constant(1)
    sold = [[(-capacity, one)] for capacity in market.capacities]
    for row, mass in zip(shares, market.masses, strict=True):
        for j, share in row.items():
            sold[j].append((mass, share))
    return list(map(Poly.combination, sold))
