"""What results advise is true of their market, and is spelt as the reader would type it."""

from exactmarket import check, solve
from exactmarket.report.page.equilibrium import equilibrium_page

DUTY = {
    "items": ["Kiln", "Duty"],
    "capacities": [1, 3],
    "limits": [{"items": ["Duty"], "min": 1, "name": "Rota"}],
}


def words(result):
    return " ".join(str(result).split())


def test_the_outside_option_is_advised_only_without_a_minimum():
    gamed = [[3, 2, "barred"], [3, 2, 0], [3, 2, 0]]
    assert "add outside_option=True" in words(solve(gamed))
    under_a_minimum = [
        solve(gamed, limits=[{"items": ["I3"], "min": 1}]),
        solve([[3, "barred"], [3, -1], [3, -1]], **DUTY, outside_option=True),
    ]
    for said in map(words, under_a_minimum):
        assert "only bars that you can verify" in said
        assert "their own bars" not in said


def test_advice_on_the_lowest_rated_items_promises_nothing():
    said = words(solve([[3, -1]] * 3, **DUTY, outside_option=True))
    assert "try bar=-1. That may leave no feasible assignment" in said
    assert "missing='barred'" in words(solve([[3, None, None]] * 2, missing=0))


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
