import base64
import json
import random
import re
import sys
from fractions import Fraction
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from exactmarket import Market, catalog, solve, verify
from exactmarket.api import decisions
from exactmarket.api.documents import html_report
from exactmarket.api.enumeration import enumerate_equilibria
from exactmarket.market.reduction import reduce
from exactmarket.report.page import cells
from exactmarket.report.text import printable
from tests import oracles
from tests.certificate.forge import FORMS, stored
from tests.decisions.cases import HOSTILE, certificates, hostile_market


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.words = [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.words.append(data)

    def all(self, name, kind=None):
        return [its for tag, its in self.tags if tag == name and kind in (None, its.get("class"))]


def unpacked(address):
    return base64.b64decode(address.partition("base64,")[2])


def numbers(path):
    return [float(x) for x in re.findall(r"-?[\d.]+", path["d"])]


@pytest.mark.parametrize("form", FORMS)
def test_a_report_carries_its_certificate_and_loads_nothing(form):
    page = Page(html_report(stored(form)))
    [link] = page.all("a")
    assert verify(json.loads(unpacked(link["href"]))).prices == verify(stored(form)).prices
    addresses = [its[key] for _, its in page.tags for key in ("src", "href") if key in its]
    assert len(addresses) == 2 and all(address.startswith("data:") for address in addresses)


def test_each_bundle_is_drawn_where_the_hull_meets_the_budget_or_at_its_top():
    for certificate in [*certificates("awkward")[:2], solve("satiated"), solve("placements")]:
        page = Page(html_report(certificate))
        parts = page.all("path", "hull"), page.all("path", "budget"), page.all("circle")
        assert len(parts[0]) == len(certificate.market.agents)
        for hull, budget, ring in zip(*parts, strict=True):
            *ends, _ = numbers(hull)
            corners = list(zip(ends[::2], ends[1::2], strict=True))
            limit, expected = numbers(budget)[0], corners[-1]
            for (a, b), (c, d) in pairwise(corners):
                if a <= limit < c:
                    expected = limit, b + (d - b) * (limit - a) / (c - a)
            assert (float(ring["cx"]), float(ring["cy"])) == pytest.approx(expected, abs=0.6)


def test_names_stay_text_in_the_report_and_its_pictures():
    page = Page(html_report(hostile_market()))
    assert len(page.all("script")) == len(page.all("img")) == 1
    assert {printable(name) for name in HOSTILE} <= set(page.words)
    picture = ElementTree.fromstring(unpacked(page.all("img")[0]["src"]))
    assert any(text.startswith(r"$\frac{1$ ") for text in picture.itertext())


def test_numbers_beyond_floating_point_are_drawn():
    market = Market([["1e400", 0], ["1e-400", 0]], budgets=["1e350", "1e350"])
    text = html_report(enumerate_equilibria(market))
    assert not re.search(r"\b(nan|inf)\b", re.sub(r'"data:[^"]*"', "", text))


def test_envy_freeness_is_claimed_only_for_equal_budgets():
    assert "nobody prefers" in html_report("satiated")
    assert "nobody prefers" not in html_report("unequal-budgets")


def test_the_same_input_gives_the_same_file():
    assert html_report(stored("rational")) == html_report(stored("rational"))


def test_without_matplotlib_the_message_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert run("report", "identical", "-o", "r.html")[0] == 0
    status, _, err = run("report", "identical", "--enumerate", "-o", "r.html")
    assert status == 2 and "[report]" in err


def test_an_enumeration_has_cells_and_a_certificate_for_each_pattern():
    listed = enumerate_equilibria("braverman")
    page = Page(html_report(listed))
    linked = [verify(json.loads(unpacked(link["href"]))).prices for link in page.all("a")]
    assert linked == [c.prices for found in listed.equilibria for c in found.certificates]
    marks = set(ElementTree.fromstring(unpacked(page.all("img")[0]["src"])).itertext())
    assert {str(k + 1) for k in range(len(listed.equilibria))} <= marks


def test_an_unfinished_enumeration_says_so(run):
    assert run("report", "identical", "--enumerate", "-o", "r.html", "--time-limit", "1e-9")[0] == 3
    text = Path("r.html").read_text(encoding="utf-8")
    assert "Incomplete list" in text and "All equilibria" not in text


def cell_at(pieces, x, y):
    def holds(corners):
        sides = pairwise([*corners, corners[0]])
        return len({(c - a) * (y - b) > (d - b) * (x - a) for (a, b), (c, d) in sides}) == 1

    [cell] = [piece.cell for piece in pieces if holds(piece.corners)]
    return cell


def test_cells_of_three_goods_are_those_of_the_definition():
    chance = random.Random(2)
    for _ in range(12):
        values = [chance.choices(range(6), k=3) for _ in range(3)]
        market = Market(values, budgets=chance.choices([1, 2], k=3))
        reduced = reduce(market)
        pieces = list(cells.price_pieces(reduced, reduced.type_of, 5))
        for _ in range(30):
            prices = [Fraction(chance.uniform(0, 5)) for _ in range(3)]
            prices[chance.randrange(3)] = 0
            x, y = (prices[2] - prices[1]) * 3**0.5 / 2, prices[0] - (prices[1] + prices[2]) / 2
            assert cell_at(pieces, x / 5, y / 5) == oracles.pattern(market, prices)


def test_cells_of_two_types_say_who_proposes_more():
    chance, reduced = random.Random(3), reduce(catalog.random_market("uniform", 2, 7))
    pieces, (first, second) = list(cells.bid_pieces(reduced, range(7))), reduced.regrets
    for _ in range(200):
        a, b, lead = chance.random(), chance.random(), chance.uniform(-1, 1)
        won = tuple(j for j in range(7) if lead * (a + b) - a * first[j] > -b * second[j])
        assert cell_at(pieces, a / (a + b), lead) == won


def test_results_show_as_tables_in_a_notebook():
    certificate = solve(hostile_market())
    results = [
        decisions.lottery(certificate),
        decisions.draw(certificate, "<b>"),
        decisions.explain(certificate, HOSTILE[0]),
        decisions.compare(certificate),
    ]
    listed = enumerate_equilibria(Market([[1, 0], [1, 0]], items=HOSTILE[:2]))
    allowed = {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    for result in (*results, certificate, certificate.market, listed):
        page = Page(result._repr_html_())
        assert {tag for tag, _ in page.tags} == allowed
        assert HOSTILE[0] in page.words


def test_a_notebook_gets_only_the_start_of_a_long_table():
    certificate = solve(Market([[1]], counts=[500], capacities=[500]))
    assert (
        len(Page(decisions.draw(certificate, "s")._repr_html_()).all("tr")) == 61 + 4
    )  # and the aims


@pytest.mark.parametrize("agents", [2, 700])
def test_the_heat_map_is_shaded_just_where_an_agent_has_a_chance(agents):
    """Half of them want each item, and get it. With 700, a line stands for two rows."""
    values = [[2 + i, 0] if i % 2 else [0, 2 + i] for i in range(agents)]
    page = Page(html_report(Market(values, capacities=[agents // 2] * 2)))
    picture = ElementTree.fromstring(unpacked(page.all("img")[0]["src"]))
    [whole] = [shape for shape in picture if shape.get("fill") == "#f6f8fb"]
    _, _, width, height, _ = numbers(whole.attrib)
    [shaded] = [shape for shape in picture if shape.get("shape-rendering")]
    corners = numbers(shaded.attrib)
    boxes = [corners[k : k + 4] for k in range(0, len(corners), 5)]
    assert shaded.get("fill") == "#12335c"
    for left in (0, width / 2):
        lines = [bottom - top for x, top, _, bottom in boxes if x == pytest.approx(left)]
        assert sum(lines) == pytest.approx(height / 2, rel=0.01)
