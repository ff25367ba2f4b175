"""What a caller may tell the search about its facts and clauses.

A hint changes only how quickly an answer comes. Whatever the search takes from one, it proves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from exactmarket.algebra.facts import Clause, Fact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational


@dataclass(frozen=True)
class Implication:
    """A fact that follows from the system, wherever the `given` ones hold.

    The search uses it at once, and proves it only if a refutation turns out to need it. That is
    quicker if it follows from the facts and clauses that have only the variables `about`, and
    quicker still if it `is_linear`, which means that no products of them are needed.
    """

    fact: Fact
    given: tuple[Fact, ...] = ()
    about: frozenset[int] | None = None
    is_linear: bool = False


@dataclass(frozen=True)
class Hints:
    """All are optional, but little is proved without `sides`.

    Attributes
    ----------
    sides
        Pairs of sets of variables. The facts of one set are multiplied by those of the other. The
        first set of the first pair is examined for hidden equations.
    sizes
        The usual size of each variable for which that is not about 1.
    implications
        Facts that make the relaxation tighter.
    clauses
        Further clauses to take cases on. They are no clauses of the proof, so each case must be an
        equation that an implication gives, once the other cases' polynomials are positive.
    set_aside
        Variables whose facts and clauses are needed only to prove the implications. A solution
        has no values for them, so the `clauses`, with the implications about them that have no
        premise, must say all that those do.
    ranks
        Clauses of a lower rank are divided first. The usual rank is 0.
    last
        The clauses of a claim with many cases. With any, the search is that of `linear_first.py`.
    products
        Pairs of polynomials. The relaxation is exact where it gets their products right.
    """

    sides: Sequence[tuple[frozenset[int], frozenset[int]]] = ()
    sizes: Mapping[int, Rational] = field(default_factory=dict)
    implications: Sequence[Implication] = ()
    clauses: Sequence[Clause] = ()
    set_aside: frozenset[int] = frozenset()
    ranks: Mapping[Clause, int] = field(default_factory=dict)
    last: frozenset[Clause] = frozenset()
    products: Sequence[tuple[Poly, Poly]] = ()
