"""Flows of least cost agree with a linear program, whichever way they are found."""

from itertools import combinations
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.optimize import linprog

from exactmarket.algebra import min_cost_flow, scaling_flow
from exactmarket.algebra.min_cost_flow import FlowProblem


def seeded(seed, unit=1):
    rng = Random(seed)
    nodes = rng.randint(3, 12)
    edges = [(0, 1), *(e for e in combinations(range(nodes), 2) if e[1] > 1 and rng.random() < 0.6)]
    amounts = [rng.choice([0, 0, 1, 3]) for _ in edges]
    supplies = [0] * nodes
    for (tail, head), amount in zip(edges, amounts, strict=True):
        supplies[tail] += unit * amount
        supplies[head] -= unit * amount
    capacities = [unit * max(0, amount + rng.choice([-1, 0, 1, 2, 5])) for amount in amounts]
    costs = [mpq(rng.randint(0, 99), rng.choice([1, 1, 7])) for _ in edges]
    return FlowProblem(supplies, *zip(*edges, strict=True), capacities), costs


def incidence(problem):
    nodes = np.arange(len(problem.supplies))[:, None]
    return (nodes == problem.tails).astype(int) - (nodes == problem.heads)


@pytest.mark.parametrize("way", ["lists", "arrays", "rounded costs", "vast amounts"])
def test_the_least_cost_is_that_of_a_linear_program(way, monkeypatch):
    if way != "lists":
        monkeypatch.setattr(min_cost_flow, "MOST_WITHOUT_ARRAYS", 0)
    if way == "rounded costs":  # so coarsely that the guess is often wrong
        monkeypatch.setattr(scaling_flow, "_GREATEST_COST", 2)
    unit, feasible = 10**30 if way == "vast amounts" else 1, []
    for seed in range(40):
        small, costs = seeded(seed)
        bounds = [(0, capacity) for capacity in small.capacities]
        oracle = linprog(
            list(map(float, costs)), None, None, incidence(small), small.supplies, bounds
        )
        problem, _ = seeded(seed, unit)
        amounts = problem.cheapest(costs)
        feasible.append(oracle.success)
        assert (amounts is not None) == problem.is_feasible([True] * len(costs)) == oracle.success
        if oracle.success:
            assert list(incidence(problem) @ np.array(amounts, object)) == problem.supplies
            assert all(0 <= x <= most for x, most in zip(amounts, problem.capacities, strict=True))
            cost = sum(c * x for c, x in zip(costs, amounts, strict=True)) / unit
            assert float(cost) == pytest.approx(oracle.fun)
    assert len(set(feasible)) == 2


def test_a_difference_that_no_float_shows_decides(monkeypatch):
    monkeypatch.setattr(min_cost_flow, "MOST_WITHOUT_ARRAYS", 0)
    two_ways = FlowProblem([1, 0, 0, -1], [0, 1, 0, 2], [1, 3, 2, 3], [1] * 4)
    tiny, one = mpq(1, 10**60), mpq(1)
    assert two_ways.cheapest([one, one + tiny, one, one]) == [0, 0, 1, 1]
    assert two_ways.cheapest([one, one, one, one + tiny]) == [1, 1, 0, 0]
