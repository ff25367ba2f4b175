"""Draws in the terms of `entitlement_oracle.py`, which knows only rows of shares."""

from dataclasses import replace
from math import floor
from random import Random

from exactmarket import Market, draw
from tests.entitlement_oracle import justified_envy


def envy_in(market, assignment):
    """Each person gets a row. Only a whole seat, or a whole unit under a limit, can be claimed."""
    rows = [i for i, count in enumerate(market.counts) for _ in range(count)]
    assert all(limit.agents is None for limit in market.limits)
    people = Market(
        [market.values[i] for i in rows],
        items=market.items,
        capacities=list(map(floor, market.capacities)),
        demands=[market.demands[i] for i in rows],
        once=market.once,
        limits=[replace(limit, max=floor(limit.max)) for limit in market.limits],
        priorities=[market.priorities[i] for i in rows],
    )
    units = [[held.count(j) for j in range(len(market.items))] for held in assignment]
    return justified_envy(people, units)


def draws(certificate, seeds):
    """For each seed a draw, and the same after a third of the people have withdrawn."""
    for seed in seeds:
        yield (first := draw(certificate, str(seed)))
        gone = Random(seed).sample(first.people, max(1, len(first.people) // 3))
        yield draw(certificate, str(seed), withdrawn=gone)
