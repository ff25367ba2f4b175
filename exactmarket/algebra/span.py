"""Problem: decide whether a polynomial is a rational combination of given ones.

Sparse Gaussian elimination with monomials as coordinates. For polynomials of degree 1 this
solves linear systems.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from exactmarket.algebra.components import strong_components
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
            self.add_reduced(rest, max(rest.terms, key=self._order))
        return rest

    def add_reduced(self, poly: Poly, pivot: Monomial) -> None:
        """Widen the span by a polynomial that holds no earlier pivot, solved for this monomial."""
        self._row_of[pivot] = len(self._rows)
        self._rows.append((pivot, poly / poly[pivot]))

    def pivots(self) -> list[Monomial]:
        return list(self._row_of)

    def has_one(self) -> bool:
        """Whether 1 is in the span, so that the polynomials have no common zero."""
        return not self.reduce(Poly.constant(1))

    def solved(self) -> dict[int, Poly]:
        """For consistent linear rows: each pivot variable in terms of the free ones."""
        images: dict[int, Poly] = {}
        for (variable,), row in reversed(self._rows):
            tick()
            images[variable] = (Poly.variable(variable) - row).substitute(images)
        return images


class LazySpan:
    """The span of very many sparse polynomials, which eliminates only what a question needs.

    A polynomial with a monomial that no other one has is solved for it, at no cost, and set aside.
    That frees others in turn. What is left falls into blocks that share no monomial but 1, and
    each block is eliminated when a question first reaches it.

    >>> x, y, z = map(Poly.variable, range(3))
    >>> span = LazySpan([x + y - 3, x - y - 1, x * z - 1])
    >>> x * z + x - 3 in span, z * 2 - 1 in span
    (True, False)
    """

    def __init__(self, polys: Sequence[Poly]) -> None:
        holders: dict[Monomial, set[int]] = defaultdict(set)  # of those not yet set aside
        for k, poly in enumerate(polys):
            for monomial in filter(None, poly.terms):
                holders[monomial].add(k)

        self._set_aside = Span()
        private = [monomial for monomial, rows in holders.items() if len(rows) == 1]
        for pivot in private:  # it grows on the way
            if holders[pivot]:
                k = holders[pivot].pop()
                self._set_aside.add_reduced(polys[k], pivot)
                for monomial in filter(None, polys[k].terms):
                    holders[monomial].discard(k)
                    if len(holders[monomial]) == 1:
                        private.append(monomial)

        shared = {monomial: sorted(rows) for monomial, rows in holders.items() if rows}
        neighbours: dict[int, list[int]] = defaultdict(list)
        for first, *others in shared.values():
            neighbours[first] += others
            for k in others:
                neighbours[k].append(first)
        block_of_row = strong_components(list(neighbours), neighbours.__getitem__)
        self._block_of = {monomial: block_of_row[rows[0]] for monomial, rows in shared.items()}
        self._waiting: dict[int, list[Poly]] = defaultdict(list)
        for k, block in block_of_row.items():
            self._waiting[block].append(polys[k])
        self._holder_count = {monomial: len(rows) for monomial, rows in shared.items()}
        self._eliminated: dict[int, Span] = {}

    def __contains__(self, poly: Poly) -> bool:
        """Whether it is shown to be in the span, which is so of all that are, unless 1 is."""
        rest = self._set_aside.reduce(poly)
        monomials = [monomial for monomial in rest.terms if monomial]
        if any(monomial not in self._block_of for monomial in monomials):
            return False
        for block in {self._block_of[monomial] for monomial in monomials}:
            if block not in self._eliminated:
                self._eliminated[block] = Span(self._waiting[block], order=self._rarity)
            rest = self._eliminated[block].reduce(rest)
        return not rest

    def _rarity(self, monomial: Monomial) -> tuple[float, Monomial]:
        """Solving for a monomial that few rows hold keeps the others short."""
        return (1 / self._holder_count[monomial] if monomial else 0), monomial
