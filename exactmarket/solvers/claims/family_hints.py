"""What further helps the search in the conditions of a family. None of it is trusted."""

from dataclasses import replace

from gmpy2 import mpq

from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.market.family_conditions import FamilyConditions
from exactmarket.solvers.claims.hints import Hints

_RANK_OF_FAVOURITE = -4  # cases come first on which corner an agent likes best


def with_parameters(hints: Hints, equilibria: Equilibria) -> Hints:
    """The parameters and the greatest utilities start on the side of the prices."""
    if not isinstance(conditions := equilibria.conditions, FamilyConditions):
        return hints
    family, variable = conditions.family, equilibria.variable
    (shares, prices), *others = hints.sides
    parameters = frozenset(equilibria.parameters.values())
    rows = [problem.index for problem in conditions.varying]
    greatest = frozenset(variable[f"g_{i}"] for i in rows)
    both = parameters | greatest
    # So u = v·s, which has parameters times shares, is multiplied by λ as in a single market.
    sides = [(shares, prices), (shares | both, prices - both)]

    sizes = dict(hints.sizes)
    for parameter, k in zip(family.parameters, equilibria.parameters.values(), strict=True):
        sizes[k] = mpq(max(-parameter.low, parameter.high) or 1)
    sizes |= {variable[f"g_{i}"]: sizes[variable[f"u_{i}"]] for i in rows}

    products = list(hints.products)
    for place, form in family.varying.items():
        factors = {
            "values": [f"lam_{place.agent}", f"s_{place.agent}_{place.item}"],
            "capacities": [f"p_{place.item}"],
        }.get(place.field, [])
        for k in sorted(form.variables()):
            products += [
                (equilibria.polynomial(f"z_{k}"), Poly.variable(variable[name]))
                for name in factors
                if name in variable
            ]

    ranks = dict(hints.ranks)
    for clause in equilibria.system.clauses:
        if all(case.variables() <= both for case in clause.cases):
            ranks[clause] = _RANK_OF_FAVOURITE
    return replace(
        hints,
        sides=[*sides, *others],
        sizes=sizes,
        products=list(dict.fromkeys(products)),
        ranks=ranks,
    )
