"""General solvers on the same conditions: Ipopt and SCIP in floating point, and Z3 exactly.

They take plain markets. An answer is prices and an allocation, which `exactmarket.check` can judge.
`scip` and `z3` take a time limit in seconds, and return None if they found no answer.
"""

from fractions import Fraction

from exactmarket.market.reduction import reduce
from exactmarket.report.exports.smtlib import market_script

# The best of the settings tried on 20 × 20 markets of another seed than the race's.
IPOPT_OPTIONS = {
    "mu_strategy": "adaptive",
    "mu_oracle": "loqo",
    "max_iter": 500,
    "bound_relax_factor": 0,  # else huge prices turn the relaxed bounds into a negative sum
    "mumps_pivot_order": 0,  # these three halve the time of a step
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
}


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
    values = [list(map(model.getVal, row)) for row in shares]
    return _in_the_market(reduced, map(model.getVal, prices), values)


def _in_the_market(reduced, prices, shares):
    """Prices by item and an allocation by agent, from prices by column and shares by type."""

    def by_item(numbers, scale=1):
        found = dict(zip(reduced.items, map(float, numbers), strict=True))
        return [float(scale) * found.get(j, 0.0) for j in range(len(reduced.market.items))]

    rows = zip(reduced.type_of, reduced.market.demands, strict=True)
    return by_item(prices), [by_item(shares[kind], demand) for kind, demand in rows]


class Ipopt:
    """Minimise Σ share × slack over shares that clear and prices that keep every budget.

    The least value is 0, and is reached just at the equilibria. But the problem is not convex, so
    Ipopt may stop at a local minimum and report success. Then it needs another start.

    The sum is written in a form that the constraints make equal to it: the value of all seats, less
    all spending. The Hessian then has a few entries for each type, rather than for each pair.
    """

    def __init__(self, market, **options):
        import casadi as ca
        import numpy as np

        self.reduced = reduced = reduce(market)
        w = np.array([list(row) for row in reduced.regrets], dtype=float)
        masses, budgets, seats = (
            np.array(numbers, dtype=float)
            for numbers in (reduced.masses, reduced.budgets, reduced.capacities)
        )
        self.w, self.budgets, self.even = w, budgets, seats / seats.sum()
        n, m = w.shape
        x, p = ca.SX.sym("x", n, m), ca.SX.sym("p", m)
        lam, t, r, unspent = (ca.SX.sym(name, n) for name in ("lam", "t", "r", "unspent"))
        slack = ca.repmat(p.T, n, 1) + ca.repmat(lam, 1, m) * w - ca.repmat(t, 1, m)
        gap = ca.dot(seats, p) - ca.dot(masses, budgets - unspent)
        equations = ca.vertcat(
            ca.sum2(x) - 1,
            (x.T @ masses - seats)[1:],  # the first follows from the others
            ca.sum2(x * w) - r,
            t - lam * r + unspent - budgets,
        )
        problem = {
            "x": ca.vertcat(ca.vec(x), p, lam, t, r, unspent),
            "f": gap + ca.dot(masses, unspent * r),
            "g": ca.vertcat(equations, ca.vec(slack)),
        }
        options = {"print_level": 0, "sb": "yes", **IPOPT_OPTIONS, **options}
        self.solver = ca.nlpsol("gap", "ipopt", problem, {"print_time": False, "ipopt": options})
        # The bounds on λ and the prices are those that SCIP gets.
        lowest = [np.zeros(n * m + m), budgets, np.full(2 * n, -np.inf), np.zeros(n)]
        highest = [np.full(n * m, np.inf), masses @ budgets / seats, np.full(4 * n, np.inf)]
        self.bounds = {
            "lbx": np.concatenate(lowest),
            "ubx": np.concatenate(highest),
            "lbg": 0,
            "ubg": np.concatenate([np.zeros(equations.numel()), np.full(n * m, np.inf)]),
        }

    def run(self, start=0):
        """From even shares and prices, or from random ones: the status, the sum and the answer."""
        import numpy as np

        (n, m), rng = self.w.shape, np.random.default_rng(start)
        noise = 1 if start else 0
        x = self.even * np.exp(noise * rng.normal(size=(n, m)))
        x /= x.sum(axis=1, keepdims=True)
        p = self.budgets.mean() * (1 + noise * rng.uniform(-1, 1, m))
        lam = 2 * self.budgets * np.exp(noise * rng.uniform(0, 2, n))
        t, r = (p + lam[:, None] * self.w).min(axis=1), (x * self.w).sum(axis=1)
        first = np.concatenate([x.ravel("F"), p, lam, t, r, 0 * r])
        found = self.solver(x0=first, **self.bounds)
        point = np.maximum(found["x"].full().ravel(), 0)
        shares, prices = point[: n * m].reshape((n, m), order="F"), point[n * m : n * m + m]
        answer = _in_the_market(self.reduced, prices, shares)
        return self.solver.stats()["return_status"], float(found["f"]), answer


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
