"""The search for a claim with many cases, such as that a list of equilibria is complete.

The proof must visit every equilibrium, and most of its nodes only rule out an allocation that is
inefficient or infeasible. Linear facts do that. So each node first solves the linear program of
those alone, which is far smaller than the relaxation with products.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from exactmarket.algebra.facts import Clause, Fact
from exactmarket.certificate.claims.tree import Split
from exactmarket.solvers.claims.hints import Hints
from exactmarket.solvers.claims.proofs import Refutation
from exactmarket.solvers.claims.relaxation import Guess, Relaxation
from exactmarket.solvers.claims.search import Place, Search, is_met


class LinearFirst(Search):
    """The clauses `hints.last` are divided only where the point breaks no other."""

    @cached_property
    def _linear(self) -> Relaxation:
        basic, expected = _linear_ones(self._basic), _linear_ones(self.system.every_fact())
        return Relaxation(basic, expected, Hints(sizes=self.hints.sizes))

    @cached_property
    def _linear_clauses(self) -> frozenset[Clause]:
        def is_linear(clause: Clause) -> bool:
            return all(f.poly.degree() <= 1 for case in clause.cases for f in case.every_fact())

        return frozenset(filter(is_linear, self.system.clauses)) - self.hints.last

    def _node(self, place: Place) -> Refutation:
        guess = self._linear.solve(_linear_ones(self.known))
        if isinstance(guess, Refutation):
            return guess
        clauses = tuple(clause for clause in place.clauses if not is_met(clause, self.known))
        is_free = place.nodes is None and place.share >= self.least_share
        if guess is not None and is_free and all(len(self._possible(c)) > 1 for c in clauses):
            linear = (clause for clause in clauses if clause in self._linear_clauses)
            if worst := self._most_broken(linear, guess):
                division = self._division(worst, guess)
                return self._divide(division, replace(place, clauses=clauses), guess)
        return super()._node(place)

    def _division(self, clause: Clause, guess: Guess | None) -> Split | Clause:
        """For a last clause: whether its first case holds that linear facts do not rule out."""
        if clause not in self.hints.last:
            return super()._division(clause, guess)
        known = _linear_ones(self.known)
        for case in self._possible(clause):
            ((poly, relation),) = case.facts
            if not isinstance(self._linear.solve([*known, *_linear_ones(case.facts)]), Refutation):
                return Split(-poly if relation == ">" else poly, 2)
        return clause


def _linear_ones(facts: Iterable[Fact]) -> list[Fact]:
    return [fact for fact in facts if fact.poly.degree() <= 1]
