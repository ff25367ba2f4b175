"""The steps of the exact stage, and the choices that it tries in turn.

See docs/explanation/exact-stage.md.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, Unproved
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import simplest as simplest_between
from exactmarket.algebra.reuse import reusing_results
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.garbage import collector_paused
from exactmarket.solvers.certify import certify
from exactmarket.solvers.exact import full_system, refinement, root, shares, sparsify, thresholds
from exactmarket.solvers.exact.equations import Core, core_of
from exactmarket.solvers.exact.floats import is_long
from exactmarket.solvers.exact.screening import screen, screen_finely
from exactmarket.solvers.exact.stated_support import StatedSupport, merged, statement
from exactmarket.solvers.exact.support import Approximation, BadShares, NotProved, SupportFailed

# Certifies exact prices of the columns and shares of the types, or raises Rejected.
Finish: TypeAlias = Callable[[list[Exact], list[dict[int, Exact]]], Certificate]


@collector_paused()
def exact_stage(
    reduced: Reduced,
    near: Approximation,
    radii: Sequence[float],
    *,
    simplest: bool = False,
    sparse: bool = True,
    finish: Finish | None = None,
) -> Certificate:
    """A certified equilibrium on the approximation's support, or SupportFailed.

    Prices and shares that the support leaves free become the shortest rationals within a radius
    of the given ones; `radii` are tried in turn. With `sparse`, tied shares go to a vertex instead.
    With `simplest`, the equations are eliminated however many prices there are. `finish` certifies
    exact prices and shares in place of `certify`.
    """
    stated = statement(reduced, near)
    columns, prices = len(stated.capacities), len(stated.unknown_prices())
    few_types = (
        thresholds.TYPES_WITH_FEW_PRICES
        if prices <= thresholds.FEW_PRICES
        else thresholds.FEW_TYPES
    )
    eliminate = simplest or len(stated.faces) <= few_types or is_long(near.prices)
    if sparse and len(stated.faces) > thresholds.MERGED_TYPES:
        stated = merged(stated)
    # No vertex has more extras than there are columns.
    most_extras = max(columns, thresholds.MANY_EXTRAS)
    has_surplus = stated.extras > (most_extras if eliminate else columns)
    chosen = sparsify.sparsified(stated) if sparse and has_surplus else stated

    def finish_faces(scaled: list[Exact], bundles: list[dict[int, Exact]]) -> Certificate:
        with reusing_results():
            column_prices = [price * near.money for price in scaled]
            by_type = [bundles[place] for place in stated.face_of]
            return (finish or partial(certify, reduced))(column_prices, by_type)

    def finish_root(located: full_system.Located) -> Certificate:
        if finish is None:  # another `finish` may ask for less than the screen does
            screen(reduced, located.stated, located.prices)
        try:
            return finish_faces(*full_system.isolate(located))
        except (SupportFailed, Rejected, Unproved) as error:
            raise NotProved(str(error)) from error

    def finish_core(prices: list[Exact], bundles: list[dict[int, Exact]]) -> Certificate:
        try:
            return finish_faces(prices, bundles)
        except (Rejected, Unproved) as error:
            if finish is None and root.is_boxed(prices):
                screen_finely(reduced, chosen, prices, bundles)
            raise NotProved(str(error)) from error

    if not eliminate and chosen.extras <= most_extras:
        try:
            with_all_ties = stated if sparse else None
            return _by_full_system(chosen, near.prices.tolist(), radii, finish_root, with_all_ties)
        except SupportFailed as failure:
            looked_right = isinstance(failure, NotProved)
            if prices > (
                thresholds.MOST_PRICES_ELIMINATED if looked_right else thresholds.FEW_PRICES
            ):
                raise
            if stated.extras <= thresholds.MOST_EXTRAS_ELIMINATED:
                chosen = stated  # elimination finds the exact totals, and only then a vertex
    return _by_elimination(chosen, near, radii, sparse, finish_core)


def _by_full_system(
    stated: StatedSupport,
    prices: Sequence[float],
    radii: Sequence[float],
    finish: Callable[[full_system.Located], Certificate],
    with_all_ties: StatedSupport | None = None,
) -> Certificate:
    """If noise spoilt the choice of shares, they are chosen again from `with_all_ties`."""
    stated = full_system.with_sole_holders(stated)
    full = full_system.write(stated, prices, {})
    regular = full.nearest_root()
    try:
        if len(regular.unknowns) < full.system.unknowns:  # else the radius does not matter
            for radius in radii[:-1]:
                with suppress(SupportFailed):
                    return finish(full_system.locate(stated, full, regular, radius))
        return finish(full_system.locate(stated, full, regular, radii[-1]))
    except BadShares:
        if with_all_ties is None or not with_all_ties.extras:
            raise
    at_root = list(map(mpq, regular.root))
    accurate = [float(price(at_root)) for price in full.prices]
    return _by_full_system(sparsify.sparsified_at(with_all_ties, accurate), accurate, radii, finish)


def _by_elimination(
    stated: StatedSupport, near: Approximation, radii: Sequence[float], sparse: bool, finish: Finish
) -> Certificate:
    unpinned = core_of(stated)
    for radius, smallest_pivot in _precisions(near, radii):
        try:
            pinned, points = _pinned(stated, near, unpinned, radius, smallest_pivot)
            for point in points:
                try:
                    return _allocated(stated, pinned, point, radius, sparse, finish)
                except NotProved:
                    continue  # another form of the same root may prove more
                except SupportFailed:
                    break
            if pinned is unpinned and not pinned.tied:
                break  # nothing was free, so no other radius can help
        except SupportFailed:
            continue
    raise SupportFailed("the checker accepts no point on this support")


def _precisions(near: Approximation, radii: Sequence[float]) -> Iterator[tuple[float, float]]:
    """Each radius, with the smallest pivot that adds to the rank of the equations.

    A price that looks free may be fixed by a product of two noises. Only a very accurate point can
    show that, and its radius says how accurate it is.
    """
    for radius in radii:
        if not is_long(near.prices):
            yield radius, thresholds.SMALLEST_PIVOT
            continue
        yield radius, thresholds.SMALLEST_LONG_PIVOT
        if (finer := radius**thresholds.FINE_PIVOT_POWER) < thresholds.SMALLEST_LONG_PIVOT:
            yield radius, finer


def _pinned(
    stated: StatedSupport, near: Approximation, current: Core, radius: float, smallest_pivot: float
) -> tuple[Core, Iterator[list[Exact]]]:
    """Fix surplus prices until the core has an isolated root; then that root's exact forms."""
    prices, pins = near.prices.copy(), []
    while True:
        regular = refinement.nearest_root(
            current.system, prices[list(current.items)], smallest_pivot
        )
        prices[list(current.items)] = regular.root
        surplus = [j for k, j in enumerate(current.items) if k not in regular.unknowns]
        if not surplus:
            return current, root.exact_roots(current.system, regular)
        for j in surplus:
            low, high = (near.money * mpq(prices[j] + shift) for shift in (-radius, radius))
            pins.append(Poly.variable(j) - simplest_between(low, high) / near.money)
        current = core_of(stated, pins)


def _allocated(
    stated: StatedSupport,
    solved: Core,
    point: list[Exact],
    radius: float,
    sparse: bool,
    finish: Finish,
) -> Certificate:
    """The certificate at these prices: with shares at a vertex, or else near the given ones."""
    failure = SupportFailed("no shares make these prices an equilibrium")
    for at_vertex in (True, False) if sparse and solved.tied else (False,):
        try:
            chosen = _at_a_vertex(stated, solved, point) if at_vertex else stated
            at, bundles = shares.exact_shares(chosen, solved.regrets, point, radius)
            return finish([price(at) for price in solved.prices], bundles)
        except (NotProved, Unproved) as error:
            failure = NotProved(str(error))
        except SupportFailed:
            continue
    raise failure


def _at_a_vertex(stated: StatedSupport, solved: Core, point: Sequence[Exact]) -> StatedSupport:
    near = [mpq(float(x)) for x in point]
    totals = sparsify.Totals(
        amounts=[float(piece.units) for face in stated.faces for piece in face.compartments],
        regrets=[float(regret(near)) for regret in solved.regrets],
        sold=list(map(float, stated.capacities)),
    )
    return replace(stated, faces=tuple(sparsify.vertex(stated.faces, totals)))
