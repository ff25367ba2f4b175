"""The range of a quantity over all equilibria, as text and as JSON."""

from exactmarket.certificate import writer
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.market.family import sample_of
from exactmarket.report.blocks import Block, Table
from exactmarket.report.enumeration import scope_caveat, scope_words
from exactmarket.report.family import number_with_field
from exactmarket.report.tables import MOST_COLUMNS, brief
from exactmarket.report.text import number
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange, Extreme


def range_blocks(found: EquilibriumRange, digits: int) -> list[Block]:
    market, ends = sample_of(found.market), {"Least": found.min, "Greatest": found.max}
    if found.complete:
        opening = f"Range of {found.of} over all equilibria of {found.market.size}"
        opening += f", {scope_words(LEAST_PRICE_ZERO, market)}."
    else:
        opening = f"Range of {found.of} over the equilibria found so far. It may be wider."
    shown = range(min(len(market.items), MOST_COLUMNS))
    rows = [
        [
            name,
            number(end.value, digits),
            *(brief(value, digits) for value in end.at.values()),
            *(brief(end.certificate.prices[j], digits) for j in shown),
        ]
        for name, end in ends.items()
    ]
    table = Table(
        ["", "Value", *found.min.at, *(f"Price of {market.items[j]}" for j in shown)], rows
    )
    closing = ["Each end is attained, at these prices, and has a certificate."]
    if found.min.is_near or found.max.is_near:
        closing = [f"The {name.lower()} value is {_how(end)}." for name, end in ends.items()]
    if found.proof is not None:
        closing.append("Certified: a checked proof shows that nothing lies beyond them.")
    if max(market.counts) > 1 and "share" in found.of:
        closing.append(
            "The people of one row are kept alike, and hold the same shares. One of them alone may "
            "range further; to ask that, give her a row of her own."
        )
    closing += scope_caveat(found.market, LEAST_PRICE_ZERO, "This range does not cover those.")
    return [opening, table, *closing]


def _how(end: Extreme) -> str:
    if not end.is_near:
        return "attained"
    how = "attained at an irrational parameter" if end.attained else "only approached"
    return f"{how}; its row has an equilibrium that comes close"


def range_document(found: EquilibriumRange, digits: int) -> dict[str, object]:
    def entry(end: Extreme) -> dict[str, object]:
        at = {name: writer.number(value, digits) for name, value in end.at.items()}
        return {
            "value": (number_with_field if end.is_near else writer.number)(end.value, digits),
            "attained": end.attained,
            "certificate": writer.document(end.certificate, digits),
            **({"at": at} if at else {}),
        }

    heading = {"of": found.of, "scope": LEAST_PRICE_ZERO, "complete": found.complete}
    heading["proved"] = found.proof is not None
    return {**heading, "min": entry(found.min), "max": entry(found.max)}
