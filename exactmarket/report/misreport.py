"""An agent's best misreport, as text and as JSON."""

from typing import Any

from exactmarket.algebra.numbers import Exact
from exactmarket.certificate import writer
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.market.entries import as_json
from exactmarket.report.blocks import Block, Table
from exactmarket.report.enumeration import scope_caveat, scope_words
from exactmarket.report.text import number
from exactmarket.solvers.misreport.best import Misreport


def misreport_blocks(found: Misreport, digits: int) -> list[Block]:
    market, name, truthful = found.market, found.agent, found.truthful
    scope = scope_words(LEAST_PRICE_ZERO, market)
    if not found.complete:
        opening = f"The best report of {name} that was found so far. A better one may exist."
    elif found.best > truthful.max.value:
        opening = f"{name} can gain by misreporting, in some equilibrium {scope}."
    else:
        opening = f"No report gives {name} more than the truth can, in any equilibrium {scope}."
    figures = {
        "Least, by the truth": truthful.min.value,
        "Greatest, by the truth": truthful.max.value,
        "Greatest, by any report" if found.complete else "Greatest so far": found.best,
        "Least, by the report below": found.worst,
        "Ratio of the two greatest": found.ratio,
    }
    rows = [[label, number(x, digits)] for label, x in figures.items() if x is not None]
    i, certificate = market.agents.index(name), found.certificate
    items = [
        [
            market.items[j],
            *(str(as_json(values[j])) for values in (market.values[i], found.report)),
            *(
                number(numbers[j], digits)
                for numbers in (certificate.prices, certificate.allocation[i])
            ),
        ]
        for j in market.available
    ]
    reach = "reaches" if found.attained else "comes within 1e-9 of"
    blocks: list[Block] = [
        opening,
        Table([f"True utility of {name}", ""], rows),
        f"This report has a certified equilibrium that {reach} the greatest:",
        Table(["Item", "True value", "Report", "Price", "Share"], items),
    ]
    if found.proof is not None:
        blocks.append("Certified: a checked proof shows that no report gives more.")
    if market.has_rules:
        blocks.append("This covers every report of values. It does not cover declaring other bars.")
    return [*blocks, *scope_caveat(market, LEAST_PRICE_ZERO, "This does not cover those.")]


def misreport_document(found: Misreport, digits: int) -> dict[str, Any]:
    def written(x: Exact | None) -> dict[str, Any] | None:
        return None if x is None else writer.number(x, digits)

    ends = {"min": found.truthful.min, "max": found.truthful.max}
    return {
        "agent": found.agent,
        "scope": LEAST_PRICE_ZERO,
        "complete": found.complete,
        "proved": found.proof is not None,
        "truthful": {name: written(end.value) for name, end in ends.items()},
        "best": written(found.best),
        "attained": found.attained,
        "ratio": written(found.ratio),
        "worst": written(found.worst),
        "report": list(map(as_json, found.report)),
        "certificate": writer.document(found.certificate, digits),
    }
