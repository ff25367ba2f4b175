"""The paper's two algorithms, against the fast methods and against the definitions."""

import pickle
from collections import Counter
from fractions import Fraction

import pytest

from exactmarket import InputError, Market, Undecided, enumerate_equilibria, paper, solve, verify
from exactmarket.algebra.cells import find_point, variables
from exactmarket.algebra.numbers import sign
from exactmarket.catalog import random_market
from exactmarket.paper.section_3_2_structures import structures
from tests import oracles
from tests.paper.agreement import PRINTED, assert_agrees, has_satiated_agent, tied_market

both_methods = pytest.mark.parametrize("method", PRINTED)
SEVERAL = Market([[0, 1, 0], [1, 2, 0]]).with_capacity("even")


@both_methods
def test_the_lists_agree_on_markets_with_ties_and_satiated_agents(method):
    seeded = [tied_market(seed, *size) for size in ((2, 2), (3, 2), (2, 3)) for seed in range(3)]
    seen = Counter()
    for market in ("free-disposal", "concave-encoding", *seeded):
        for found in assert_agrees(market, method).equilibria:
            seen["isolated" if found.isolated else "continuum"] += 1
            seen["satiated"] += has_satiated_agent(found.certificate)
    assert min(seen["isolated"], seen["continuum"], seen["satiated"]) >= 2


def test_a_market_whose_only_equilibrium_is_irrational():
    (found,) = assert_agrees("irrational", "printed-agents").equilibria
    assert found.isolated and found.certificate.form == "number-field"


@both_methods
@pytest.mark.parametrize(
    "market",
    [
        Market([[1, 0], [0, 1]], capacities=["1/2", "3/2"]),
        Market([[1, 0]], capacities=["1/2", "1/2"]),
        Market([[0, 0, 2], [0, 1, 4]], capacities=["1/2", 1, "1/2"]),
        Market([[1, 1], [1, 0]]),
        Market([[0, 1, 2], [0, 0, 2]], capacities=["3/4", 1, "1/4"]),
        Market([[7]]),
    ],
    ids=["erratum 1", "erratum 2", "erratum 3", "erratum 4", "erratum 11", "one item"],
)
def test_the_counterexamples_to_the_text_are_solved(market, method):
    assert_agrees(market, method)


def test_a_stretch_leaves_two_shared_items_on_a_side():
    """The agents are alike, so all four items are common: three below price 1, and one above."""
    market = Market([[0, 1, 2, 12], [0, 2, 4, 24]]).with_capacity("even")
    (found,) = assert_agrees(market, "printed-agents").equilibria
    listed = list(structures(found.optimum_items, found.certificate.prices))
    assert len(listed) == 3
    assert all(sum(len(holders) > 1 for holders in its.holders) == 3 for its in listed)


@pytest.mark.parametrize(
    ("values", "capacities", "prices"),
    [
        ([[1, 2, 3, 0, 9], [0, 2, 3, 4, 9], [1, 2, 3, 4, 9]], [11, 9, 12, 13, 27], [0, 1, 2, 3, 8]),
        ([[3, 0, 3, 4, 0], [3, 3, 0, 4, 0], [0, 0, 0, 1, 0]], [2, 1, 1, 1, 1], [4, 4, 4, 8, 0]),
        ([[1, 1, 1, 0], [2, 2, 2, 0], [3, 3, 3, 3]], [2, 3, 3, 4], [4, 4, 4, 0]),
    ],
    ids=["erratum 6", "erratum 5", "three items at price 1"],
)
def test_some_structure_carries_an_allocation_for_three_agents(values, capacities, prices):
    prices = [Fraction(price, 4) for price in prices]
    capacities = [Fraction(3 * seats, sum(capacities)) for seats in capacities]
    m, unknowns = len(prices), variables(3 * len(prices))
    x = [unknowns[i * m : (i + 1) * m] for i in range(3)]
    market, points = Market(values, capacities=capacities), []
    for structure in structures(paper.pattern(market, prices), prices):
        conditions = [(sum(row[j] for row in x) - capacities[j], "==") for j in range(m)]
        for i, row in enumerate(x):
            conditions += [(row[j], ">=" if i in structure.holders[j] else "==") for j in range(m)]
            spent = sum(share * price for share, price in zip(row, prices, strict=True))
            conditions += [(sum(row) - 1, "=="), (spent - 1, "<=")]
        points.append(find_point(conditions))
    allocations = [[point[i * m : (i + 1) * m] for i in range(3)] for point in points if point]
    assert any(oracles.is_equilibrium(market, prices, rows) for rows in allocations)


@both_methods
def test_each_cell_lies_in_the_one_before_it_and_has_its_signs(method):
    cells = Counter()
    for layer in paper.printed_layers(SEVERAL, method):
        assert layer.number == (layer.over.layer.number + 1 if layer.over else 1)
        assert len({cell.signs for cell in layer.cells}) == len(layer.cells)
        for cell in layer.cells:
            cells[layer.number] += 1
            assert len(cell.witness) == len(layer.variables)
            assert cell.signs == tuple(sign(p.poly(cell.witness)) for p in layer.polynomials)
            if around := layer.over:
                polynomials = around.layer.polynomials
                assert around.signs == tuple(sign(p.poly(cell.witness)) for p in polynomials)
    # Layer 1 of Section 3 has 3 × 5 cells; that of Appendix A orders three prices and the number 1.
    assert (cells[1], cells[3]) == ({"printed-agents": 15, "printed-goods": 49}[method], 2)


@both_methods
def test_an_answer_is_an_ordinary_certificate(method):
    found = solve([[1, 0, 3], [1, 0, 3], [2, 1, 0]], capacities=[1, 3, 0], method=method)
    again = verify(found)
    assert found == again and again == found and hash(found) == hash(again)
    assert pickle.loads(pickle.dumps(found)) == found
    assert oracles.is_equilibrium(found.market, found.prices, found.allocation)


@both_methods
@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"budgets": [1, 2]}, "every budget to be 1, and that of agent 'A2' is 2"),
        ({"demands": ["1/2", 1]}, "every demand to be 1, and that of agent 'A1' is 1/2"),
        ({"capacities": [1, 0]}, "too few seats"),
        ({"limits": [{"items": ["I1"], "min": 1}]}, "limits"),
    ],
)
def test_what_the_paper_does_not_cover_is_refused(method, fields, message):
    for verb in (solve, enumerate_equilibria, paper.printed_layers):
        with pytest.raises(InputError, match=message):
            verb(Market([[1, 0], [1, 0]], **fields), method=method)


@both_methods
def test_time_limits_sizes_and_workers(method):
    with pytest.raises(InputError, match="too large"):
        solve(random_market("uniform", 12, 12), method=method)
    with pytest.raises(Undecided):
        solve("sqrt17", method=method, time_limit=0.05)
    assert not enumerate_equilibria("sqrt17", method=method, time_limit=0.05).complete
    with pytest.raises(InputError, match="one process"):
        enumerate_equilibria("several", method=method, jobs=2)


def test_the_trace_is_the_run(run):
    status, out, _ = run("solve", "several", "--method", "printed-agents", "--trace")
    assert status == 0
    derivation = solve("several", method="printed-agents").derivation
    for polynomial in derivation.layer.polynomials:
        assert polynomial.meaning in out
    for part in ("has the special item", "is shared by", "Witness point", "wins", "Amount"):
        assert part in out
    status, out, _ = run("enumerate", "satiated", "--method", "printed-goods", "--trace")
    assert status == 0 and "A3 can afford a favourite" in out and "|A(T)|" in out
