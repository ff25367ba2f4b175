"""Stored certificates, and the means to forge them."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from exactmarket import Certificate, Market, Witness, verify

SAMPLES = Path(__file__).parents[1] / "samples"
FORMS = ("rational", "number-field", "isolated-root")


def stored(form):
    return json.loads((SAMPLES / "format-1" / f"{form}.json").read_text())


def put(row, index, value):
    row = list(row)
    row[index] = value
    return tuple(row)


def with_annex(form):
    """The stored equilibrium plus two agents, each holding one of two free items that only they
    like. A forgery there can break one rule and keep all the others."""
    base = verify(stored(form))
    old, zero, one = base.market, Fraction(0), Fraction(1)
    m = len(old.items)
    market = Market(
        [*([*row, -(10**6), -(10**6)] for row in old.values), *[[0] * m + [1, 1]] * 2],
        capacities=[*old.capacities, 1, 1],
        counts=[*old.counts, 1, 1],
        demands=[*old.demands, 1, 1],
        budgets=[*old.budgets, 1, 1],
    )
    rows = [(*row, zero, zero) for row in base.allocation]
    return Certificate(
        market,
        (*base.prices, zero, zero),
        (*rows, (*[zero] * m, one, zero), (*[zero] * m, zero, one)),
        (*base.utilities, one, one),
        (*base.witnesses, *[Witness(Fraction(10), zero)] * 2),
    )


def annex_shares(c, first, second):
    rest = c.allocation[-1][:-2]
    return replace(
        c,
        allocation=(*c.allocation[:-2], (*rest, *first), (*rest, *second)),
        utilities=(*c.utilities[:-2], sum(first), sum(second)),
    )


def annex_prices(c, prices, levels):
    witnesses = [Witness(Fraction(10), t) for t in levels]
    return replace(c, prices=(*c.prices[:-2], *prices), witnesses=(*c.witnesses[:-2], *witnesses))
