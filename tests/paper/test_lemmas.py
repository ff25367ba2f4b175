"""The lemmas of Section 3, on certified equilibria."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import sympy

from exactmarket import InputError, Market, enumerate_equilibria, paper, solve
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.paper.section_3_1_proposals import special_item
from tests import oracles


@cache
def equilibria():
    markets = ["sqrt17", "braverman", *(awkward_market(seed, 4, 4) for seed in range(100))]
    return [c for m in markets for f in enumerate_equilibria(m).equilibria for c in f.certificates]


def per_unit(c):
    """Prices, and each agent's values, shares, utility and budget, on the available items."""
    market = c.market
    items = [j for j, seats in enumerate(market.capacities) if seats]
    agents = [
        ([v[j] for j in items], [x[j] / d for j in items], u / d, b / d)
        for v, x, u, b, d in zip(
            market.values, c.allocation, c.utilities, market.budgets, market.demands, strict=True
        )
    ]
    return [c.prices[j] for j in items], agents


def propagated(c):
    prices, agents = per_unit(c)
    values, _, utilities, budgets = zip(*agents, strict=True)
    specials = [special_item(v, paper.optimum_items(v, prices, b)) for v, _, _, b in agents]
    return paper.propagate_prices(values, utilities, [(g, prices[g]) for g in specials], budgets)


def test_lemma_3_2_shares_are_amounts_of_optimum_bundles():
    for c in equilibria():
        prices, agents = per_unit(c)
        for values, shares, utility, budget in agents:
            amounts, rebuilt = paper.bundling(shares, prices, budget), Counter()
            assert set(amounts) <= set(paper.optimum_bundles(values, prices, budget))
            for bundle, amount in amounts.items():
                assert bundle.mix(values) == utility
                rebuilt.update({j: x * amount for j, x in bundle.shares.items()})
            assert [rebuilt[j] for j in range(len(prices))] == shares
    with pytest.raises(ValueError, match="more than the budget"):
        paper.bundling([0, 1], [0, 2])


def test_lemma_3_5_the_cheapest_candidates_are_the_optimum_bundles():
    for c in equilibria():
        prices, agents = per_unit(c)
        for values, shares, utility, budget in agents:
            spent = sum(p * x for p, x in zip(prices, shares, strict=True))
            candidates = paper.candidate_bundles(values, utility)
            assert all(b.mix(values) == utility and b.mix(prices) >= spent for b in candidates)
            cheapest = {b for b in candidates if b.mix(prices) == spent}
            assert cheapest == set(paper.optimum_bundles(values, prices, budget))


def test_lemma_3_6_propagation_gives_back_the_prices():
    for c in equilibria():
        assert list(propagated(c)) == per_unit(c)[0]


def test_lemma_3_9_holds_exactly_for_equilibria():
    failures = Counter()
    for c in equilibria():
        assert paper.equilibrium_conditions(c.market, c.prices, c.allocation)
        rolled = [(*row[1:], row[0]) for row in c.allocation]
        halved = [[x / 2 for x in row] for row in c.allocation]
        doubled = [2 * p for p in c.prices]
        for point in ((c.prices, rolled), (c.prices, halved), (doubled, c.allocation)):
            conditions = paper.equilibrium_conditions(c.market, *point)
            assert bool(conditions) == oracles.is_equilibrium(c.market, *point)
            failures.update(name for name, holds in vars(conditions).items() if not holds)
    assert len(failures) == 4


def assert_structured(original):
    c = paper.structured_allocation(original)
    market, prices = c.market, c.prices
    assert (prices, c.utilities) == (original.prices, original.utilities)
    assert oracles.is_equilibrium(market, prices, c.allocation)
    optimum, pivot = oracles.pattern(market, prices), market.budgets[0] / market.demands[0]
    for i, k in combinations(range(len(market.agents)), 2):
        first, second = c.allocation[i], c.allocation[k]
        assert sum(bool(x and y) for x, y in zip(first, second, strict=True)) <= 5
        common = sorted(set(optimum[i]) & set(optimum[k]), key=lambda j: (prices[j], j))
        for side in (
            [j for j in common if prices[j] < pivot],
            [j for j in common if prices[j] > pivot],
        ):
            assert not any(first[a] and second[b] and first[z] for a, b, z in combinations(side, 3))
        level = [j for j in common if prices[j] == pivot]
        assert not any(second[a] and first[z] for a, z in combinations(level, 2))


def test_lemma_3_8_on_small_markets():
    for c in equilibria():
        assert_structured(c)


@pytest.mark.parametrize("family", ["likert", "borda"])
@pytest.mark.parametrize("twins", [1, 2, 4])
def test_lemma_3_8_where_many_items_are_common(family, twins):
    rows = random_market(family, 2, 20).values
    assert_structured(solve([*[rows[0]] * twins, rows[1], rows[0]], capacity="even"))


def test_lemma_3_8_orders_only_the_common_items():
    """Read literally, part 2 would keep A1 off item 2, which is after the one she shares."""
    half = Fraction(1, 2)
    market = Market(
        [[3, 0, 3, 4, 0], [3, 3, 0, 4, 0], [0, 0, 0, 1, 0]], capacities=[1, *[half] * 4]
    )
    prices = (1, 1, 1, 2, 0)
    only = [[half, 0, half, 0, 0], [half, half, 0, 0, 0], [0, 0, 0, half, half]]
    assert oracles.is_equilibrium(market, prices, only)
    assert paper.pattern(market, prices) == ((0, 2), (0, 1), (3, 4))


def test_lemma_3_8_keeps_every_price_and_needs_the_cheapest_rule():
    found = solve([[1, 0, 5]] * 2, capacities=[1, 1, 0])
    assert paper.structured_allocation(replace(found, prices=(2, 0, 7))).prices == (2, 0, 7)
    with pytest.raises(InputError, match="cheapest"):
        paper.structured_allocation(replace(found, cheapest=False))


def test_the_nearly_integral_assignment_loses_only_split_items():
    rows = random_market("borda", 2, 90).values
    found = solve([rows[0], rows[0], rows[1]], capacity="even")
    rounded = paper.nearly_integral(found)
    assert sorted(sum(rounded.items, rounded.set_aside)) == list(range(90))
    assert 0 < len(rounded.set_aside) <= 15
    for i, items in enumerate(rounded.items):
        kept = Fraction(sum(found.market.values[i][j] for j in items), 30)
        assert kept + rounded.utility_lost[i] == found.utilities[i]
        assert Fraction(len(items), 30) + rounded.units_lost[i] == 1


def test_the_trace(run):
    for words in (["solve", "sqrt17", "--method", "fixed-agents"], ["enumerate", "satiated"]):
        status, out, _ = run(*words, "--trace")
        assert status == 0
        assert all(part in out for part in ("Special item", "Candidate", "wins", "Lemma 3.8"))
    assert run("enumerate", "sqrt17", "--trace", "--json")[0] == 2


SPELLINGS = {
    "floats": lambda numbers: [float(x) for x in numbers],
    "text": lambda numbers: [str(x) for x in numbers],
    "NumPy": lambda numbers: np.array(numbers, dtype=float),
    "a series": lambda numbers: pd.Series(numbers, dtype=float),
    "SymPy": lambda numbers: [sympy.Rational(str(x)) for x in numbers],
}


def all_results(spell):
    """Tenths are not exact in binary, so a float that is not read as a decimal changes these."""
    tenth = Fraction(1, 10)
    values, prices = spell([3 * tenth, 2 * tenth, 0]), spell([18 * tenth, 12 * tenth, 0])
    shares = spell([3 * tenth, 4 * tenth, 3 * tenth])
    utility, budget, price = spell([17 * tenth / 10, 102 * tenth / 10, 12 * tenth])
    market = Market([values], capacities=shares, budgets=[budget])
    return [
        paper.bundling(shares, prices, budget),
        paper.optimum_items(values, prices, budget),
        paper.optimum_bundles(values, prices, budget),
        paper.pattern([values], prices),
        paper.candidate_bundles(values, utility),
        paper.proposed_prices(values, utility, np.int64(1), price, budget),
        paper.propagate_prices([values], [utility], [(1, price)], [budget]),
        paper.equilibrium_conditions(market, prices, [shares]),
    ]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_numbers_are_read_as_the_verbs_read_them(spelling):
    exact = all_results(list)
    assert exact[1] == (0, 1, 2) and exact[-1]
    assert all_results(SPELLINGS[spelling]) == exact


def test_a_table_may_be_an_array_or_a_frame():
    for table in (np.array, pd.DataFrame):
        halves = table([[0.5, 0.5], [0.5, 0.5]])
        assert paper.equilibrium_conditions(table([[1, 0], [1, 0]]), [2, 0], halves)


def test_labels_are_matched_to_names():
    market = Market([[1, 0], [0, 1]], agents=["Al", "Bo"], items=["Oak", "Elm"])
    prices, values = pd.Series({"Elm": 0, "Oak": 1}), pd.Series({"Oak": 1, "Elm": 0})
    shares = pd.DataFrame([[0, 1], [1, 0]], index=["Bo", "Al"], columns=["Oak", "Elm"])
    assert paper.equilibrium_conditions(market, prices, shares)
    assert paper.pattern(market, 2 * prices) == ((0, 1), (1,))
    assert paper.optimum_items(values, 2 * prices) == (0, 1)
    table = pd.DataFrame([[1, 0], [2, 0]], index=["Al", "Bo"])
    utilities = pd.Series({"Bo": 1, "Al": 0.5})
    assert paper.propagate_prices(table, utilities, [(1, 0), (1, 0)]) == (2, 0)
    with pytest.raises(InputError, match="Ash"):
        paper.pattern(market, pd.Series({"Ash": 0, "Oak": 1}))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("bundling", ([1, "x"], [1, 1]), r"shares\[1\]: 'x' is not a number"),
        ("bundling", ([1, 0], [1]), "prices: its length is 1, and should be 2"),
        ("optimum_items", ([1, 0], [1, float("nan")]), r"prices\[1\]"),
        ("optimum_bundles", ([1, 0], [2, 0], 1, [2]), "items: expected an item's index"),
        ("candidate_bundles", (3, 1), "values: expected a list"),
        ("proposed_prices", ([1, 0], 0.5, 2, 1), "special: expected an item's index, from 0 to 1"),
        (
            "propagate_prices",
            ([[1, 0]], [0.5], [1]),
            r"specials\[0\]: expected an item's index and",
        ),
        ("propagate_prices", ([[1, 0], [1]], [1, 1], []), r"values\[1\]: its length is 1"),
        ("pattern", ("sqrt17", [0, 1, 1, 2]), "read_market"),
        ("pattern", (Market([[1, "barred"]]), [0, 1]), "barred"),
        ("equilibrium_conditions", ([[1, 0]], [1, 0], [[1]]), r"allocation\[0\]: its length"),
        ("structured_allocation", ("cert.json",), "verify"),
        ("printed_layers", ([[1]], "path"), "printed-agents, printed-goods"),
    ],
)
def test_a_bad_argument_is_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(paper, function)(*arguments)
