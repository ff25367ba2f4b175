"""Problem: list the non-empty sign cells of rational polynomials, with a point in each.

A *cell* is the set of all points at which each polynomial has a given sign. Of the 3^N ways to give
signs to N polynomials, few are met in a space of few dimensions, and they can be listed. This is
Theorem 2.1 of the paper, after Basu, Pollack and Roy. See docs/reference/cells.md.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactmarket.algebra.cells.arrangement import arrangement
from exactmarket.algebra.cells.elimination import first_point
from exactmarket.algebra.cells.inputs import PolyLike, SymPyLike, read_system
from exactmarket.algebra.cells.signs import Coordinates, sign_at
from exactmarket.algebra.numbers import Number, public
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import InputError
from exactmarket.runtime.deadline import watching

__all__ = ["Cell", "Poly", "find_point", "sign_cells", "variables"]


@dataclass(frozen=True)
class Cell:
    """The points at which some polynomials have given signs. They need not be connected.

    Attributes
    ----------
    signs : tuple of int
        The sign of each polynomial: -1, 0 or 1.
    witness : tuple of numbers
        One point of the cell. Its coordinates are rational, or lie in one number field.

    Examples
    --------
    >>> (x,) = variables(1)
    >>> sign_cells([2 * x - 1])[1]
    Cell(signs=(0,), witness=(Fraction(1, 2),))
    """

    signs: tuple[int, ...]
    witness: tuple[Number, ...]


def variables(count: int) -> tuple[Poly, ...]:
    """The first variables, from which arithmetic with ints and Fractions builds polynomials.

    Arithmetic with a float raises TypeError, since it may have been rounded on its way there.

    Parameters
    ----------
    count : int
        How many variables are wanted.

    Returns
    -------
    tuple of Poly
        They have ``+ - * **``, and ``/`` by a rational. ``poly(point)`` is the value at a point.

    Raises
    ------
    InputError
        If `count` is negative.

    Examples
    --------
    >>> x, y = variables(2)
    >>> print((x * y + 1)([2, 3]))
    7
    """
    if count < 0:
        raise InputError(f"count: {count} is negative")
    return tuple(map(Poly.variable, range(count)))


def find_point(
    conditions: Iterable[tuple[PolyLike, str]],
    *,
    symbols: Sequence[SymPyLike] | None = None,
    time_limit: float | None = None,
) -> tuple[Number, ...] | None:
    """A point that meets some conditions on the signs of polynomials.

    Parameters
    ----------
    conditions : iterable of (polynomial, relation)
        Each polynomial must be "<", "<=", "==", "!=", ">=" or ">" 0. Polynomials are as for
        `sign_cells`.
    symbols : sequence of SymPy symbols, optional
        The order of the coordinates, for SymPy polynomials. By default it is that of their names.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    tuple of numbers, or None
        A coordinate for each variable up to the last one used. None is a proved "no such point".

    Raises
    ------
    InputError
        If a condition is not a rational polynomial with one of the relations.
    Undecided
        At the time limit.

    Examples
    --------
    >>> x, y = variables(2)
    >>> print(*find_point([(x * x + y * y - 1, "=="), (x - y, "=="), (x, ">")]))
    √2/2 √2/2
    >>> print(find_point([(x * x + 1, "<=")]))
    None
    """
    system = read_system((), conditions, "conditions", symbols)
    with watching(time_limit):
        point = first_point(system.conditions, frozenset(range(system.size)))
    return None if point is None else _witness(point, system.size)


def sign_cells(
    polys: Iterable[PolyLike],
    *,
    within: Iterable[tuple[PolyLike, str]] = (),
    symbols: Sequence[SymPyLike] | None = None,
    time_limit: float | None = None,
) -> tuple[Cell, ...]:
    """Every vector of signs that some polynomials take, with a point for each.

    Parameters
    ----------
    polys : iterable of polynomials
        All built from `variables`, or all from SymPy symbols. Coefficients must be rational; a
        SymPy float is read as the decimal that it prints as.
    within : iterable of (polynomial, relation), optional
        Look only at the region where these conditions hold, as for `find_point`.
    symbols : sequence of SymPy symbols, optional
        The order of the coordinates, for SymPy polynomials. By default it is that of their names.
    time_limit : float, optional
        In seconds.

    Returns
    -------
    tuple of Cell
        Each vector of signs once, in increasing order.

    Raises
    ------
    InputError
        If an entry is not a rational polynomial. Text is refused, since SymPy reads it by running
        it as Python; call ``sympy.sympify`` on text that you trust.
    Undecided
        At the time limit.

    Examples
    --------
    >>> x, y = variables(2)
    >>> len(sign_cells([x * x + y * y - 1, y - 1]))
    6
    >>> [cell.signs for cell in sign_cells([x, y], within=[(x * y - 1, "==")])]
    [(-1, -1), (1, 1)]
    """
    system = read_system(polys, within, "within", symbols)
    cells = []
    with watching(time_limit):
        for point in arrangement(system.forms, system.conditions, system.size):
            signs = tuple(sign_at(form, point) for form in system.forms)
            cells.append(Cell(signs, _witness(point, system.size)))
    return tuple(sorted(cells, key=lambda cell: cell.signs))


def _witness(point: Coordinates, size: int) -> tuple[Number, ...]:
    return tuple(public(point[v]) for v in range(size))
