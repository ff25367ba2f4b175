"""Values with floating-point *noise*, such as 0.6000000000000001, and values that nearly tie.

They are solved exactly as given, unless the user asks to round them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import chain, pairwise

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
    entries = list(chain.from_iterable(map(_entries, market.values)))
    distinct = dict(zip(map(id, entries), entries, strict=True))  # a reader shares equal values
    numbers = (value for value in distinct.values() if not isinstance(value, str))
    long = [value for value in numbers if value.denominator > LONG_DENOMINATOR]
    return long[0] if long and all(map(cache(noise), map(mpq, long))) else None


def agent_with_near_tie(market: Market, agents: Iterable[int]) -> int | None:
    """The first of these who has two values that differ by next to none of her range."""
    for i in agents:
        values = sorted(
            {value for value in _entries(market.values[i]) if not isinstance(value, str)}
        )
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


def _entries(row: Sequence[Value]) -> Sequence[Value]:
    sparse = as_sparse(row)
    return row if sparse is None else (*sparse.listed.values(), sparse.default)
