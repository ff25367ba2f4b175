"""Problem: apply the rule `weights` to a cell in arrays, without finding each end exactly.

An end is the greatest or least of hundreds of long fractions. But the buyers usually fall well
short of the items' weight, or reach it at ends that are short fractions. So estimates propose a
short fraction at or beyond each end, and exact signs show that it lies there.
docs/explanation/enumeration.md says why the outcome is the rule's own.
"""

from operator import mul

import numpy as np

from exactmarket.algebra.array_cone import Flags, ShortForms, Whole
from exactmarket.algebra.polytope import Vector
from exactmarket.solvers.complete.fixed_goods.array_cell import STEPS, ArrayCell
from exactmarket.solvers.complete.fixed_goods.estimates import Floats

_MARGIN = 1e-6  # of a step, for the error of an estimate
_LARGEST_WEIGHT = 2**40  # so that a score, times STEPS, is within 64 bits


def still_live(cell: ArrayCell, y: Vector, ends: Floats) -> Flags | None:
    """For each live bundle, whether the rule leaves it live. None proves nothing.

    If some buyer is left without a bundle then the rule closes the cell, and the others' flags
    may not be the rule's. `ends` has a row of estimates for the low ends, and one for the high.
    """
    if max(map(abs, y)) > _LARGEST_WEIGHT:
        return None
    buyer, cheap, dear, _ = cell.live
    weights = np.array(y)
    of_cheap, of_dear = weights[cheap], weights[dear]
    gain = of_cheap - of_dear  # for each unit of the ratio
    side = np.sign(gain)
    end = np.where(gain > 0, ends[1], ends[0])
    outwards = side * np.ceil(side * STEPS * end - _MARGIN).astype(np.int64)
    ratios = np.minimum(np.maximum(outwards, 0), STEPS)
    scores = ratios * gain + STEPS * of_dear
    best = np.maximum.reduceat(scores, buyer.searchsorted(np.arange(len(cell.table.buyers))))

    capacities, masses = cell.table.amounts[: len(y)], cell.table.amounts[len(y) :]
    shortfall = STEPS * sum(map(mul, capacities, y)) - sum(map(mul, masses, best.tolist()))
    if shortfall < 0:
        return None

    # An end is between 0 and 1. Only these pairs need more than that to keep within the best.
    hers = best[buyer]
    pairs = (STEPS * np.maximum(of_cheap, of_dear) > hers).nonzero()[0]
    cheap_over, dear_over, mix_over = _over_budget(cell, pairs, ratios[pairs])
    # A pair has ends other than 0 and 1 only if p_cheap ≤ b ≤ p_dear at every vertex. Then its
    # ratio is at most q just if the mix q·p_cheap + (1 − q)·p_dear costs at most b.
    beyond = np.maximum(np.maximum(cheap_over, -dear_over), mix_over * side[pairs, None])
    if beyond.max(initial=0) > 0:
        return None
    if shortfall > 0:
        return np.zeros(len(buyer), bool)

    # A best bundle stays if its ratio does not matter, or can be that very end in the cell.
    at_the_end = mix_over == 0
    is_an_end = (at_the_end & (cheap_over < dear_over)).any(axis=1)
    stays: Flags = gain == 0
    stays[pairs] = is_an_end & cell.meets(at_the_end)
    stays &= scores == hers
    return stays


def _over_budget(cell: ArrayCell, pairs: Whole, ratios: Whole) -> Whole:
    """The sign of cost less budget, for some live pairs at each vertex.

    There are three tables: for the cheap item, the dear item, and the mix of the ratio in steps.
    """
    table, count = cell.table, len(pairs)
    places = np.empty((3, 3, count), np.int64)  # by term, table and pair
    places[:2], places[2] = cell.live[1:3, None, pairs], len(table.capacities)
    steps = np.empty((3, count), np.int64)
    steps[0], steps[1], steps[2] = STEPS, 0, ratios
    top, bottom = table.budgets[:, cell.is_live.nonzero()[0][pairs]]
    coefficients = np.empty(places.shape, top.dtype)
    coefficients[0], coefficients[1] = steps * bottom, (STEPS - steps) * bottom
    coefficients[2] = -STEPS * top
    rays = cell.cone.rays
    signed = rays.signed(ShortForms(places.reshape(3, -1), coefficients.reshape(3, -1)))
    return signed.reshape(3, count, len(rays))
