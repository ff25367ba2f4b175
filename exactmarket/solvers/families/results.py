"""What `vary` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactmarket.algebra.cells.signs import RELATIONS
from exactmarket.algebra.cells.stretches import Stretch
from exactmarket.algebra.numbers import Algebraic, Number, fast
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.demand import Pattern
from exactmarket.market.entries import as_number, read_at
from exactmarket.market.family import Family
from exactmarket.runtime.display import Shown
from exactmarket.runtime.extras import needing
from exactmarket.solvers.families.branches import Curve, Region
from exactmarket.solvers.families.formulas import Formula, Quotient, Root, expression

if TYPE_CHECKING:
    from sympy import Basic

    from exactmarket.certificate.claims.checker import ClaimVerdict

_NO_PRICE = Quotient(Poly({}), Poly.constant(1))  # of an item of capacity 0


@dataclass(frozen=True)
class Branch:
    """Equilibria with one pattern, throughout a piece. Formulas need SymPy.

    They are in `sympy.Symbol(name)`, for the parameter's name. A pattern with several price vectors
    has a branch for each, and one with a continuum may have several too.

    Attributes
    ----------
    optimum_items : tuple of tuple of int
        For each row of the market, the items that are in one of her best, cheapest bundles.
    certificate : Certificate or None
        An equilibrium of this pattern at the piece's `sample`, if that is rational.

    Examples
    --------
    >>> from exactmarket import vary
    >>> (branch,) = vary("rsd-epsilon").at("1/4").equilibria
    >>> branch.prices
    (3/(2 - e), (3 - 3*e)/(2 - e), 0)
    """

    optimum_items: Pattern
    certificate: Certificate | None = field(repr=False)
    family: Family = field(repr=False)
    columns: tuple[int, ...] = field(repr=False)  # the items that have any capacity
    shape: Curve | Region = field(repr=False)

    @property
    def isolated(self) -> bool:
        """Whether its pattern has finitely many price vectors at each value of the parameter."""
        return isinstance(self.shape, Curve)

    @cached_property
    def prices(self) -> tuple[Basic, ...]:
        """One for each item. In a continuum, some are symbols such as `price(I2)`."""
        return tuple(formula.sympy(self._symbols) for formula in self.price_formulas)

    @cached_property
    def utilities(self) -> tuple[Basic, ...]:
        """One for each row."""
        return tuple(formula.sympy(self._symbols) for formula in self.shape.utilities)

    @cached_property
    def conditions(self) -> tuple[Basic, ...]:
        """In a continuum, the relations that the symbols for prices must meet."""
        with needing("sympy"):
            import sympy
        return tuple(
            sympy.Rel(expression(left, self._symbols), expression(right, self._symbols), relation)
            for left, relation, right in self.comparisons
        )

    @property
    def price_formulas(self) -> list[Formula]:
        by_item: dict[int, Formula] = dict(zip(self.columns, self.shape.prices, strict=True))
        return [by_item.get(j, _NO_PRICE) for j in range(len(self.family.sample.items))]

    @property
    def comparisons(self) -> list[tuple[Poly, str, Poly]]:
        """Each condition, with its terms in prices on the left and the first of those positive."""
        found = []
        for poly, signs in self.shape.conditions if isinstance(self.shape, Region) else ():
            left = Poly({m: c for m, c in poly.terms.items() if any(m)})
            relation = next(name for name, its in RELATIONS.items() if its == signs)
            if left[min(left.terms, key=len)] < 0:
                left, poly = -left, -poly
                relation = relation.translate(str.maketrans("<>", "><"))
            found.append((left, relation, left - poly))
        return found

    @property
    def names(self) -> list[str]:
        """Of the variables in the formulas, as a claim has them."""
        from exactmarket.certificate.claims.language import Quantity

        items = self.family.sample.items
        return [*self.family.names, *(str(Quantity("price", (items[j],))) for j in self.columns)]

    @cached_property
    def _symbols(self) -> list[Any]:
        with needing("sympy"):
            import sympy
        symbols = [sympy.Symbol(name) for name in self.names]
        for formula in self.shape.prices:
            if isinstance(formula, Root):
                symbols[formula.variable] = formula.sympy(symbols)
        return symbols


@dataclass(frozen=True)
class Piece:
    """A single value of the parameter, or an open interval, with the same branches throughout.

    Attributes
    ----------
    low, high : Fraction or Algebraic
        They are equal for a single value.
    sample : Fraction or Algebraic
        That value, or a short fraction inside the interval.
    equilibria : tuple of Branch
    proof : ClaimVerdict or None
        A checked proof that no equilibrium has other prices, if one was asked for and found.

    Examples
    --------
    >>> from exactmarket import vary
    >>> piece = vary("rsd-epsilon").at("3/4")
    >>> print(piece.low, piece.high, len(piece.equilibria))
    1/2 1 2
    """

    low: Number
    high: Number
    sample: Number
    equilibria: tuple[Branch, ...] = field(repr=False)
    proof: ClaimVerdict | None = field(default=None, repr=False)

    @property
    def is_point(self) -> bool:
        """Whether it is a single value."""
        return self.stretch.is_point

    @cached_property
    def stretch(self) -> Stretch:
        return Stretch(fast(self.low), fast(self.high))


@dataclass(frozen=True)
class Variation(Shown):
    """Every equilibrium of a family, for every value of its parameter.

    It has a length, and can be indexed and iterated, by piece.

    Attributes
    ----------
    family : Family
    complete : bool
        Only if this is true do the pieces cover the whole range. If not, they cover its first part.
    pieces : tuple of Piece
        In increasing order. Each lists all the equilibria in `scope`.
    scope : str
        "least price 0" or "all prices".
    shortfall : str or None
        Why it is not complete.

    Examples
    --------
    >>> from exactmarket import vary
    >>> vary("sqrt17-varied").breakpoints
    (Fraction(26, 23),)
    """

    family: Family
    complete: bool
    pieces: tuple[Piece, ...] = field(repr=False)
    scope: str
    shortfall: str | None = field(default=None, repr=False)
    proofs_were_sought: bool = field(default=False, repr=False)

    @property
    def breakpoints(self) -> tuple[Number, ...]:
        """The values between the range's ends at which the patterns or their formulas change."""
        (parameter,) = self.family.parameters
        points = (piece.low for piece in self.pieces if piece.is_point)
        return tuple(x for x in points if parameter.low < x < parameter.high)

    def at(self, value: Any) -> Piece:
        """The piece that holds this value of the parameter."""
        number = value if isinstance(value, Algebraic) else read_at("value", as_number, value)
        for piece in self.pieces:
            if fast(number) in piece.stretch:
                return piece
        raise InputError(f"no piece holds {number}; the range is {self.family.parameters[0]}")

    def __len__(self) -> int:
        return len(self.pieces)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    def __getitem__(self, index: int) -> Piece:
        return self.pieces[index]
