"""Problem: list the non-empty sign cells of rational polynomials, with a point in each.

This is Theorem 2.1 of the paper, after Basu, Pollack and Roy. See docs/cells.md.

>>> x, y = variables(2)
>>> len(sign_cells([x * x + y * y - 1, y - 1]))
6
>>> [str(c) for c in find_point([(x * x + y * y - 1, "=="), (x - y, "=="), (x, ">")])]
['√2/2', '√2/2']
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import RELATIONS, Condition
from exactmarket.algebra.numbers import Number, public, sign
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import InputError
from exactmarket.runtime.deadline import watching

__all__ = ["Cell", "Poly", "find_point", "sign_cells", "variables"]


@dataclass(frozen=True)
class Cell:
    """The points at which the polynomials have these signs, and one of them."""

    signs: tuple[int, ...]
    witness: tuple[Number, ...]


def variables(count: int) -> tuple[Poly, ...]:
    """The first variables, from which arithmetic with ints and Fractions builds polynomials."""
    return tuple(map(Poly.variable, range(count)))


def find_point(
    conditions: Iterable[tuple[Poly, str]], *, time_limit: float | None = None
) -> tuple[Number, ...] | None:
    """A point at which each polynomial is "<", "<=", "==", "!=", ">=" or ">" 0; None if none is.

    It has a coordinate for each variable up to the last one used.
    """
    listed = list(conditions)
    for k, (_, relation) in enumerate(listed):
        if relation not in RELATIONS:
            raise InputError(f"conditions[{k}]: {relation!r} is not one of {' '.join(RELATIONS)}")
    size = _size([poly for poly, _ in listed])
    with watching(time_limit):
        return _first([(poly, RELATIONS[relation]) for poly, relation in listed], size)


def sign_cells(polys: Iterable[Poly], *, time_limit: float | None = None) -> tuple[Cell, ...]:
    """Every sign vector that the polynomials take, once and in increasing order."""
    listed = list(polys)
    size = _size(listed)
    # Hyperplanes go first: their arrangement needs only linear programs.
    order = sorted(listed, key=Poly.degree)
    with watching(time_limit):
        points = list(_arrange(order, size))
        cells = [Cell(tuple(sign(poly(point)) for poly in listed), point) for point in points]
    return tuple(sorted(cells, key=lambda cell: cell.signs))


def _arrange(polys: Sequence[Poly], size: int) -> Iterator[tuple[Number, ...]]:
    """Split each cell of the first polynomials by the next; its witness serves one part."""
    cells: list[tuple[list[Condition], tuple[Number, ...] | None]] = [([], _first([], size))]
    while cells:
        known, point = cells.pop()
        if point is None:
            continue
        if len(known) == len(polys):
            yield point
            continue
        poly = polys[len(known)]
        here = sign(poly(point))
        for side in (-1, 0, 1):
            part = [*known, (poly, frozenset({side}))]
            cells.append((part, point if side == here else _first(part, size)))


def _first(conditions: Sequence[Condition], size: int) -> tuple[Number, ...] | None:
    return next((tuple(map(public, point)) for point, _ in solutions(conditions, size)), None)


def _size(polys: Sequence[Poly]) -> int:
    for k, poly in enumerate(polys):
        if not isinstance(poly, Poly):
            raise InputError(f"entry {k}: expected a polynomial built from variables()")
    return 1 + max((v for poly in polys for v in poly.variables()), default=-1)
