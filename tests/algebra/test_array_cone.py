"""The cone in arrays, against Python's own integers and the plain double description."""

from random import Random

import numpy as np
import pytest
from flint import fmpz_mat

from exactmarket.algebra.array_cone import ArrayCone, Rays, ShortForms
from exactmarket.algebra.polytope import Cone


@pytest.mark.parametrize("ray_bits", [3, 40, 41, 63, 64, 80, 81, 300])
@pytest.mark.parametrize("largest", [1, 2**21 - 1, 2**21, 2**22 - 2, 2**70])
def test_signs_are_exact_where_the_digits_cancel_and_where_they_are_largest(ray_bits, largest):
    rng, top = Random(ray_bits), 2**ray_bits - 1
    sizes = [0, 1, top, top - 1, top // 2, top // 2 + 1, rng.randrange(top)]
    rays = [(a, b, c) for a in sizes for b in sizes for c in sizes]
    table = Rays.of(np.array(rays, object).T, np.zeros((1, len(rays)), np.uint64))
    forms = [{0: largest, 1: -largest, 2: 1}, {0: -largest, 2: -1}, {0: largest, 1: 1}, {}]
    forms += [{0: largest, 1: largest, 2: -1}, {0: 1, 1: -2, 2: 1}]
    for form in forms:
        values = [sum(x * ray[k] for k, x in form.items()) for ray in rays]
        [signs] = np.sign(table.signed(ShortForms.of([form]))).tolist()
        assert signs == [(x > 0) - (x < 0) for x in values]


def described(cone):
    return sorted(zip(cone.rays, cone.touches, strict=True)), cone.walls


@pytest.mark.parametrize("largest", [1, 2, 10**6])
def test_cuts_give_the_rays_of_the_plain_method(largest):
    """Small coefficients make rays on many walls, and faces. The cuts pass 64 walls."""
    for seed in range(6):
        rng, size = Random(seed), 3 + seed % 4
        plain = Cone.orthant(size)
        cone = ArrayCone.of(plain)
        for cut in range(70):
            form = tuple(rng.randint(-largest, largest) for _ in range(size))
            below, _, above = plain.split(form)
            _, sides = cone.split(form)
            pairs = list(zip((above, below), (part for _, part in sides), strict=True))
            for expected, part in pairs:
                assert described(part.plain) == described(expected)
                assert part.dimension == (fmpz_mat(expected.rays).rank() if expected.rays else 0)
            pairs = [pair for pair in pairs if pair[0].rays]
            pairs.sort(key=lambda pair: (pair[1].dimension, len(pair[0].rays)))
            plain, cone = pairs[0 if cut % 20 == 19 else -1]
