"""A lottery over assignments whose average is the allocation, and its check.

peeling.py finds the outcomes. The check shares nothing with it.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

from exactmarket.algebra.numbers import Exact, Number, as_written, fast
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.amounts import Amount, converter, number_of
from exactmarket.decisions.nearby import kinds_to_round
from exactmarket.decisions.people import Assignment, Units, people, require_rules_kept, row_of_each
from exactmarket.decisions.stability import require_stable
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
    from exactmarket.decisions.peeling import weighted_assignments  # it loads SciPy

    market = certificate.market
    everyone = people(market)
    kinds, shared, error = kinds_to_round(certificate, digits + 2)
    outcomes: list[Outcome] = []
    for probability, assignment in weighted_assignments(kinds, shared, market.counts):
        outcomes.append(Outcome(probability, assignment))
        tick(f"outcome {len(outcomes)}")
        if len(outcomes) * len(everyone) > _MOST_ENTRIES:
            raise Undecided("the lottery is too long to list; `draw` does not need it")
    found = Lottery(market, everyone, tuple(outcomes), error)
    check(found, certificate)
    return found


def check(found: Lottery, certificate: Certificate) -> None:
    """Raise Undecided unless the outcomes keep the rules, and average to the certified shares."""
    market = certificate.market
    assignments = [outcome.assignment for outcome in found.outcomes]
    require_rules_kept(market, assignments)
    require_stable(market, assignments)

    probabilities = [outcome.probability for outcome in found.outcomes]
    weights = list(map(converter(probabilities), probabilities))
    zero = weights[0] * 0
    if not (zero < min(weights) and number_of(sum(weights, zero)) == 1):
        raise Undecided("the lottery failed its check: the probabilities are no distribution")

    chances_in = cache(partial(_chances, weights))
    confirmed: set[Hashable] = set()  # in a large market, many hold the very same numbers
    for i, history in zip(row_of_each(market), zip(*assignments, strict=True), strict=True):
        chances, shares = chances_in(history), certificate.holdings[i]
        for j in chances.keys() | shares.keys():
            chance, share = chances.get(j, ZERO), shares.get(j)
            case = as_written(chance), None if share is None else as_written(share)
            if case in confirmed:
                continue
            if share is None or not _is_within(chance, share, found.error):
                agent = market.agents[i]
                raise Undecided(f"the lottery failed its check: the chances of {agent!r}")
            confirmed.add(case)


def _chances(weights: Sequence[Amount], history: Sequence[Units]) -> dict[int, Exact]:
    """The units of each item that a person can expect, if she has these in the outcomes."""
    tick()
    zero = weights[0] * 0
    of_bundle = dict.fromkeys(history, zero)
    for units, weight in zip(history, weights, strict=True):
        of_bundle[units] += weight
    chances: dict[int, Amount] = {}
    for units, weight in of_bundle.items():
        for j in units:
            chances[j] = chances.get(j, zero) + weight
    return {j: fast(number_of(chance)) for j, chance in chances.items()}


def _is_within(chance: Exact, share: Exact, error: Fraction) -> bool:
    if not error:
        return chance == share
    digits = error.denominator.bit_length() // 3  # at least as many as the error has
    return at_least(error, chance - share, digits) and at_least(error, share - chance, digits)
