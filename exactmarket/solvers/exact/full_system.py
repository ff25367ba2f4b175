"""Problem: isolate the equilibrium of a support with hardly any elimination.

The unknowns are the distinct prices and the extra shares. Each marginal pair gives a quotient
(`faces.py`). The equations are the lines of the prices, the budgets of the faces that have no such
pair, and one for each column that clears. Every coefficient is then a short number of the market
itself, and the system is as large as the support, where elimination would give numbers of thousands
of digits.

A root box proves only those equalities that are linear combinations of its equations. Ties give
others, such as a share that happens to be 0. Those come from small numbers, so a line is solved
after all if its solution is short. And whatever turns out to be rational is put in as a constant,
and the system is written again.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from flint import ctx
from gmpy2 import mpq

from exactmarket.algebra import recognise
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Rational, ball, ends, simplest
from exactmarket.algebra.substitution import solve_where_short
from exactmarket.algebra.system import Quotients, System, value
from exactmarket.certificate.reader import MAX_UNKNOWNS
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import refinement, root, thresholds
from exactmarket.solvers.exact.faces import Face, price_gap
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.exact.shares import short_share
from exactmarket.solvers.exact.stated_support import StatedSupport, excesses
from exactmarket.solvers.exact.support import SupportFailed


@dataclass(frozen=True)
class FullSystem:
    """A system, and each price and share in its variables."""

    system: System
    guess: Array  # at each unknown; the prices come first
    price_unknowns: int
    prices: list[Poly]
    bundles: list[dict[int, Poly]]  # of each face

    def nearest_root(self) -> refinement.Regular:
        """The root next to the guess. Shares move sooner than prices, and large ones most."""
        scales = thresholds.SHARE_SCALE * np.abs(self.guess) + thresholds.LEAST_SCALE
        scales[: self.price_unknowns] = 1
        return refinement.nearest_root_by_lu(self.system, self.guess, scales)


@dataclass(frozen=True)
class Located:
    """A statement whose prices and shares are those of an exact root, rounded.

    What the support left free has been fixed. The rational shares are in the faces.
    """

    stated: StatedSupport
    prices: list[float]
    rational_prices: dict[int, Rational]  # by column


def with_sole_holders(stated: StatedSupport) -> StatedSupport:
    """A face that alone holds a column has all of it, so that share need be no unknown."""
    holders = Counter(j for face in stated.faces for j in face.columns)
    faces = []
    for face in stated.faces:
        known = {j: stated.capacities[j] / face.mass for j in face.columns if holders[j] == 1}
        faces.append(face.with_known(known))
    return replace(stated, faces=tuple(faces))


def write(
    stated: StatedSupport, near: Sequence[float], known: Mapping[int, Rational]
) -> FullSystem:
    """The system of a statement, given some prices exactly and all of them approximately."""
    tick("exact stage: writing the system")
    columns, prices, equations = _price_variables(stated, known)
    by_column = dict(enumerate(prices))
    in_unknowns = cache(lambda form: form.substitute(by_column))

    guess = [near[j] for j in columns]
    quotients = Quotients(first=len(columns) + stated.extras)
    bundles = []
    for face in stated.faces:
        tick()
        extra = {j: Poly.variable(k) for k, j in enumerate(face.extras, len(guess))}
        guess += [face.shares[j] for j in face.extras]
        # She starts from her base bundle, and takes each extra by an exchange. That costs nothing
        # where the lines hold. Its cost is still counted, so that her budget holds as an identity,
        # which a box can prove.
        overspend, moved = face.base_cost(prices) - in_unknowns(face.money), Poly({})
        for j, exchange in zip(face.extras, face.exchanges(), strict=True):
            overspend += in_unknowns(exchange) * extra[j]
            if face.marginal_pair is not None:
                moved += extra[j] * exchange[face.marginal_pair[1],]
        if face.marginal_pair is not None:
            gap = price_gap(face.marginal_pair, prices)
            moved += quotients.ratio(overspend, gap) if gap.degree() else overspend / gap[()]
        elif face.spends_all:
            equations.append(overspend)
        bundles.append(face.bundle(extra, moved))

    equations += excesses(stated, bundles)
    if any(equation and not equation.degree() for equation in equations):
        raise SupportFailed("the equations of the support contradict each other")
    distinct = tuple(dict.fromkeys(filter(None, equations)))
    system = System(len(guess), tuple(quotients.variables), distinct)
    return FullSystem(system, np.array(guess), len(columns), prices, bundles)


def _price_variables(
    stated: StatedSupport, known: Mapping[int, Rational]
) -> tuple[list[int], list[Poly], list[Poly]]:
    """The columns whose prices are unknowns, every price in those, and the lines still to meet."""
    constants = {stated.same_price[j]: ZERO for j in stated.free} | dict(known)
    given = {j: Poly.constant(price) for j, price in constants.items()}
    solved, lines = solve_where_short([line.substitute(given) for line in stated.lines])
    columns = [j for j in stated.unknown_prices() if j not in given and j not in solved]
    images = given | {j: Poly.variable(k) for k, j in enumerate(columns)}
    images |= {j: price.substitute(images) for j, price in solved.items()}
    prices = [images[first] for first in stated.same_price]
    return columns, prices, [line.substitute(images) for line in lines]


def locate(
    stated: StatedSupport, full: FullSystem, regular: refinement.Regular, radius: float
) -> Located:
    """The root of the statement's system, precisely, and what is rational there.

    Unknowns that the equations leave free are fixed at short rationals within `radius`.
    """
    system, guess, pins = full.system, regular.root, []
    for k in sorted(set(range(system.unknowns)) - set(regular.unknowns)):
        if k < full.price_unknowns:
            pins.append(Poly.variable(k) - simplest(guess[k] - radius, guess[k] + radius))
        else:
            pins.append(Poly.variable(k) - short_share(guess[k], radius))
    square = regular.square(system, pins)
    unknowns = refinement.refined(square, list(map(mpq, guess)), thresholds.FULL_ROOT_BITS)

    tick("exact stage: looking for rational values")
    with ctx.workprec(thresholds.FULL_ROOT_BITS):
        point = system.extend([ball(x).mid() for x in unknowns])

        @cache
        def at_root(poly: Poly) -> tuple[float, Rational | None]:
            around = value(poly, point)
            if not around.is_finite():
                raise SupportFailed("a quotient has no value at the root")
            if not poly.degree():
                return float(around), poly[()]
            return float(around), recognise.rational(ends(around)[0], thresholds.FULL_VALUE_BITS)

        faces = []
        for face, bundle in zip(stated.faces, full.bundles, strict=True):
            tick()
            faces.append(_at_root(face, {j: at_root(share) for j, share in bundle.items()}))
        prices = list(map(at_root, full.prices))
    rational = {j: exact for j, (_, exact) in enumerate(prices) if exact is not None}
    rounded = [price for price, _ in prices]
    return Located(replace(stated, faces=tuple(faces)), rounded, rational)


def _at_root(face: Face, shares: Mapping[int, tuple[float, Rational | None]]) -> Face:
    """Each share comes rounded, and exactly too if it is rational."""
    known = {j: exact for j, (_, exact) in shares.items() if exact is not None}
    rounded = {j: float(known.get(j, share)) for j, (share, _) in shares.items()}
    return replace(face, shares=rounded).with_known(known)


def isolate(located: Located) -> tuple[list[Exact], list[dict[int, Exact]]]:
    """Exact prices, and each face's shares: all rational, or else in one root box."""
    full = write(located.stated, located.prices, located.rational_prices)
    system = full.system
    point: Sequence[Exact] = []
    if system.unknowns > MAX_UNKNOWNS:
        raise SupportFailed("the checker reads no box with so many unknowns")
    if system.unknowns:
        regular = full.nearest_root()
        if len(regular.unknowns) < system.unknowns:
            raise SupportFailed("the root is not regular")
        square = regular.square(system)
        precise = refinement.refined(
            square, list(map(mpq, regular.root)), thresholds.FULL_ROOT_BITS
        )
        point = root.boxed(square, precise, places=thresholds.BOX_DIGITS[:1])
        if not point:
            raise SupportFailed("no box isolates the root")

    exact = cache(lambda poly: poly(point))  # equal numbers stay one object
    bundles = [{j: exact(share) for j, share in bundle.items()} for bundle in full.bundles]
    return list(map(exact, full.prices)), bundles
