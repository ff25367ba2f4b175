"""The pieces of a family, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.written import written
from exactmarket.certificate import writer
from exactmarket.market.demand import Pattern
from exactmarket.report.blocks import Block, Table, Verbatim, listed
from exactmarket.report.enumeration import scope_caveat, scope_words
from exactmarket.report.family import number_with_field
from exactmarket.report.tables import row_name
from exactmarket.report.text import brief, closed_form, number, printable
from exactmarket.solvers.families.formulas import Constant, Formula
from exactmarket.solvers.families.results import Branch, Piece, Variation
from exactmarket.wording import listing, plural

_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠", "==": "="}


def variation_blocks(found: Variation, digits: int) -> list[Block]:
    blocks: list[Block] = [*summary(found, digits)]
    numbers = pattern_numbers(found)
    for k, piece in enumerate(found, 1):
        heading = piece_heading(found, piece, k, digits)
        blocks.append(Verbatim(f"{heading}\n{'-' * min(len(heading), 88)}"))
        for branch in piece.equilibria:
            blocks += branch_blocks(branch, numbers[branch.optimum_items], digits)
    return blocks


def summary(found: Variation, digits: int) -> Iterator[str]:
    """What was found, and what that rests on."""
    family, name = found.family, found.family.names[0]
    scope = scope_words(found.scope)
    counted = f"{plural(len(found), 'piece')}, {plural(len(pattern_numbers(found)), 'pattern')}"
    if found.complete:
        yield f"Complete: every equilibrium {scope} of {family.size}. {counted}."
    else:
        reach = f"Only those up to {name} = {brief(found[-1].high, digits)}" if found else "None"
        yield f"Not complete: equilibria {scope} of {family.size}. {reach} were decided."
    if points := [
        f"{name} = {closed_form(x) or _exactly(x, name, digits)}" for x in found.breakpoints
    ]:
        yield f"The patterns or their formulas change at {listed(points, len(points))}."
    proved = [k for k, piece in enumerate(found, 1) if piece.proof is not None]
    if found.proofs_were_sought and len(proved) == len(found) > 0:
        yield "Certified: for each piece, the checker accepted a proof that it has no other prices."
    elif found.proofs_were_sought and proved:
        yield (
            f"For {listing('piece', proved, len(proved))}, the checker accepted a proof that there "
            "are no other prices. For the others that rests on the search."
        )
    elif found:
        yield "That there are no other equilibria rests on the search, and has no checked proof."
    yield from scope_caveat(family, found.scope, "The pieces do not list those.")


def _exactly(x: Exact, name: str, digits: int) -> str:
    if closed_form(x):
        return number(x, digits)
    return f"{Constant(x).text([name])} {number(x, digits)}"


def pattern_numbers(found: Variation) -> dict[Pattern, int]:
    """From 1, in the order in which they first occur."""
    patterns = dict.fromkeys(branch.optimum_items for piece in found for branch in piece.equilibria)
    return {pattern: k for k, pattern in enumerate(patterns, 1)}


def piece_heading(found: Variation, piece: Piece, k: int, digits: int) -> str:
    name = found.family.names[0]
    low, high = (brief(end, digits).replace("≈ ", "≈") for end in (piece.low, piece.high))
    extent = (
        f"{name} = {low}".replace("= ≈", "≈ ") if piece.is_point else f"{low} < {name} < {high}"
    )
    return f"Piece {k}: {extent}" + ", proved" * (piece.proof is not None)


def branch_blocks(branch: Branch, pattern: int, digits: int) -> list[Block]:
    market, names = branch.family.sample, branch.names

    def text(formula: Formula) -> str:
        if isinstance(formula, Constant):
            return _exactly(formula.number, names[0], digits)
        return formula.text(names)

    opening = f"Pattern {pattern}" + ", part of a continuum" * (not branch.isolated)
    if conditions := _conditions(branch, _SIGNS):
        opening = f"Pattern {pattern}, at any prices with {', '.join(conditions)}"
    prices = [[item, text(x)] for item, x in zip(market.items, branch.price_formulas, strict=True)]
    agents = [
        [row_name(market, i), ", ".join(market.items[j] for j in items), text(utility)]
        for i, (items, utility) in enumerate(
            zip(branch.optimum_items, branch.shape.utilities, strict=True)
        )
    ]
    return [
        f"{printable(opening)}:",
        Table(["Item", "Price"], prices),
        Table(["Agent", "Optimum items", "Utility"], agents),
    ]


def _conditions(branch: Branch, signs: dict[str, str]) -> list[str]:
    names = branch.names
    return [
        f"{written(left, names)} {signs.get(relation, relation)} {written(right, names)}"
        for left, relation, right in branch.comparisons
    ]


def variation_document(found: Variation, digits: int) -> dict[str, Any]:
    return {
        "complete": found.complete,
        "scope": found.scope,
        "parameter": found.family.names[0],
        "breakpoints": [number_with_field(x, digits) for x in found.breakpoints],
        "pieces": [
            {
                "from": number_with_field(piece.low, digits),
                "to": number_with_field(piece.high, digits),
                "sample": number_with_field(piece.sample, digits),
                "proved": piece.proof is not None,
                "equilibria": [_entry(branch, digits) for branch in piece.equilibria],
            }
            for piece in found
        ],
    }


def _entry(branch: Branch, digits: int) -> dict[str, Any]:
    names, certificate = branch.names, branch.certificate
    return {
        "optimum_items": [list(items) for items in branch.optimum_items],
        "isolated": branch.isolated,
        "prices": [formula.text(names) for formula in branch.price_formulas],
        "utilities": [formula.text(names) for formula in branch.shape.utilities],
        "conditions": _conditions(branch, {}),
        "certificate": certificate and writer.document(certificate, digits),
    }
