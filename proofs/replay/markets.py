"""The markets of proofs/markets.md: the stored proofs show that they have no other prices."""

import pytest

from exactmarket import verify

from . import printed
from .stored import PROOFS, certificate, market

# For each market, the degree of each of its price vectors.
DEGREES = {
    "sqrt17": [2],
    "irrational": [2],
    "cubic": [3],
    "several": [1, 1],
    "trivalued-irrational": [2],
    "trivalued-three-equilibria": [1, 2, 3],
}
# The equilibria that are also stored alone.
ALONE = ["sqrt17", "irrational", "cubic", "several.1", "several.2"]


def degree(number):
    return len(getattr(number, "minimal_polynomial", (0, 1))) - 1


def every_equilibrium(name):
    """A certificate for each price vector, from a proof that the checker has accepted."""
    checked = verify(PROOFS / "lists" / f"{name}.json", market(name))
    assert (checked.proved, checked.scope) == ("prices", "least price 0")
    return [found for of_one_pattern in checked.certificates for found in of_one_pattern]


@pytest.mark.parametrize("name", DEGREES)
def check_every_price_vector(name):
    listed = every_equilibrium(name)
    assert [max(map(degree, found.prices)) for found in listed] == DEGREES[name]
    assert len({found.utilities for found in listed}) == len(listed)
    for stored in (certificate(alone) for alone in ALONE if alone.partition(".")[0] == name):
        assert stored.prices in [found.prices for found in listed]


def check_irrational_utility():
    (only,) = every_equilibrium("trivalued-irrational")
    assert max(map(degree, only.utilities)) == 2


@pytest.mark.parametrize("name", ALONE)
def check_one_allocation(name):
    """At the stored prices, every share is the same in all equilibrium allocations."""
    found = certificate(name)
    shares = [x for row in found.allocation for x in row]
    assert printed.share_ranges(found.market, found.prices) == [(x, x) for x in shares]
