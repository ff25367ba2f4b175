"""Section 2: the markets that the paper's algorithms take.

Every agent has one unit of money and gets one unit of items, and the capacities sum to the number
of agents. Three harmless steps bring a market to that form, and anything else is refused.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market

SPARE_SEATS = "spare seats"


@dataclass(frozen=True)
class PaperMarket:
    """A market in the paper's form. Agent i stands for `counts[i]` agents with the same values.

    The introduction calls those a type. Here "agent" always means such a type, and "item" an item
    whose capacity is not 0.
    """

    given: Market
    agents: tuple[str, ...]
    items: tuple[str, ...]
    values: tuple[tuple[Fraction, ...], ...]
    counts: tuple[Fraction, ...]
    capacities: tuple[Fraction, ...]
    agent_of_row: tuple[int, ...]  # the agent here who stands for each row of the given market

    def as_given(self, numbers: Sequence[Exact]) -> list[Exact]:
        """A number for each item here, as one for each item of the given market."""
        by_column = dict(zip(self.given.available, numbers, strict=True))
        return [by_column.get(j, Fraction(0)) for j in range(len(self.given.items))]

    def pattern_as_given(self, optimum: Pattern) -> Pattern:
        """Each agent's optimum items, as those of each row of the given market."""
        columns = self.given.available
        return tuple(tuple(columns[j] for j in optimum[i]) for i in self.agent_of_row)


def paper_market(market: Market) -> PaperMarket:
    """Leave out items of capacity 0, join equal rows, and give spare seats to one more agent.

    She is indifferent, so she takes the cheapest items. Those are free, as spare seats must be.
    """
    _require_unit_agents(market)
    market.require_seats()
    columns = market.available
    rows = [tuple(row[j] for j in columns) for row in market.plain_values]
    values = list(dict.fromkeys(rows))
    agent_with = {row: i for i, row in enumerate(values)}
    names: list[list[str]] = [[] for _ in values]
    counts = [Fraction(0)] * len(values)
    for row, name, count in zip(rows, market.agents, market.counts, strict=True):
        names[agent_with[row]].append(name)
        counts[agent_with[row]] += count
    agents = [_joint_name(equals) for equals in names]
    if spare := sum(market.capacities) - market.total_demand:
        agents.append(SPARE_SEATS)
        values.append((Fraction(0),) * len(columns))
        counts.append(spare)
    return PaperMarket(
        given=market,
        agents=tuple(agents),
        items=tuple(market.items[j] for j in columns),
        values=tuple(values),
        counts=tuple(counts),
        capacities=tuple(market.capacities[j] for j in columns),
        agent_of_row=tuple(agent_with[row] for row in rows),
    )


def _joint_name(names: Sequence[str]) -> str:
    return " & ".join(names) if len(names) <= 2 else f"{names[0]} & {len(names) - 1} more"


def _require_unit_agents(market: Market) -> None:
    for field, numbers in (("demand", market.demands), ("budget", market.budgets)):
        for agent, number in zip(market.agents, numbers, strict=True):
            if number != 1:
                raise InputError(
                    f"the paper's algorithms need every {field} to be 1, and that of agent "
                    f"{agent!r} is {spell(number)}; the other methods take any"
                )
