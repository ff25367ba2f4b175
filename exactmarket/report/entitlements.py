"""A market's priorities or endowments in words, and what a result says of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactmarket.algebra.numbers import Exact, bounds, total
from exactmarket.algebra.rationals import spell
from exactmarket.certificate.terms import Point
from exactmarket.decisions.draw import Draw
from exactmarket.decisions.explanation import Explanation
from exactmarket.decisions.losses import drawn_losers, kept_bundles, losses
from exactmarket.market.entitlements import owned
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow
from exactmarket.report.blocks import Block, Table, listed
from exactmarket.report.text import brief, number
from exactmarket.wording import plural

STABLE = (
    "nobody would rather have an item that has a seat left, or that went to someone of a worse "
    "class there"
)
CUT_OFFS = (
    "An item's price is paid by the class at its cut-off. It is free to better classes, and closed "
    "to worse ones."
)
_MOST_CLASSES, _MOST_LOSERS = 8, 10


def market_tables(market: Market) -> dict[str, Sequence[SparseRow[int] | SparseRow[Fraction]]]:
    """Its table beside the values, if it has one, by the field's name."""
    tables = {"priorities": market.priorities, "endowments": market.endowments}
    return {name: rows for name, rows in tables.items() if rows is not None}


def market_notes(market: Market) -> list[str]:
    if market.priorities is not None:
        pairs = Counter[int]()
        for row, count in zip(market.priorities, market.counts, strict=True):
            pairs[row.default] += count * (len(row) - len(row.listed))
            for k in row.listed.values():
                pairs[k] += count
        sizes = [f"{n:,} in class {k}" for k, n in sorted(pairs.items()) if n]
        return [f"Priorities, by pairs of an agent and an item: {listed(sizes, _MOST_CLASSES)}."]
    if market.slack is None:
        return []
    units = [total(owned(market, i).values()) for i in range(len(market.agents))]
    owners = sum(n for n, hers in zip(market.counts, units, strict=True) if hers)
    in_all = total(n * hers for n, hers in zip(market.counts, units, strict=True))
    return [
        f"Endowments: {owners} of {plural(sum(market.counts), 'agent')} own {spell(in_all)} of "
        f"the {spell(sum(market.capacities))} seats, and the slack is {spell(market.slack)}."
    ]


def holding_text(market: Market, i: int) -> str:
    """What an agent of row i owns."""
    units = [(spell(x), market.items[j]) for j, x in owned(market, i).items()]
    return listed([item if x == "1" else f"{x} of {item}" for x, item in units] or ["nothing"])


def summary(point: Point, digits: int) -> Iterator[Block]:
    """How to read an equilibrium's prices, and what it does to those with a claim."""
    market = point.market
    if point.cutoffs:
        yield f"{CUT_OFFS} In every draw, {STABLE}."
    if market.slack is None:
        return
    yield income_rule(market.slack)
    kept, lost = kept_bundles(market), losses(market, [agent.utility for agent in point.agents])
    owners = sum(market.counts[i] for i in kept)
    if lost:
        losers = sum(market.counts[loss.row] for loss in lost)
        yield (
            f"Against keeping what they own, {losers} of {plural(owners, 'owner')} "
            f"{'loses' if losers == 1 else 'lose'} on average, by at most "
            f"{_percent(lost[0].relative)} of her range of values:"
        )
        rows = [
            [market.agents[i], holding_text(market, i), number(amount, digits), _percent(part)]
            for i, amount, part in lost
        ]
        yield from Table(["Agent", "Owns", "Loss", "Of her range"], rows).head(_MOST_LOSERS)
    elif kept:
        yield "On average, no owner is worse off than if she kept what she owns."
    at_risk = 0
    for i, bundle in kept.items():
        value = market.valuations[i].value
        at_risk += market.counts[i] * (
            min(map(value, point.agents[i].shares)) < min(map(value, bundle))
        )
    if at_risk:
        yield f"A draw can give {plural(at_risk, 'owner')} something worse than anything owned."
    others = (n for i, n in enumerate(market.counts) if i not in kept and owned(market, i))
    if left_out := sum(others):
        yield f"No loss is measured for {plural(left_out, 'owner')} of what is no allowed bundle."


def income_rule(slack: Fraction) -> str:
    return (
        f"An agent's income is {spell(slack)} of her budget, plus {spell(1 - slack)} of what her "
        "endowment is worth at these prices."
    )


def _percent(part: Exact) -> str:
    """Rounded up, so that it is still a bound.

    >>> _percent(Fraction(1, 300)), _percent(Fraction(1, 10))
    ('0.34%', '10%')
    """
    whole, hundredths = divmod(int(-(-bounds(part)[1] * 10_000 // 1)), 100)
    return f"{whole}.{hundredths:02}".rstrip("0").rstrip(".") + "%"


def draw_notes(draw: Draw) -> list[str]:
    market = draw.market
    if market.priorities is not None:
        return [f"Checked to be stable: {STABLE}."]
    if losers := [draw.people[person] for person in drawn_losers(market, draw.assignment)]:
        return [
            f"Worse off in this draw than with what they owned: {listed(losers, _MOST_LOSERS)}."
        ]
    return ["No owner is worse off than with what she owned."] * bool(kept_bundles(market))


def closed_and_better(found: Explanation) -> list[str]:
    """The items that are closed to her, and better than one that she holds; the best first."""
    menu, values = found.offer.problem.menu, found.offer.problem.values
    if menu.classes is None:
        return []
    worst = min(map(values.value, found.held))
    closed = (j for j in menu.allowed if values.value(j) > worst and menu.is_closed(j))
    return [found.market.items[j] for j in sorted(closed, key=values.regret)]


def to_one_agent(found: Explanation, digits: int) -> Iterator[Block]:
    """What her classes or her endowment did for her."""
    market, problem = found.market, found.offer.problem
    if market.slack is not None:
        budget, hers = spell(market.budgets[problem.index]), holding_text(market, problem.index)
        yield (
            f"{income_rule(market.slack)} With a budget of {budget}, and owning {hers}, she has "
            f"{brief(found.income, digits)}."
        )
    menu, value = problem.menu, problem.values.value
    if menu.classes is None:
        return
    yield f"Each item puts the agents in classes, with 0 the best. {CUT_OFFS}"
    worst = min(map(value, found.held))
    of_note = [j for j in menu.allowed if j in found.held or value(j) > worst]
    rows = []
    for j in sorted(of_note, key=problem.values.regret):
        terms = "open to her class, at its price"
        if menu.is_closed(j) or menu.is_waived(j):
            terms = "closed to her class" if menu.is_closed(j) else "free to her class"
        rows.append(
            [market.items[j], spell(value(j)), str(menu.classes[j]), str(menu.cutoffs[j]), terms]
        )
    yield Table(["Item", "Value", "Her class", "Cut-off", "It was"], rows)
    if closed := closed_and_better(found):
        was, its = ("was", "its") if len(closed) == 1 else ("were", "their")
        yield (
            f"{listed(closed)} {was} closed to her class: all {its} seats go to better classes, "
            "whatever she would pay."
        )
