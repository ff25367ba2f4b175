"""The layered cell decomposition that both algorithms are made of.

A *layer* is a set of polynomials that is handed to the cell engine (Theorem 2.1). The first layer
divides the whole space. Each later one adds polynomials, and perhaps variables, inside one cell of
the layer before it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from exactmarket.algebra.cells import find_point, sign_cells
from exactmarket.algebra.numbers import Number, public, sign
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import InputError
from exactmarket.market.demand import Pattern
from exactmarket.paper.section_2_model import PaperMarket

RELATION_OF_SIGN = {-1: "<", 0: "==", 1: ">"}
MOST_FIRST_CELLS = 10**6  # a larger layer 1 would fill the memory, and no such run would end


def require_reach(least_cells: int, fixed: str) -> None:
    """Refuse a market whose layer 1 has this many cells. `fixed` is what the paper takes as few."""
    if least_cells > MOST_FIRST_CELLS:
        raise InputError(
            f"the market is too large for this algorithm, which is for a few {fixed}: its first "
            f"layer alone has over {MOST_FIRST_CELLS:,} cells; use the default method"
        )


@dataclass(frozen=True)
class Polynomial:
    """A polynomial of the paper.

    Attributes
    ----------
    meaning : str
        The quantity whose sign it has, in the market's names.
    poly : Poly
        That quantity with its denominators cleared. Variable k is the layer's ``variables[k]``.
    relation : str or None
        How it must compare with 0 at an equilibrium, such as ">="; None if any sign will do.

    Examples
    --------
    >>> from exactmarket import paper
    >>> next(paper.printed_layers([[2, 1], [0, 1]], "printed-goods")).polynomials[2]
    Polynomial(meaning='p(I1) − 1', poly=1*z0 + -1, relation=None)
    """

    meaning: str
    poly: Poly
    relation: str | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """A set of polynomials, and the cells into which they divide a cell of the layer before.

    Attributes
    ----------
    number : int
        1, 2 or 3.
    title : str
        What the layer decides, and by which lemma.
    over : LayerCell or None
        The cell that it divides; None for layer 1.
    structure : tuple of str
        What is fixed before the polynomials can be written, such as the special items.
    variables : tuple of str
        The name of each variable, those of the earlier layers first.
    polynomials : tuple of Polynomial
    cells : tuple of LayerCell
        Those in which every polynomial keeps its relation. In layer 3 all those are equilibria,
        and only one is asked for.

    Examples
    --------
    >>> from exactmarket import paper
    >>> layer = next(paper.printed_layers([[2, 1], [0, 1]], "printed-agents"))
    >>> layer.variables, len(layer.polynomials), len(layer.cells)
    (('u(A1)', 'u(A2)'), 4, 9)
    """

    number: int
    title: str
    over: LayerCell | None = field(repr=False)
    structure: tuple[str, ...]
    variables: tuple[str, ...]
    polynomials: tuple[Polynomial, ...] = field(repr=False)

    @cached_property
    def cells(self) -> tuple[LayerCell, ...]:
        found = sign_cells([p.poly for p in self.polynomials], within=self.region())
        return tuple(LayerCell(self, cell.signs, cell.witness) for cell in found)

    def region(self) -> list[tuple[Poly, str]]:
        """The conditions of the cell that it divides, and the relations of its own polynomials."""
        inherited = self.over.conditions() if self.over else []
        return inherited + [(p.poly, p.relation) for p in self.polynomials if p.relation]


@dataclass(frozen=True, eq=False)
class LayerCell:
    """A cell of a layer.

    Attributes
    ----------
    layer : Layer
    signs : tuple of int
        The sign of each of the layer's polynomials: -1, 0 or 1.
    witness : tuple of numbers
        A point of the cell, with a coordinate for each of the layer's variables.

    Examples
    --------
    >>> from exactmarket import paper
    >>> cell = next(paper.printed_layers([[2, 1], [0, 1]], "printed-agents")).cells[0]
    >>> print(cell.signs, *cell.witness)
    (-1, 0, 0, -1) 1 0
    """

    layer: Layer = field(repr=False)
    signs: tuple[int, ...]
    witness: tuple[Number, ...]

    def conditions(self) -> list[tuple[Poly, str]]:
        """The cell as conditions for `find_point`, with those of the cells around it."""
        inherited = self.layer.over.conditions() if self.layer.over else []
        signed = zip(self.layer.polynomials, self.signs, strict=True)
        return inherited + [(p.poly, RELATION_OF_SIGN[its]) for p, its in signed]

    def sign_of(self, polynomial: Polynomial) -> int:
        """The sign in this cell of one of its layer's polynomials."""
        return self.signs[self.layer.polynomials.index(polynomial)]


@dataclass(frozen=True)
class PriceFormula:
    """Throughout a cell, the price of the item is above/below."""

    item: int
    above: Poly
    below: Poly


@dataclass(frozen=True, eq=False)
class LastLayer(Layer):
    """Layer 3, in which the polynomials keep their relations just at equilibria."""

    market: PaperMarket = field(repr=False)
    optimum_items: Pattern = field(repr=False)
    price_formulas: tuple[PriceFormula, ...] = field(repr=False)  # at least one for each item

    @cached_property
    def cells(self) -> tuple[LayerCell, ...]:
        point = find_point(self.region())
        return () if point is None else (self.cell_at(point),)

    def cell_at(self, point: tuple[Number, ...]) -> LayerCell:
        """The cell that holds this point, with it as the witness point."""
        return LayerCell(self, tuple(sign(p.poly(point)) for p in self.polynomials), point)

    def prices_at(self, point: tuple[Number, ...]) -> tuple[Number, ...]:
        prices = {f.item: public(f.above(point) / f.below(point)) for f in self.price_formulas}
        return tuple(prices[j] for j in range(len(self.market.items)))
