"""The one way to state a linear program: a list of conditions, each on a few named variables."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Rational

V = TypeVar("V", bound=Hashable)  # what names a variable
N = TypeVar("N", Rational, Exact)  # rational data give rational answers


@dataclass(frozen=True, slots=True)
class Condition(Generic[V, N]):
    """Σ terms[v]·v + constant is at least 0, or with `equal` exactly 0.

    `why` says in words where the condition comes from, for the reader of a contradiction.
    """

    terms: Mapping[V, N]
    constant: N = ZERO
    equal: bool = False
    why: str = ""

    def holds(self, point: Mapping[V, N]) -> bool:
        """Whether the point meets it. A variable that the point leaves out is 0."""
        value = self.constant
        for variable, coefficient in self.terms.items():
            if variable in point:
                value = value + coefficient * point[variable]
        return value == 0 if self.equal else value >= 0


@dataclass(frozen=True)
class Contradiction(Generic[N]):
    """Farkas's proof that conditions cannot all hold: a weight for some of them, by position.

    Only an equation may have a negative weight. The weighted sum has a negative constant. In it, a
    free variable has the coefficient 0, and a variable that cannot be negative has at most 0.
    """

    weights: dict[int, N]


def at_least_zero(form: Poly) -> Condition[int, Rational]:
    """The condition that a polynomial of degree at most 1 is not negative."""
    terms = {monomial[0]: c for monomial, c in form.terms.items() if monomial}
    return Condition(terms, form[()])
