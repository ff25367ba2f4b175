"""A list of equilibria as text and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

from exactmarket.algebra.polynomial import Poly, graded
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import writer
from exactmarket.report import equilibrium
from exactmarket.report.text import DIGITS, printable, table
from exactmarket.wording import plural

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration, PatternEquilibria

_MOST_ROWS = 20
_RELATIONS = {"==": ("=", "="), ">=": ("≥", "≤"), ">": (">", "<")}


def condition(poly: Poly, relation: str, items: Sequence[str]) -> str:
    """A sign condition on prices, with no negative term on either side.

    >>> condition(3 - 2 * Poly.variable(0) * Poly.variable(1) ** 2, ">", ["Lab", "Pool"])
    '2·p(Lab)·p(Pool)^2 < 3'
    """

    def side(sign: int) -> str:
        terms = []
        for monomial in sorted(poly.terms, key=lambda m: (-len(m), graded(m))):
            if (size := poly[monomial] * sign) > 0:
                powers = [(items[v], len(list(run))) for v, run in groupby(monomial)]
                words = [f"p({name})" + f"^{power}" * (power > 1) for name, power in powers]
                terms.append("·".join([spell(size)] * (size != 1 or not words) + words))
        return " + ".join(terms) or "0"

    greater, less = _RELATIONS[relation]
    if "p(" in side(1):
        return f"{side(1)} {greater} {side(-1)}"
    return f"{side(-1)} {less} {side(1)}"


def headline(listed: Enumeration) -> str:
    count, market = plural(len(listed.equilibria), "pattern"), listed.market
    if listed.complete:
        lines = [f"Complete list for {market.size}: {count} of equilibrium, with least price 0."]
    else:
        lines = [f"Incomplete list for {market.size}: {count} so far. There may be others."]
    per_unit = {b / d for b, d in zip(market.budgets, market.demands, strict=True)}
    if len(per_unit) > 1 and sum(market.capacities) == market.total_demand:
        lines.append(
            "Budgets per unit are unequal and no seat is spare, so equilibria with no free item "
            "may have other allocations. Those are not listed."
        )
    return "\n".join(lines)


def account(listed: Enumeration) -> str:
    """How many cells were visited, and what became of them."""
    kept = listed.cells - sum(count for _, count in listed.dropped)
    rows = [[str(kept), "held an equilibrium"]]
    rows += [[str(count), f"dropped: {reason}"] for reason, count in listed.dropped]
    title = f"The {listed.method} method decided {plural(listed.cells, 'cell')}."
    return f"{title}\n\n{table(['Cells', 'Outcome'], rows)}"


def describe(found: PatternEquilibria, number: int, digits: int = DIGITS) -> str:
    market = found.certificate.market
    if found.isolated:
        kind = plural(len(found.certificates), "isolated price vector")
    else:
        kind = "a continuum of prices" if found.regions else "perhaps with more prices than these"
    rows = [
        [agent, ", ".join(market.items[j] for j in items)]
        for agent, items in zip(market.agents[:_MOST_ROWS], found.optimum_items, strict=False)
    ]
    optimum = table(["Agent", "Optimum items"], rows)
    if len(market.agents) > _MOST_ROWS:
        optimum += f"\nThese are the first {_MOST_ROWS} rows; --json gives all."
    parts = [f"== Pattern {number}: {kind} ==", optimum]
    for k, region in enumerate(found.regions):
        lines = [f"  {printable(condition(*its, market.items))}" for its in region]
        parts.append("\n".join(["Or where" if k else "Prices are in equilibrium where", *lines]))
    parts += [equilibrium.describe(certificate, digits) for certificate in found.certificates]
    return "\n\n".join(parts)


def document(listed: Enumeration, digits: int = writer.DIGITS) -> dict[str, Any]:
    return {
        "complete": listed.complete,
        "method": listed.method,
        "cells": listed.cells,
        "dropped": dict(listed.dropped),
        "equilibria": [
            {
                "optimum_items": [list(items) for items in found.optimum_items],
                "isolated": found.isolated,
                "regions": [
                    [{"terms": writer.terms(poly), "relation": relation} for poly, relation in its]
                    for its in found.regions
                ],
                "certificate": writer.document(found.certificate, digits),
                "other_certificates": [writer.document(c, digits) for c in found.certificates[1:]],
            }
            for found in listed.equilibria
        ],
    }
