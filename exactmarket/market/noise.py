"""Values with floating-point *noise*, such as 0.6000000000000001, and values that nearly tie.

They are solved exactly as given, unless the user asks to round them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest
from exactmarket.market.entries import Value
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow, as_sparse

NOISE = mpq(1, 10**13)  # relative; some hundreds of roundings of a double
LARGEST_DENOMINATOR = 10**4  # of a simple fraction; few numbers are near to one by chance
LONG_DENOMINATOR = 10**10  # a value with a smaller one was not printed from a noisy double
NEAR_TIE = Fraction(1, 10**9)  # as a part of an agent's range; doubles hardly resolve less


def noise(number: Rational) -> Rational:
    """What a number has beyond a simple fraction that is very near; 0 if there is none.

    >>> print(noise(mpq("0.6000000000000001")), noise(mpq("0.61")), noise(mpq("0.7316528847")))
    1/10000000000000000 0 0
    """
    radius = NOISE * max(ONE, number, -number)
    near = simplest(number - radius, number + radius)
    return number - near if near.denominator <= LARGEST_DENOMINATOR else ZERO


def noisy_value(market: Market) -> Fraction | None:
    """The first value with many digits, if every such value is a simple fraction with noise."""
    long: dict[Fraction, None] = {}
    for row in market.values:
        for value in _numbers(row):
            if value.denominator > LONG_DENOMINATOR and value not in long:
                if not noise(mpq(value)):
                    return None
                long[value] = None
    return next(iter(long), None)


def agent_with_near_tie(market: Market, agents: Iterable[int]) -> int | None:
    """The first of these who has two values that differ by next to none of her range."""
    for i in agents:
        values = sorted(set(_numbers(market.values[i])))
        if any(b - a < NEAR_TIE * (values[-1] - values[0]) for a, b in pairwise(values)):
            return i
    return None


def rounded(market: Market, places: int) -> Market:
    """With each value rounded to these places after the point, and halves to the even digit."""

    @cache
    def short(value: Value) -> Value:
        return value if isinstance(value, str) else round(value, places)

    values = [
        SparseRow(len(row), {j: short(v) for j, v in row.listed.items()}, short(row.default))
        for row in market.rows
    ]
    return replace(market, values=tuple(values))


def _numbers(row: Sequence[Value]) -> Iterator[Fraction]:
    sparse = as_sparse(row)
    entries = row if sparse is None else (*sparse.listed.values(), sparse.default)
    return (value for value in entries if not isinstance(value, str))
