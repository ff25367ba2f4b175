"""A rigorous bound on how far an equilibrium is from a candidate."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import ROUND_CEILING
from fractions import Fraction

from gmpy2 import mpq

from exactmarket.algebra.numbers import Number, Unproved, enclosure
from exactmarket.algebra.rationals import ZERO, Interval, Rational, fraction, significant
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.candidate import Candidate
from exactmarket.runtime.deadline import tick

_SHARP = mpq(1, 10**9)  # a bound is good enough once it is within this part of the truth
_DIGITS = (20, 40, 100, 400, 2000)  # to which irrational numbers are enclosed, in turn
_NOTHING = Fraction(0)


def distance(candidate: Candidate, certificate: Certificate) -> Rational:
    """An upper bound on the largest difference in any number that the candidate has.

    It is 0 only if all those numbers are proved to be the certificate's.
    """
    pairs = [pair for pair in _pairs(candidate, certificate) if pair[0] is not pair[1]]
    # Two irrational numbers may be equal without a proof, and then no precision parts them.
    for digits in _DIGITS if candidate.is_rational else _DIGITS[:2]:
        gaps = [_gap(given, found, digits) for given, found in pairs]
        least = max((low for low, _ in gaps), default=ZERO)
        most = max((high for _, high in gaps), default=ZERO)
        if most - least <= least * _SHARP:
            break
    return most


def _pairs(candidate: Candidate, certificate: Certificate) -> Iterator[tuple[Number, Number]]:
    yield from zip(candidate.prices or (), certificate.prices, strict=False)
    yield from zip(candidate.limit_prices or (), certificate.limit_prices, strict=False)
    for given, found in zip(candidate.holdings or (), certificate.holdings, strict=False):
        tick()
        for j in given.keys() | found.keys():
            yield given.get(j, _NOTHING), found.get(j, _NOTHING)


def _gap(given: Number, found: Number, digits: int) -> Interval:
    """Bounds on the size of their difference."""
    tick()
    given_low, given_high = enclosure(given, digits)
    found_low, found_high = enclosure(found, digits)
    apart = max(given_low - found_high, found_low - given_high)
    if apart <= 0:
        with suppress(Unproved):
            if given == found:
                return ZERO, ZERO
    return max(ZERO, apart), max(given_high - found_low, found_high - given_low)


def rounded_up(bound: Rational) -> Fraction:
    """To three significant digits.

    >>> rounded_up(mpq(2, 7000))
    Fraction(143, 500000)
    """
    return fraction(Fraction(significant(bound, 3, ROUND_CEILING)))
