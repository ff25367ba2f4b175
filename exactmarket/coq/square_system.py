"""A certificate's root as the one kind that Coq knows: the root of a square system.

The generator of a number field is the root of one equation in one unknown. The two kinds differ in
how their polynomials are stored, and in what proves one to be 0: a multiple of the field's
polynomial, or a rational combination of the system's.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Generic, TypeVar

from flint import arb, arb_mat, fmpq_poly

from exactmarket.algebra import roots, system
from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import Domain
from exactmarket.algebra.polynomial import Monomial, Poly, graded
from exactmarket.algebra.rationals import Rational, largest_size
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.span import Span
from exactmarket.coq import syntax

P = TypeVar("P", Poly, fmpq_poly)


class Root(ABC, Generic[P]):
    """A system for theory/Root.v. Each equation is scaled to a largest coefficient of 1."""

    domain: Domain
    unknowns: list[P]
    equations: list[P]
    quotients: list[tuple[P, P]]

    @abstractmethod
    def text(self, poly: P) -> str:
        """The polynomial in Coq, as whole coefficients over one denominator."""

    @abstractmethod
    def variables(self, unknowns: Sequence[arb]) -> list[arb]:
        """Balls around all the variables, from balls around the unknowns."""

    @abstractmethod
    def value(self, poly: P, variables: Sequence[arb]) -> arb:
        """A ball around the polynomial's values."""

    @abstractmethod
    def jacobian(self, variables: Sequence[arb]) -> arb_mat:
        """Balls around the equations' derivatives by the unknowns."""

    @abstractmethod
    def combination(self, poly: P) -> dict[int, str] | None:
        """Multipliers in Coq that make `poly` of the system's polynomials, if there are any.

        Coq takes those without their denominators: first D·z − N for each quotient, and then the
        equations.
        """


class FieldRoot(Root[fmpq_poly]):
    def __init__(self, field: NumberField) -> None:
        self.domain, self.modulus = field, field.modulus  # whole coefficients, with no factor
        self.unknowns = [fmpq_poly([0, 1])]
        self.equations = [self.modulus / max(map(abs, field.polynomial))]
        self.quotients = []

    def text(self, poly: fmpq_poly) -> str:
        return f"powers_over {poly.denom()} {syntax.inline(map(str, poly.numer().coeffs()))}"

    def variables(self, unknowns: Sequence[arb]) -> list[arb]:
        return list(unknowns)

    def value(self, poly: fmpq_poly, variables: Sequence[arb]) -> arb:
        return roots.evaluate(poly, variables[0])

    def jacobian(self, variables: Sequence[arb]) -> arb_mat:
        return arb_mat(1, 1, [self.value(self.equations[0].derivative(), variables)])

    def combination(self, poly: fmpq_poly) -> dict[int, str] | None:
        multiplier, remainder = divmod(poly, self.modulus)
        return {0: self.text(multiplier)} if remainder.is_zero() else None


class BoxRoot(Root[Poly]):
    def __init__(self, box: RootBox) -> None:
        self.domain = box
        self.unknowns = [Poly.variable(k) for k in range(box.system.unknowns)]
        self.equations = [
            equation / largest_size(equation.terms.values()) for equation in box.system.equations
        ]
        self.quotients = []
        for above, below in box.system.quotients:
            size = largest_size(below.terms.values())
            self.quotients.append((above / size, below / size))
        self.system = system.System(
            len(self.unknowns), tuple(self.quotients), tuple(self.equations)
        )

    def text(self, poly: Poly) -> str:
        below = syntax.common_denominator(poly.terms.values())
        terms = (
            f"Term {syntax.number(coefficient * below)} {syntax.indices(factors)}"
            for factors, coefficient in poly.terms.items()
        )
        return f"terms_over {below} {syntax.inline(terms)}"

    def variables(self, unknowns: Sequence[arb]) -> list[arb]:
        return self.system.extend(unknowns)

    def value(self, poly: Poly, variables: Sequence[arb]) -> arb:
        return system.value(poly, variables)

    def jacobian(self, variables: Sequence[arb]) -> arb_mat:
        return self.system.jacobian(variables)

    @cached_property
    def _zeros(self) -> list[Poly]:
        polys = self.system.polynomials()
        return [poly * syntax.common_denominator(poly.terms.values()) for poly in polys]

    @cached_property
    def _position(self) -> dict[Poly, int]:
        return {poly.monic(): k for k, poly in enumerate(self._zeros)}

    @cached_property
    def _tagged(self) -> Span:
        """Polynomial k gets a tag, the variable −1 − k. Elimination then records its steps."""
        tagged = (poly - Poly.variable(-1 - k) for k, poly in enumerate(self._zeros))
        return Span(tagged, order=_tags_last)

    def combination(self, poly: Poly) -> dict[int, str] | None:
        multipliers: dict[int, Rational]
        if (k := self._position.get(poly.monic())) is not None:  # the usual case, and quick
            multipliers = {k: poly[poly.leading()] / self._zeros[k][poly.leading()]}
        else:
            rest = self._tagged.reduce(poly)
            if not all(map(_is_tag, rest.terms)):
                return None
            multipliers = {-1 - tag: c for (tag,), c in rest.terms.items()}
        below = syntax.common_denominator(multipliers.values())
        return {k: f"ratio {syntax.number(c * below)} {below}" for k, c in multipliers.items()}


def _tags_last(monomial: Monomial) -> tuple[int, Monomial]:
    """An order in which a tag is below even a constant, so that it is never eliminated first."""
    return (-1, monomial) if _is_tag(monomial) else graded(monomial)


def _is_tag(monomial: Monomial) -> bool:
    return len(monomial) == 1 and monomial[0] < 0
