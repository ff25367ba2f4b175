"""Certificates in every form of number, with counts, demands and capacities of every kind."""

import json
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from math import ceil, floor
from pathlib import Path

from exactmarket import Market, catalog, solve, verify
from exactmarket.catalog.families import awkward_market
from exactmarket.certificate.assemble import assemble
from tests.certificate.forge import FORMS, stored

HOSTILE = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    r"$\frac{1$ \input{x} 100% & ^^5c_#",
    "=HYPERLINK(1);+2",
    "\x1b[2J[bold]\n(check-sat)",
    "'); raise SystemExit(\u202e",
    "[*] 東京 -- é",
]


def scaled(market, count, demand):
    """The same equilibria, with more agents who each want another amount."""
    n = len(market.agents)
    return Market(
        market.values,
        counts=[count] * n,
        demands=[demand] * n,
        budgets=[demand] * n,
        capacities=[seats * count * demand for seats in market.capacities],
    )


def rescaled(form, count, demand):
    """A stored certificate, carried over by hand so that no solver can change its form."""
    base = verify(stored(form))
    return verify(
        type(base)(
            scaled(base.market, count, demand),
            base.prices,
            tuple(tuple(x * demand for x in row) for row in base.allocation),
            tuple(u * demand for u in base.utilities),
            base.witnesses,
        )
    )


@cache
def certificates(kind):
    if kind in FORMS:
        shapes = [(1, 1), (3, 1), (2, 2), (1, Fraction(3, 2)), (2, Fraction(1, 3))]
        return [rescaled(kind, count, demand) for count, demand in shapes]
    if kind == "awkward":
        return [solve(awkward_market(seed, 6, 5)) for seed in range(30)]
    markets = [catalog.random_market("uniform", 12, m, seed=m) for m in (4, 5, 6, 12)]
    roomy = catalog.random_market("uniform", 20, 20).with_capacity("21/20")
    return [solve(market) for market in (*markets, roomy)]


KINDS = (*FORMS, "awkward", "uniform")


def each_person(market, rows):
    return [row for row, count in zip(rows, market.counts, strict=True) for _ in range(count)]


def hostile_market():
    n = len(HOSTILE)
    values = [[(3 * i + j * j) % 7 for j in range(n)] for i in range(n)]
    return Market(values, agents=HOSTILE, items=HOSTILE)


def write(name, market):
    Path(name).write_text(json.dumps(market.to_dict()))
    return name


def nested_sets(chance, members):
    if chance.random() < 0.45:
        yield members
    if len(members) > 1:
        shuffled, cut = chance.sample(members, len(members)), chance.randint(1, len(members) - 1)
        yield from nested_sets(chance, shuffled[:cut])
        yield from nested_sets(chance, shuffled[cut:])


@cache
def mixing_weights(form):
    """Three positive numbers of that form, which sum to 1."""
    a, b, *_ = sorted({x for row in verify(stored(form)).holdings for x in row.values()})
    return [a, b, 1 - a - b] if a + b < 1 else [a, b / 2, 1 - a - b / 2]


@cache
def hemmed_in(form, seed):
    """Random shares with rules of every kind laid as tightly around them as whole numbers allow.

    All values are equal, so any feasible allocation is an equilibrium at the price 0.
    """
    chance = random.Random(seed)
    n, m, once = chance.randint(2, 4), chance.randint(3, 5), chance.random() < 0.5
    agents, items = [f"A{i + 1}" for i in range(n)], [f"I{j + 1}" for j in range(m)]
    counts, demands = chance.choices([1, 1, 2, 5], k=n), chance.choices([1, 2, 3], k=n)
    holdings = [Counter() for _ in agents]
    for held, demand in zip(holdings, demands, strict=True):
        for weight in mixing_weights(form):
            for j in (
                chance.sample(range(m), demand) if once else chance.choices(range(m), k=demand)
            ):
                held[j] += weight

    def used(rows, columns):
        return sum(counts[i] * holdings[i][j] for i in rows for j in columns)

    def shared(rows, columns):
        amount = used(rows, columns)
        ends = chance.choice([["min"], ["max"], ["min", "max"]])
        limit = {end: floor(amount) if end == "min" else ceil(amount) for end in ends}
        return limit | {"items": [items[j] for j in columns], "agents": [agents[i] for i in rows]}

    rows, columns = list(range(n)), list(range(m))
    limits = [shared(rows, group) for group in nested_sets(chance, columns)]
    limits += [shared(group, [j]) for j in columns[:2] for group in nested_sets(chance, rows)]
    for i in rows:
        for group in nested_sets(chance, columns):
            own = {"items": [items[j] for j in group], "agents": [agents[i]], "each": True}
            limits.append(own | {"max": ceil(sum(holdings[i][j] for j in group))})
    chance.shuffle(limits)
    market = Market(
        [
            [0 if held[j] or chance.random() < 0.5 else "barred" for j in columns]
            for held in holdings
        ],
        capacities=[ceil(used(rows, [j])) for j in columns],
        counts=counts,
        demands=demands,
        once=once,
        limits=limits,
    )
    return verify(assemble(market, [0] * m, holdings, [1] * n, [0] * len(limits)))


def broken_rules(market, assignment):
    """Counted by name from the market's JSON. A number that is not whole is rounded outwards."""
    layout, broken = market.to_dict(), []
    rows = each_person(market, range(len(market.agents)))
    people = list(zip(rows, assignment, strict=True))
    for i, held in people:
        demand = market.demands[i]
        broken += ["demand"] * (not floor(demand) <= len(held) <= ceil(demand))
        broken += ["bar" for j in held if market.values[i][j] == "barred"]
        repeats = [j for j in held if held.count(j) > 1 and market.items[j] != "outside option"]
        broken += ["once"] * bool(market.once and repeats)
    for j, taken in Counter(j for held in assignment for j in held).items():
        broken += ["capacity"] * (taken > ceil(market.capacities[j]))
    for limit in layout.get("limits", []):
        units = [
            sum(market.items[j] in limit["items"] for j in held)
            for i, held in people
            if market.agents[i] in limit.get("agents", market.agents)
        ]
        for taken in units if limit.get("each") else [sum(units)]:
            broken += ["max"] * (taken > ceil(Fraction(limit.get("max", taken))))
            broken += ["min"] * (taken < floor(Fraction(limit.get("min", 0))))
    return broken


def rank_table(market):
    """Which choice each item is to each row; 0 for a barred item and for the outside option."""
    table = []
    for row in market.values:
        rated = {j: v for j, v in enumerate(row) if v != "barred"}
        rated = {j: v for j, v in rated.items() if market.items[j] != "outside option"}
        better = {j: {v for v in rated.values() if v >= rated[j]} for j in rated}
        table.append([len(better.get(j, ())) for j in range(len(row))])
    return table
