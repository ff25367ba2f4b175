"""Problem: isolate the real roots of an irreducible polynomial, and narrow them.

Arb certifies the first intervals. Narrowing is decided by exact signs alone.
"""

from typing import Any

from flint import arb, arb_poly, ctx, fmpq_poly
from gmpy2 import mpq

from exactmarket.algebra.rationals import (
    Interval,
    Rational,
    ball,
    ends,
    from_fmpq,
    height,
    to_fmpq,
)
from exactmarket.runtime.deadline import tick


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
        root = from_fmpq(-poly[0] / poly[1])
        return [(root, root)]
    with ctx.workprec(53):
        # Arb proves which roots are real, and gives those an imaginary part of exactly 0.
        roots: list[Any] = poly.numer().complex_roots()  # pairs, whatever the stub says
    return sorted(ends(root.real) for root, _ in roots if root.imag.is_zero())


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
