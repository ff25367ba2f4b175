"""What results advise is true of their market, and is spelt as the reader would type it."""

import re
import shlex
from math import inf

from exactmarket import Market, check, enumerate_equilibria, explain, html_report, solve, verify
from exactmarket.catalog.limited import limited_market
from exactmarket.decisions.tally import expected_tally
from exactmarket.report.page.equilibrium import equilibrium_page
from tests.decisions.cases import write

DUTY = {
    "items": ["Kiln", "Duty"],
    "capacities": [1, 3],
    "limits": [{"items": ["Duty"], "min": 1, "name": "Rota"}],
}


def words(result):
    return " ".join(str(result).split())


STRANDED = Market([[2, "barred"], [2, 1], [2, 1]], capacities=[1, 2])
LONG_TAIL = [[9, 1, 0], [9, 0, 1], [1, 9, 0]]
FAULTS = {
    "place": lambda tally: float(tally.outside),
    "keep": lambda tally: tally.worst_rank,
    "hand": lambda tally: -min(tally.lowest_values, default=inf),
    "give": lambda tally: tally.twice,
}


def test_whatever_is_advised_works_and_helps(run):
    crowded = Market([[9, 5, 1], [9, 1, 5], [9, 1, 1]], capacities=[1, 2, 2])
    scarce = Market([[2, "barred"], [2, 1], [2, 1]], capacities=[1, 2], counts=[2, 1, 1])
    cases = [STRANDED, scarce, crowded, Market([[2, 1, 0]] * 2 + [[9, 1, 8]]), Market(LONG_TAIL)]
    cases += [limited_market(seed, 5, 5) for seed in range(12)]
    tried = set()
    for market in (market for market in cases if "outside option" not in market.items):
        for options in (
            (["--outside-option"], []) if market is not scarce else [["--outside-option"]]
        ):
            said = run("solve", write("m.json", market), *options, "-o", "c.json")[1]
            before = expected_tally(verify("c.json"))
            for aim, how in re.findall(r"To (\w+) [^.]*?, solve ([^.]*)\.", words(said)):
                kept = [] if "without --outside-option" in how else options
                added = re.sub(r"\(.*\)|without \S+|with |, and", " ", how)
                assert run("solve", "m.json", *kept, *shlex.split(added), "-o", "c.json")[0] == 0
                after = expected_tally(verify("c.json"))
                assert FAULTS[aim](after) < FAULTS[aim](before)
                assert aim == "give" or float(after.outside) <= float(before.outside) + 1e-9
                tried.add(aim)
    assert tried == FAULTS.keys()


def test_an_option_that_would_leave_no_assignment_is_not_advised():
    for market in (Market([[3, 0]] * 2), Market([[3]], demands=[2], capacities=[2])):
        assert "solve with" not in words(solve(market))
    assert "solve with" not in words(solve(Market(LONG_TAIL, priorities=[[0] * 3] * 3)))
    assert "outside" not in words(solve([[3, 2, "barred"], [3, 2, 0], [3, 2, 0]]))


def test_a_shortfall_is_said_plainly():
    said = words(solve(STRANDED, outside_option=True))
    assert "Agents placed 2.33 of 3 3" in said and "everyone could be placed" in said
    assert "solve without outside_option=True" in said
    assert "No assignment does better" in words(solve([[1, 0], [0, 1]]))


def test_research_output_has_no_advice(run):
    write("m.json", market := Market(LONG_TAIL))
    assert "solve with" in words(run("solve", "m.json")[1])
    for line in ("m.json --trace", "m.json --method fixed-agents", "sqrt17", "placements"):
        said = words(run("solve", *line.split())[1])
        assert "Best possible" in said and "solve with" not in said
    assert "solve with" not in words(enumerate_equilibria(market))


def test_a_participant_meets_no_term_unexplained():
    certificate = solve([[3, 2, "barred"], [3, 2, 0], [3, 2, 0]])
    said = words(explain(certificate, "A1"))
    assert all(term in said for term in ("The allowance is", "A bundle is on offer if", "first"))
    top, _, rest = html_report(certificate).partition("<body>")[2].partition("<details>")
    for term in ("rational", "allowance", "bundle", "Pareto"):
        assert term not in top and term in rest


def test_a_distance_is_a_decimal_and_a_large_one_suggests_no_tolerance():
    assert "tolerance='0.02'" in str(check([[1, 0], [1, 0]], prices=[2.02, 0]))
    far = str(check([[1, 0], [1, 0]], prices=[4.94, 0]))
    assert "differs by about 2.94" in far
    assert "tolerance=" not in far


def test_the_page_says_what_a_limit_covers_and_what_an_agent_pays():
    page = equilibrium_page(solve([[3, -1]] * 3, **DUTY, outside_option=True))
    assert all(part in page for part in (">Items<", "A charge is", "(budget 1, allowance -"))
    assert " a unit<" in page
    assert "price 0" not in page
