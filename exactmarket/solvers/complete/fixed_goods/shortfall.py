"""Problem: show that the rule `weights` closes a cell, without finding each end exactly.

An end is the greatest or least of hundreds of long fractions. But the buyers usually fall well
short of the items' weight, and then a short fraction beyond the end will do in its place. Estimates
propose those fractions. Exact signs show that they lie beyond the ends.
"""

from collections.abc import Sequence
from math import ceil, floor

from exactmarket.algebra.array_cone import ShortForms
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Vector
from exactmarket.solvers.complete.fixed_goods.array_cell import ArrayCell
from exactmarket.solvers.complete.fixed_goods.estimates import Ends

_STEPS = 2**16  # ratios are rounded outwards, to multiples of 1 / _STEPS
_MARGIN = 1e-3  # of a step, for the error of an estimate


def falls_short(cell: ArrayCell, y: Vector, estimates: Sequence[Ends]) -> bool:
    """Whether the buyers surely take less weight than the items have. False proves nothing."""
    best: dict[int, int] = {}  # each buyer's greatest score, times _STEPS
    bounded = set()  # a pair and its budget, a ratio in steps, and whether that is the most
    for bundle, (low, high) in zip(cell.live, estimates, strict=True):
        cheap, dear = bundle.items[0], bundle.items[-1]
        gain = y[cheap] - y[dear]  # for each unit of the ratio
        if gain > 0:
            ratio = min(ceil(high * _STEPS + _MARGIN), _STEPS)
        else:
            ratio = max(floor(low * _STEPS - _MARGIN), 0)
        if gain and ratio != (_STEPS if gain > 0 else 0):  # an end is never beyond 0 or 1
            bounded.add((cheap, dear, cell.buyers[bundle.buyer].budget, ratio, gain > 0))
        score = ratio * gain + _STEPS * y[dear]
        best[bundle.buyer] = max(best.get(bundle.buyer, score), score)
    most = total(cell.buyers[i].mass * score for i, score in best.items())
    if most >= _STEPS * total(
        seats * weight for seats, weight in zip(cell.capacities, y, strict=True)
    ):
        return False

    # A pair has ends other than 0 and 1 only if p_cheap ≤ b ≤ p_dear at every vertex. Then its
    # ratio is at most q just if the mix q·p_cheap + (1 − q)·p_dear costs at most b.
    one, forms = len(y), []
    for cheap, dear, budget, ratio, is_most in bounded:
        top, bottom = int(budget.numerator), int(budget.denominator)
        over_budget = {cheap: ratio * bottom, dear: (_STEPS - ratio) * bottom, one: -_STEPS * top}
        forms += [{cheap: -bottom, one: top}, {dear: bottom, one: -top}]
        forms.append({k: -x for k, x in over_budget.items()} if is_most else over_budget)
    return not forms or bool(cell.cone.rays.signed(ShortForms.of(forms)).min() >= 0)
