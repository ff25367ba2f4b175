"""The least ε of `check --definition`, as text and as JSON."""

from typing import Any

from exactmarket.certificate import writer
from exactmarket.checking.approximate.epsilon import Clause, LeastEpsilon
from exactmarket.checking.refutations.evidence import about
from exactmarket.report.evidence import fields_of, numbers_field, size
from exactmarket.report.text import DIGITS, table
from exactmarket.runtime.option_names import option

_PUBLISHED = {
    "affordable": "least price above 1",
    "least-price": "least price above 0",
    "price": "below 0",
    "share": "below 0, or of no seat",
    "row-over": "a row's sum above 1",
    "row-under": "a row's sum below 1",
    "column-over": "a column's sum above 1",
    "column-under": "a column's sum below 1",
    "budget": "spent above 1",
    "best": "utility forgone",
}
_RELATIVE = {
    "share": "below 0 / her demand",
    "barred": "units / her demand",
    "once": "units beyond one / her demand",
    "demand": "units off / her demand",
    "capacity": "oversold / capacity",
    "limit": "units beyond / the limit, or her demand",
    "price": "below 0 / least budget",
    "clearing": "neither free nor sold out",
    "limit-price": "neither free nor reached",
    "budget": "overspent / her budget",
    "best": "utility forgone / her range",
    "cheapest": "overpaid / her budget",
}


def describe(found: LeastEpsilon, digits: int = DIGITS) -> str:
    meanings = _RELATIVE if found.definition == "relative" else _PUBLISHED

    def row(clause: Clause) -> list[str]:
        return [
            clause.condition,
            meanings[clause.condition],
            "ε" if clause.relaxed else "0",
            size(clause.amount, digits),
            clause.agent or "",
            clause.item or clause.limit or "",
        ]

    headers = ["Clause", "Measure", "Allowed", "Worst", "Agent", "Item"]
    return f"{_verdict(found, digits)}\n\n{table(headers, list(map(row, found.clauses)))}"


def _verdict(found: LeastEpsilon, digits: int) -> str:
    what = f"an ε-approximate equilibrium by the definition {found.definition}"
    if found.epsilon is None:
        broken = ", ".join(clause.condition for clause in found.clauses if clause.epsilon is None)
        return (
            f"No ε makes the candidate {what}.\nIt fails where the definition allows no error: "
            f"{broken}.\n{option('definition', 'relative')} allows an error in every clause."
        )
    least = f"The least ε is {size(found.epsilon, digits)}"
    if found.allowed is None:
        return f"{least}: from there on, the candidate is\n{what}."
    answer, verb = ("Yes", "is") if found.holds else ("No", "is not")
    return f"{answer}: for ε = {about(found.allowed)}, the candidate {verb}\n{what}.\n{least}."


def document(found: LeastEpsilon, digits: int = writer.DIGITS) -> dict[str, Any]:
    """What `check --definition --json` prints, before any audit is put in."""
    numbers = numbers_field(found.candidate.numbers())
    return fields_of(found, digits) | {"holds": found.holds, **numbers, "audit": None}
