"""The definition of an equilibrium under limits, as linear programs in floating point.

It reads the market's JSON layout and uses no witness, no greedy step and no code of the package.
"""

import numpy as np
from scipy.optimize import linprog

SLACK = 1e-9  # what an equality may miss by inside a program


class Rules:
    """Every rule of a market as a matrix over its (agent, item) pairs."""

    def __init__(self, market):
        self.n, self.m = len(market.agents), len(market.items)
        barred = np.array([[v == "barred" for v in row] for row in market.values])
        self.values = np.array([[0 if v == "barred" else v for v in row] for row in market.values])
        self.values = self.values.astype(float)
        self.counts, self.demands, self.budgets, self.capacities = (
            np.array(numbers, dtype=float)
            for numbers in (market.counts, market.demands, market.budgets, market.capacities)
        )
        once = [market.once and item != "outside option" for item in market.items]
        self.upper = np.where(barred | (self.capacities == 0), 0, np.where(once, 1, np.inf))
        self.limits = []  # (pairs, least, most, each)
        for limit in market.limits:
            rows = [limit.agents is None or agent in limit.agents for agent in market.agents]
            pairs = np.outer(rows, [item in limit.items for item in market.items]).astype(float)
            least = -np.inf if limit.min is None else float(limit.min)
            most = np.inf if limit.max is None else float(limit.max)
            self.limits.append((pairs, least, most, limit.each))

    def own(self, i):
        return [(pairs[i], most) for pairs, _, most, each in self.limits if each and pairs[i].any()]

    def shared(self):
        """The capacities and then the limits, as (weights, least, most); None for an own one."""
        for j in range(self.m):
            yield np.outer(self.counts, np.arange(self.m) == j), -np.inf, self.capacities[j]
        for pairs, least, most, each in self.limits:
            yield None if each else (pairs * self.counts[:, None], least, most)

    def charges(self, prices, limit_prices):
        charged = np.tile(np.array(prices, dtype=float), (self.n, 1))
        for (pairs, *_), price in zip(self.limits, limit_prices, strict=True):
            charged += float(price) * pairs
        return charged

    def least(self, i, costs, *at_most):
        """The least cost of agent i's allowed bundles that meet the further conditions."""
        rows = [*self.own(i), *((row, most + SLACK) for row, most in at_most)]
        return _minimum(costs, rows, [(np.ones(self.m), self.demands[i])], self.upper[i])

    def least_overall(self, costs, *at_most):
        """The least cost of a feasible allocation; None if there is none."""
        rows, demands = [(row, most + SLACK) for row, most in at_most], []
        for i in range(self.n):
            hers = np.arange(self.n) == i
            rows += [(np.outer(hers, row), most) for row, most in self.own(i)]
            demands.append((np.outer(hers, np.ones(self.m)), self.demands[i]))
        for weights, least, most in filter(None, self.shared()):
            rows += [(weights, most), (-weights, -least)]
        return _minimum(costs, [row for row in rows if row[1] < np.inf], demands, self.upper)


def _minimum(costs, at_most, equal, upper):
    def stacked(rows):
        return ([a.ravel() for a, _ in rows], [b for _, b in rows]) if rows else (None, None)

    limits = [(0, most) for most in upper.ravel()]
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    found = linprog(np.ravel(costs), *stacked(at_most), *stacked(equal), limits, options=tight)
    return found.fun if found.success else None


def sign_errors(rules, shares, prices, limit_prices):
    for row, price in zip(rules.shared(), map(float, (*prices, *limit_prices)), strict=True):
        if row is None:
            yield abs(price)
            continue
        weights, least, most = row
        used = (weights * shares).sum()
        yield from (used - most, least - used)
        yield min(max(price, 0), most - used)
        yield min(max(-price, 0), used - least)


def largest_violation(certificate):
    """How far a certificate's prices and shares are from an equilibrium; about 0 for a true one."""
    rules, forcing = Rules(certificate.market), certificate.forcing
    shares = np.array([[float(x) for x in row] for row in certificate.allocation])
    errors = [-shares.min(), (shares - rules.upper).max(), *abs(shares.sum(1) - rules.demands)]
    errors += sign_errors(rules, shares, certificate.prices, certificate.limit_prices)
    charges = rules.charges(certificate.prices, certificate.limit_prices)
    forced = np.zeros_like(charges)
    if forcing is not None:
        errors += sign_errors(rules, shares, forcing.prices, forcing.limit_prices)
        forced = rules.charges(forcing.prices, forcing.limit_prices)
    for i, (x, v, p, y) in enumerate(zip(shares, rules.values, charges, forced, strict=True)):
        errors += [row @ x - most for row, most in rules.own(i)]
        on_offer = y, rules.least(i, y)
        allowance = rules.least(i, p, on_offer) if certificate.allowances else 0
        money, scale = rules.budgets[i] + allowance, 1 + abs(v).max()
        errors += [y @ x - on_offer[1], p @ x - money]
        errors += [abs(allowance - float(stated)) for stated in certificate.allowances[i : i + 1]]
        errors.append((-rules.least(i, -v, on_offer, (p, money)) - v @ x) / scale)
        errors.append((p @ x - rules.least(i, p, on_offer, (-v, -v @ x))) / (1 + abs(p).max()))
    return max(errors)


def possible_gain(certificate):
    """The most that utilities could rise in sum with nobody worse off; about 0 if efficient."""
    rules = Rules(certificate.market)
    utilities = [float(u) for u in certificate.utilities]
    no_worse = [
        (-rules.values * (np.arange(rules.n) == i)[:, None], -u) for i, u in enumerate(utilities)
    ]
    return -rules.least_overall(-rules.values, *no_worse) - sum(utilities)
