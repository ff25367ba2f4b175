"""New variables for the points that meet some linear facts, in which a relaxation is smaller.

The equations are solved. As many inequalities as are independent then become the *coordinates*,
so that those are not negative. Any freedom that is left stays with the old variables.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import prod

from gmpy2 import mpq

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.algebra.span import Span
from exactmarket.solvers.claims.proofs import Multiple


class Coordinates:
    """They are numbered from `first`, which must be above every old variable.

    `sizes` has the usual size of any old variable for which that is not 1.
    """

    def __init__(self, facts: Iterable[Fact], sizes: Mapping[int, Rational], first: int) -> None:
        linear = [fact for fact in facts if fact.poly.degree() == 1]
        linear.sort(key=lambda fact: (fact.relation != "==", len(fact.poly.terms)))
        self.sizes = dict(sizes)
        self.fact_of: dict[int, Fact] = {}  # the inequality that each coordinate is
        self._solved: list[tuple[int, Poly, dict[Fact, Rational]]] = []
        span = Span(order=lambda m: (bool(m) + (bool(m) and m[0] < first), m))
        for fact in linear:
            rest = span.reduce(fact.poly)
            if not any(v < first for v in rest.variables()):
                continue
            if fact.relation == "==":
                self._solve(fact)
            else:
                self.fact_of[new := first + len(self.fact_of)] = fact
                self.sizes[new] = self.size(fact.poly)
                rest -= Poly.variable(new)
            span.add(rest)
        self._images = span.solved()
        self._rewritten: dict[Poly, Poly] = {}

    def size(self, poly: Poly) -> Rational:
        """That of its greatest term, where every variable has its usual size."""
        terms = (c * prod(self.sizes.get(v, ONE) for v in m) for m, c in poly.terms.items())
        return max((abs(mpq(term)) for term in terms), default=ONE)

    def rewrite(self, poly: Poly) -> Poly:
        """A polynomial with the same values wherever the equations hold."""
        if poly not in self._rewritten:
            self._rewritten[poly] = poly.substitute(self._images)
        return self._rewritten[poly]

    def _solve(self, equation: Fact) -> None:
        """Keep the equations in triangular form, each as a combination of the given ones."""
        rest, weights = equation.poly, {equation: ONE}
        for variable, row, its_weights in self._solved:
            if factor := rest[(variable,)]:
                rest -= row * factor
                for fact, weight in its_weights.items():
                    weights[fact] = weights.get(fact, ZERO) - factor * weight
        lead = rest[(variable := max(rest.variables()),)]
        self._solved.append((variable, rest / lead, {f: w / lead for f, w in weights.items()}))

    def cancelling(self, poly: Poly) -> list[Multiple]:
        """Multiples of the equations that sum to minus a polynomial which they make 0."""
        terms = dict(poly.terms)
        parts: dict[Fact, list[tuple[Rational, Poly]]] = defaultdict(list)
        for variable, row, weights in self._solved:
            while quotient := _quotient(terms, variable):
                for monomial, c in (row * quotient).terms.items():
                    terms[monomial] = terms.get(monomial, ZERO) - c
                for fact, weight in weights.items():
                    parts[fact].append((-weight, quotient))
        assert not any(terms.values()), "the equations make it 0"
        multiples = ((fact, Poly.combination(its)) for fact, its in parts.items())
        return [(fact, multiplier) for fact, multiplier in multiples if multiplier]


def _quotient(terms: Mapping[Monomial, Rational], variable: int) -> Poly:
    """The terms that have the variable, divided by it."""
    places = ((m, m.index(variable), c) for m, c in terms.items() if c and variable in m)
    return Poly({m[:place] + m[place + 1 :]: c for m, place, c in places})
