"""Release 0.2.0: the fields of results, in Python and in JSON. More fields may follow."""

import json
from fractions import Fraction
from math import ceil, floor
from pathlib import Path

import pytest
import sympy

import exactmarket as em
from exactmarket import paper
from exactmarket.algebra.cells import Cell, find_point, sign_cells, variables

FORMS = ["rational", "number-field", "isolated-root"]
HALF = Fraction(1, 2)
RIVALS = [[1, 0], [1, 0]]
POTTERY = {
    "values": [[9, 5, "barred"], [9, 5, 1]],
    "agents": ["Ivy", "Omar"],
    "items": ["Kiln", "Loom", "Press"],
    "limits": [{"items": ["Kiln", "Loom"], "max": 1, "name": "Pottery"}],
}


def has(result, fields):
    """Assert that an object has these attributes, or a dict these keys."""
    present = result.keys() if isinstance(result, dict) else dir(result)
    assert set(fields.split()) <= set(present)


def shown(result, keys):
    """The JSON of a result that prints and displays, and has these keys."""
    assert str(result) and "<" in result._repr_html_()
    has(document := json.loads(result.to_json(digits=5)), keys)
    return document


@pytest.fixture(params=FORMS)
def ruled(request, samples):
    certificate = em.verify(samples / "format-2" / f"{request.param}.json")
    assert certificate.form == request.param
    return certificate


def test_a_market_with_rules(samples):
    market = em.read_market(samples / "format-2" / "market.json")
    assert market.once is True and market.values[0][2] == "barred"
    own, shared, least, quota = market.limits
    assert isinstance(own, em.Limit) and (own.each, own.max, own.min) == (True, 1, None)
    assert (shared.items, shared.name, shared.agents) == (("Kiln", "Loom"), "Pottery", None)
    assert (least.min, quota.agents) == (1, ("Ivy", "Omar"))
    assert em.read_market(market.to_dict()) == market
    with pytest.raises(em.InputError):
        em.solve([[2, 1, "barred"]] * 3)


def test_a_certificate_with_rules(ruled):
    market = ruled.market
    assert len(ruled.limit_prices) == len(market.limits)
    assert len(ruled.allowances) == len(market.agents)
    has(ruled.witnesses[0], "lam t multipliers kappa")
    has(ruled.forcing, "prices limit_prices")
    document = shown(ruled, "market digits numbers prices allocation utilities witness")
    has(document, "limit_prices allowances forcing")
    assert document["format"] == "exactmarket/2" and em.verify(document, market) == ruled


def test_a_plain_certificate_and_its_tables():
    found = em.solve(RIVALS, simplest=True)
    assert (found.limit_prices, found.allowances, found.forcing) == ((), (), None)
    assert found.to_numpy().tolist() == [[0.5, 0.5]] * 2
    assert found.to_numpy("prices", exact=True).tolist() == [2, 0]
    assert found.to_frame(exact=True).loc["A1", "I2"] == HALF
    assert found.to_series("utilities").to_dict() == {"A1": 0.5, "A2": 0.5}


@pytest.mark.parametrize("form", FORMS[1:])
def test_irrational_numbers_act_as_fractions_do(form, frozen):
    x = next(p for p in em.verify(frozen(form)).prices if isinstance(p, em.Algebraic))
    near = float(x)
    assert (int(x), floor(x), ceil(x), round(x)) == (
        int(near),
        floor(near),
        ceil(near),
        round(near),
    )
    assert x // 1 + x % 1 == x and x**2 / x == x and hash(x + 0) == hash(x)
    assert isinstance(x + 0.5, float) and f"{x:.3f}" == f"{near:.3f}"
    assert float(sympy.sympify(x)) == pytest.approx(near)


def test_numbers_of_two_certificates(frozen):
    first, second = em.solve("sqrt17").price("I3"), em.solve("irrational").price("I1")
    assert (first + second) - second == first
    root = next(p for p in em.verify(frozen("isolated-root")).prices if isinstance(p, em.Algebraic))
    with pytest.raises(TypeError):
        root + first


def test_a_list_and_its_proof():
    listed = em.enumerate_equilibria("several", proof=True)
    has(listed, "market method complete equilibria scope overview proof shortfall cells dropped")
    assert (len(listed), listed.scope, listed.shortfall) == (2, "least price 0", None)
    assert all(isinstance(why, str) and count >= 0 for why, count in listed.dropped)
    has(listed.equilibria[0], "optimum_items isolated apart certificate certificates regions")
    overview = "unique_prices unique_utilities unique_allocation some_rational"
    has(listed.overview, overview)
    assert isinstance(listed.overview, em.Overview) and listed.overview.unique_prices is False
    assert isinstance(listed.proof, em.Proof) and listed.proof.proved == "prices"
    document = shown(listed, f"complete method scope proved cells dropped {overview}")
    has(document["equilibria"][0], "optimum_items isolated regions certificate other_certificates")

    em.save(listed, "proof.json")
    for proved in em.verify(listed), em.verify("proof.json", "several"):
        assert isinstance(proved, em.CompleteList) and proved.proved == "prices"
        has(proved, "market scope patterns certificates isolated")
        assert shown(proved, "verdict complete proved")["complete"] is True
    stored = json.loads(Path("proof.json").read_text("utf-8"))
    with pytest.raises(em.Rejected):
        em.verify(stored | {"equilibria": stored["equilibria"][1:]})


def test_a_continuum_has_regions():
    listed = em.enumerate_equilibria(RIVALS, all_prices=True)
    assert listed.scope == "all prices"
    place, region = next((k, r) for k, found in enumerate(listed) for r in found.regions)
    assert isinstance(region, em.Region) and "I" in str(region)
    assert all(relation in ("==", ">=", ">") and callable(poly) for poly, relation in region)
    has(shown(listed, "scope")["equilibria"][place]["regions"][0][0], "terms relation")


@pytest.mark.parametrize("name", ["all-prices", "several", "sqrt17"])
def test_stored_proofs_open(name, samples):
    assert em.verify(samples / "complete-1" / f"{name}.json").certificates


def test_a_range():
    found = em.equilibrium_range([[1, 1, 0]] * 3, "share:A1:I1")
    has(found, "market of complete shortfall")
    assert (found.min.value, found.max.value, found.max.attained) == (0, Fraction(2, 3), True)
    assert isinstance(found, em.EquilibriumRange) and isinstance(found.max, em.Extreme)
    assert found.max.certificate.shares("A1")["I1"] == Fraction(2, 3)
    has(shown(found, "of scope complete min max")["max"], "value attained certificate")


def test_check_and_audit_under_rules():
    solved = em.solve(POTTERY)
    found = em.check(POTTERY, solved.prices, solved.allocation, limit_prices=solved.limit_prices)
    fields = "verdict tolerance cheapest certificate closest distance refutation only_cheapest"
    has(found, f"{fields} reason violations market candidate")
    has(found.candidate, "prices allocation limit_prices")
    has(found.violations[0], "condition amount agent item limit")
    assert shown(found, f"{fields} reason violations audit")["verdict"] == "exact"

    refuted = em.check(POTTERY, allocation=[[1, 0, 0], [0, 1, 0]])
    evidence = "condition reason agent item limit bundle trade inequalities"
    has(refuted.refutation, evidence)
    has(shown(refuted, fields)["refutation"], evidence)

    audited = em.audit(POTTERY, solved)
    has(audited.efficiency, "efficient dominating gains weights item_prices limit_prices")
    has(audited.envy, "grudges free unsettled")
    has(shown(audited, "allocation mended efficiency envy")["efficiency"], "limit_prices")


def test_decisions_under_rules(ruled):
    lottery, drawn = em.lottery(ruled), em.draw(ruled, "seed")
    has(lottery, "market people error outcomes")
    has(lottery.outcomes[0], "probability assignment")
    has(shown(lottery, "agents items error notes numbers")["lottery"][0], "probability assignment")
    has(drawn, "market seed people assignment error by_name")
    choices = shown(drawn, "generator seed agents items error notes assignment")["choices"]
    has(choices, "first second later lowest outside twice")

    explained = em.explain(ruled, ruled.market.agents[0])
    has(explained, "agent prices shares cost utility allowance witness alternatives certified")
    [entry] = shown(explained, "certified cheapest")["explanations"]
    has(entry, "agent bundle cost utility witness alternatives allowance")
    for result in lottery, drawn, explained:
        assert len(result.to_frame()) == len(result.to_frame(exact=True)) > 0


def test_a_comparison_under_rules():
    found = em.compare(POTTERY)
    assert list(found.mechanisms) == [found.equilibrium, found.dictatorship, found.serial]
    has(found.serial, "name allocation utilities samples efficient envy audit")
    entry = shown(found, "agents items numbers")["mechanisms"][0]
    has(entry, "name samples efficient envy_free allocation utilities envy dominating")


@pytest.mark.parametrize("form", FORMS)
def test_stored_draws_under_rules_replay(form, samples):
    for folder, ending in ("format-2", ".draw.json"), ("draw-1-limits", "-draw.json"):
        published = json.loads((samples / folder / f"{form}{ending}").read_text("utf-8"))
        drawn = em.draw(samples / folder / f"{form}.json", published["seed"])
        assert list(map(list, drawn.assignment)) == published["assignment"]


def test_exports_under_rules(ruled):
    for table in "limits", "allowances":
        assert em.export(ruled, "csv", table=table)
    assert "has_limited_equilibrium" in em.export(ruled, "coq")
    exec(em.export(ruled, "sympy"), defined := {})
    has(defined, "prices allocation utilities once limits limit_prices allowances forcing")


def test_the_papers_objects():
    found = em.solve("sqrt17")
    market, prices = found.market, found.prices
    specials = [(j, prices[j]) for j in (3, 3, 2, 2)]
    assert paper.propagate_prices(market.values, found.utilities, specials) == prices
    conditions = paper.equilibrium_conditions(market, prices, found.allocation)
    has(conditions, "items_sold units_received budgets_spent only_optimum_items")
    assert len(paper.pattern(market, prices)) == 4
    assert paper.structured_allocation(found).prices == prices
    has(paper.nearly_integral(found), "certificate items set_aside units_lost utility_lost")

    [bundle] = paper.optimum_bundles([1, 0], [2, 0])
    has(bundle, "items ratio shares")
    assert bundle.mix([1, 0]) == HALF and set(paper.optimum_items([1, 0], [2, 0])) == {0, 1}
    assert paper.bundling([HALF, HALF], [2, 0]) == {bundle: 1}
    assert list(paper.candidate_bundles([1, 0], "1/2")) == [bundle]

    layer = next(paper.printed_layers([[2, 1], [0, 1]], "printed-agents"))
    has(layer, "number title over structure variables polynomials cells")
    has(layer.polynomials[0], "meaning poly relation")
    has(layer.cells[0], "layer signs witness")


def test_sign_cells():
    x, y = variables(2)
    found = list(sign_cells([x**2 + y**2 - 2, x * y - 1], within=[(x - y, "==")]))
    assert [cell.signs for cell in found] == [(-1, -1), (0, 0), (1, 1)]
    assert isinstance(found[1], Cell) and (x * y / 2)(found[1].witness) == HALF
    assert find_point([(x**2 + y**2 - 2, "<"), (x * y - 1, ">=")]) is None
