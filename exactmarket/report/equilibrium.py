"""A certified equilibrium as tables of prices, shares and utilities. A large one is summarised."""

from collections.abc import Iterable

from gmpy2 import mpq

from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import bounds, is_zero
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import Claim, unpack
from exactmarket.decisions.tally import expected_tally
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.report import advice, limit_wording
from exactmarket.report.blocks import Block, Table, plain
from exactmarket.report.text import DIGITS, brief, number
from exactmarket.wording import plural

_MOST_ROWS, _MOST_PRICES = 40, 60  # a longer table is cut to a sample
_SAMPLE_ROWS = 10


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
    """The equilibrium alone, as a list of several or a verdict shows it."""
    return f"{headline(certificate)}\n\n{plain(_tables(certificate, digits))}"


def solution_text(certificate: Certificate, digits: int = DIGITS) -> str:
    """The default output of `solve`."""
    return plain(certificate_blocks(certificate, digits))


def certificate_blocks(certificate: Certificate, digits: int = DIGITS) -> list[Block]:
    """The equilibrium, and then who gets which choice."""
    tally = advice.paragraphs(certificate.market, expected_tally(certificate), expected=True)
    return [headline(certificate), *_tables(certificate, digits), *tally]


def _tables(certificate: Certificate, digits: int) -> list[Block]:
    claim = unpack(certificate)
    blocks: list[Block] = []

    items = list(range(len(claim.prices)))
    if len(items) <= _MOST_PRICES:
        blocks.append(price_table(claim, items, digits))
    else:
        items.sort(key=lambda j: -bounds(claim.prices[j])[0])
        blocks.append(price_table(claim, items[:_SAMPLE_ROWS], digits))
        blocks.append(f"These are the {_SAMPLE_ROWS} dearest of {len(items)} items.")

    limits = list(claim.used)
    if len(limits) > _MOST_PRICES:
        limits.sort(key=lambda bound: -abs(mpq(bounds(claim.limit_prices[bound.index])[0])))
        blocks.append(limit_table(claim, limits[:_SAMPLE_ROWS], digits))
        blocks.append(f"Of {len(limits)} shared limits, these have the prices furthest from 0.")
    elif limits:
        blocks.append(limit_table(claim, limits, digits))

    if len(claim.agents) <= _MOST_ROWS:
        blocks.append(_share_table(claim, len(claim.agents), digits))
    else:
        certain = sum(agent.count for agent in claim.agents if len(agent.shares) == 1)
        satiated = sum(agent.count for agent in claim.agents if agent.holds_only_favourites)
        blocks.append(_share_table(claim, _SAMPLE_ROWS, digits))
        blocks.append(
            f"These are the first {_SAMPLE_ROWS} of {len(claim.agents)} rows. Of "
            f"{sum(claim.market.counts)} agents, {certain} hold a single item, and {satiated} hold "
            "favourites only. The JSON of the certificate has every price and share."
        )
    return [*blocks, *limit_wording.notes(claim)]


def price_table(claim: Claim, items: Iterable[int], digits: int) -> Table:
    market, rows = claim.market, []
    for j in items:
        if seats := market.capacities[j]:
            taken = "all" if claim.is_sold_out(j) else number(claim.sold[j], digits)
            price, capacity = number(claim.prices[j], digits), brief(seats, digits)
            rows.append([market.items[j], price, capacity, taken])
        else:
            rows.append([market.items[j], "unavailable", "0", ""])
    return Table(["Item", "Price", "Capacity", "Taken"], rows)


def limit_table(claim: Claim, limits: Iterable[Bound], digits: int) -> Table:
    rows = []
    for bound in limits:
        price, taken = claim.limit_prices[bound.index], claim.used[bound]
        # Exact algebra may know a sum to be at its limit, though it is not written that way.
        for end in (bound.least, bound.most):
            if end is not None and is_zero(taken - end):
                taken = end
        name, allows = (
            limit_wording.limit_name(claim.market, bound),
            limit_wording.allowed_range(bound),
        )
        rows.append([name, number(price, digits), allows, number(taken, digits)])
    return Table(["Shared limit", "Price", "Allows", "Taken"], rows)


def row_name(market: Market, i: int) -> str:
    name, count = market.agents[i], market.counts[i]
    return name if count == 1 else f"{name} (each of {count})"


def _share_table(claim: Claim, first_rows: int, digits: int) -> Table:
    market, with_allowances = claim.market, limit_wording.has_allowances(claim)
    rows = []
    for i, agent in enumerate(claim.agents[:first_rows]):
        lead = [row_name(market, i), number(agent.utility, digits)]
        if with_allowances:
            lead.append(number(agent.allowance, digits))
        for j, share in agent.shares.items():
            rows.append([*lead, market.items[j], number(share, digits)])
            lead = [""] * len(lead)
    return Table(["Agent", "Utility", *["Allowance"] * with_allowances, "Item", "Share"], rows)
