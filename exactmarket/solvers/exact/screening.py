"""A look, in floating point, at the inequalities that a support's equations leave out.

Most wrong supports have a root, at which a share is negative or a swap would gain. Seeing that
here costs far less than isolating the root and having the checker reject it. Passing proves
nothing.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Any

from exactmarket.algebra.numbers import Exact, enclosure, is_zero
from exactmarket.market.reduction import Reduced
from exactmarket.market.type_menu import Group, TypeMenu
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.exact.faces import Face, compartments, marginal_pair_of
from exactmarket.solvers.exact.stated_support import StatedSupport
from exactmarket.solvers.exact.support import BadShares, SupportFailed
from exactmarket.solvers.exact.swaps import Swaps


def screen(
    reduced: Reduced,
    stated: StatedSupport,
    prices: Sequence[Any],
    tolerance: Any = thresholds.SCREENING_TOLERANCE,
) -> None:
    """Raise SupportFailed if these prices and the faces' shares are clearly no equilibrium.

    They are doubles, or rationals where the tolerance is too fine for those.
    """
    tick("exact stage: testing the root in floating point")
    tolerance = type(prices[0])(tolerance)  # of a share
    rounding = tolerance * max(1, *prices)  # of money
    if reduced.tree is None and min(prices) < -rounding:
        raise SupportFailed("a price is negative")
    for face in stated.faces:
        _screen_bundle(face, prices, tolerance, rounding)
    swaps = Swaps(sorted(range(len(prices)), key=prices.__getitem__))
    # At fixed cut-offs, the last types are keepers who make no choice.
    choosing = max(reduced.type_of) + 1 if reduced.cutoffs else len(stated.face_of)
    for i, place in enumerate(stated.face_of[:choosing]):
        tick()
        face = stated.faces[place]
        reached = _reached(reduced.menu(i), face, tolerance)
        _screen_swaps(reduced, i, face, reached, prices, swaps, rounding)


def screen_finely(
    reduced: Reduced, stated: StatedSupport, prices: list[Exact], bundles: list[dict[int, Exact]]
) -> None:
    """Tell a wrong root from one whose box proves too little. Only that is worth a long search."""

    def near(x: Exact) -> Any:
        return enclosure(x, 2 * thresholds.FINE_SCREENING_DIGITS)[0]

    faces = (
        replace(face, shares={j: near(share) for j, share in bundle.items() if not is_zero(share)})
        for face, bundle in zip(stated.faces, bundles, strict=True)
    )
    tolerance = 10.0**-thresholds.FINE_SCREENING_DIGITS
    screen(reduced, replace(stated, faces=tuple(faces)), list(map(near, prices)), tolerance)


def _screen_bundle(face: Face, prices: Sequence[Any], tolerance: Any, rounding: Any) -> None:
    if min(face.shares.values()) < -tolerance:
        raise BadShares("a share is negative")
    spent = sum(prices[j] * share for j, share in face.shares.items())
    if spent > face.money_at(prices) + rounding:
        raise SupportFailed("a satiated type overspends")


def _screen_swaps(
    reduced: Reduced,
    i: int,
    face: Face,
    reached: set[Group],
    prices: Sequence[Any],
    swaps: Swaps,
    rounding: Any,
) -> None:
    """A swap of j for k gains if what it saves is more than λ times what it adds to her regret."""
    w, menu, real = reduced.regrets[i], reduced.menu(i), type(prices[0])
    held = [j for j, share in face.shares.items() if share]
    least, most = real(0), inf  # the range of her λ
    if pair := marginal_pair_of(w, compartments(menu, held, reached)):
        best, worst = pair
        least = most = (prices[best] - prices[worst]) / real(w[worst] - w[best])
    for j, rivals in swaps.of(w, menu, held, reached):
        regret, price = real(w[j]), prices[j] - rounding
        for k, rival_regret in rivals:
            worse_by, saving = real(rival_regret) - regret, price - prices[k]
            if worse_by > 0:
                if saving > least * worse_by:
                    least = saving / worse_by
            elif worse_by < 0:
                if saving > most * worse_by:
                    most = saving / worse_by
            elif saving > 0 and rival_regret == w[j]:
                raise SupportFailed("a type overpays for her regret")
    if least > most + rounding or most <= 0:
        raise SupportFailed("a type would gain by a swap")


def _reached(menu: TypeMenu, face: Face, tolerance: Any) -> set[Group]:
    reached = set()
    for limit in menu.limits:
        room = type(tolerance)(limit.units) - sum(face.shares.get(j, 0) for j in limit.columns)
        if room < -tolerance:
            raise BadShares("a limit is broken")
        if room < tolerance:
            reached.add(limit)
    return reached
