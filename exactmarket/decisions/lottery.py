"""Problem: write an allocation as a lottery over assignments (Birkhoff and von Neumann).

Each edge of the flow (network.py) must be rounded up with a known probability, and down with the
rest. Find the rounding that can bear the most probability (bottleneck.py), give it that, and
repeat. Each outcome pays off one side of some edge, so there is at most one more outcome than there
are fractional edges. What an edge owes only falls, so the outcomes come in order.

People of one row who have fared alike so far form a *group*, with one tree for all of them. So the
work follows the groups, and not the counts.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, islice, pairwise

from exactmarket.algebra.numbers import Exact, Number
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.amounts import Amount, converter, number_of
from exactmarket.decisions.bottleneck import bottleneck_rounding
from exactmarket.decisions.debts import Debt, debts_of
from exactmarket.decisions.nearby import network_to_round
from exactmarket.decisions.network import HUB, Network, Tree, bundle_of
from exactmarket.decisions.people import Assignment, Units, people, require_rules_kept, row_of_each
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import Tabular

_MOST_ENTRIES = 2 * 10**7  # outcomes times people: about a gigabyte as CSV


@dataclass(frozen=True)
class Outcome:
    """One assignment of a lottery.

    Attributes
    ----------
    probability : Fraction or Algebraic
    assignment : tuple of tuple of int
        For each person, the indices of her items, with an entry for each unit.
    """

    probability: Number
    assignment: Assignment


@dataclass(frozen=True, repr=False)
class Lottery(Tabular):
    """Assignments with their probabilities, as `lottery` gives them.

    It prints as the command shows it. `to_json()` gives the command's JSON, and `to_frame()` a data
    frame with the columns outcome, probability, agent and item, and a row for each unit.

    Attributes
    ----------
    market : Market
    people : tuple of str
        Everyone's name. A row Ada with a count of 2 gives Ada #1 and Ada #2.
    outcomes : tuple of Outcome
        Each has a `probability` and an `assignment`. The likeliest comes first.
    error : Fraction
        A bound on the gap between any marginal and the certified share. It is 0 unless the
        certificate is an isolated root.

    Examples
    --------
    >>> from exactmarket import lottery, solve
    >>> [outcome] = lottery(solve([[1, 0], [0, 1]])).outcomes
    >>> outcome.probability, outcome.assignment
    (Fraction(1, 1), ((0,), (1,)))
    """

    market: Market
    people: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    error: Fraction

    def __repr__(self) -> str:
        return f"<Lottery for {self.market.size}, outcomes: {len(self.outcomes)}>"


def decomposed(certificate: Certificate, digits: int) -> Lottery:
    """Exact, or for an isolated root rational with an error of at most 2·10^−(digits + 2)."""
    market = certificate.market
    market.require_no_entitlements("lottery")
    everyone = people(market)
    # With decimals alone, the weights cannot fall below the last place, and so outcomes are few.
    network, error = network_to_round(certificate, digits + 2, keep_rationals=False)
    outcomes: list[Outcome] = []
    for outcome in _outcomes(network, market.counts):
        outcomes.append(outcome)
        tick(f"outcome {len(outcomes)}")
        if len(outcomes) * len(everyone) > _MOST_ENTRIES:
            raise Undecided("the lottery is too long to list; `draw` does not need it")
    found = Lottery(market, everyone, tuple(outcomes), error)
    check(found, certificate)
    return found


@dataclass(frozen=True)
class _Group:
    """The `size` people of one row from person `first` on, and what each owes on each arc."""

    row: int
    first: int
    size: int
    debts: list[Debt]


def _outcomes(network: Network, counts: Sequence[int]) -> Iterator[Outcome]:
    one, (*own, shared) = debts_of(network)
    firsts = list(accumulate(counts, initial=0))
    groups = [_Group(i, firsts[i], counts[i], debts) for i, debts in enumerate(own)]
    assignment: list[Units] = [()] * sum(counts)
    supplies = Counter[int]()  # the flow of the people whose bundles will not change again
    left = weight = one
    while left:
        edges = list(network.edges(group.row for group in groups))
        debts = [debt for group in groups for debt in group.debts] + shared
        copies = [group.size for group in groups for _ in group.debts] + [1] * len(shared)
        weight, carried = bottleneck_rounding(edges, debts, copies, supplies, min(weight, left))

        unread = iter(carried)
        still_owing = []
        for group in groups:
            tree, first = network.trees[group.row], group.first
            is_settled = not any(debt.up for debt in group.debts)
            for size, units in dealt(tree, list(islice(unread, len(tree))), group.size):
                assignment[first : first + size] = [bundle_of(tree, units)] * size
                if is_settled:
                    _add_as_supplies(supplies, tree, units, size)
                else:
                    paid = _paid(group.debts, units, weight)
                    still_owing.append(_Group(group.row, first, size, paid))
                first += size
        groups, shared = still_owing, _paid(shared, list(unread), weight)
        left -= weight
        yield Outcome(number_of(weight), tuple(assignment))


def _add_as_supplies(supplies: Counter[int], tree: Tree, units: list[int], size: int) -> None:
    for arc, amount in zip(tree, units, strict=True):
        if arc.item is not None:
            supplies[HUB] -= size * amount
            supplies[arc.head] += size * amount


def _paid(debts: Sequence[Debt], units: Sequence[int], weight: Amount) -> list[Debt]:
    return [debt.after(amount, weight) for debt, amount in zip(debts, units, strict=True)]


def dealt(tree: Tree, totals: list[int], size: int) -> Iterator[tuple[int, list[int]]]:
    """Share out a group's whole amounts, so that each person gets each average rounded down or up.

    Lay the units in a line, in which those of any one arc stand together, and deal them round the
    group like cards. The result is runs of people: how many, and what each one's arcs carry.
    """
    if size == 1:
        yield 1, totals
        return
    next_unit: dict[int, int] = defaultdict(int)  # the place in the line of a node's next unit
    starts = []
    for arc, amount in zip(tree, totals, strict=True):
        starts.append(next_unit[arc.tail])
        next_unit[arc.head] = starts[-1]
        next_unit[arc.tail] += amount
    stretches = list(zip(starts, totals, strict=True))
    cuts = {end % size for start, amount in stretches for end in (start, start + amount)}
    for first, beyond in pairwise(sorted({*cuts, size})):
        units = []
        for start, amount in stretches:
            rounds, spare = divmod(amount, size)
            units.append(rounds + ((first - start) % size < spare))
        yield beyond - first, units


def check(found: Lottery, certificate: Certificate) -> None:
    """Raise Undecided unless the outcomes keep the rules, and average to the certified shares."""
    market = certificate.market
    assignments = [outcome.assignment for outcome in found.outcomes]
    require_rules_kept(market, assignments)

    probabilities = [outcome.probability for outcome in found.outcomes]
    amount_of = converter(probabilities)
    weights = list(map(amount_of, probabilities))
    zero = amount_of(Fraction(0))
    if not (zero < min(weights) and number_of(sum(weights, zero)) == 1):
        raise Undecided("the lottery failed its check: the probabilities are no distribution")

    histories = zip(*assignments, strict=True)  # for each person, her units in each outcome
    for i, history in set(zip(row_of_each(market), histories, strict=True)):
        tick()
        chances: dict[int, Amount] = {}
        for weight, units in zip(weights, history, strict=True):
            for j in units:
                chances[j] = chances.get(j, zero) + weight
        shares = certificate.holdings[i]
        if not chances.keys() <= shares.keys() or not all(
            _is_within(number_of(chances.get(j, zero)), share, found.error)
            for j, share in shares.items()
        ):
            raise Undecided(f"the lottery failed its check: the chances of {market.agents[i]!r}")


def _is_within(chance: Exact, share: Exact, error: Fraction) -> bool:
    if not error:
        return chance == share
    digits = error.denominator.bit_length() // 3  # at least as many as the error has
    return at_least(error, chance - share, digits) and at_least(error, share - chance, digits)
