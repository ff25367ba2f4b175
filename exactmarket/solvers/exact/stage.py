"""The steps of the exact stage, and the choices that it tries in turn."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, Unproved
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import simplest
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.certify import certify
from exactmarket.solvers.exact import root, shares
from exactmarket.solvers.exact.equations import Core, core
from exactmarket.solvers.exact.support import Misread, Reading

Finish: TypeAlias = Callable[[list[Exact], list[dict[int, Exact]]], Certificate]


def exact_stage(
    reduced: Reduced,
    reading: Reading,
    radii: Sequence[float],
    *,
    sparse: bool = True,
    finish: Finish | None = None,
) -> Certificate:
    """A certified equilibrium on the reading's support, or Misread.

    Prices and shares that the support leaves free become the shortest rationals within a radius
    of the reading's; `radii` are tried in turn. With `sparse`, tied shares go to a vertex instead.
    `finish` certifies exact prices and shares in place of `certify`.
    """
    finish = finish or partial(certify, reduced)
    unpinned = core(reduced, reading)
    for radius in radii:
        try:
            pinned, points = _pinned(reduced, reading, unpinned, radius)
            for point in points:
                if found := _allocated(reduced, reading, pinned, point, radius, sparse, finish):
                    return found
            if pinned is unpinned and not pinned.tied:
                break  # nothing was free, so no other radius can help
        except Misread:
            continue
    raise Misread("the checker accepts no point on this support")


def _pinned(
    reduced: Reduced, reading: Reading, current: Core, radius: float
) -> tuple[Core, Iterator[list[Exact]]]:
    """Fix surplus prices until the core has an isolated root; then that root's exact forms."""
    prices, pins = reading.prices.copy(), []
    while True:
        guess, rows, columns = root.settle(current.system, prices[list(current.items)])
        prices[list(current.items)] = guess
        surplus = [j for k, j in enumerate(current.items) if k not in columns]
        if not surplus:
            return current, root.exact_roots(current.system, guess, rows)
        for j in surplus:
            ends = (reading.money * mpq(prices[j] + shift) for shift in (-radius, radius))
            pins.append(Poly.variable(j) - simplest(*ends) / reading.money)
        current = core(reduced, reading, pins)


def _allocated(
    reduced: Reduced,
    reading: Reading,
    solved: Core,
    point: list[Exact],
    radius: float,
    sparse: bool,
    finish: Finish,
) -> Certificate | None:
    given = shares.support(reading.held, reading.shares)
    for thin in (True, False) if sparse and solved.tied else (False,):
        try:
            guess = given
            if thin:
                near = [mpq(float(x)) for x in point]
                guess = shares.vertex(reduced, given, [float(r(near)) for r in solved.regrets])
            at, found = shares.exact_shares(reduced, guess, solved.regrets, point, radius)
            return finish([price(at) * reading.money for price in solved.prices], found)
        except (Misread, Rejected, Unproved):
            continue
    return None
