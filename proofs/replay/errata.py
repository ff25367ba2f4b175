"""The counterexamples of proofs/errata.md."""

from fractions import Fraction

import pytest

from exactmarket import Market, catalog, paper

from . import printed
from .printed import dot
from .stored import certificate, market, over
from .trading import traded, trades


@pytest.mark.parametrize("name", ["scarce", "satiated"])
def check_unspent_budget(name):
    """The last agent spends 0, and every statement that assumes otherwise fails for her."""
    found = certificate(name)
    prices, values, utility = found.prices, found.market.values[-1], found.utilities[-1]
    assert printed.is_equilibrium(found.market, prices, found.allocation)
    assert dot(prices, found.allocation[-1]) == 0  # Lemma 3.2
    assert all(dot(values, x) < utility for x in printed.mixes(prices, 1).values())  # Corollary 3.3
    assert [dot(prices, x) for x in printed.mixes(values, utility).values()] == [0]  # Lemma 3.5
    assert printed.proposals(values, utility, None, None)[1] > prices[1]  # Lemma 3.6
    assert not printed.meets_lemma_3_9(found.market, prices, found.allocation)
    assert not printed.meets_lemma_a_3(found.market, prices)


@pytest.mark.parametrize(
    ("name", "prices", "allocation"),
    [
        ("halves", [0, 2], [over(2, 1, 1)]),
        ("scarce", [4, 0], [over(4, 1, 3)] * 2),
        ("satiated", [3, 0], [over(3, 1, 2)] * 3),
    ],
)
def check_false_equilibrium(name, prices, allocation):
    example = certificate(name).market
    assert printed.meets_lemma_3_9(example, prices, allocation)
    assert printed.meets_lemma_a_3(example, prices)
    assert not printed.are_equilibrium_prices(example, prices)


def check_no_special_item():
    """Each agent proposes the highest price for her items, yet the second can do better."""
    example = certificate("no-special-item").market
    allocation = [over(2, 1, 0, 1), [0, 1, 0]]
    first, second = example.values
    offers = [printed.proposals(first, 1, 0, 0), printed.proposals(second, 1, None, None)]
    prices = printed.highest(offers, 3)
    assert prices == [0, 1, 2]
    assert printed.is_feasible(example, allocation)
    for values, offer, shares in zip(example.values, offers, allocation, strict=True):
        assert dot(values, shares) == dot(prices, shares) == 1
        assert all(offer[j] == prices[j] for j in printed.held(shares))
    assert printed.matching_utility(second, prices) == 2
    assert not printed.are_equilibrium_prices(example, prices)


def check_cheapest_bundle():
    found, halves = certificate("cheapest-bundle"), [over(2, 1, 1)] * 2
    assert printed.is_equilibrium(found.market, [2, 0], halves)
    assert [dot(values, halves[0]) for values in found.market.values] == over(2, 2, 1)
    assert found.utilities == (1, 1)


@pytest.mark.parametrize(
    ("name", "shared", "beyond"),
    [("order-below", [0, 1], 2), ("order-at", [0], 1), ("order-of-three", [0], 2)],
)
def check_literal_order(name, shared, beyond):
    """In every allocation at these prices, agent 1 holds an item beyond those that she shares."""
    found = certificate(name)
    prices, last = found.prices, shared[-1]
    assert (prices[last], last) < (prices[beyond], beyond)
    assert prices[beyond] < 1 or prices[last] == prices[beyond] == 1
    least = [low for low, _ in printed.share_ranges(found.market, prices)]
    first, second = least, least[len(prices) :]
    assert first[beyond] > 0
    assert all(first[j] > 0 and second[j] > 0 for j in shared)


def check_potential_as_printed():
    """When agent 1 runs out of her cheapest item, the printed potential does not fall."""
    prices = over(5, 0, 1, 2, 3)
    before = [over(12, 1, 0, 0, 4), over(12, 0, 2, 0, 0)]
    after = traded(prices, before, 0, 1, 0, 1, 3)

    def span_and_inside(allocation):
        low, *_, high = sorted(printed.held(allocation[0]))
        return high - low, sum(low < j < high for j in printed.held(allocation[1]))

    (span, inside), (new_span, new_inside) = map(span_and_inside, (before, after))
    assert new_inside - new_span >= inside - span
    assert new_inside + new_span < inside + span


def check_endless_trades():
    """Exactly one trade is open at each step, and every two leave a quarter of the way to go.

    Shrinking towards the limit keeps the supports and the share that runs out, so this repeats.
    """
    found = certificate("endless-trades")
    example, prices, allocation = found.market, found.prices, found.allocation
    limit = [over(24, 4, 4, 6, 0, 10), over(24, 0, 5, 6, 5, 8), over(24, 7, 0, 0, 8, 9)]
    for _ in range(20):
        quartered = [
            [(3 * end + share) / 4 for end, share in zip(*rows, strict=True)]
            for rows in zip(limit, allocation, strict=True)
        ]
        for _ in range(2):
            ((i, k, low, middle, high),) = trades(example, prices, allocation)
            allocation = traded(prices, allocation, i, k, low, middle, high)
            assert allocation[k][middle] == limit[k][middle] == 0
        assert allocation == quartered
    assert printed.is_equilibrium(example, prices, limit)
    for structured in (limit, paper.structured_allocation(found).allocation):
        assert not list(trades(example, prices, structured))


def check_concave_demand():
    """With no free item, an equilibrium need not be one of the concave market or of the game."""
    found = certificate("no-free-item")
    assert found.market.values == catalog.load("concave-encoding").values
    assert list(found.prices) == over(10, 15, 9)
    assert found.utilities == (Fraction(7, 6),)
    assert printed.concave_utility(found.market.values[0], found.prices) == Fraction(4, 3)
    assert not printed.is_game_equilibrium(found.market, found.prices, found.allocation)


def check_unfilled_demand():
    """With a value of 0 an agent may stop short; with negative values the prices are wrong too."""
    negative = Market([[-1, -2]], capacities=over(2, 1, 1))
    for example, prices, shares in (
        (market("halves"), certificate("halves").prices, over(2, 1, 0)),
        (negative, [0, 0], [0, 0]),
    ):
        assert printed.is_game_equilibrium(example, prices, [shares])
        assert printed.optimal(example, prices, [shares], printed.concave_utility)
        assert not printed.is_feasible(example, [shares])
    assert not printed.are_equilibrium_prices(negative, [0, 0])


def check_default_action():
    """The market maker can price the default action of Theorem C.2 above the budget."""
    agents, capacities = 2, over(4, 1, 7)
    default = [1 / (agents * sum(capacities))] * len(capacities)
    assert printed.maximum(default, [(capacities, agents)]) > 1


def check_no_cheap_maximiser():
    """A positive α attains the dual, yet the only maximiser costs more than 1."""
    values, prices, alpha = [4, 1], [2, 1], 2
    surplus = [v - alpha * p for v, p in zip(values, prices, strict=True)]
    assert alpha + max(0, *surplus) == printed.relaxed_utility(values, prices)
    assert [p for p, s in zip(prices, surplus, strict=True) if s == max(0, *surplus)] == [2]


def check_negative_share():
    """Every polynomial that the text lists has the sign of an equilibrium."""
    example = Market([[0, 1, 2], [0, 0, 2]], capacities=over(4, 3, 4, 1))
    prices, allocation = over(3, 0, 4, 8), [over(8, 1, 8, -1), over(8, 5, 0, 3)]
    assert printed.columns(allocation) == list(example.capacities)
    for values, shares in zip(example.values, allocation, strict=True):
        assert sum(shares) == dot(prices, shares) == 1
        assert printed.held(shares) <= set().union(*printed.optimum_bundles(values, prices))
    assert not printed.are_equilibrium_prices(example, prices)
