"""The paper's worked examples, in exact arithmetic."""

from fractions import Fraction

from exactmarket.decisions.dictatorship import dictatorship

from . import printed
from .printed import dot
from .stored import certificate, market, over


def check_free_disposal():
    example, prices = market("free-disposal"), over(2, 1, 3)
    allocation, kept = [over(3, 3, 1), over(3, 0, 2)], [[1, 0], over(3, 0, 2)]
    assert printed.columns(allocation) == [1, 1]
    assert [dot(prices, row) for row in allocation] == [1, 1]
    assert printed.optimal(example, prices, kept, printed.relaxed_utility)
    assert not printed.are_equilibrium_prices(example, prices)
    assert printed.are_equilibrium_prices(example, certificate("free-disposal").prices)


def gains(example, before, after):
    assert printed.is_feasible(example, after)
    return [dot(v, y) - dot(v, x) for v, x, y in zip(example.values, before, after, strict=True)]


def check_ordinal_dictatorship():
    """The first two agents each get their second choice with probability 1/12, and can swap."""
    example = market("rsd-ordinal")
    before = dictatorship(example)
    assert before[0][1] == before[1][0] == Fraction(1, 12)
    after = [over(12, 6, 0, 3, 3), over(12, 0, 6, 3, 3), *before[2:]]
    assert gains(example, before, after) == over(12, 1, 1, 0, 0)


def check_cardinal_dictatorship():
    """Equal shares, which the family improves on at ε = 1/10 and λ = 1/2."""
    example = market("rsd-cardinal")
    before = dictatorship(example)
    assert list(map(list, before)) == [over(3, 1, 1, 1)] * 3
    assert min(gains(example, before, [over(2, 1, 0, 1), *[over(4, 1, 2, 1)] * 2])) > 0


def check_odd_demand():
    """Raising the cheap item's price from 0 to 1/2 raises her share of it from 1/2 to 2/3."""
    for prices, shares in (([2, 0], over(2, 1, 1)), (over(2, 4, 1), over(3, 1, 2))):
        assert printed.optimal(market("halves"), prices, [shares])
