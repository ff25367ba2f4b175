import csv
import io
import json
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import pytest

from exactmarket import InputError, Market, Undecided, save, solve, verify
from exactmarket.api.decisions import lottery
from exactmarket.decisions.amounts import converter, number_of
from exactmarket.decisions.lottery import Outcome, check
from tests.certificate.forge import stored
from tests.decisions.cases import KINDS, broken_rules, certificates, each_person
from tests.oracles import to_places


def marginals(found):
    return [
        [
            sum(o.probability * o.assignment[k].count(j) for o in found.outcomes)
            for j in range(len(found.market.items))
        ]
        for k in range(len(found.people))
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_outcomes_are_feasible_and_average_to_the_shares(kind):
    for certificate in certificates(kind):
        market, before = certificate.market, repr(certificate.allocation)
        found = lottery(certificate)
        weights = [outcome.probability for outcome in found.outcomes]
        assert sum(weights) == 1 and weights[-1] > 0
        assert weights == sorted(weights, reverse=True)
        assert len({outcome.assignment for outcome in found.outcomes}) == len(weights)
        for outcome in found.outcomes:
            assert not broken_rules(market, outcome.assignment)
        got, shares = marginals(found), each_person(market, certificate.allocation)
        if certificate.form == "isolated-root":
            assert found.error < Fraction(1, 10**12)
            for ours, theirs in zip(got, shares, strict=True):
                for x, y in zip(ours, theirs, strict=True):
                    assert abs(x - to_places(y, 40)) <= found.error and (x == 0) == (y == 0)
        else:
            assert found.error == 0 and got == [list(row) for row in shares]
        assert [sum(row) for row in got] == each_person(market, market.demands)
        for j, seats in enumerate(market.capacities):
            taken = sum(row[j] for row in got)
            assert taken == seats if certificate.prices[j] else taken <= seats
        rows = each_person(market, range(len(market.agents)))
        assert all(got[k] == got[rows.index(i)] for k, i in enumerate(rows))
        assert repr(certificate.allocation) == before


@pytest.mark.parametrize("digits", [0, 3, 1500])
def test_the_bound_for_an_isolated_root_follows_the_digits(digits):
    certificate = verify(stored("isolated-root"))
    found = lottery(certificate, digits=digits)
    assert 0 < found.error < Fraction(1, 10**digits)
    for ours, theirs in zip(marginals(found), certificate.allocation, strict=True):
        gaps = [abs(x - to_places(y, digits + 30)) for x, y in zip(ours, theirs, strict=True)]
        assert max(gaps) <= found.error


def test_no_assignment_could_have_more_weight_than_the_first():
    for certificate in [solve("sqrt17"), solve("sevenths"), solve("braverman")]:
        x = certificate.allocation
        widest = max(min(x[i][j] for i, j in enumerate(p)) for p in permutations(range(4)))
        assert lottery(certificate).outcomes[0].probability == widest


def test_the_check_catches_a_wrong_lottery():
    certificate = solve("sevenths")
    found = lottery(certificate)
    first, *rest = found.outcomes
    a, b, *others = first.assignment
    for wrong in (
        Outcome(first.probability, (b, a, *others)),
        Outcome(first.probability, (a, a, *others)),
        Outcome(first.probability, ((), b, *others)),
        Outcome(first.probability / 2, first.assignment),
    ):
        with pytest.raises(Undecided):
            check(replace(found, outcomes=(wrong, *rest)), certificate)


def test_large_counts_need_few_outcomes():
    market = Market([[3, 2, 0], [3, 0, 2]], counts=[500, 700], capacities=[200, 333, 1000])
    certificate = solve(market)
    found = lottery(certificate)
    assert len(found.outcomes) < 40
    assert marginals(found) == [list(row) for row in each_person(market, certificate.allocation)]


def test_numbers_of_a_field_are_compared_exactly_however_close_they_are():
    root = solve("sqrt17").prices[2]
    numbers = [root, root + Fraction(1, 10**400), Fraction(1, 3), root * 5 - 7]
    amounts = list(map(converter(numbers), numbers))
    for _ in range(1000):  # this wears out the bounds
        amounts[0] = amounts[0] + amounts[0] - amounts[0]
    for (x, a), (y, b) in product(zip(numbers, amounts, strict=True), repeat=2):
        assert (a < b, bool(a - b), number_of(a * -3 + b)) == (x < y, x != y, y - 3 * x)


def test_copies_get_names_that_no_other_agent_has():
    market = Market([[1], [1]], agents=["A", "A #1"], counts=[2, 1], capacities=[3])
    assert len(set(lottery(solve(market)).people)) == 3


def test_a_vast_count_is_refused_at_once():
    with pytest.raises(InputError, match="at most"):
        lottery(solve(Market([[1]], counts=[10**8], capacities=[10**8])))


def test_json_and_csv_give_the_same_lottery(run):
    certificate = solve(Market([[3, 2, 0], [3, 0, 2]], counts=[2, 1]))
    save(certificate, "c.json")
    listed = json.loads(run("lottery", "c.json", "--json")[1])
    rows = list(csv.DictReader(io.StringIO(run("lottery", "c.json", "--csv")[1])))
    assert sum(Fraction(entry["probability"]["rational"]) for entry in listed["lottery"]) == 1
    assert [tuple(row.values()) for row in rows] == [
        (str(k), entry["probability"]["decimal"], agent, listed["items"][j])
        for k, entry in enumerate(listed["lottery"], 1)
        for agent, [j] in zip(listed["agents"], entry["assignment"], strict=True)
    ]


def test_what_is_not_whole_or_not_exact_is_said(run):
    save(certificates("isolated-root")[3], "c.json")
    said = " ".join(run("lottery", "c.json")[1].split())
    assert "within 2e-14" in said and "capacity is not whole" in said and "demand is not" in said
    assert "within 2e-32" in run("lottery", "c.json", "--csv", "--digits", 30)[2]
    assert "demand is not whole" in run("draw", "c.json", "--seed", "x", "--csv")[2]
