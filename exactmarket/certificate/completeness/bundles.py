"""Lemma A.2: the signs of linear forms in the prices say which bundles are optimum.

The paper compares the values of two bundles. Equivalently, a bundle is optimum when no item lies
below the line through its points (regret, price), and that is linear in the prices.

Items are the market's available ones, numbered from 0. A *form* has a whole coefficient for the
price of each, and then a constant.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import ZERO, Rational, RationalLike
from exactmarket.market.model import Market
from exactmarket.market.problem import problems
from exactmarket.runtime.deadline import tick

Test: TypeAlias = tuple[Vector, frozenset[int]]  # a form, and the signs that pass
_POSITIVE, _NONNEGATIVE, _NULL = frozenset({1}), frozenset({0, 1}), frozenset({0})


@dataclass(frozen=True)
class Buyer:
    """An agent's problem by the unit: her row takes `mass` units, at up to `budget` for each."""

    mass: Rational
    budget: Rational
    regrets: tuple[Rational, ...]


class Contender(NamedTuple):
    """A bundle that is optimum for its buyer exactly where it passes all its tests."""

    buyer: int
    items: tuple[int, ...]  # one item, or a cheap item and then a dear one
    tests: tuple[Test, ...]
    satiating: bool = False  # whether it is a favourite, and so may cost less than her budget


def buyers_of(market: Market) -> list[Buyer]:
    """A buyer for each row of the market, and last one without money for any spare seats."""
    market.require_plain("this method")
    buyers, items = [], market.available
    for problem in problems(market):
        mass, budget = problem.count * problem.demand, problem.budget / problem.demand
        buyers.append(Buyer(mass, budget, tuple(map(problem.values.regret, items))))
    if spare := sum(market.capacities) - market.total_demand:
        buyers.append(Buyer(mpq(spare), ZERO, (ZERO,) * len(items)))
    return buyers


def linear_form(size: int, slopes: Mapping[int, RationalLike], constant: RationalLike) -> Vector:
    """Σ slopes[j]·p_j + constant in `size` prices, scaled to whole numbers."""
    form = [0] * (size + 1)
    for j, x in zip((*slopes, size), primitive([*slopes.values(), constant]), strict=True):
        form[j] = x
    return tuple(form)


def contenders(index: int, buyer: Buyer) -> Iterator[Contender]:
    """Her single items in order, and then each pair of a worse item and a better one."""
    w, budget, size = buyer.regrets, buyer.budget, len(buyer.regrets)

    def test(slopes: Mapping[int, RationalLike], constant: Rational, signs: frozenset[int]) -> Test:
        form = linear_form(size, slopes, constant)
        if form < (0,) * len(form):  # turn it, so that opposite tests share one form
            return tuple(-x for x in form), frozenset(-sign for sign in signs)
        return form, signs

    def against_mix(j: int, worse: int, better: int, side: int) -> Test:
        """Item j costs at least (side 1) or at most (side −1) the mix of the same regret."""
        part = (w[j] - w[better]) / (w[worse] - w[better])
        return test({j: side, worse: -side * part, better: -side * (1 - part)}, ZERO, _NONNEGATIVE)

    for j in range(size):
        tick()
        better = [k for k in range(size) if w[k] < w[j]]
        equal = [k for k in range(size) if w[k] == w[j] and k != j]
        worse = [k for k in range(size) if w[k] > w[j]]
        tests = [test({j: -1}, budget, _NULL if better else _NONNEGATIVE)]
        tests += [test({k: 1, j: -1}, ZERO, _POSITIVE) for k in better]
        tests += [test({k: 1, j: -1}, ZERO, _NONNEGATIVE) for k in equal]
        tests += [against_mix(j, *others, side=-1) for others in product(worse, better)]
        yield Contender(index, (j,), tuple(tests), satiating=not better)
    for cheap, dear in permutations(range(size), 2):
        tick()
        if w[cheap] > w[dear]:
            tests = [test({cheap: -1}, budget, _POSITIVE), test({dear: 1}, -budget, _POSITIVE)]
            tests += [against_mix(j, cheap, dear, 1) for j in range(size) if j not in (cheap, dear)]
            yield Contender(index, (cheap, dear), tuple(tests))
