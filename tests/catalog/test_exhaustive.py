"""An exhaustive family has every market once, up to the orders that leave some names alone."""

from itertools import permutations, product

import pytest

from exactmarket import InputError
from exactmarket.catalog import all_markets


def orbit(table, keep):
    def orders(size, prefix):
        kept = [k for k in range(size) if f"{prefix}{k + 1}" in keep]
        return [o for o in permutations(range(size)) if all(o[k] == k for k in kept)]

    both = product(orders(len(table), "A"), orders(len(table[0]), "I"))
    return frozenset(tuple(tuple(table[i][j] for j in js) for i in rows) for rows, js in both)


@pytest.mark.parametrize("keep", [(), ("A2",), ("I1",), ("A1", "A3", "I2")])
def test_each_orbit_comes_once(keep):
    every = {orbit(table, keep) for table in product(product((0, 5), repeat=3), repeat=3)}
    ours = [orbit(market.values, keep) for _, market in all_markets([5, 0], 3, 3, keep=keep)]
    assert len(ours) == len(every) and set(ours) == every


@pytest.mark.parametrize("family", [([0, "x"], 2, 2), ([], 2, 2), ([0, 1], 2, 8), (range(9), 9, 6)])
def test_a_bad_family_is_refused_at_once(family):
    with pytest.raises(InputError):
        all_markets(*family)
