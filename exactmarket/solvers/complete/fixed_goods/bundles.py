"""Lemma A.2: signs of forms in the prices say which bundles are optimum for a type.

The paper compares the values of two bundles. A bundle is optimum when no item lies above the line
through its points (price, value), and that is linear in the prices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product

from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, ZERO, Signs
from exactmarket.algebra.polytope import Cone, Vector, primitive
from exactmarket.algebra.rationals import ONE, Interval, Rational, RationalLike
from exactmarket.runtime.deadline import tick

Test = tuple[Vector, Signs]


@dataclass(frozen=True)
class Contender:
    """A bundle, cheap item first, that is optimum wherever it passes all its tests."""

    items: tuple[int, ...]
    tests: tuple[Test, ...]


def form(size: int, weights: dict[int, RationalLike], constant: RationalLike = 0) -> list[Rational]:
    return [*(ONE * weights.get(j, 0) for j in range(size)), ONE * constant]


def contenders(w: Sequence[Rational], budget: Rational) -> Iterator[Contender]:
    """Every bundle that is optimum for this type at some prices."""
    items = range(len(w))

    def test(weights: dict[int, RationalLike], constant: RationalLike, signs: Signs) -> Test:
        tick()
        return primitive(form(len(w), weights, constant)), signs

    def dearer(j: int, cheap: int, dear: int, side: int = 1) -> Test:
        """Item j costs at least as much as the mix of the two that is worth the same."""
        part = (w[j] - w[dear]) / (w[cheap] - w[dear])
        return test({j: side, cheap: -side * part, dear: side * (part - 1)}, 0, NONNEGATIVE)

    for j in items:
        tests = [test({j: -1}, budget, ZERO if w[j] else NONNEGATIVE)]
        for k in items:
            if k != j and w[k] <= w[j]:
                tests.append(test({k: 1, j: -1}, 0, POSITIVE if w[k] < w[j] else NONNEGATIVE))
        mixes = product((k for k in items if w[k] > w[j]), (k for k in items if w[k] < w[j]))
        yield Contender((j,), (*tests, *(dearer(j, *mix, side=-1) for mix in mixes)))
    for cheap, dear in permutations(items, 2):
        if w[cheap] > w[dear]:
            straddle = test({cheap: -1}, budget, POSITIVE), test({dear: 1}, -budget, POSITIVE)
            others = (dearer(j, cheap, dear) for j in items if j not in (cheap, dear))
            yield Contender((cheap, dear), (*straddle, *others))


def ratio_range(cell: Cone, items: tuple[int, ...], budget: Rational) -> Interval:
    """Bounds over a cell on the first item's share of the bundle, the paper's q_jk."""
    if len(items) == 1:
        return ONE, ONE
    size, (cheap, dear) = len(cell.rays[0]) - 1, items
    above, below = form(size, {dear: 1}, -budget), form(size, {cheap: -1}, budget)
    if min(cell.values(primitive(above))) < 0 or min(cell.values(primitive(below))) < 0:
        return 0 * ONE, ONE
    return cell.ratios(above, form(size, {dear: 1, cheap: -1}))
