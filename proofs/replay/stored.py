"""The stored certificates, and the market that each must be for."""

from fractions import Fraction
from pathlib import Path

from exactmarket import Market, catalog, verify

PROOFS = Path(__file__).parents[1]
FOLDER = PROOFS / "certificates"


def over(denominator, *numerators):
    return [Fraction(numerator, denominator) for numerator in numerators]


# Any other name is the catalog's. A suffix such as ".2" tells a market's certificates apart.
MARKETS = {
    "scarce": Market([[1, 0], [0, 1]], capacities=over(2, 1, 3)),
    "halves": Market([[1, 0]], capacities=over(2, 1, 1)),
    "no-free-item": Market([[2, 1]], capacities=over(6, 1, 5)),
    "no-special-item": Market([[0, 0, 2], [0, 1, 4]], capacities=over(2, 1, 2, 1)),
    "order-below": Market(
        [[1, 2, 3, 9, 0], [1, 2, 0, 0, 9]], capacities=over(24, 9, 12, 6, 10, 11)
    ),
    "order-at": Market([[1, 1, 0, 2], [1, 0, 0, 0]], capacities=over(4, 5, 1, 1, 1)),
    "order-of-three": Market(
        [[3, 0, 3, 4, 0], [3, 3, 0, 4, 0], [0, 0, 0, 1, 0]], capacities=over(2, 2, 1, 1, 1, 1)
    ),
    "endless-trades": Market(
        [[1, 2, 3, 0, 9], [0, 2, 3, 4, 9], [1, 2, 3, 4, 9]], capacities=over(24, 11, 9, 12, 13, 27)
    ),
}


def market(name):
    return MARKETS.get(name) or catalog.load(name)


def certificate(name):
    """The stored equilibrium, once the checker has accepted it."""
    return verify(FOLDER / f"{name}.json", market(name.partition(".")[0]))
