"""The verdict on a claim, as text and as JSON, and the file of its proof."""

from typing import Any

from exactmarket.algebra.facts import Point
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import quantities, read_claim
from exactmarket.certificate.claims.scope import Equilibria
from exactmarket.market.family import Family, sample_of
from exactmarket.market.parameters import stated
from exactmarket.report import json_layout
from exactmarket.report.blocks import Block, Table, Verbatim
from exactmarket.report.enumeration import scope_caveat, scope_words
from exactmarket.report.equilibrium import describe
from exactmarket.report.text import number, printable
from exactmarket.wording import plural

_MOST_QUANTITIES = 20


def verdict_blocks(found: ClaimVerdict, digits: int) -> list[Block]:
    market = sample_of(found.market)
    scope = scope_words(found.scope, market)
    claim = Verbatim("    " + printable(found.claim))
    if (broken := found.counterexample) is not None:
        opening = f"False: an equilibrium of {market.size} {scope} breaks the claim"
        opening += f", at {stated(found.at)}" if found.at else ""
        values = _values(found, broken, digits)
        return [opening, claim, *values, Verbatim(describe(broken, digits))]
    if isinstance(family := found.market, Family):
        scope += f", whenever {family.ranges}"
    if found.reporter is not None:
        scope += f", whatever values {found.reporter} reports. Utilities are by the true values"
    blocks: list[Block] = [f"Proved for every equilibrium of {market.size} {scope}:", claim]
    if found.claim.strip() == "false":
        blocks.append("So there is no such equilibrium.")
    if max(market.counts) > 1:
        blocks.append("The people of one row are kept alike: they hold the same shares.")
        if found.reporter is not None and market.counts[market.agents.index(found.reporter)] > 1:
            blocks.append(f"All of {found.reporter} make the same report.")
    blocks.append(f"Certified: the checker accepted a proof of {plural(_nodes(found), 'node')}.")
    return [*blocks, *scope_caveat(found.market, found.scope, "The proof does not cover those.")]


def _values(found: ClaimVerdict, broken: Certificate, digits: int) -> list[Block]:
    """What the claim mentions, in the counterexample."""
    equilibria = Equilibria(found.market, found.scope, broken.forcing)
    point: Point = equilibria.point(broken)
    rows = [
        [str(quantity), number(equilibria.quantity(quantity)(point), digits)]
        for quantity in dict.fromkeys(quantities(read_claim(found.claim, found.market)))
    ]
    return Table(["Quantity", "Value there"], rows).head(_MOST_QUANTITIES) if rows else []


def _nodes(found: ClaimVerdict) -> int:
    return len(found.proved()["proof"])


def verdict_document(found: ClaimVerdict, digits: int) -> dict[str, Any]:
    heading = {"verdict": found.verdict, "claim": found.claim, "scope": found.scope}
    if found.reporter is not None:
        heading["reporter"] = found.reporter
    if found.counterexample is None:
        return {**heading, "nodes": _nodes(found)}
    at = {name: writer.number(value, digits) for name, value in found.at.items()}
    return {**heading, "counterexample": writer.document(found.counterexample, digits), "at": at}


def proof_text(found: ClaimVerdict) -> str:
    """The proof as JSON text, with a line for each polynomial and each node."""
    return json_layout.with_long_lists(found.proved(), "polynomials", "proof")
