"""Problem: list the sign cells of some polynomials inside a region.

The cells of the first k polynomials are split by the next one. A cell's witness point lies in one
of its three parts, so only the other two have to be searched.
"""

from collections.abc import Iterator, Sequence

from exactmarket.algebra.cells.elimination import first_point
from exactmarket.algebra.cells.signs import ANY_SIGN, Coordinates, Form, FormCondition, sign_at
from exactmarket.algebra.cells.simplify import simplified


def arrangement(
    forms: Sequence[Form], region: Sequence[FormCondition], size: int
) -> Iterator[Coordinates]:
    """One point of each cell, in `size` variables."""
    free = frozenset(range(size))
    # Hyperplanes go first: their cells need only linear programs.
    order = sorted(dict.fromkeys(forms), key=lambda form: form.degree)
    start = first_point(region, free)
    waiting = [] if start is None else [(0, list(region), start)]
    while waiting:
        done, conditions, point = waiting.pop()
        if done == len(order):
            yield point
            continue
        conditions = list((simplified(conditions) or {}).items())
        for side, witness in _witnesses(conditions, point, order[done], free).items():
            waiting.append((done + 1, [*conditions, (order[done], frozenset({side}))], witness))


def _witnesses(
    cell: Sequence[FormCondition], point: Coordinates, form: Form, free: frozenset[int]
) -> dict[int, Coordinates]:
    """A point for each sign that a polynomial takes on a cell, given one point of the cell.

    Most polynomials do not cut the cell, so both of the other signs are asked for at once.
    """
    found = {sign_at(form, point): point}
    while missing := ANY_SIGN.difference(found):
        other = first_point([*cell, (form, missing)], free)
        if other is None:
            break
        found[sign_at(form, other)] = other
    return found
