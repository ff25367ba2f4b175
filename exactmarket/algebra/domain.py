"""What a family of irrational numbers must provide: a number field, or an isolated root."""

from __future__ import annotations

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import arb

from exactmarket.algebra.rationals import Rational

if TYPE_CHECKING:
    from exactmarket.algebra.numbers import Algebraic, Number


class Domain(ABC):
    """The numbers that are polynomials in one fixed real root."""

    # Past this many bits a sign counts as undecided; None where refining must end.
    max_bits: int | None = None

    @property
    def root(self) -> Domain:
        """The domain that pins down the root."""
        return self

    @abstractmethod
    def number(self, poly: Any) -> Fraction | Algebraic:
        """The value of a polynomial at the root; a Fraction if it is a constant."""

    @abstractmethod
    def constant(self, value: Rational) -> Any:
        """A rational as a polynomial."""

    @abstractmethod
    def vanishes(self, poly: Any) -> bool:
        """Whether exact algebra shows that the polynomial is 0 at the root."""

    @abstractmethod
    def enclose(self, poly: Any, bits: int) -> arb:
        """A ball around the polynomial's value, from the root to `bits` places."""

    def symbolic(self, poly: Any) -> Any:
        """The polynomial's value as an exact SymPy expression."""
        from exactmarket.algebra.symbolic import opaque

        return opaque(self.number(poly))

    def reciprocal(self, x: Algebraic) -> Number:
        """1/x. Where that is no polynomial in the root, it is kept as a ratio."""
        from exactmarket.algebra.ratios import Ratios

        return Ratios(self).reciprocal(x)

    def with_numbers_of(self, other: Domain) -> Domain | None:
        """A domain that holds the numbers of both, if this one knows of any."""
        return None

    def express(self, x: Algebraic) -> Any:
        """A number of this domain, or of one that it holds, as a polynomial of this one."""
        return x.poly
