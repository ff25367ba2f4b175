"""Certified equilibria near a candidate, and rigorous bounds on their distance from it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact, Unproved
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction, simplest, spell
from exactmarket.certificate.claim import Certificate
from exactmarket.checking import completion
from exactmarket.checking.box import Box
from exactmarket.checking.polish import polished
from exactmarket.checking.supports import readings
from exactmarket.errors import Rejected, Undecided
from exactmarket.market.reduction import reduce
from exactmarket.runtime.deadline import OutOfTime, tick
from exactmarket.solvers.certify import certify
from exactmarket.solvers.exact.stage import exact_stage
from exactmarket.solvers.exact.support import Misread
from exactmarket.solvers.path import method as path

_FINEST = mpq(1, 10**12)  # floating point reads nothing finer
_POLISHED = mpq(1, 10**9)


def as_written(box: Box) -> Certificate:
    """The certificate of a box whose centre is an equilibrium."""
    rows = zip(box.shares, box.market.demands, strict=True)
    return _certified(box, box.prices, [{j: x / d for j, x in row.items()} for row, d in rows])


def first_guesses(box: Box) -> Iterator[Certificate]:
    """Those that read the candidate at the tolerance itself. One of them nearly always serves."""
    return _from_noise(box, max(box.radius, _FINEST))


def other_guesses(box: Box) -> Iterator[Certificate]:
    """From other readings, from short rationals, and at last from the solver's own start."""
    noise = max(box.radius, _FINEST)
    levels = [noise / 30, noise * 30, noise / 1000, noise / 10**6, mpq(1, 10**6), mpq(1, 1000)]
    for level in dict.fromkeys(levels):
        if level != noise and level >= _FINEST:
            yield from _from_noise(box, level)
    for radius in (box.radius / 1000, box.radius):
        with suppress(Rejected):  # short shares need not be feasible
            if found := _shortened(box, radius):
                yield as_written(found)
    try:
        solved = path.solve(reduce(box.market))
    except OutOfTime:
        raise
    except Undecided:
        return
    units = [
        {k: row[j] / demand for k, j in enumerate(box.reduced.items)}
        for row, demand in zip(solved.allocation, box.market.demands, strict=True)
    ]
    yield _certified(box, _rescaled(box, [solved.prices[j] for j in box.reduced.items]), units)


def _shortened(box: Box, radius: Rational) -> Box | None:
    """One half as the shortest rationals within the radius, and the other half to fit."""

    def short(x: Rational) -> Rational:
        return max(ZERO, simplest(x - radius, x + radius))

    if box.prices:
        return completion.exact_shares(replace(box, prices=list(map(short, box.prices))))
    shares = [{j: short(x) for j, x in row.items() if x > radius} for row in box.shares]
    return completion.exact_prices(replace(box, shares=shares)) if all(shares) else None


def _rescaled(box: Box, prices: list[Exact]) -> list[Exact]:
    """At the candidate's least price, where p → b + k(p − b) keeps an equilibrium."""
    budget, least = box.reduced.budgets[0], min(box.prices, default=ZERO)
    if box.has_spare_seats or len(set(box.reduced.budgets)) > 1 or not 0 < least < budget:
        return prices
    return [price * (1 - least / budget) + least for price in prices]


def _from_noise(box: Box, noise: Rational) -> Iterator[Certificate]:
    tick(f"reading the candidate to within {float(min(noise, ONE)):.0e}")
    with suppress(OverflowError):  # numbers beyond floating point
        if start := completion.guessed(box, noise):
            yield from islice(_from_point(start, noise), 1)
            if closer := polished(start, noise):
                yield from _from_point(closer, min(noise, _POLISHED))


def _from_point(box: Box, noise: Rational) -> Iterator[Certificate]:
    # What the support leaves free is pinned close by, since the rest amplifies its error.
    unit = max(1, *box.reduced.budgets, *box.market.demands)
    radius, tried = float(min(noise, box.radius or noise) / unit), set()
    radii, finish = (radius / 300, radius / 10**5), partial(_certified, box)
    for reduced, reading in readings(box, noise):
        if reading not in tried:
            tried.add(reading)
            with suppress(Misread, Unproved):
                yield exact_stage(reduced, reading, radii, sparse=False, finish=finish)


def _certified(
    box: Box, prices: Sequence[Exact], units: Sequence[Mapping[int, Exact]]
) -> Certificate:
    # Any price will do for an unavailable item, so it keeps the candidate's.
    idle = [max(price, Fraction(0)) for price in box.candidate.prices or ()]
    return certify(box.reduced, prices, units, cheapest=box.cheapest, idle=idle)


def distance(box: Box, certificate: Certificate) -> Fraction:
    """An upper bound on the largest difference in any price or share that the candidate has."""
    theirs = [box.candidate.prices or (), *(box.candidate.allocation or ())]
    ours = [certificate.prices, *certificate.allocation]
    digits = 15 + len(str(box.radius.denominator // max(1, box.radius.numerator)))
    bound = Fraction(0)
    for given, found in zip(theirs, ours, strict=False):
        for x, y in zip(given, found, strict=False):
            if isinstance(y, Algebraic):
                bound = max(bound, *(abs(x - end) for end in y.interval(digits)))
            elif x or y:
                bound = max(bound, abs(x - y))
    short = _rounded_up(bound)
    return fraction(min(short, box.radius) if bound <= box.radius else short)


def _rounded_up(x: Fraction) -> Rational:
    """To two or three significant digits."""
    unit = mpq(10) ** (len(spell(x.numerator)) - len(spell(x.denominator)) - 3)
    while x > 1000 * unit:
        unit *= 10
    return -(-x // unit) * unit
