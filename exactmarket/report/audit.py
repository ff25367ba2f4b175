"""An audit, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from exactmarket.certificate import writer
from exactmarket.checking.audits.audit import Audit
from exactmarket.checking.audits.envy import Grudge
from exactmarket.checking.candidate import Candidate
from exactmarket.report.evidence import as_data, fields_of, listing, numbers_field, size
from exactmarket.report.limit_wording import peers_only, words
from exactmarket.report.text import DIGITS, number, printable
from exactmarket.wording import plural


def describe_audit(audit: Audit, digits: int = DIGITS) -> str:
    parts = [*_efficiency(audit, digits), *_envy(audit, digits), *_entitlements(audit, digits)]
    if audit.mended:
        parts.insert(0, "The audit is of an exactly feasible allocation within the tolerance.")
    return "\n\n".join([*parts, *peers_only(audit.market)])


def _efficiency(audit: Audit, digits: int) -> Iterator[str]:
    found, market = audit.efficiency, audit.market
    if found is None:
        yield "Efficiency is not audited, since the allocation is not feasible."
    elif found.weights:
        rival = words(market).allocation
        yield f"Pareto efficient: no {rival} has a greater sum of utilities with these weights."
        weights = zip(market.agents, found.weights, strict=True)
        yield listing(["Agent", "Weight"], [[name, number(x, digits)] for name, x in weights])
    elif found.dominating and found.gains:
        yield "Not Pareto efficient: these changes help somebody and harm nobody."
        rows = []
        for i, agent in enumerate(market.agents):
            lead = [agent, number(found.gains[i], digits)]
            for j, item in enumerate(market.items):
                if change := found.dominating[i][j] - audit.allocation[i][j]:
                    rows.append([*lead, item, number(change, digits)])
                    lead = ["", ""]
        yield listing(["Agent", "Gain", "Item", "Change"], rows)
    if audit.waste is not None and audit.waste.least:
        bound = "" if audit.waste.exact else "at least "
        yield (
            f"The waste is {bound}{size(audit.waste.least, digits)}: with nobody harmed, "
            "the average agent could gain\nthat part of her range of values."
        )


def _envy(audit: Audit, digits: int) -> Iterator[str]:
    envy = audit.envy
    if envy.grudges:
        yield f"Not envy-free: {plural(len(envy.grudges), 'row')} of agents would swap bundles."
        rows = [
            [g.agent, g.envied, size(g.amount, digits), size(g.relative, digits)]
            for g in envy.grudges
        ]
        yield listing(["Agent", "Envies", "By", "Of her range"], rows)
        if envy.ratio is None:
            yield "There is no envy ratio, since an envious agent's own utility is not positive."
        else:
            yield (
                f"The envy ratio is {number(envy.ratio, digits)}: nobody values another's bundle "
                "at more than\nthat times her own."
            )
    elif envy.unsettled:
        yield printable(f"No envy is proved, but a tie is undecided for {envy.unsettled[0]!r}.")
    elif envy.slight:
        yield (
            "Envy-free within the tolerance: rounding can explain the greatest envy,\n"
            f"{size(envy.slight[0].relative, digits)} of an agent's range of values."
        )
    else:
        yield "Envy-free: nobody prefers another agent's bundle."


def _entitlements(audit: Audit, digits: int) -> Iterator[str]:
    market = audit.market
    if cases := audit.justified_envy:
        yield f"Not stable: {plural(len(cases), 'row')} of agents would take an item that is owed."
        rows = [[c.agent, c.item, c.instead_of, c.rival or "(seats left)"] for c in cases]
        yield listing(["Agent", "Would take", "Instead of", "From the worse class of"], rows)
    elif market.priorities is not None:
        yield "Stable: there is no justified envy, and nobody wants a seat that is left."
    if market.priorities is not None and audit.efficiency and not audit.efficiency.efficient:
        yield "Efficiency ignores the priorities, so an equilibrium may lack it."
    if audit.losses:
        yield f"{plural(len(audit.losses), 'row')} of agents would rather keep what they own."
        rows = [[x.agent, size(x.amount, digits), size(x.relative, digits)] for x in audit.losses]
        yield listing(["Agent", "Loses", "Of her range"], rows)
    elif market.endowments is not None:
        yield "No owner is worse off than if she kept what she owns."


def audit_document(audit: Audit, digits: int = writer.DIGITS) -> dict[str, Any]:
    def grudge(each: Grudge) -> dict[str, Any]:
        return fields_of(each, digits) | {"ratio": as_data(each.ratio, digits)}

    document, envy = fields_of(audit, digits), audit.envy
    document["envy"] |= {
        "grudges": list(map(grudge, envy.grudges)),
        "slight": list(map(grudge, envy.slight)),
        "free": envy.free,
        "ratio": as_data(envy.ratio, digits),
    }
    return document | numbers_field(Candidate(None, audit.allocation).numbers())
