"""General solvers on the same conditions: SCIP in floating point, and Z3 exactly.

Each function takes a market and a time limit in seconds. It returns prices and an allocation,
which `exactmarket.check` can judge, or None if the solver found none.
"""

from fractions import Fraction

from exactmarket.market.reduction import reduce
from exactmarket.report.exports.smtlib import market_script


def scip(market, time_limit):
    """With an SOS1 constraint for each complementarity, and the reductions that we use too.

    Some equilibrium has least price 0. With regrets in [0, 1], its λ can be taken from b up, which
    states λ > 0 without a threshold. No item costs more than all the money for its seats.
    """
    from pyscipopt import Model, quicksum

    reduced, model = reduce(market), Model()
    model.hideOutput()
    model.setParam("limits/time", time_limit)
    money = sum(mass * b for mass, b in zip(reduced.masses, reduced.budgets, strict=True))
    prices = [model.addVar(ub=float(money / seats)) for seats in reduced.capacities]
    dearest, shares = money / min(reduced.capacities), []
    for regrets, budget in zip(reduced.regrets, reduced.budgets, strict=True):
        step = min((abs(a - b) for a in regrets for b in regrets if a != b), default=1)
        lam = model.addVar(lb=float(budget), ub=float(max(budget, dearest / step)))
        t, regret, unspent = model.addVar(), model.addVar(ub=1), model.addVar(ub=float(budget))
        row = [model.addVar(ub=1) for _ in prices]
        for x, price, w in zip(row, prices, regrets, strict=True):
            slack = model.addVar()
            model.addCons(slack == price + float(w) * lam - t)
            model.addConsSOS1([x, slack])
        model.addCons(quicksum(row) == 1)
        model.addCons(quicksum(float(w) * x for w, x in zip(regrets, row, strict=True)) == regret)
        model.addCons(t - lam * regret + unspent == float(budget))
        model.addConsSOS1([regret, unspent])
        shares.append(row)
    for j, seats in enumerate(reduced.capacities):
        taken = (float(mass) * row[j] for mass, row in zip(reduced.masses, shares, strict=True))
        model.addCons(quicksum(taken) == float(seats))
    if sum(market.capacities) > market.total_demand:  # whatever the spare seats are, they are free
        spare = shares[[any(w) for w in reduced.regrets].index(False)]
        for x, price in zip(spare, prices, strict=True):
            model.addConsSOS1([x, price])
    model.optimize()
    if not model.getNSols():
        return None

    def listed(variables, scale=1):
        found = dict(zip(reduced.items, map(model.getVal, variables), strict=True))
        return [float(scale) * found.get(j, 0.0) for j in range(len(market.items))]

    rows = zip(reduced.type_of, market.demands, strict=True)
    return listed(prices), [listed(shares[kind], demand) for kind, demand in rows]


def z3(market, time_limit):
    """On the script of `exactmarket export --smtlib`. Irrational numbers come to 20 places."""
    from z3 import Real, SolverFor, is_algebraic_value, sat

    solver = SolverFor("QF_NRA")
    solver.set(timeout=round(1000 * time_limit))
    solver.from_string(market_script(market))
    if solver.check() != sat:
        return None
    model, items = solver.model(), range(len(market.items))

    def value(symbol):
        x = model.eval(Real(symbol), model_completion=True)
        return Fraction((x.approx(20) if is_algebraic_value(x) else x).as_fraction())

    allocation = [[value(f"s_{i}_{j}") for j in items] for i in range(len(market.agents))]
    return [value(f"p_{j}") for j in items], allocation
