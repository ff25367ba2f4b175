"""A list of equilibria, and a proof that it is complete, as text and as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from exactmarket.certificate import writer
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.certificate.completeness.checker import FORMAT, CompleteList
from exactmarket.errors import InputError
from exactmarket.market.family import Family, family_over
from exactmarket.market.model import Market
from exactmarket.market.prices import has_allowances
from exactmarket.report import equilibrium, json_layout
from exactmarket.report.blocks import Block, Table
from exactmarket.report.blocks import listed as in_words
from exactmarket.report.tables import MOST_COLUMNS, brief
from exactmarket.report.text import DIGITS, printable, table
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration, PatternEquilibria

_MOST_ROWS = 20
_KIND_OF_POINT = {True: "isolated", False: "edge of a continuum", None: "a point"}  # by `apart`


def scope_words(scope: str, market: Market | None = None) -> str:
    """Which equilibria are meant. Given a market with allowances, that includes the forcing."""
    forcing = ", under the strongest forcing" if market and has_allowances(market) else ""
    return ("with least price 0" if scope == LEAST_PRICE_ZERO else "at any prices") + forcing


def headline(listed: Enumeration) -> str:
    """A sentence or two on each line."""
    count, market = plural(len(listed), "pattern"), listed.market
    if not listed.complete:
        lines = [f"Incomplete list for {market.size}: {count} so far. There may be others."]
    else:
        lines = [
            f"Complete list for {market.size}: {count} of equilibrium, {scope_words(listed.scope)}."
        ]
        lines += _overview(listed)
    sequel = f"Those are listed only with {option('all_prices', True)}."
    return "\n".join(lines + scope_caveat(market, listed.scope, sequel))


def scope_caveat(subject: Market | Family, scope: str, sequel: str) -> list[str]:
    """A paragraph, if an allocation might be missed by looking only at a least price of 0."""
    family = family_over(subject)
    if scope != LEAST_PRICE_ZERO or has_allowances(family.sample):
        return []
    caveat = (
        "Budgets per unit are unequal and no seat is spare, so equilibria with no free item "
        f"may have other allocations. {sequel}"
    )
    return [caveat] if family.may_have_unequal_budgets and family.may_have_no_spare_seat else []


def _overview(listed: Enumeration) -> list[str]:
    overview = listed.overview
    word = {True: "unique", False: "not unique", None: "not known to be unique"}
    lines = [
        f"Prices are {word[overview.unique_prices]}, utilities are "
        f"{word[overview.unique_utilities]}, and the allocation is "
        f"{word[overview.unique_allocation]}."
    ]
    if overview.components is not None and not overview.unique_prices:
        lines.append(f"The equilibria form {plural(overview.components, 'connected component')}.")
    if overview.some_rational:
        lines.append("There is a rational equilibrium.")
    elif overview.some_rational is False:
        lines.append(f"No equilibrium {scope_words(listed.scope)} is rational.")
    if listed.proof is not None:
        others = "prices" if listed.proof.proved == "prices" else "patterns"
        lines.append(f"Certified: a checked proof shows that there are no other {others}.")
    elif listed.shortfall is not None:
        lines.append(f"The list is complete, not certified: {listed.shortfall}.")
    return lines


def account(listed: Enumeration) -> str:
    """How many cells were visited, and what became of them."""
    kept = listed.cells - sum(count for _, count in listed.dropped)
    rows = [[str(kept), "held an equilibrium"]]
    rows += [[str(count), f"dropped: {reason}"] for reason, count in listed.dropped]
    title = f"The {listed.method} method decided {plural(listed.cells, 'cell')}."
    return f"{title}\n\n{table(['Cells', 'Outcome'], rows)}"


def extent(found: PatternEquilibria) -> str:
    """How many prices a pattern has. "Isolated" means that no other equilibrium's are near."""
    if not found.isolated:
        return "a continuum of prices" if found.regions else "perhaps with more prices than these"
    count = len(found.certificates)
    if found.apart and all(found.apart):
        return plural(count, "isolated price vector")
    if False not in found.apart:
        return plural(count, "price vector")
    which = "" if count == 1 else f"{found.apart.count(False)} of them "
    return f"{plural(count, 'price vector')}, {which}at the edge of another pattern's continuum"


def describe(found: PatternEquilibria, number: int, digits: int = DIGITS) -> str:
    market = found.certificate.market
    rows = [
        [agent, ", ".join(market.items[j] for j in items)]
        for agent, items in zip(market.agents[:_MOST_ROWS], found.optimum_items, strict=False)
    ]
    optimum = table(["Agent", "Optimum items"], rows)
    if len(market.agents) > _MOST_ROWS:
        optimum += f"\nThese are the first {_MOST_ROWS} rows; the JSON has all."
    parts = [f"== Pattern {number}: {extent(found)} ==", optimum]
    for k, region in enumerate(found.regions):
        lines = [f"  {printable(line)}" for line in region.lines()]
        parts.append("\n".join(["Or where" if k else "Prices are in equilibrium where", *lines]))
    parts += [equilibrium.describe(certificate, digits) for certificate in found.certificates]
    return "\n\n".join(parts)


def text(listed: Enumeration, digits: int = DIGITS) -> str:
    """All that the command prints."""
    patterns = [describe(found, number, digits) for number, found in enumerate(listed, 1)]
    return "\n\n".join([headline(listed), *patterns, account(listed)])


def pattern_table(listed: Enumeration, digits: int) -> Table:
    """The prices of each certified point."""
    items = listed.market.items[:MOST_COLUMNS]
    more = [] if items == listed.market.items else ["…"]
    rows = []
    for number, found in enumerate(listed, 1):
        for k, certificate in enumerate(found.certificates):
            if found.isolated:
                kind = _KIND_OF_POINT[found.apart[k] if found.apart else None]
            else:
                kind = "a continuum" if found.regions else "perhaps more"
            prices = (brief(price, digits) for price in certificate.prices[:MOST_COLUMNS])
            rows.append([str(number), kind, *prices, *more])
    return Table(["Pattern", "Prices", *items, *more], rows)


def blocks(listed: Enumeration, digits: int) -> list[Block]:
    """A summary, for a notebook."""
    return [*headline(listed).splitlines(), pattern_table(listed, digits)]


def document(listed: Enumeration, digits: int = writer.DIGITS) -> dict[str, Any]:
    return {
        "complete": listed.complete,
        "scope": listed.scope,
        "proved": None if listed.proof is None else listed.proof.proved,
        **asdict(listed.overview),
        "method": listed.method,
        "cells": listed.cells,
        "dropped": dict(listed.dropped),
        "equilibria": [_entry(found, digits) for found in listed],
    }


def _entry(found: PatternEquilibria, digits: int) -> dict[str, Any]:
    return {
        "optimum_items": [list(items) for items in found.optimum_items],
        "isolated": found.isolated,
        "regions": [
            [{"terms": writer.terms(poly), "relation": relation} for poly, relation in region]
            for region in found.regions
        ],
        "certificate": writer.document(found.certificate, digits),
        "other_certificates": [writer.document(c, digits) for c in found.certificates[1:]],
    }


def proof_document(listed: Enumeration, digits: int = writer.DIGITS) -> dict[str, Any]:
    """The document of docs/specifications/completeness.md.

    It calls a pattern isolated only if it proves that.
    """
    if listed.proof is None:
        raise InputError(f"this list has no proof; ask for one with {option('proof', True)}")
    entries = [_entry(found, digits) for found in listed]
    for found, entry in zip(listed, entries, strict=True):
        if found.isolated and found.optimum_items in listed.proof.open_patterns:
            entry["isolated"] = None
    if listed.proof.claim is not None:
        return {**listed.proof.claim.proved(), "equilibria": entries}
    return {
        "format": FORMAT,
        "market": listed.market.to_dict(),
        "scope": listed.scope,
        "equilibria": entries,
        "proof": list(listed.proof.nodes),
    }


def proof_text(listed: Enumeration, digits: int = writer.DIGITS) -> str:
    """That document as JSON text, with a line for each node."""
    fields = proof_document(listed, digits)
    return json_layout.with_long_lists(fields, "polynomials", "proof")


def verdict_blocks(checked: CompleteList, digits: int) -> list[Block]:
    """What `verify` says of a proof that it accepts."""
    opening, scope = (
        f"Certified complete list for {checked.market.size}",
        scope_words(checked.scope),
    )
    patterns = plural(len(checked.patterns), "pattern")
    caveats = scope_caveat(checked.market, checked.scope, "The proof does not cover those.")
    if checked.proved == "prices":
        vectors = plural(sum(map(len, checked.certificates)), "price vector")
        return [f"{opening}: exactly {vectors} {scope}, in {patterns}.", *caveats]
    unproved = [str(k) for k, isolated in enumerate(checked.isolated, 1) if not isolated]
    which = f"{'pattern' if len(unproved) == 1 else 'patterns'} {in_words(unproved)}"
    return [
        f"{opening}: exactly {patterns} of equilibrium {scope}.",
        f"The proof does not say what other prices there are in {which}. Regions are not checked.",
        *caveats,
    ]


def verdict_document(checked: CompleteList, digits: int = writer.DIGITS) -> dict[str, Any]:
    return {
        "verdict": "certified",
        "complete": True,
        "proved": checked.proved,
        "scope": checked.scope,
        "patterns": len(checked.patterns),
        "isolated": list(checked.isolated),
        "not_proved": [] if checked.proved == "prices" else ["prices", "regions"],
    }
