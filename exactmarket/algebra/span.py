"""Problem: decide whether a polynomial is a rational combination of given ones.

Sparse Gaussian elimination with monomials as coordinates. For polynomials of degree 1 this
solves linear systems.
"""

from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from exactmarket.algebra.polynomial import Monomial, Poly, graded
from exactmarket.algebra.rationals import ZERO
from exactmarket.runtime.deadline import tick

Order: TypeAlias = Callable[[Monomial], tuple[float, Monomial]]


class Span:
    """The rational combinations of some polynomials, kept in triangular form.

    Each row is solved for its greatest monomial under `order`.

    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> span = Span([x + y - 3, x - y - 1])
    >>> span.reduce(x * 5), span.solved()
    (10, {0: 2, 1: 1})
    """

    def __init__(self, polys: Iterable[Poly] = (), order: Order = graded):
        self._order = order
        self._rows: list[tuple[Monomial, Poly]] = []  # no row holds the pivot of an earlier one
        self._row_of: dict[Monomial, int] = {}
        for poly in polys:
            self.add(poly)

    def reduce(self, poly: Poly) -> Poly:
        """What is left of `poly` once every pivot is eliminated: zero if it is in the span."""
        terms = dict(poly.terms)
        due = [self._row_of[monomial] for monomial in terms if monomial in self._row_of]
        heapify(due)
        while due:
            pivot, row = self._rows[heappop(due)]
            factor = terms[pivot]
            if not factor:
                continue
            for monomial, coefficient in row.terms.items():
                before = terms.get(monomial, ZERO)
                if not before and monomial in self._row_of:
                    heappush(due, self._row_of[monomial])
                terms[monomial] = before - factor * coefficient
        return Poly({monomial: c for monomial, c in terms.items() if c})

    def add(self, poly: Poly) -> Poly:
        """Widen the span, and return the part of `poly` that was new."""
        tick()
        if rest := self.reduce(poly):
            pivot = max(rest.terms, key=self._order)
            self._row_of[pivot] = len(self._rows)
            self._rows.append((pivot, rest / rest[pivot]))
        return rest

    def pivots(self) -> list[Monomial]:
        return list(self._row_of)

    def has_one(self) -> bool:
        """Whether 1 is in the span, so that the polynomials have no common zero."""
        return not self.reduce(Poly.constant(1))

    def solved(self) -> dict[int, Poly]:
        """For consistent linear rows: each pivot variable in terms of the free ones."""
        images: dict[int, Poly] = {}
        for (variable,), row in reversed(self._rows):
            images[variable] = (Poly.variable(variable) - row).substitute(images)
        return images
