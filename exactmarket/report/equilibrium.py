"""A certified equilibrium as tables of prices, shares and utilities. A large one is summarised."""

from collections.abc import Iterable

from gmpy2 import mpq

from exactmarket import catalog
from exactmarket.algebra.field import NumberField
from exactmarket.algebra.numbers import bounds, is_zero
from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import Point, unpack
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.paper.runs import DerivedCertificate
from exactmarket.report import entitlements, limit_wording
from exactmarket.report.advice import advice
from exactmarket.report.blocks import Block, Table, plain
from exactmarket.report.outcome import expected_outcome, outcome_blocks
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


def certificate_blocks(
    certificate: Certificate, digits: int = DIGITS, *, advise: bool = True
) -> list[Block]:
    """The equilibrium, and then who gets which choice. Research output has no advice."""
    outcome = expected_outcome(certificate)
    return [
        headline(certificate),
        *_tables(certificate, digits),
        *outcome_blocks(outcome, digits),
        *(advice(outcome) if advise and not is_for_research(certificate) else []),
    ]


def is_for_research(certificate: Certificate) -> bool:
    """Whether it is weak, comes from the paper's own algorithms, or is of the catalog."""
    if not certificate.cheapest or isinstance(certificate, DerivedCertificate):
        return True
    return any(entry.market == certificate.market for entry in catalog.entries())


def _tables(certificate: Certificate, digits: int) -> list[Block]:
    point = unpack(certificate)
    blocks: list[Block] = []

    items = list(range(len(point.prices.of_items)))
    if len(items) <= _MOST_PRICES:
        blocks.append(price_table(point, items, digits))
    else:
        items.sort(key=lambda j: -bounds(point.prices.of_items[j])[0])
        blocks.append(price_table(point, items[:_SAMPLE_ROWS], digits))
        blocks.append(f"These are the {_SAMPLE_ROWS} dearest of {len(items)} items.")

    limits = list(point.sold.of_limits)
    if len(limits) > _MOST_PRICES:
        limits.sort(key=lambda bound: -abs(mpq(bounds(point.prices.of_limits[bound.index])[0])))
        blocks.append(limit_table(point, limits[:_SAMPLE_ROWS], digits))
        blocks.append(f"Of {len(limits)} shared limits, these have the prices furthest from 0.")
    elif limits:
        blocks.append(limit_table(point, limits, digits))

    if len(point.agents) <= _MOST_ROWS:
        blocks.append(_share_table(point, len(point.agents), digits))
    else:
        certain = sum(agent.count for agent in point.agents if len(agent.shares) == 1)
        satiated = sum(agent.count for agent in point.agents if agent.holds_only_favourites)
        blocks.append(_share_table(point, _SAMPLE_ROWS, digits))
        blocks.append(
            f"These are the first {_SAMPLE_ROWS} of {len(point.agents)} rows. Of "
            f"{sum(point.market.counts)} agents, {certain} hold a single item, and {satiated} hold "
            "favourites only. The JSON of the certificate has every price and share."
        )
    return [*blocks, *entitlements.summary(point, digits), *limit_wording.notes(point)]


def price_table(point: Point, items: Iterable[int], digits: int) -> Table:
    market, rows = point.market, []
    for j in items:
        if seats := market.capacities[j]:
            taken = "all" if point.is_sold_out(j) else number(point.sold.of_items[j], digits)
            price, capacity = number(point.prices.of_items[j], digits), brief(seats, digits)
            cutoff = [str(point.cutoffs[j])] if point.cutoffs else []
            rows.append([market.items[j], price, capacity, taken, *cutoff])
        else:
            rows.append([market.items[j], "unavailable", "0", "", *[""] * bool(point.cutoffs)])
    return Table(["Item", "Price", "Capacity", "Taken", *["Cut-off"] * bool(point.cutoffs)], rows)


def limit_table(point: Point, limits: Iterable[Bound], digits: int) -> Table:
    rows = []
    for bound in limits:
        price, taken = point.prices.of_limits[bound.index], point.sold.of_limits[bound]
        # Exact algebra may know a sum to be at its limit, though it is not written that way.
        for end in (bound.least, bound.most):
            if end is not None and is_zero(taken - end):
                taken = end
        name, allows = (
            limit_wording.limit_name(point.market, bound),
            limit_wording.allowed_range(bound),
        )
        rows.append([name, number(price, digits), allows, number(taken, digits)])
    return Table(["Shared limit", "Price", "Allows", "Taken"], rows)


def row_name(market: Market, i: int) -> str:
    name, count = market.agents[i], market.counts[i]
    return name if count == 1 else f"{name} (each of {count})"


def _share_table(point: Point, first_rows: int, digits: int) -> Table:
    market, with_allowances = point.market, limit_wording.any_allowance(point)
    with_incomes, rows = market.endowments is not None, []
    for i, agent in enumerate(point.agents[:first_rows]):
        lead = [row_name(market, i), number(agent.utility, digits)]
        if with_incomes:
            lead.append(number(agent.money, digits))
        if with_allowances:
            lead.append(number(agent.allowance, digits))
        for j, share in agent.shares.items():
            rows.append([*lead, market.items[j], number(share, digits)])
            lead = [""] * len(lead)
    money = ["Income"] * with_incomes + ["Allowance"] * with_allowances
    return Table(["Agent", "Utility", *money, "Item", "Share"], rows)
