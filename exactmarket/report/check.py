"""The findings of `check` and of an audit, as text and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.numbers import Algebraic
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.audit import Audit
from exactmarket.checking.evidence import Inequality, Refutation, about
from exactmarket.checking.verdict import Finding
from exactmarket.market.model import Market
from exactmarket.report import equilibrium
from exactmarket.report.text import DIGITS, number, printable, table
from exactmarket.wording import plural

_MOST = 12
_MEANINGS = {
    "price": "below 0",
    "share": "below 0",
    "demand": "units too many or too few",
    "capacity": "units oversold",
    "clearing": "price × seats left",
    "budget": "overspent",
    "best": "utility forgone / her range of values",
    "cheapest": "overpaid for favourites",
}


def describe(finding: Finding, digits: int = DIGITS) -> str:
    """The verdict, its evidence, and the candidate's worst violations."""
    parts = [_verdict(finding)]
    if finding.refutation:
        parts += _evidence(finding.refutation)
    if finding.only_cheapest:
        parts.append(
            "The cheapest-bundle rule is the only failure: without it the candidate passes "
            "(--no-cheapest, or cheapest=False)."
        )
    if finding.verdict != "exact" and finding.violations:
        rows = [
            [v.condition, about(v.amount, 3), _MEANINGS[v.condition], v.agent or "", v.item or ""]
            for v in finding.violations
        ]
        parts.append(table(["Condition", "Worst as written", "Measure", "Agent", "Item"], rows))
    if finding.closest and finding.distance:
        parts.append(f"The closest equilibrium found is within {about(finding.distance)}:")
    if certificate := finding.certificate or finding.closest:
        parts.append(equilibrium.describe(certificate, digits))
    return "\n\n".join(parts)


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
        distance = about(finding.distance or finding.tolerance)
        return f"Near: a certified {what} lies within {distance} of {given}."
    if finding.verdict == "refuted":
        return f"Refuted: no {what} lies within {tolerance} of {given}."
    return (
        f"Undecided at tolerance {tolerance}: {printable(finding.reason or '')}.\n"
        f"Small violations do not prove that any {what} is near."
    )


def _evidence(refutation: Refutation) -> Iterator[str]:
    yield printable(f"Within the tolerance, {refutation.reason}.")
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
    terms = [(c, f"{about(abs(c))}·{v}" if abs(c) != 1 else v) for v, c in row.terms.items()]
    terms += [(row.constant, about(abs(row.constant)))] * bool(row.constant or not terms)
    text = "".join(f" {'-' if c < 0 else '+'} {term}" for c, term in terms[:_MOST])
    text = text.removeprefix(" +").strip() + " + …" * (len(terms) > _MOST)
    return printable(f"{text} {'=' if row.equal else '≥'} 0")


def _more(rows: Sequence[object]) -> list[str]:
    return [f"… and {len(rows) - _MOST} more; --json gives all."] * (len(rows) > _MOST)


def _listing(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join([table(headers, rows[:_MOST]), *_more(rows)])


def describe_audit(audit: Audit, digits: int = DIGITS) -> str:
    parts = ["The audit is of an exactly feasible allocation within the tolerance."] * audit.mended
    return "\n\n".join([*parts, *_efficiency(audit, digits), *_envy(audit, digits)])


def _efficiency(audit: Audit, digits: int) -> Iterator[str]:
    found, market = audit.efficiency, audit.market
    if found is None:
        yield "Efficiency is not audited, since the allocation is not feasible."
    elif found.weights:
        yield "Pareto efficient: no allocation has a greater sum of utilities with these weights."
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


def as_json(result: Any, digits: int = writer.DIGITS) -> Any:
    """A Finding or an Audit with the same fields, less its inputs, as data for `json.dump`."""
    if isinstance(result, Certificate):
        return writer.document(result, digits)
    if isinstance(result, Fraction | Algebraic):
        return writer.number(result, digits)
    if is_dataclass(result):
        parts = ((field.name, getattr(result, field.name)) for field in fields(result))
        inputs = ("candidate",)
        result = {name: x for name, x in parts if name not in inputs and not isinstance(x, Market)}
    if isinstance(result, Mapping):
        return {name: as_json(part, digits) for name, part in result.items()}
    return [as_json(part, digits) for part in result] if isinstance(result, tuple) else result
