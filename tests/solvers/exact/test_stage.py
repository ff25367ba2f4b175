"""The exact stage. Small markets are sent down the ways that large ones take."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq

from exactmarket import Market, Rejected, catalog, solve, to_json, verify
from exactmarket.algebra.numbers import Algebraic, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import height
from exactmarket.algebra.reuse import reusing_results
from exactmarket.algebra.span import Span
from exactmarket.algebra.substitution import solve_where_short
from exactmarket.algebra.system import System
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.checker import check_claim
from exactmarket.market.reduction import reduce
from exactmarket.market.type_menu import Group
from exactmarket.solvers.exact import full_system, refinement, root, sparsify, stage, thresholds
from exactmarket.solvers.exact.faces import Compartment
from exactmarket.solvers.exact.stated_support import statement
from exactmarket.solvers.exact.support import Approximation, SupportFailed
from exactmarket.solvers.path import method
from tests import limit_oracle, oracles

IRRATIONAL_WITH_EVERY_RULE = (18, 109, 115)  # seeds of limited_market(seed, 12, 10)


def assert_is_an_equilibrium(found):
    verify(to_json(found))
    if found.market.is_plain:
        prices = [oracles.to_places(p, 40) for p in found.prices]
        allocation = [[oracles.to_places(x, 40) for x in row] for row in found.allocation]
        assert oracles.largest_violation(found.market, prices, allocation) < Fraction(1, 10**30)
    else:
        assert limit_oracle.largest_violation(found) < 1e-6


def forbidden(*arguments):
    raise AssertionError("this step should not have been needed")


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(thresholds, "TYPES_WITH_FEW_PRICES", 0)
    monkeypatch.setattr(thresholds, "FEW_TYPES", 0)
    monkeypatch.setattr(thresholds, "FEW_PRICES", -1)
    monkeypatch.setattr(thresholds, "MERGED_TYPES", 0)
    monkeypatch.setattr(thresholds, "FLOW_EXTRAS", 0)
    monkeypatch.setattr(stage, "_by_elimination", forbidden)


@pytest.mark.parametrize("seed", IRRATIONAL_WITH_EVERY_RULE)
def test_limits_in_a_number_field_and_in_a_root_box(seed, request):
    market = limited_market(seed, 12, 10)
    in_field = solve(market, method="path")
    request.getfixturevalue("as_if_large")
    in_box = solve(market, method="path")
    assert (in_field.form, in_box.form) == ("number-field", "isolated-root")
    assert_is_an_equilibrium(in_field)
    assert_is_an_equilibrium(in_box)


@pytest.mark.parametrize("family", [awkward_market, limited_market])
@pytest.mark.parametrize("seed", range(12))
def test_heavy_ties_need_no_elimination(as_if_large, family, seed):
    assert_is_an_equilibrium(solve(family(seed, 12, 10), method="path"))


def test_an_identity_between_small_ratios_is_proved(as_if_large):
    """Prices p, p/2 and p/3 make a column clear whatever p is."""
    assert_is_an_equilibrium(solve(random_market("likert", 30, 30, seed=3), method="path"))


def test_elimination_takes_over_where_a_box_proves_too_little(monkeypatch):
    def unproved(located):
        raise SupportFailed("no box isolates the root")

    monkeypatch.setattr(thresholds, "TYPES_WITH_FEW_PRICES", 0)
    monkeypatch.setattr(full_system, "isolate", unproved)
    assert str(solve("sqrt17", method="path").price("I3")) == "(9 + √17)/8"


@cache
def long_chains(simplest):
    return solve(random_market("common", 40, 40), method="path", simplest=simplest)


def test_a_large_market_keeps_short_coefficients_unless_the_simplest_form_is_asked_for():
    short, simplest = long_chains(False), long_chains(True)
    assert (short.form, simplest.form) == ("isolated-root", "rational")
    polynomials = short.domain.system.polynomials()
    assert max(height(c) for poly in polynomials for c in poly.terms.values()) < 64
    assert max(map(height, simplest.prices)) > 200
    for ours, theirs in zip(short.prices, simplest.prices, strict=True):
        assert abs(oracles.to_places(ours, 60) - theirs) < Fraction(1, 10**59)


def test_sparsifying_keeps_the_support_near_that_of_a_vertex(as_if_large):
    market = random_market("likert", 40, 40)
    approximation = next(method.attempts(reduce(market), 0)).approximation
    found = solve(market, method="path")
    assert sum(map(len, found.holdings)) <= 2 * 40 + 40 < sum(map(len, approximation.held)) / 2


def test_shares_are_chosen_again_if_noise_spoilt_the_vertex(as_if_large, monkeypatch):
    reduced, rng = reduce(random_market("likert", 40, 40)), Random(0)
    attempt = next(method.attempts(reduced, 0))
    noisy = [
        {j: x * rng.uniform(0.8, 1.2) for j, x in row.items()}
        for row in attempt.approximation.shares
    ]
    approximation = replace(attempt.approximation, shares=noisy)
    assert_is_an_equilibrium(stage.exact_stage(reduced, approximation, attempt.radii))
    monkeypatch.setattr(sparsify, "sparsified_at", forbidden)
    with pytest.raises(AssertionError):
        stage.exact_stage(reduced, approximation, attempt.radii)


def test_types_that_are_alike_on_their_faces_share_their_numbers(as_if_large):
    found = solve(random_market("uniform", 200, 10), method="path")
    shares = [x for held in found.holdings for x in held.values() if isinstance(x, Algebraic)]
    assert len(set(map(id, shares))) < len(shares) / 4
    assert_is_an_equilibrium(found)


@pytest.mark.parametrize(
    ("values", "shares", "cause"),
    [
        ([[1, 0], [1, 0], [0, 1]], [{0: 1 / 3, 1: 2 / 3}] * 3, "negative|swap"),
        ([[1, 0], [1, 0], [1, 0]], [{0: 1}, {1: 1}, {1: 1}], "contradict"),
    ],
)
def test_a_wrong_support_costs_no_root_box(as_if_large, monkeypatch, values, shares, cause):
    monkeypatch.setattr(full_system, "isolate", forbidden)
    reduced = reduce(Market(values, capacities=[1, 2]), merge=False)
    held = tuple(map(tuple, shares))
    approximation = Approximation(held, held, (1,), frozenset(), np.array([3.0, 0.0]), shares)
    with pytest.raises(SupportFailed, match=cause):
        stage.exact_stage(reduced, approximation, [1e-5])


@pytest.mark.parametrize("seed", range(10))
def test_compartments_hold_just_the_bundles_that_reach_the_limits(seed):
    rng = Random(seed)
    nested = [(0,), (1,), (3,), (0, 1), (3, 4), (0, 1, 2)]
    limits = [Group(columns, mpq(rng.randint(1, len(columns) + 1))) for columns in nested]
    reached = set(rng.sample(limits, 2))
    pieces = Compartment(tuple(range(6)), mpq(4), tuple(limits)).split(reached)
    for bundle in product(range(3), repeat=6):

        def excess(group, bundle=bundle):
            return sum(bundle[j] for j in group.columns) - group.units

        before = sum(bundle) == 4 and all(
            excess(limit) == 0 if limit in reached else excess(limit) <= 0 for limit in limits
        )
        after = all(
            excess(piece) == 0 and all(excess(limit) <= 0 for limit in piece.limits)
            for piece in pieces
        )
        assert before == after


@pytest.mark.parametrize("seed", range(10))
def test_solving_where_short_keeps_the_solutions(seed):
    rng = Random(seed)
    z = [Poly.variable(k) for k in range(12)]
    sizes = [1, 2, 3, 997]
    lines = [Poly.sum(x * rng.choice(sizes) for x in rng.sample(z, 3)) - 1 for _ in range(8)]
    images, left = solve_where_short(lines)
    assert images and not any(
        poly.variables() & images.keys() for poly in [*images.values(), *left]
    )
    solved = [z[k] - image for k, image in images.items()]
    assert Span([*solved, *left]).solved() == Span(lines).solved()


def test_reused_results_are_the_same_numbers():
    price = solve("sqrt17").price("I3")

    def results():
        # Fractions that die at once would share an address, if they were not held on to.
        products = [price * Fraction(k, 7) for k in range(20)]
        return [*products, price - 2, 2 - price, price + 2, price * 2, total([price] * 9)]

    with reusing_results():
        reused = results()
        assert price * price is price * price
    assert reused == results() and reused[-1] == price * 9


def test_one_underpriced_item_among_unlisted_ties_is_caught():
    """Unlisted items of one charge are settled together, and another charge is not among them."""
    found = solve(Market([[1, 0, 0, 0, 0]] * 5))
    dearer = replace(found, prices=tuple(p + (j != 4) for j, p in enumerate(found.prices)))
    witnesses = tuple(replace(witness, t=witness.t + 1) for witness in found.witnesses)
    with pytest.raises(Rejected, match=r"rule best.*I5"):
        check_claim(replace(dearer, witnesses=witnesses))


def test_a_diverging_refinement_is_given_up(monkeypatch):
    # Newton's step for 1/x = 1 is x ← 2x − x², which from 3 doubles the digits of x each time.
    steps = []
    monkeypatch.setattr(refinement, "tick", steps.append)
    monkeypatch.setattr(thresholds, "NEWTON_STEPS", 20)
    one = Poly.constant(1)
    system = System(1, ((one, Poly.variable(0)),), (Poly.variable(1) - one,))
    with pytest.raises(SupportFailed):
        refinement.refined(system, [mpq(3)], 224)
    assert len(steps) < 10
    assert abs(refinement.refined(system, [mpq(9, 8)], 224)[0] - 1) < mpq(1, 2**224)


@pytest.fixture
def degrees(monkeypatch):
    """Those of the fields that are sought. At first only rationals are, so a box comes next."""
    sought, recognised = [], root._recognised
    monkeypatch.setattr(thresholds, "FIELD_DEGREE", 1)
    monkeypatch.setattr(root, "_recognised", lambda *at: sought.append(at[-1]) or recognised(*at))
    return sought


def test_a_right_root_whose_box_proves_too_little_gets_a_field(degrees, monkeypatch):
    certify = stage.certify

    def only_in_fields(reduced, prices, shares):
        if root.is_boxed(prices):
            raise Rejected("best", "a tie is not proved")
        return certify(reduced, prices, shares)

    monkeypatch.setattr(stage, "certify", only_in_fields)
    assert_is_an_equilibrium(solve(catalog.load("sqrt17"), method="path"))
    assert thresholds.LAST_FIELD_DEGREE in degrees


@pytest.mark.parametrize("gain", [1, Fraction(1, 10**30)])
def test_a_wrong_root_gets_no_long_search_for_a_field(degrees, gain):
    market = catalog.load("sqrt17")
    found = solve(market, method="path")
    near = next(method.attempts(reduce(market), seed=0))
    # Someone now likes an item that she does not hold just enough to want it.
    i, j = next(
        (i, j)
        for i, row in enumerate(found.allocation)
        for j, share in enumerate(row)
        if not share and sum(map(bool, row)) == 2 and market.values[i][j] < max(market.values[i])
    )
    a, b = (k for k, share in enumerate(found.allocation[i]) if share)
    p, values = [oracles.to_places(x, 50) for x in found.prices], [*map(list, market.values)]
    slope = (values[i][a] - values[i][b]) / (p[a] - p[b])
    values[i][j] = values[i][a] + slope * (p[j] - p[a]) + gain
    degrees.clear()
    with pytest.raises(SupportFailed):
        stage.exact_stage(reduce(replace(market, values=values)), near.approximation, near.radii)
    assert degrees and thresholds.LAST_FIELD_DEGREE not in degrees


def test_after_a_wrong_vertex_elimination_chooses_among_all_the_ties(monkeypatch):
    def largest_shares_alone(stated):
        faces = [face.narrowed(dict(list(face.shares.items())[:1])) for face in stated.faces]
        return replace(stated, faces=tuple(faces))

    monkeypatch.setattr(thresholds, "TYPES_WITH_FEW_PRICES", 0)
    monkeypatch.setattr(thresholds, "FEW_TYPES", 0)
    monkeypatch.setattr(sparsify, "sparsified", largest_shares_alone)
    reduced = reduce(random_market("likert", 60, 5))
    first = next(method.attempts(reduced, seed=0))
    assert statement(reduced, first.approximation).extras > 5
    assert_is_an_equilibrium(stage.exact_stage(reduced, first.approximation, first.radii))
