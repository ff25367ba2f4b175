"""How many get each of their choices, and how many get something that they did not want."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.choices import choices, outside_option
from exactmarket.decisions.people import Assignment, alike
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Tally:
    """Units of all agents together. A rank of which none are handed out is left out."""

    by_rank: Mapping[int, Exact]  # the best first
    lowest: Mapping[int, Exact]  # by rank: those of them that are lowest-rated
    outside: Exact  # of the outside option, which has no rank
    value: Exact  # of all units, each to its holder
    lowest_values: frozenset[Rational]  # of the lowest-rated items that are handed out
    twice: int  # the agents who hold more than one unit of an item, the outside option aside

    @property
    def worst_rank(self) -> int | None:
        return max(self.by_rank, default=None)

    @property
    def placed(self) -> Exact:
        return total(self.by_rank.values())


def expected_tally(certificate: Certificate) -> Tally:
    """On average over all draws. `twice` counts those to whom it can happen."""
    return tally_of(certificate.market, certificate.holdings)


def tally_of(market: Market, holdings: Sequence[Mapping[int, Exact]]) -> Tally:
    """`holdings[i]` is what one agent of row i gets."""
    return _tally(market, zip(range(len(holdings)), market.counts, holdings, strict=True))


def drawn_tally(market: Market, assignment: Assignment) -> Tally:
    groups = []
    for (i, units), holders in alike(market, assignment).items():
        groups.append((i, holders, {j: Fraction(n) for j, n in Counter(units).items()}))
    return _tally(market, groups)


def _tally(market: Market, groups: Iterable[tuple[int, int, Mapping[int, Exact]]]) -> Tally:
    """Each group is a row, how many of its agents are meant, and what each of them holds."""
    outside, choices_of = outside_option(market), choices(market)
    # Sums of irrational shares are slow, so each share is added once, to those that are like it.
    alike_shares: dict[tuple[int | None, bool, Rational], list[Exact]] = defaultdict(list)
    twice = 0
    for i, holders, shares in groups:
        tick()
        for j, share in shares.items():
            value = market.valuations[i].value(j)
            rank = None if j == outside else choices_of[i].rank_of[value]
            kind = rank, rank is not None and rank == choices_of[i].lowest, value
            alike_shares[kind].append(share if holders == 1 else share * holders)
        if market.demands[i] > 1:
            twice += holders * any(not at_least(ONE, x) for j, x in shares.items() if j != outside)

    by_rank: dict[int, list[Exact]] = defaultdict(list)
    lowest: dict[int, list[Exact]] = defaultdict(list)
    unranked, values = [], []
    for (rank, is_lowest, value), parts in alike_shares.items():
        units = total(parts)
        values.append(units * value)
        if rank is None:
            unranked.append(units)
            continue
        by_rank[rank].append(units)
        if is_lowest:
            lowest[rank].append(units)
    return Tally(
        by_rank={rank: total(by_rank[rank]) for rank in sorted(by_rank)},
        lowest={rank: total(lowest[rank]) for rank in sorted(lowest)},
        outside=total(unranked),
        value=total(values),
        lowest_values=frozenset(value for _, is_lowest, value in alike_shares if is_lowest),
        twice=twice,
    )
