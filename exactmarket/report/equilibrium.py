"""A certified equilibrium as tables of prices, shares and utilities."""

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import is_zero, total
from exactmarket.algebra.rationals import spell
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.report.text import DIGITS, number, table
from exactmarket.wording import plural

_MOST_ROWS, _SAMPLE_ROWS, _MOST_ITEMS = 40, 10, 60


def headline(certificate: Certificate) -> str:
    domain = certificate.domain
    form = "rational"
    if isinstance(domain, NumberField):
        form = f"in a number field of degree {domain.degree}"
    elif isinstance(domain, RootBox):
        form = f"an isolated root of {plural(domain.system.unknowns, 'equation')}"
    if not certificate.cheapest:
        return (
            f"Weak equilibrium of {certificate.market.size} ({form}): "
            "no cheapest-bundle rule, and no claim of efficiency"
        )
    return f"Certified equilibrium of {certificate.market.size} ({form})"


def describe(certificate: Certificate, digits: int = DIGITS) -> str:
    """The default output of `solve`. Large markets are summarised."""
    parts = [headline(certificate), prices(certificate, digits), shares(certificate, digits)]
    return "\n\n".join(parts)


def prices(certificate: Certificate, digits: int) -> str:
    market = certificate.market
    shown, note = list(range(len(market.items))), ""
    if len(shown) > _MOST_ITEMS:
        shown = sorted(shown, key=lambda j: -float(certificate.prices[j]))[:_SAMPLE_ROWS]
        note = f"\nThese are the {len(shown)} dearest of {len(market.items)} items."
    rows = []
    for j in shown:
        holders = zip(certificate.allocation, market.counts, strict=True)
        sold = total(row[j] * count for row, count in holders if row[j])
        seats = market.capacities[j]
        taken = "all" if is_zero(sold - seats) else number(sold, digits)
        price = number(certificate.prices[j], digits) if seats else "unavailable"
        rows.append([market.items[j], price, spell(seats), taken if seats else ""])
    return table(["Item", "Price", "Capacity", "Taken"], rows) + note


def shares(certificate: Certificate, digits: int) -> str:
    market = certificate.market
    shown, note = len(market.agents), ""
    if shown > _MOST_ROWS:
        shown = _SAMPLE_ROWS
        note = (
            f"\nThese are the first {shown} of {len(market.agents)} rows. {_summary(certificate)}"
        )
    rows = []
    for i, agent in enumerate(market.agents[:shown]):
        name = agent if market.counts[i] == 1 else f"{agent} (each of {market.counts[i]})"
        lead = [name, number(certificate.utilities[i], digits)]
        for item, share in certificate.shares(agent).items():
            rows.append([*lead, item, number(share, digits)])
            lead = ["", ""]
    return table(["Agent", "Utility", "Item", "Share"], rows) + note


def _summary(certificate: Certificate) -> str:
    market = certificate.market
    certain = satiated = 0
    for values, row, count in zip(
        market.values, certificate.allocation, market.counts, strict=True
    ):
        held = [value for value, share in zip(values, row, strict=True) if share]
        best = max(value for value, seats in zip(values, market.capacities, strict=True) if seats)
        certain += count * (len(held) == 1)
        satiated += count * (min(held) == best)
    return (
        f"Of {sum(market.counts)} agents, {certain} hold a single item, and {satiated} hold "
        "favourites only.\n--json or -o FILE gives every price and share."
    )
