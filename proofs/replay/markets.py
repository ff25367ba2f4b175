"""The markets of proofs/markets.md: both complete methods list just the stored equilibria."""

import pytest

from exactmarket import enumerate_equilibria

from . import printed
from .stored import certificate, market

# For each market, its certificates and the degree of each one's prices.
KNOWN = {
    "sqrt17": {"sqrt17": 2},
    "irrational": {"irrational": 2},
    "cubic": {"cubic": 3},
    "several": {"several.1": 1, "several.2": 1},
}


def degree(number):
    return len(getattr(number, "minimal_polynomial", (0, 1))) - 1


@pytest.mark.parametrize("method", ["fixed-agents", "fixed-goods"])
@pytest.mark.parametrize("name", KNOWN)
def check_every_price_vector(name, method):
    stored = list(map(certificate, KNOWN[name]))
    assert [max(map(degree, c.prices)) for c in stored] == list(KNOWN[name].values())
    assert len({c.utilities for c in stored}) == len(stored)
    enumeration = enumerate_equilibria(market(name), method=method)
    assert enumeration.complete
    assert all(pattern.isolated for pattern in enumeration.equilibria)
    listed = [c.prices for pattern in enumeration.equilibria for c in pattern.certificates]
    assert listed == [c.prices for c in stored]


@pytest.mark.parametrize("name", [name for names in KNOWN.values() for name in names])
def check_one_allocation(name):
    """At the stored prices, every share is the same in all equilibrium allocations."""
    found = certificate(name)
    shares = [x for row in found.allocation for x in row]
    assert printed.share_ranges(found.market, found.prices) == [(x, x) for x in shares]
