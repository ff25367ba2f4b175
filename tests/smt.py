"""Z3 as an oracle."""

from fractions import Fraction
from itertools import permutations
from math import prod

import z3

COMPARE = {-1: lambda e: e < 0, 0: lambda e: e == 0, 1: lambda e: e > 0}


def real(q):
    return z3.RealVal(str(Fraction(q)))


def expression(poly):
    terms = poly.terms.items()
    return sum((prod((z3.Real(f"z{v}") for v in m), start=real(c)) for m, c in terms), real(0))


def holds(system):
    """A system of facts and clauses, in Z3's terms."""
    signs = {"==": lambda x: x == 0, ">=": lambda x: x >= 0, ">": lambda x: x > 0}
    facts = [signs[relation](expression(poly)) for poly, relation in system.facts]
    return z3.And(*facts, *(z3.Or([*map(holds, clause.cases)]) for clause in system.clauses))


def satisfiable(constraints, seconds=2):
    """True, False, or None if Z3 gives up."""
    solver = z3.SolverFor("QF_NRA")
    solver.set(timeout=int(1000 * seconds))
    solver.add(*constraints)
    answer = solver.check()
    return None if answer == z3.unknown else answer == z3.sat


def equilibrium_outside(market, patterns):
    """An equilibrium with least price 0 and none of these patterns, from the plain definition."""
    items = [j for j, seats in enumerate(market.capacities) if seats]
    agents = range(len(market.agents))
    p = {j: z3.Real(f"p{j}") for j in items}
    x = {(i, j): z3.Real(f"x{i}_{j}") for i in agents for j in items}
    facts = [z3.Or([p[j] == 0 for j in items]), *(v >= 0 for v in (*p.values(), *x.values()))]
    for j in items:
        sold = sum(real(market.counts[i] * market.demands[i]) * x[i, j] for i in agents)
        seats = real(market.capacities[j])
        facts += [sold <= seats, z3.Or(sold == seats, p[j] == 0)]
    optimum = {}
    for i in agents:
        v, b = [real(q) for q in market.values[i]], real(market.budgets[i] / market.demands[i])
        u, spent = sum(v[j] * x[i, j] for j in items), sum(p[j] * x[i, j] for j in items)
        facts += [sum(x[i, j] for j in items) == 1, spent <= b]
        ways = {j: [z3.And(v[j] == u, p[j] == spent)] for j in items}
        for j in items:
            facts.append(z3.Implies(p[j] <= b, z3.Or(v[j] < u, z3.And(v[j] == u, p[j] >= spent))))
        for j, k in permutations(items, 2):
            if market.values[i][j] < market.values[i][k]:
                straddles = z3.And(p[j] < b, b < p[k])
                gain = (p[k] - b) * (v[j] - u) + (b - p[j]) * (v[k] - u)
                facts.append(z3.Implies(straddles, gain <= 0))
                for item in (j, k):
                    ways[item].append(z3.And(straddles, gain == 0, spent == b))
        optimum |= {(i, j): z3.Or(ways[j]) for j in items}
    for pattern in patterns:
        facts.append(z3.Or([holds != (j in pattern[i]) for (i, j), holds in optimum.items()]))
    return facts
