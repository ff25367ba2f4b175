"""Compare the paper's algorithms with a fast method: the patterns, and each one's exact prices."""

from fractions import Fraction
from random import Random

from exactmarket import Market, enumerate_equilibria
from exactmarket.algebra.cells import Poly, sign_cells
from exactmarket.algebra.cells.signs import RELATIONS
from exactmarket.algebra.numbers import sign
from tests import oracles

PRINTED = ("printed-agents", "printed-goods")


def tied_market(seed, agents, items):
    """Few different values, so that ties and satiated agents are common; uneven capacities."""
    rng = Random(f"printed/{agents}/{items}/{seed}")
    top = rng.choice([1, 2, 3, 6])
    values = [[rng.randint(0, top) for _ in range(items)] for _ in range(agents)]
    counts = [rng.choice([1, 1, 1, 2]) for _ in range(agents)]
    sizes = [rng.choice([1, 2, 2, 2, 3, 4]) for _ in range(items)]
    if rng.random() < 0.05:
        sizes[0] = 0
    seats = sum(counts) + rng.choice([0, 0, 0, 0, 0, Fraction(1, 2)])
    capacities = [Fraction(seats * size, sum(sizes)) for size in sizes]
    return Market(values, counts=counts, capacities=capacities)


def has_prices(found, prices):
    """Whether these are among the equilibrium prices that a list gives for one pattern."""
    if any(tuple(prices) == certificate.prices for certificate in found.certificates):
        return True
    for region in found.regions:
        if all(sign(poly(prices)) in RELATIONS[relation] for poly, relation in region):
            return True
    return False


def assert_prices_within(found, other):
    """Each region is cut by everything that describes the other set, and every piece is tested."""
    market = found.certificate.market
    for certificate in found.certificates:
        assert has_prices(other, certificate.prices)
    cuts = [poly for region in other.regions for poly, _ in region]
    for certificate in other.certificates:
        if certificate.form == "rational":
            cuts += [Poly.variable(j) - price for j, price in enumerate(certificate.prices)]
    idle = [(Poly.variable(j), "==") for j, seats in enumerate(market.capacities) if not seats]
    for region in found.regions:
        pieces = sign_cells(cuts, within=[*region, *idle])
        assert pieces
        assert all(has_prices(other, piece.witness) for piece in pieces)


def assert_agrees(market, method):
    """Returns the printed method's list."""
    printed, fast = enumerate_equilibria(market, method=method), enumerate_equilibria(market)
    assert printed.complete and fast.complete and printed.method == method
    summaries = [[(f.optimum_items, f.isolated) for f in its.equilibria] for its in (printed, fast)]
    assert summaries[0] == summaries[1]
    for ours, theirs in zip(printed.equilibria, fast.equilibria, strict=True):
        for c in ours.certificates:
            assert oracles.is_equilibrium(c.market, c.prices, c.allocation)
        if ours.isolated:
            assert len(ours.certificates) == len(theirs.certificates)
        assert_prices_within(ours, theirs)
        assert_prices_within(theirs, ours)
    return printed


def has_satiated_agent(certificate):
    """Whether someone has money left, which the paper's text does not allow for."""
    for row in certificate.allocation:
        if sum(price * share for price, share in zip(certificate.prices, row, strict=True)) < 1:
            return True
    return False
