"""Certificates in every form of number, with counts, demands and capacities of every kind."""

import json
from fractions import Fraction
from functools import cache
from pathlib import Path

from exactmarket import Market, catalog, solve, verify
from exactmarket.catalog.families import awkward_market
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
