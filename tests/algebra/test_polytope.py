from itertools import combinations
from random import Random

from flint import fmpz_mat

from exactmarket.algebra.polytope import Cone, primitive


def extreme_rays(walls, size):
    """By trying every set of walls that could meet in a line."""
    rays = set()
    for chosen in combinations(walls, size - 1):
        basis, nullity = fmpz_mat(list(chosen)).nullspace()
        for side in (1, -1) if nullity == 1 else ():
            ray = primitive([side * int(basis[k, 0]) for k in range(size)])
            if all(sum(a * b for a, b in zip(wall, ray, strict=True)) >= 0 for wall in walls):
                rays.add(ray)
    return sorted(rays)


def test_cuts_and_sections_keep_exactly_the_extreme_rays():
    rng = Random(0)
    for _ in range(200):
        size = rng.randint(2, 5)
        cone = Cone.orthant(size)
        walls = list(cone.rays)
        for _ in range(4):
            form = tuple(rng.randint(-1, 2) for _ in range(size))
            flat = rng.random() < 0.2
            cone = cone.section(form) if flat else cone.cut(form)
            walls += [form, tuple(-c for c in form)][: 1 + flat]
        assert sorted(cone.rays) == extreme_rays(walls, size)
