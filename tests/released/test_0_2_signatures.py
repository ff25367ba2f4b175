"""Release 0.2.0: the public names, and how each is called. More optional arguments may follow."""

import inspect
from functools import reduce

import pytest

import exactmarket
from exactmarket.algebra import cells

NAMES = """Algebraic Audit Certificate Comparison CompleteList Draw Enumeration EquilibriumRange
Explanation Extreme Finding InputError Limit Lottery Market Overview PatternEquilibria Proof Region
Rejected Undecided Witness catalog paper __version__ catalog.Entry paper.Bundle paper.Conditions
paper.Layer paper.LayerCell paper.NearlyIntegral paper.Polynomial cells.Cell cells.Poly"""

CHECK = 'market, prices=None, allocation=None, *, limit_prices=None, tolerance="1e-6"'
TIMED, WORKERS = "time_limit=None", "jobs=None, scheduler=None"
READS = f"{TIMED}, **options"
SIGNATURES = {
    "solve": f'market, *, method="auto", seed=0, simplest=False, {READS}',
    "enumerate_equilibria": (
        f'market, *, method="auto", proof=False, all_prices=False, {WORKERS}, {READS}'
    ),
    "equilibrium_range": f"market, of, *, {WORKERS}, {READS}",
    "verify": f"certificate, market=None, *, coq=False, {READS}",
    "verify_weak": f"certificate, market=None, *, {READS}",
    "check": f"{CHECK}, cheapest=True, {READS}",
    "assert_equilibrium": f"{CHECK}, cheapest=True, {READS}",
    "audit": f'market, allocation, *, tolerance="1e-6", {READS}',
    "lottery": f"certificate, *, digits=12, {TIMED}",
    "draw": f"certificate, seed, *, {TIMED}",
    "explain": f"source, agent, *, prices=None, cheapest=True, {READS}",
    "compare": f"source, *, samples=1000, seed=0, {READS}",
    "html_report": f"source, *, digits=6, cheapest=True, {READS}",
    "export": f"source, to, *, table=None, digits=None, {READS}",
    "sweep": (
        'markets, output, *, verb="solve", method="auto", seed=0, digits=12, limit_each=None, '
        f"jobs=1, scheduler=None, {READS}"
    ),
    "read_market": "source",
    "to_json": "certificate, digits=12",
    "save": "certificate, path, digits=12",
    "Market": (
        "values, *, agents=None, items=None, capacities=None, counts=None, demands=None, "
        "budgets=None, once=False, limits=None"
    ),
    "Limit": "items, max=None, min=None, each=False, agents=None, name=None",
    "Certificate.to_numpy": 'self, of="allocation", *, exact=False',
    "Certificate.to_frame": "self, *, exact=False",
    "Certificate.to_series": "self, of, *, exact=False",
    "Certificate.to_json": "self, digits=12",
    "catalog.entries": "",
    "catalog.load": "name",
    "catalog.random_market": "family, agents, items, seed=0",
    "paper.printed_layers": "market, method",
    "paper.bundling": "shares, prices, budget=1",
    "paper.optimum_bundles": "values, prices, budget=1",
    "paper.optimum_items": "values, prices, budget=1",
    "paper.pattern": "market, prices",
    "paper.candidate_bundles": "values, utility",
    "paper.proposed_prices": "values, utility, special, price, budget=1",
    "paper.propagate_prices": "values, utilities, specials, budgets=None",
    "paper.equilibrium_conditions": "market, prices, allocation",
    "paper.structured_allocation": "certificate",
    "paper.nearly_integral": "certificate",
    "paper.Bundle.mix": "self, numbers",
    "cells.variables": "count",
    "cells.sign_cells": f"polys, *, within=(), symbols=None, {TIMED}",
    "cells.find_point": f"conditions, *, symbols=None, {TIMED}",
}

SWITCHES = "outside_option once ignore_constraints first_mention strict transpose"
SETTINGS = """agents items capacities capacity counts demands demand budgets bar minimum limits
missing blank ranks scores duplicates sheet layout header skip_rows keep_rows id_column
value_columns ignore_columns item_column count_column demand_column budget_column capacities_sheet
capacities_column minimum_column group_column group_capacity_column limits_sheet separator decimal
encoding"""


def public(name):
    first, *rest = name.split(".")
    return reduce(getattr, rest, cells if first == "cells" else getattr(exactmarket, first))


@pytest.mark.parametrize("name", NAMES.split())
def test_a_name_is_there(name):
    assert public(name) is not None


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_call_keeps_its_meaning(name):
    promised = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    actual = inspect.signature(public(name)).parameters
    for place, old in enumerate(promised.values()):
        if old.kind is old.VAR_KEYWORD:
            assert any(new.kind is new.VAR_KEYWORD for new in actual.values())
            continue
        new = actual[old.name]
        assert old.default is old.empty or new.default == old.default
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(actual).index(old.name), new.kind) == (place, old.kind)
    for new in actual.values():
        is_optional = new.default is not new.empty or new.kind is new.VAR_KEYWORD
        assert new.name in promised or is_optional


def test_the_keywords_of_reading_and_their_defaults():
    defaults = dict.fromkeys(SETTINGS.split()) | dict.fromkeys(SWITCHES.split(), False)
    rows = [[2, 1], [0, 1]]
    assert exactmarket.read_market(rows, **defaults) == exactmarket.read_market(rows)
    assert exactmarket.solve(rows, **defaults).market == exactmarket.Market(rows)
