"""A market in LaTeX, and what an equilibrium of it is."""

from collections.abc import Iterator
from functools import partial

from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.market.family import Family, family_over, sample_of
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.parameters import Parameter
from exactmarket.market.prices import has_allowances
from exactmarket.report.blocks import listed
from exactmarket.report.entitlements import CUT_OFFS, market_tables
from exactmarket.report.equilibrium import row_name
from exactmarket.report.exports.latex.claims import parameter
from exactmarket.report.exports.latex.names import text
from exactmarket.report.exports.latex.numbers import polynomial, rational
from exactmarket.report.exports.latex.typesetting import lines, wide_table
from exactmarket.report.limit_wording import allowed_range
from exactmarket.wording import plural

MOST_VALUES = 2000

_EQUILIBRIUM = (
    r"An \emph{equilibrium} is a price $p(j) \ge 0$ for each item $j$, and a share $x(i, j) \ge 0$ "
    "of it for each agent $i$, as follows. Each agent's shares sum to her demand. No item is "
    "oversold, and one with seats left costs $0$. Each agent holds a cheapest one among the best "
    "bundles that she can afford. Her utility $u(i)$ is the value of her bundle."
)
_SHARED_LIMITS = (
    "A shared limit has a price too, which is added to that of each item that it covers. It is "
    "positive only at the limit's maximum, and negative only at its minimum."
)
_CUT_OFFS = (
    rf"Each item also has a \emph{{cut-off}}, which is a class. {CUT_OFFS} An item with seats left "
    "is closed to nobody who may have it."
)
_ENTITLEMENTS = {
    "priorities": "Each item puts the agents in these classes, of which $0$ is the best.",
    "endowments": "Each agent owns these units.",
}
_ALLOWANCES = (
    r"An agent chooses among the bundles \emph{on offer}, which \emph{forcing} may narrow: she may "
    "be kept from an item, or be made to take as much of some items as she may, if every "
    "allocation that keeps the rules does so. She may spend her budget plus an "
    r"\emph{allowance}, which is the cost of the cheapest bundle on offer."
)


def ranges(family: Family) -> str:
    return " and ".join(map(_range, family.parameters))


def _range(each: Parameter) -> str:
    first, second = ("<" if is_open else r"\le" for is_open in each.openness)
    return f"${rational(each.low)} {first} {parameter(each.name)} {second} {rational(each.high)}$"


def market_paragraphs(subject: Market | Family) -> Iterator[str]:
    """A family has formulas in its table."""
    market = sample_of(subject)
    size = f"{plural(sum(market.counts), 'agent')} and {plural(len(market.items), 'item')}"
    if market.cells > MOST_VALUES:
        yield f"Consider a market of {size}, whose values are too many to print."
    else:
        yield from _values(family_over(subject), size)
        yield from _entitlements(market)
    if rules := list(_rules(market)):
        yield "Its rules are:\n" + lines(rules)
    yield " ".join(_definition(market))


def _definition(market: Market) -> Iterator[str]:
    yield _EQUILIBRIUM
    if market.shared_limits:
        yield _SHARED_LIMITS
    if market.has_rules:
        yield "The allocation keeps all the rules, and every bundle keeps those on its holder."
    if has_allowances(market):
        yield _ALLOWANCES
    if market.priorities is not None:
        yield _CUT_OFFS
    if (slack := market.slack) is not None:
        yield (
            rf"What an agent may spend is her \emph{{income}}: ${rational(slack)}$ times her "
            f"budget, plus ${rational(1 - slack)}$ times what her endowment would cost her."
        )


def _entitlements(market: Market) -> Iterator[str]:
    for name, table in market_tables(market).items():
        yield _ENTITLEMENTS[name]
        rows = [
            [text(row_name(market, i)), *(f"${rational(x)}$" for x in row)]
            for i, row in enumerate(table)
        ]
        yield from wide_table([rf"\emph{{{name.title()}}}", *map(text, market.items)], rows)


def in_scope(market: Market, scope: str) -> str:
    """The words after "equilibrium" that say which ones a theorem is about."""
    conditions = ["some item costs $0$"] * (scope == LEAST_PRICE_ZERO)
    conditions += ["the forcing is the strongest"] * has_allowances(market)
    return f" in which {' and '.join(conditions)}" if conditions else ""


def _values(family: Family, size: str) -> Iterator[str]:
    market, formula = family.sample, partial(polynomial, variables=[*map(parameter, family.names)])
    agents, items = range(len(market.agents)), range(len(market.items))
    capacities = [formula(family.capacity(j)) for j in items]
    of_agents = {
        "demand": list(map(rational, market.demands)),
        "budget": [formula(family.budget(i)) for i in agents],
    }
    ones = [name for name, of in {"capacity": capacities, **of_agents}.items() if set(of) == {"1"}]
    within = f", for {ranges(family)}" if family.parameters else ""
    sentences = [f"Consider this market of {size}{within}."]
    if ones:
        sentences.append(f"Every {listed(ones)} is~$1$.")
    if max(market.counts) > 1:
        sentences.append("A row with a count stands for so many agents, who hold the same shares.")
    if len(market.available) < len(market.items):
        sentences.append("An item of capacity $0$ is in no bundle, and its price is ignored.")
    yield " ".join(sentences)

    columns = {name: of for name, of in of_agents.items() if name not in ones}
    rows = []
    for i in agents:
        is_barred = market.valuations[i].is_barred
        values = ["barred" if is_barred(j) else f"${formula(family.value(i, j))}$" for j in items]
        rows.append([text(row_name(market, i)), *values, *(f"${x[i]}$" for x in columns.values())])
    if "capacity" not in ones:
        rows.append([r"\emph{Capacity}", *(f"${x}$" for x in capacities), *[""] * len(columns)])
    beside = [rf"\emph{{{name.title()}}}" for name in columns]
    yield from wide_table([r"\emph{Values}", *map(text, market.items), *beside], rows)


def _rules(market: Market) -> Iterator[str]:
    if market.has_bars:
        yield "An agent gets none of an item that is barred to her."
    if market.once:
        but = ", the outside option excepted" * (OUTSIDE_OPTION in market.items)
        yield f"Each agent gets at most one unit of an item{but}."
    for limit, bound in zip(market.limits, market.bounds, strict=True):
        if limit.agents is None:
            who = "Each agent gets" if bound.each else "All agents together get"
        else:
            names = listed(limit.agents, len(limit.agents))
            who = f"Each of {names} gets" if bound.each else f"Together, {names} get"
        items, name = listed(limit.items, len(limit.items)), limit.name
        yield text(f"{who} {allowed_range(bound)} of {items}{f' ({name})' if name else ''}.")
