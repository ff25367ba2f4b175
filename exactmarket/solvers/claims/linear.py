"""Problem: find what linear facts imply, with proofs: that they cannot hold, or hidden equations.

Ask the exact simplex method for a point at which every inequality is strict. If there is none, some
of them have a positive combination that is at most 0. Either that is absurd, or each of them is 0.
"""

from collections.abc import Iterable
from functools import partial

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.lp import Condition, Contradiction, at_least_zero, feasible
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.solvers.claims.proofs import Lemma, Refutation, Sum, by_contradiction


def consequences(known: Iterable[Fact]) -> Refutation | list[Lemma]:
    """A refutation of the linear ones among these facts, or some equations that they hide.

    The list is empty only if they hide none.
    """
    facts = [fact for fact in known if fact.poly.degree() == 1]
    # With the point multiplied by a variable that is at least 1, "above 0" is "at least 1".
    scale = 1 + max((v for fact in facts for v in fact.poly.variables()), default=0)
    conditions: list[Condition[int, Rational]] = []
    for poly, relation in facts:
        terms = {**at_least_zero(poly).terms, scale: poly[()]}
        conditions.append(Condition(terms, ZERO if relation == "==" else -ONE, relation == "=="))
    found = feasible([*conditions, Condition({scale: ONE}, -ONE)])
    if not isinstance(found, Contradiction):
        return []
    constant = found.weights.pop(len(facts), ZERO)
    weights = {facts[k]: weight for k, weight in found.weights.items() if weight}
    if constant:
        return (_combination(weights) + Sum.of(weight=constant)).absurd()
    if any(fact.relation == ">" for fact in weights):
        return _combination(weights).absurd()
    return [
        by_contradiction(Fact(fact.poly, "=="), partial(_not_zero, fact, weights))
        for fact in weights
        if fact.relation == ">="
    ]


def _combination(weights: dict[Fact, Rational]) -> Sum:
    return sum((Sum.of(fact, weight=weight) for fact, weight in weights.items()), Sum())


def _not_zero(fact: Fact, weights: dict[Fact, Rational], opposite: Fact) -> Refutation:
    if opposite.poly != fact.poly:
        return (Sum.of(fact) + Sum.of(opposite)).absurd()
    return _combination({opposite if f == fact else f: w for f, w in weights.items()}).absurd()
