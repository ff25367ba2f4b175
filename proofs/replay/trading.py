"""The trades in the proof of Lemma 3.8, among items on one side of price 1."""

from itertools import chain, combinations

from .printed import optimum_bundles


def common_items(market, prices, i, k):
    """Those in optimum bundles of both agents, by price and then by index."""
    hers, theirs = (set(chain(*optimum_bundles(market.values[a], prices))) for a in (i, k))
    return sorted(sorted(hers & theirs), key=prices.__getitem__)


def trades(market, prices, allocation):
    """Each (i, k, low, middle, high) where i holds the outer items and a later k the middle one."""
    for i, k in combinations(range(len(allocation)), 2):
        for low, middle, high in combinations(common_items(market, prices, i, k), 3):
            one_side = prices[high] < 1 or prices[low] > 1
            if one_side and allocation[i][low] and allocation[i][high] and allocation[k][middle]:
                yield i, k, low, middle, high


def traded(prices, allocation, i, k, low, middle, high):
    """The allocation once one of the three shares has run out. The three prices must differ."""
    beta = (prices[high] - prices[middle]) / (prices[high] - prices[low])
    size = min(allocation[i][low] / beta, allocation[i][high] / (1 - beta), allocation[k][middle])
    after = [list(row) for row in allocation]
    for j, part in ((low, -beta), (middle, 1), (high, beta - 1)):
        after[i][j] += part * size
        after[k][j] -= part * size
    return after
