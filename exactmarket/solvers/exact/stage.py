"""The steps of the exact stage, and the choices that it tries in turn.

See docs/explanation/exact-stage.md.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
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
from exactmarket.solvers.exact import root, settling, shares, thinning, unreduced
from exactmarket.solvers.exact.equations import Core, core_of
from exactmarket.solvers.exact.floats import is_long
from exactmarket.solvers.exact.screening import screen
from exactmarket.solvers.exact.stated_support import StatedSupport, merged, statement
from exactmarket.solvers.exact.support import Approximation, BadShares, SupportFailed

# Certifies exact prices of the columns and shares of the types, or raises Rejected.
Finish: TypeAlias = Callable[[list[Exact], list[dict[int, Exact]]], Certificate]

FEW_PRICES, FEW_TYPES = 30, 100  # a market with no more of either is small
VERY_FEW_TYPES = 30  # and so is one with no more types than this, whatever its prices
_MOST_PRICES_ELIMINATED = 200  # with more, it is not even a last resort
_MANY_TYPES = 1000  # from here on, types that are alike on their faces are merged
_MANY_EXTRAS = 1000  # and from here on, ties are thinned before anything is exact


class _NotProved(SupportFailed):
    """The root looks like an equilibrium in floating point, but its box does not prove that."""


@collector_paused()
def exact_stage(
    reduced: Reduced,
    approximation: Approximation,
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
    stated = statement(reduced, approximation)
    columns, prices = len(stated.capacities), len(stated.unknown_prices())
    is_small = len(stated.faces) <= (FEW_TYPES if prices <= FEW_PRICES else VERY_FEW_TYPES)
    eliminate = simplest or is_small or is_long(approximation.prices)
    if sparse and len(stated.faces) > _MANY_TYPES:
        stated = merged(stated)
    # No vertex has more extras than there are columns.
    is_thick = stated.extras > (max(columns, _MANY_EXTRAS) if eliminate else columns)
    thin = thinning.thinned(stated) if sparse and is_thick else stated

    def finish_faces(scaled: list[Exact], bundles: list[dict[int, Exact]]) -> Certificate:
        with reusing_results():
            column_prices = [price * approximation.money for price in scaled]
            by_type = [bundles[place] for place in stated.face_of]
            return (finish or partial(certify, reduced))(column_prices, by_type)

    if not eliminate and thin.extras <= max(columns, _MANY_EXTRAS):
        # Another `finish` may ask for less than the screen does.
        way = _WithoutElimination(reduced, radii, finish_faces, screens=finish is None)
        try:
            return way.certificate(thin, approximation.prices.tolist(), stated if sparse else None)
        except SupportFailed as failure:
            looked_right = isinstance(failure, _NotProved)
            if prices > (_MOST_PRICES_ELIMINATED if looked_right else FEW_PRICES):
                raise
    return _by_elimination(thin, approximation, radii, sparse, finish_faces)


@dataclass(frozen=True)
class _WithoutElimination:
    reduced: Reduced
    radii: Sequence[float]
    finish: Finish
    screens: bool  # whether the inequalities are first tested in floating point

    def certificate(
        self, stated: StatedSupport, prices: Sequence[float], thick: StatedSupport | None = None
    ) -> Certificate:
        """If noise spoilt the choice of shares, they are chosen again in `thick`."""
        stated = unreduced.with_sole_holders(stated)
        written = unreduced.unreduced(stated, prices, {})
        regular = written.settled()
        try:
            if len(regular.unknowns) < written.system.unknowns:  # else the radius does not matter
                for radius in self.radii[:-1]:
                    with suppress(SupportFailed):
                        return self._finished(unreduced.locate(stated, written, regular, radius))
            return self._finished(unreduced.locate(stated, written, regular, self.radii[-1]))
        except BadShares:
            if thick is None or not thick.extras:
                raise
        at_root = list(map(mpq, regular.root))
        accurate = [float(price(at_root)) for price in written.prices]
        return self.certificate(thinning.thinned_at(thick, accurate), accurate)

    def _finished(self, located: unreduced.Located) -> Certificate:
        if self.screens:
            screen(self.reduced, located.stated, located.prices)
        try:
            return self.finish(*unreduced.isolate(located))
        except (SupportFailed, Rejected, Unproved) as error:
            raise _NotProved(str(error)) from error


def _by_elimination(
    stated: StatedSupport,
    approximation: Approximation,
    radii: Sequence[float],
    sparse: bool,
    finish: Finish,
) -> Certificate:
    unpinned = core_of(stated)
    for radius in radii:
        try:
            pinned, points = _pinned(stated, approximation, unpinned, radius)
            for point in points:
                if found := _allocated(stated, pinned, point, radius, sparse, finish):
                    return found
            if pinned is unpinned and not pinned.tied:
                break  # nothing was free, so no other radius can help
        except SupportFailed:
            continue
    raise SupportFailed("the checker accepts no point on this support")


def _pinned(
    stated: StatedSupport, approximation: Approximation, current: Core, radius: float
) -> tuple[Core, Iterator[list[Exact]]]:
    """Fix surplus prices until the core has an isolated root; then that root's exact forms."""
    prices, pins = approximation.prices.copy(), []
    while True:
        guess, rows, columns = settling.settle(current.system, prices[list(current.items)])
        prices[list(current.items)] = guess
        surplus = [j for k, j in enumerate(current.items) if k not in columns]
        if not surplus:
            return current, root.exact_roots(current.system, guess, rows)
        for j in surplus:
            low, high = (
                approximation.money * mpq(prices[j] + shift) for shift in (-radius, radius)
            )
            pins.append(Poly.variable(j) - simplest_between(low, high) / approximation.money)
        current = core_of(stated, pins)


def _allocated(
    stated: StatedSupport,
    solved: Core,
    point: list[Exact],
    radius: float,
    sparse: bool,
    finish: Finish,
) -> Certificate | None:
    """The certificate at these prices: with shares at a vertex, or else near the given ones."""
    for thin in (True, False) if sparse and solved.tied else (False,):
        try:
            chosen = _at_a_vertex(stated, solved, point) if thin else stated
            at, bundles = shares.exact_shares(chosen, solved.regrets, point, radius)
            return finish([price(at) for price in solved.prices], bundles)
        except (SupportFailed, Rejected, Unproved):
            continue
    return None


def _at_a_vertex(stated: StatedSupport, solved: Core, point: Sequence[Exact]) -> StatedSupport:
    near = [mpq(float(x)) for x in point]
    totals = thinning.Totals(
        amounts=[float(piece.units) for face in stated.faces for piece in face.compartments],
        regrets=[float(regret(near)) for regret in solved.regrets],
        sold=list(map(float, stated.capacities)),
    )
    return replace(stated, faces=tuple(thinning.vertex(stated.faces, totals)))
