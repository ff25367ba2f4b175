"""A comparison of mechanisms, in tables and as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from exactmarket.algebra.numbers import Exact, decimal, is_zero, total
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate import writer
from exactmarket.certificate.terms import at_least
from exactmarket.checking.audits.comparison import Comparison, Mechanism
from exactmarket.decisions.choices import outside_option
from exactmarket.decisions.tally import tally_of
from exactmarket.market.entries import BARRED, Value
from exactmarket.market.model import Market
from exactmarket.market.rows import nonzero
from exactmarket.report import tables
from exactmarket.report.blocks import Block, Table, listed
from exactmarket.report.limit_wording import peers_only
from exactmarket.report.outcome import best_possible_document, figure, ordinal
from exactmarket.report.text import DIGITS, number
from exactmarket.wording import plural

_SHORT_NAMES = {
    "equilibrium": "Equilibrium",
    "random serial dictatorship": "RSD",
    "probabilistic serial": "PS",
    "deferred acceptance": "DA",
    "top trading cycles": "TTC",
    "best total": "Best total",
}
_MOST_DETAILED = 12
_BETTER, _WORSE = "Better off than in equilibrium", "Worse off than in equilibrium"
_ENVIOUS = "Envious agents"


def comparison_blocks(comparison: Comparison, digits: int = DIGITS) -> list[Block]:
    market, mechanisms = comparison.certificate.market, (*comparison.mechanisms, *comparison.others)
    names = [_SHORT_NAMES[each.name] + " (sampled)" * bool(each.samples) for each in mechanisms]
    rivals = ", ".join(f"{each.name} ({_SHORT_NAMES[each.name]})" for each in mechanisms[1:-1])
    columns = [_summary(market, each, comparison.equilibrium, digits) for each in mechanisms]
    summary = [[title, *(column[title] for column in columns)] for title in columns[0]]
    utilities = [
        [tables.row_name(market, i), *(_figure(m, m.utilities[i], digits) for m in mechanisms)]
        for i in range(len(market.agents))
    ]
    blocks: list[Block] = [
        f"A certified equilibrium of {market.size}, beside {rivals}, and an assignment of the "
        "best total value.",
        Table(["", *names], summary),
        _best_possible(comparison, digits),
        _price_of_best_total(comparison, columns[-1], digits),
        *_notes(comparison),
        *Table(["Utility of", *names], utilities).head(_MOST_DETAILED),
    ]
    if len(market.agents) > _MOST_DETAILED:
        return [*blocks, "The JSON has every share, and the evidence."]
    for name, mechanism in zip(names, mechanisms, strict=True):
        blocks += _details(market, name, mechanism, digits)
    return blocks


def _figure(mechanism: Mechanism, x: Exact, digits: int) -> str:
    """A sample's exact ratio would look like the mechanism's."""
    return f"≈ {decimal(x, min(digits, 3))}" if mechanism.samples else number(x, digits)


def _summary(market: Market, mechanism: Mechanism, base: Mechanism, digits: int) -> dict[str, str]:
    counts = dict(zip(market.agents, market.counts, strict=True))
    rows = list(zip(market.counts, mechanism.utilities, base.utilities, strict=True))
    changed = [(n, ours, theirs) for n, ours, theirs in rows if not is_zero(ours - theirs)]
    people = {
        _BETTER: sum(n for n, u, v in changed if at_least(u, v)),
        _WORSE: sum(n for n, u, v in changed if at_least(v, u)),
        _ENVIOUS: sum(counts[grudge.agent] for grudge in mechanism.envy.grudges),
    }
    mean = total(n * utility for n, utility, _ in rows) / sum(market.counts)
    summary = {"Mean utility": _figure(mechanism, mean, digits)}
    tally = tally_of(market, list(map(nonzero, mechanism.allocation)))
    about = "≈ " if mechanism.samples else ""
    summary["First choices"] = about + figure(tally.by_rank.get(1, ZERO))
    summary["Worst choice"] = ordinal(tally.worst_rank) + " seen" * bool(mechanism.samples)
    if outside_option(market) is not None:
        summary["Outside option"] = about + figure(tally.outside)
    if market.priorities is not None:
        people["Agents with justified envy"] = sum(map(counts.__getitem__, mechanism.passed_over))
    if market.endowments is not None:
        people["Worse off than with their own"] = sum(map(counts.__getitem__, mechanism.losers))
    if market.has_rules:
        summary["Units not placed"] = _figure(mechanism, mechanism.unplaced, digits)
    if any(bound.least for bound in market.bounds):
        people = {"Minimums missed": len(mechanism.missed)} | people
    summary |= {title: f"≈ {n}" if mechanism.samples else str(n) for title, n in people.items()}
    verdict = {True: "yes", False: "no", None: "not known"}[mechanism.efficient]
    return summary | {"Pareto efficient": "not feasible" if mechanism.audit is None else verdict}


def _best_possible(comparison: Comparison, digits: int) -> str:
    market, best = comparison.certificate.market, comparison.best_possible
    return (
        f"The best possible, for each aim on its own: {figure(best.placed)} of "
        f"{figure(market.total_demand)} placed; with so many placed, nobody below her "
        f"{ordinal(best.worst_rank)} choice; and a total value of "
        f"{number(best.total_value, digits)}."
    )


def _price_of_best_total(comparison: Comparison, column: Mapping[str, str], digits: int) -> str:
    """What it gains over the equilibrium, and what it gives up. `column` is its summary."""
    market, ours = comparison.certificate.market, comparison.equilibrium
    reached = total(n * utility for n, utility in zip(market.counts, ours.utilities, strict=True))
    if is_zero(gain := comparison.best_possible.total_value - reached):
        return "The equilibrium has the best total too."
    costs = [
        f"{plural(int(column[title]), 'agent')} {what}"
        for title, what in [(_WORSE, "worse off"), (_ENVIOUS, "envying another")]
        if int(column[title])
    ]
    return (
        f"The best total is {number(gain, digits)} above the equilibrium's"
        f"{f', and leaves {listed(costs)}' if costs else ''}. It adds up different agents' values, "
        "so it favours whoever states larger differences."
    )


def _notes(comparison: Comparison) -> Iterator[str]:
    market = comparison.certificate.market
    if comparison.other_equilibria:
        yield (
            "The market has other equilibria, with other utilities, and they may compare "
            "differently. `enumerate` lists them."
        )
    elif comparison.other_equilibria is None:
        yield "This is one equilibrium. The market may have others, which compare differently."
    if samples := comparison.dictatorship.samples:
        yield (
            f"RSD is too large to compute exactly. Its figures are estimates from {samples} random "
            'orders, and envy may be noise. A "no" for its efficiency is still a proof.'
        )
    if any(mechanism.audit is None for mechanism in comparison.mechanisms):
        yield (
            "RSD and PS keep every bar and maximum, but cannot look ahead. So they may leave an "
            "agent with nothing that she may take, or miss a minimum. A unit that is not placed "
            "counts as worth 0."
        )
    yield from _on_entitlements(comparison)
    yield from peers_only(market)
    if any(_has_ties(market, values) for values in market.values):
        yield (
            "Some agents have ties. RSD breaks them at random, which can waste value; in PS an "
            "agent moves to a tied item when others need the room."
        )
    if len(set(market.budgets)) > 1 or len(set(market.demands)) > 1:
        yield "Only the equilibrium heeds budgets. Envy compares bundles per unit of demand."
    if unsettled := comparison.equilibrium.envy.unsettled:
        yield f"Envy in the equilibrium is undecided for {listed(unsettled)}."


def _on_entitlements(comparison: Comparison) -> Iterator[str]:
    if not comparison.certificate.market.has_entitlements:
        return
    if deferred := comparison.deferred_acceptance:
        yield (
            "Only the equilibrium and DA heed the priorities. Justified envy is here that of "
            "chances: she may get something worse than an item of which a worse class has a "
            "chance. DA has none within any one lottery. Pareto efficiency ignores the priorities."
        )
    elif comparison.top_trading_cycles:
        yield "Only the equilibrium and TTC heed the endowments."
    else:
        yield "Only the equilibrium heeds the endowments: top trading cycles keeps no shared limit."
    if rival := deferred or comparison.top_trading_cycles:
        average = f"{rival.samples} random ones" if rival.samples else "all of them"
        yield (
            f"{_SHORT_NAMES[rival.name]} orders all agents by a single lottery, and breaks each "
            f"one's ties at random. Its figures are the average of {average}."
        )


def _has_ties(market: Market, values: Sequence[Value]) -> bool:
    offered = [values[j] for j in market.available if values[j] is not BARRED]
    return len(set(offered)) < len(offered)


def _details(market: Market, name: str, mechanism: Mechanism, digits: int) -> Iterator[Block]:
    yield f"{name} gives:"
    yield tables.share_table(market, mechanism.allocation, digits)
    audit = mechanism.audit
    if grudges := mechanism.envy.grudges:
        said = [f"{g.agent} envies {g.envied} by {tables.brief(g.amount, digits)}" for g in grudges]
        yield f"{listed(said)}."
    if audit and audit.dominating and audit.gains:
        pairs = zip(market.agents, audit.gains, strict=True)
        gains = [f"{agent} gains {tables.brief(gain, digits)}" for agent, gain in pairs if gain]
        yield f"That is dominated by the next allocation, in which nobody loses. {listed(gains)}:"
        yield tables.share_table(market, audit.dominating, digits)


def comparison_document(comparison: Comparison, digits: int = writer.DIGITS) -> dict[str, Any]:
    certificate = comparison.certificate
    written = partial(writer.number, digits=digits)

    def entries(allocation: Sequence[Sequence[Exact]]) -> list[dict[str, Any]]:
        cells = ((i, j, x) for i, row in enumerate(allocation) for j, x in nonzero(row).items())
        return [{"agent": i, "item": j, "share": written(x)} for i, j, x in cells]

    def described(mechanism: Mechanism) -> dict[str, Any]:
        dominating = mechanism.audit.dominating if mechanism.audit else None
        return {
            "name": mechanism.name,
            "samples": mechanism.samples,
            "efficient": mechanism.efficient,
            "envy_free": None if mechanism.samples else mechanism.envy.free,
            "unplaced": written(mechanism.unplaced),
            "missed": list(mechanism.missed),
            "passed_over": list(mechanism.passed_over),
            "losers": list(mechanism.losers),
            "allocation": entries(mechanism.allocation),
            "utilities": list(map(written, mechanism.utilities)),
            "envy": [
                {"agent": g.agent, "envied": g.envied, "amount": written(g.amount)}
                for g in mechanism.envy.grudges
            ],
            "dominating": dominating and entries(dominating),
        }

    return {
        "agents": list(certificate.market.agents),
        "items": list(certificate.market.items),
        "other_equilibria": comparison.other_equilibria,
        "numbers": {"form": certificate.form, **writer.domain_fields(certificate.domain)},
        "mechanisms": list(map(described, comparison.mechanisms)),
        "others": list(map(described, comparison.others)),
        "best_possible": best_possible_document(comparison.best_possible, digits),
    }
