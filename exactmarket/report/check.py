"""The findings of `check`, as text and as JSON."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING
from fractions import Fraction
from typing import Any

from exactmarket.algebra.rationals import significant
from exactmarket.certificate import writer
from exactmarket.checking.finding import Finding
from exactmarket.checking.refutations.evidence import Inequality, Refutation, about
from exactmarket.checking.violations import Violation
from exactmarket.report import equilibrium
from exactmarket.report.evidence import MOST_LISTED, fields_of, more
from exactmarket.report.text import DIGITS, printable, table
from exactmarket.runtime.option_names import option

_FAR = Fraction(1, 10)  # passing at a larger tolerance would say little about a candidate
_MEANINGS = {
    "price": "below 0",
    "share": "below 0",
    "barred": "units of a barred item",
    "once": "units beyond one",
    "demand": "units too many or too few",
    "capacity": "units oversold",
    "clearing": "price × seats left",
    "closed": "units of an item that is closed to her",
    "cutoff": "seats left, though closed to some",
    "limit": "units beyond the limit",
    "limit-price": "price × units from the limit; or of the wrong sign",
    "budget": "overspent",
    "best": "utility forgone / her range of values",
    "cheapest": "overpaid for favourites",
}


def describe(finding: Finding, digits: int = DIGITS) -> str:
    """The verdict, its evidence, and the candidate's worst violations."""
    parts = [_verdict(finding) + _hint(finding)]
    if finding.refutation:
        parts += _evidence(finding.refutation)
    if finding.only_cheapest:
        parts.append(
            "The cheapest-bundle rule is the only failure: without it the candidate passes "
            f"({option('cheapest', False)})."
        )
    market, candidate = finding.market, finding.candidate
    if market.priorities is not None and candidate.cutoffs is None and finding.violations:
        parts.append("The candidate has no cut-offs, so they were inferred from its numbers.")
    if (
        finding.refutation
        and candidate.prices
        and candidate.allocation
        and not market.has_entitlements
    ):
        parts.append(
            "It may still be an ε-approximate equilibrium. For the least ε, use "
            f"{option('definition', 'relative')}\nor a paper's own, such as "
            f"{option('definition', 'trobst-vazirani')}."
        )
    if finding.verdict != "exact" and finding.violations:
        parts.append(_violations(finding.violations))
    if finding.closest:
        parts.append("The closest equilibrium found:")
    if certificate := finding.certificate or finding.closest:
        parts.append(equilibrium.describe(certificate, digits))
    return "\n\n".join(parts)


def _hint(finding: Finding) -> str:
    if finding.closest is None or finding.distance is None:
        return ""
    distance = _decimal_above(finding.distance)
    if finding.distance > _FAR:
        return f"\nThe closest equilibrium found is far off: a number differs by about {distance}."
    return (
        f"\nThe closest equilibrium found is within {distance}, "
        f"so it passes with {option('tolerance', distance)}."
    )


def _decimal_above(distance: Fraction) -> str:
    """Three significant digits, rounded up so that the text is still an upper bound.

    >>> _decimal_above(Fraction(147, 50)), _decimal_above(Fraction(1, 3 * 10**9))
    ('2.94', '3.34e-10')
    """
    short = significant(distance, 3, ROUND_CEILING)
    return f"{short:f}" if -5 <= short.adjusted() < 6 else f"{short:e}"


def _violations(violations: Sequence[Violation]) -> str:
    rows = []
    for worst in violations:
        amount, place = about(worst.amount, 3), worst.item or worst.limit or ""
        rows.append([worst.condition, amount, _MEANINGS[worst.condition], worst.agent or "", place])
    return table(["Condition", "Worst as written", "Measure", "Agent", "Item"], rows)


def _verdict(finding: Finding) -> str:
    what = "equilibrium" if finding.cheapest else "weak equilibrium (no cheapest-bundle rule)"
    tolerance, candidate = about(finding.tolerance), finding.candidate
    given = "these prices" if candidate.prices else "this allocation"
    whole = candidate.prices and candidate.allocation
    given = "the candidate" if whole else given
    if finding.verdict == "exact":
        article = "an" if finding.cheapest else "a"
        if whole:
            return f"Exact: the candidate is {article} {what} as written."
        return f"Exact: there is {article} {what} with exactly {given}."
    if finding.verdict == "near":
        distance = tolerance
        if finding.distance and finding.distance < finding.tolerance:
            distance = _decimal_above(finding.distance)
        return f"Near: a certified {what} lies within {distance} of {given}."
    if finding.verdict == "refuted":
        return f"Refuted: no {what} lies within {tolerance} of {given}."
    return (
        f"Undecided at tolerance {tolerance}: {printable(finding.reason or '')}.\n"
        f"Small violations do not prove that any {what} is near."
    )


def _evidence(refutation: Refutation) -> Iterator[str]:
    yield printable(f"Even allowing for the tolerance, {refutation.reason}.")
    if rows := refutation.inequalities:
        lines = [
            f"{about(row.weight)} × ({_formula(row)})\n    {printable(row.why)}"
            for row in rows[:MOST_LISTED]
        ]
        yield "\n".join([*lines, *more(rows)])
        yield (
            "Any equilibrium there would meet these, with no variable below 0. Yet their weighted\n"
            "sum has a negative constant and no positive coefficient."
        )


def _formula(row: Inequality) -> str:
    terms = []  # each with its coefficient, for the sign
    for variable, c in row.terms.items():
        terms.append((c, variable if abs(c) == 1 else f"{about(abs(c))}·{variable}"))
    if row.constant or not terms:
        terms.append((row.constant, about(abs(row.constant))))
    text = "".join(f" {'-' if c < 0 else '+'} {term}" for c, term in terms[:MOST_LISTED])
    text = text.removeprefix(" +").strip()
    if len(terms) > MOST_LISTED:
        text += " + …"
    return printable(f"{text} {'=' if row.equal else '≥'} 0")


def finding_document(finding: Finding, digits: int = writer.DIGITS) -> dict[str, Any]:
    """What `check --json` prints, before any audit is put in."""
    return fields_of(finding, digits) | {"audit": None}
