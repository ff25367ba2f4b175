"""The findings of `check` and of an audit, as text and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context
from fractions import Fraction
from typing import Any

from exactmarket.algebra.numbers import Algebraic
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.audit import Audit
from exactmarket.checking.finding import Finding
from exactmarket.checking.refutations.evidence import Inequality, Refutation, about
from exactmarket.checking.violations import Violation
from exactmarket.report import equilibrium
from exactmarket.report.blocks import Block, Verbatim
from exactmarket.report.limit_wording import peers_only, words
from exactmarket.report.text import DIGITS, number, printable, table
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

_MOST = 12
_FAR = Fraction(1, 10)  # passing at a larger tolerance would say little about a candidate
_MEANINGS = {
    "price": "below 0",
    "share": "below 0",
    "barred": "units of a barred item",
    "once": "units beyond one",
    "demand": "units too many or too few",
    "capacity": "units oversold",
    "clearing": "price × seats left",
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
    if finding.verdict != "exact" and finding.violations:
        parts.append(_violations(finding.violations))
    if finding.closest:
        parts.append("The closest equilibrium found:")
    if certificate := finding.certificate or finding.closest:
        parts.append(equilibrium.describe(certificate, digits))
    return "\n\n".join(parts)


def finding_blocks(finding: Finding, digits: int = DIGITS) -> list[Block]:
    return [Verbatim(describe(finding, digits))]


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
    context = Context(prec=3, rounding=ROUND_CEILING, Emax=MAX_EMAX, Emin=MIN_EMIN)
    short = context.normalize(context.divide(distance.numerator, distance.denominator))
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
            for row in rows[:_MOST]
        ]
        yield "\n".join([*lines, *_more(rows)])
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
    text = "".join(f" {'-' if c < 0 else '+'} {term}" for c, term in terms[:_MOST])
    text = text.removeprefix(" +").strip()
    if len(terms) > _MOST:
        text += " + …"
    return printable(f"{text} {'=' if row.equal else '≥'} 0")


def _more(rows: Sequence[object]) -> list[str]:
    return [f"… and {len(rows) - _MOST} more; the JSON has all."] if len(rows) > _MOST else []


def _listing(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join([table(headers, rows[:_MOST]), *_more(rows)])


def describe_audit(audit: Audit, digits: int = DIGITS) -> str:
    parts = [*_efficiency(audit, digits), *_envy(audit, digits)]
    if audit.mended:
        parts.insert(0, "The audit is of an exactly feasible allocation within the tolerance.")
    return "\n\n".join([*parts, *peers_only(audit.market)])


def audit_blocks(audit: Audit, digits: int = DIGITS) -> list[Block]:
    return [Verbatim(describe_audit(audit, digits))]


def _efficiency(audit: Audit, digits: int) -> Iterator[str]:
    found, market = audit.efficiency, audit.market
    if found is None:
        yield "Efficiency is not audited, since the allocation is not feasible."
    elif found.weights:
        rival = words(market).allocation
        yield f"Pareto efficient: no {rival} has a greater sum of utilities with these weights."
        weights = zip(market.agents, found.weights, strict=True)
        yield _listing(["Agent", "Weight"], [[name, number(x, digits)] for name, x in weights])
    elif found.dominating and found.gains:
        yield "Not Pareto efficient: these changes help somebody and harm nobody."
        rows = []
        for i, agent in enumerate(market.agents):
            lead = [agent, number(found.gains[i], digits)]
            for j, item in enumerate(market.items):
                if change := found.dominating[i][j] - audit.allocation[i][j]:
                    rows.append([*lead, item, number(change, digits)])
                    lead = ["", ""]
        yield _listing(["Agent", "Gain", "Item", "Change"], rows)


def _envy(audit: Audit, digits: int) -> Iterator[str]:
    if grudges := audit.envy.grudges:
        yield f"Not envy-free: {plural(len(grudges), 'row')} of agents would swap bundles."
        rows = [
            [g.agent, g.envied, number(g.amount, digits), number(g.relative, digits)]
            for g in grudges
        ]
        yield _listing(["Agent", "Envies", "By", "Of her range"], rows)
    elif unsettled := audit.envy.unsettled:
        yield printable(f"No envy is proved, but a tie is undecided for {unsettled[0]!r}.")
    else:
        yield "Envy-free: nobody prefers another agent's bundle."


def finding_document(
    finding: Finding, digits: int = writer.DIGITS, audit: Audit | None = None
) -> dict[str, Any]:
    """What `check --json` prints."""
    return _fields(finding, digits) | {"audit": audit and audit_document(audit, digits)}


def audit_document(audit: Audit, digits: int = writer.DIGITS) -> dict[str, Any]:
    return _fields(audit, digits)


def _fields(record: Any, digits: int) -> dict[str, Any]:
    """The fields of a dataclass, without the market and the candidate, which the user has."""
    names = [field.name for field in fields(record) if field.name not in ("market", "candidate")]
    return {name: _as_data(getattr(record, name), digits) for name in names}


def _as_data(part: object, digits: int) -> object:
    if isinstance(part, Certificate):
        return writer.document(part, digits)
    if isinstance(part, Fraction | Algebraic):
        return writer.number(part, digits)
    if isinstance(part, Mapping):
        return {name: _as_data(entry, digits) for name, entry in part.items()}
    if isinstance(part, tuple):
        tick()
        return [_as_data(entry, digits) for entry in part]
    return _fields(part, digits) if is_dataclass(part) else part
