"""Problem: isolate the real roots of an irreducible polynomial, and narrow them.

Arb certifies the first intervals. Narrowing is decided by exact signs alone.
"""

from itertools import pairwise
from typing import Any

from flint import arb, arb_poly, ctx, fmpq_poly
from gmpy2 import mpq

from exactmarket.algebra.rationals import Interval, Rational, ball, ends, height, to_fmpq, to_mpq
from exactmarket.runtime.deadline import tick

_MOST_SHIFTED_BITS = 10**9  # the size of a polynomial that is moved onto an interval


def sign_at(poly: fmpq_poly, x: Rational) -> int:
    value = poly(to_fmpq(x))
    return int(value > 0) - int(value < 0)


def evaluate(poly: fmpq_poly, around: arb) -> arb:
    """A ball around the polynomial's values on a ball."""
    return arb_poly(poly.numer())(around) / poly.denom()


def isolate(poly: fmpq_poly) -> list[Interval]:
    """Disjoint closed intervals, one around each real root, in increasing order."""
    tick()
    if poly.degree() == 1:
        root = to_mpq(-poly[0] / poly[1])
        return [(root, root)]
    with ctx.workprec(53):
        # Arb proves which roots are real, and gives those an imaginary part of exactly 0.
        roots: list[Any] = poly.numer().complex_roots()  # pairs, whatever the stub says
    return sorted(ends(root.real) for root, _ in roots if root.imag.is_zero())


def count_between(poly: fmpq_poly, low: Rational, high: Rational) -> int:
    """How many real roots of an irreducible polynomial of degree 2 or more lie in an interval.

    Map the interval onto (0, ∞). By Descartes' rule, no change of sign among the coefficients
    means no root, and one means one. Only otherwise are all the roots isolated.
    """
    if low >= high:
        return 0
    if poly.degree() ** 2 * (height(low) + height(high)) <= _MOST_SHIFTED_BITS:
        on_unit_interval = poly(fmpq_poly([to_fmpq(low), to_fmpq(high - low)])).numer()
        on_positives = fmpq_poly(on_unit_interval.coeffs()[::-1])(fmpq_poly([1, 1])).numer()
        signs = [c > 0 for c in on_positives.coeffs() if c]
        if (changes := sum(a != b for a, b in pairwise(signs))) <= 1:
            return changes
    return sum(
        is_above(poly, interval, low) and not is_above(poly, interval, high)
        for interval in isolate(poly)
    )


def is_above(poly: fmpq_poly, interval: Interval, x: Rational) -> bool:
    """Whether the irrational root that `interval` isolates lies above the rational x."""
    low, high = interval
    return bool(x <= low or (x < high and sign_at(poly, x) == sign_at(poly, low)))


def narrow(poly: fmpq_poly, interval: Interval, width: Rational) -> Interval:
    """Shrink the interval of an irrational root: by Newton's step where that holds, or by half."""
    low, high = interval
    left = sign_at(poly, low)
    slope, size = poly.derivative(), poly.numer().height_bits()
    while high - low > width:
        tick()
        mid = (low + high) / 2
        radius = max(min((high - low) ** 2 * 256, (high - low) / 8), width / 4)
        with ctx.workprec(height(radius) + size + 64):
            at = ball(mid)
            step = (at - evaluate(poly, at) / evaluate(slope, at)).mid()
        cuts = [mid]
        if step.is_finite():
            grid = 1 << int(radius.denominator // radius.numerator).bit_length()
            guess = ends(step)[0] * grid // 1
            cuts += [mpq(guess + shift, grid) for shift in (-1, 2)]
        for cut in cuts:
            if low < cut < high:
                low, high = (cut, high) if sign_at(poly, cut) == left else (low, cut)
    return low, high
