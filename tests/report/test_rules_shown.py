"""Explanations, exports and the page understand rules, and say who gets which choice."""

import csv
import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
import sympy
import z3

from exactmarket import (
    InputError,
    Market,
    draw,
    explain,
    export,
    html_report,
    lottery,
    read_market,
    save,
    solve,
)
from exactmarket.api.decisions import explanations
from exactmarket.catalog.limited import limited_market
from exactmarket.decisions.tally import drawn_tally, expected_tally
from exactmarket.report.exports.smtlib import certificate_script, market_script
from tests.decisions.cases import certificates, each_person, rank_table, write
from tests.limit_oracle import largest_violation
from tests.readers.test_smtlib import solver
from tests.report.test_export import loaded
from tests.report.test_report import Page


@cache
def solved():
    found = [solve(limited_market(seed, 5, 5)) for seed in (*range(10), 30, 35, 54, 97)]
    return [certificate for certificate in found if certificate.form == "rational"]


@cache
def pottery():
    """Ivy is forced into Pottery, whose price and her allowance are then positive."""
    values = [[9, 5, "barred"], [9, 5, 1], [4, 9, 1]]
    limit = {"items": ["Kiln", "Loom"], "max": 2, "name": "Pottery"}
    names = {"agents": ["Ivy", "Omar", "Pia"], "items": ["Kiln", "Loom", "Press"]}
    return solve(Market(values, **names, capacities=[2, 2, 2], limits=[limit]))


def words(result):
    return " ".join(str(result).split())


def table_of_totals(found):
    """The rows of the argument as they are printed: item, the numbers added, their total, note."""
    _, rule, *lines = next(part for part in str(found).split("\n\n") if "Total" in part).split("\n")
    starts = [k for k in range(len(rule)) if rule[k] == "-" and rule[k - 1 : k] != "-"]
    for line in lines:
        cells = [line[a:b].strip() for a, b in zip(starts, [*starts[1:], None], strict=True)]
        item, _, *numbers, note = cells
        yield item, [Fraction(number.split()[0]) for number in numbers], note


def test_the_printed_argument_is_true_under_rules():
    seen = set()
    for certificate in solved():
        market = certificate.market
        for i, found in enumerate(explanations(certificate, None, None, {})):
            assert found.allowance == certificate.allowances[i]
            paid = sum(x * found.prices[market.items.index(j)] for j, x in found.shares.items())
            assert paid == found.cost <= market.budgets[i] + found.allowance
            phrases = "allowance", "surcharge", "In every assignment", "held in full", "Forcing"
            seen.update(phrase for phrase in phrases if phrase in words(found))
            if "Why is" not in str(found):
                continue
            assert found.cost == market.budgets[i] + found.allowance
            level = Fraction(words(found).split(" is below ")[1].split()[0].rstrip(","))
            for item, (price, *added, total), note in table_of_totals(found):
                assert price == found.prices[market.items.index(item)]
                assert price + sum(added) == total
                assert note.startswith("held") == (item in found.shares)
                if note == "held in full":
                    assert total < level and market.once and found.shares[item] == 1
                else:
                    assert total == level if note else total > level
    assert len(seen) == 5


def test_an_explanation_names_the_limit_and_the_allowance():
    found = explain(pottery(), "ivy")
    assert found.allowance == found.prices[0] == pottery().limit_prices[0] == 2
    assert all(part in words(found) for part in ("Barred: Press", "Pottery", "allowance of 2"))
    assert json.loads(found.to_json())["explanations"][0]["allowance"]["rational"] == "2"


def test_demand_at_given_prices_refuses_rules():
    with pytest.raises(InputError, match="rules"):
        explain(pottery(), "Ivy", prices=[1, 1, 0])


def test_a_long_table_keeps_the_closest_rivals():
    market = Market([[60 - j for j in range(60)]] * 2, capacities=[1, *[2] * 59])
    found = explain(market, "A1")
    assert [item for item, *_ in table_of_totals(found)] == [f"I{j}" for j in range(1, 15)]
    assert "leaves out 46 items" in words(found)


def test_z3_confirms_certificates_under_rules_and_no_wrong_allowance():
    for certificate in solved()[5:]:
        assert solver(certificate_script(certificate)).check() == z3.sat
        more = tuple(allowance + Fraction(1, 100) for allowance in certificate.allowances)
        assert solver(certificate_script(replace(certificate, allowances=more))).check() == z3.unsat


@pytest.mark.parametrize(
    "rule",
    [
        {"values": [["barred", 0]]},
        {"once": True},
        {"limits": [{"items": ["I1"], "max": 1, "each": True}]},
        {"limits": [{"items": ["I1"], "max": 1}]},
        {"limits": [{"items": ["I2"], "min": 1}]},
    ],
    ids=str,
)
def test_z3_sees_each_kind_of_rule(rule):
    plain = solve(Market([[1, 0]], demands=[2], capacities=[3, 3]))
    market = replace(plain.market, **rule)
    broken = replace(plain, market=market, limit_prices=(0,) * len(market.limits), allowances=(0,))
    assert solver(certificate_script(broken)).check() == z3.unsat
    found = solver(market_script(market))
    assert found.check() == z3.sat
    share = found.model().eval(z3.Real("s_0_1")).as_fraction()
    assert share == (2 if "values" in rule else 1)


def test_a_model_of_a_market_with_forcing_is_an_equilibrium():
    market = Market([[2, "barred", "barred"], [3, 2, 0], [3, 2, 0]])
    found = solver(market_script(market))
    assert found.check() == z3.sat

    def numbers(name):
        symbols = (z3.Real(f"{name}_{k}") for k in range(3))
        return tuple(found.model().eval(x, model_completion=True).as_fraction() for x in symbols)

    allocation = tuple(numbers(f"s_{i}") for i in range(3))
    model = replace(
        solve(market), prices=numbers("p"), allocation=allocation, allowances=numbers("a")
    )
    assert model.forcing and largest_violation(model) < 1e-6


def test_exports_carry_the_rules(caplog):
    certificate = pottery()
    assert export(certificate, "csv", table="limits").split()[1] == "Pottery,2,2"
    assert export(certificate, "csv", table="allowances").split()[1:3] == ["Ivy,2,2", "Omar,0,0"]
    export(certificate, "csv", table="prices")
    assert "table='limits' and table='allowances'" in caplog.text
    assert all(part in export(certificate, "latex") for part in ("Pottery", "Allowance", "barred"))
    assert read_market(json.loads(export(certificate, "market"))) == certificate.market


def test_sympy_rebuilds_a_market_with_rules():
    for certificate in [pottery(), *solved()[:6]]:
        names = loaded(certificate)
        values = [
            ["barred" if v == names["barred"] else v for v in row]
            for row in names["values"].tolist()
        ]
        fields = {key: list(names[key]) for key in ("capacities", "counts", "demands", "budgets")}
        fields |= {key: names[key] for key in ("agents", "items", "once", "limits")}
        assert Market(values, **fields) == certificate.market
        for key in ("limit_prices", "allowances"):
            assert list(names[key]) == list(map(sympy.Rational, getattr(certificate, key)))
        assert (names["forcing"] is None) == (certificate.forcing is None)


def test_the_page_shows_rules_and_chances_and_calls_nothing_free():
    said = " ".join(Page(html_report(pottery())).words[2:])
    assert all(part in said for part in ("Pottery", "allowance 2)", "Kiln: 100%", "Press: 50%"))
    full_at_no_price = " ".join(Page(html_report([[1, 0], [1, 0]])).words)
    assert "2 of 2 items are full" in full_at_no_price and " free" not in full_at_no_price
    for certificate in solved()[-1:]:
        assert len(Page(html_report(certificate)).all("circle")) == len(certificate.market.agents)


def counted_directly(market, rows):
    counts = dict.fromkeys(["first", "second", "later", "lowest", "outside"], 0)
    for values, shares in zip(each_person(market, market.values), rows, strict=True):
        rated = [
            v for v, item in zip(values, market.items, strict=True) if item != "outside option"
        ]
        numbers = {v for v in rated if v != "barred"}
        for item, value, share in zip(market.items, values, shares, strict=True):
            if item == "outside option":
                counts["outside"] += share
            elif share:
                better = sum(v > value for v in numbers)
                is_lowest = better and value == min(numbers | ({0} if "barred" in rated else set()))
                counts["lowest" if is_lowest else ["first", "second", "later"][min(better, 2)]] += (
                    share
                )
    return counts


def test_the_tally_is_that_of_a_direct_count():
    for certificate in [*solved(), *certificates("awkward")[:10], *certificates("number-field")]:
        market = certificate.market
        rows = each_person(market, certificate.allocation)
        by_rank = Counter()
        for ranks, shares in zip(each_person(market, rank_table(market)), rows, strict=True):
            for rank, share in zip(ranks, shares, strict=True):
                by_rank[rank] += share
        expected = expected_tally(certificate)
        assert expected.outside == by_rank.pop(0, 0)
        assert expected.by_rank == {rank: units for rank, units in by_rank.items() if units}
        assert sum(expected.lowest.values()) == counted_directly(market, rows)["lowest"]
        assert expected.value == sum(each_person(market, certificate.utilities))
        assignment = (drawn := draw(certificate, "s")).assignment
        rows = [[held.count(j) for j in range(len(market.items))] for held in assignment]
        tally = drawn_tally(market, assignment)
        choices = json.loads(drawn.to_json())["choices"]
        assert choices == counted_directly(market, rows) | {"twice": tally.twice}
        real = [j for j, item in enumerate(market.items) if item != "outside option"]
        assert tally.twice == sum(any(row[j] > 1 for j in real) for row in rows)
        assert tally.twice <= expected_tally(certificate).twice


def test_each_warning_names_an_option_that_ends_it(run):
    market = Market([[9, 5, 4, 1], [9, 1, 4, 5]], demands=[2, 2], capacities=[1, 2, 2, 2])
    crowded = Market([[9, 5, 1], [9, 1, 5], [9, 1, 1]], capacities=[1, 2, 2])
    for case, advice in [(market, "--once"), (crowded, "--bar 1")]:
        write("m.json", case)
        for options in ([], advice.split()):
            said = [
                run("solve", "m.json", *options, "-o", "c.json")[1],
                run("draw", "c.json", "--seed", "s")[1],
                run("draw", "c.json", "--seed", "s", "--csv")[2],
            ]
            assert [advice in words(text) for text in said] == [not options] * 3
        assert advice in html_report(case)


def test_results_have_the_json_and_the_table_of_the_command(run):
    certificate = solve("sqrt17")
    save(certificate, "c.json")
    for result, command in [
        (lottery(certificate), ["lottery"]),
        (draw(certificate, "s"), ["draw", "--seed", "s"]),
        (explain(certificate, "A2"), ["explain", "--agent", "A2"]),
    ]:
        assert result.to_json() == run(*command, "c.json", "--json")[1]
        if command[0] != "explain":
            rows = list(csv.DictReader(run(*command, "c.json", "--csv")[1].splitlines()))
            frame = result.to_frame()
            assert list(frame.columns) == list(rows[0])
            assert list(frame["item"]) == [row["item"] for row in rows]
    assert lottery(certificate).to_frame()["probability"].sum() == pytest.approx(4)
    exact = explain(certificate, "A2").to_frame(exact=True)
    assert dict(zip(exact["item"], exact["share"], strict=True)) == certificate.shares("A2")
    assert (exact["share"] * exact["price"]).sum() == 1
