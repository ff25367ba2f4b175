"""The definitions by name, and the least ε that one of them gives a candidate.

A definition is a list of *clauses*. Each has a worst failure over all agents or items. A *relaxed*
clause allows a failure of ε, and any other allows none. So the least ε is the greatest failure of a
relaxed clause, provided that the others hold.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction

from exactmarket.algebra.numbers import Number, public
from exactmarket.checking.approximate import published
from exactmarket.checking.approximate.relative import relative
from exactmarket.checking.approximate.written import Written, whole
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.violations import Measure, worst_of_each
from exactmarket.errors import InputError
from exactmarket.market.feasibility import strongest_forcing
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown

# Each published definition's measures, and its relaxed clauses.
_PUBLISHED: dict[str, tuple[Callable[[Market, Written], Iterable[Measure]], Collection[str]]] = {
    "trobst-vazirani": (published.trobst_vazirani, ("row-under", "column-under", "best")),
    "braverman-liu-xue-zhou": (published.braverman_liu_xue_zhou, ("budget", "best")),
}
DEFINITIONS = (*_PUBLISHED, "relative")


@dataclass(frozen=True)
class Clause:
    """The worst failure of one clause, and where it is.

    `epsilon` is the least that this clause alone needs: its `amount`, or None if it fails and no ε
    excuses that.
    """

    condition: str
    relaxed: bool
    amount: Number
    epsilon: Number | None
    agent: str | None = None
    item: str | None = None
    limit: str | None = None


@dataclass(frozen=True, repr=False)
class LeastEpsilon(Shown):
    """How approximate an equilibrium a candidate is, by one definition. It is true if it `holds`.

    It prints as `check --definition` shows it, and `to_json()` gives what `--json` prints.

    Attributes
    ----------
    market, candidate, definition
        What was asked, as it was read.
    epsilon
        The least ε for which the candidate meets the definition, exactly; None if there is none.
    clauses
        For each `condition` of the definition: whether ε has `relaxed` it, the worst `amount` by
        which it fails, where that is, and the `epsilon` that it needs.
    allowed
        The ε that was asked about, if one was.

    Examples
    --------
    >>> from exactmarket import check
    >>> halves = [[0.5, 0.5], [0.5, 0.5]]
    >>> check([[1, 0], [1, 0]], [1.6, 0], halves, definition="trobst-vazirani").epsilon
    Fraction(1, 8)
    """

    market: Market
    candidate: Candidate
    definition: str
    epsilon: Number | None
    clauses: tuple[Clause, ...]
    allowed: Fraction | None = None

    @property
    def holds(self) -> bool:
        """Whether the candidate meets the definition at the `allowed` ε, or else at some ε."""
        return self.epsilon is not None and (self.allowed is None or self.epsilon <= self.allowed)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return f"<LeastEpsilon for {self.market.size}: {self.definition}>"


def require_covered(market: Market, definition: str) -> None:
    """Raise InputError unless there is such a definition, and it speaks of this market."""
    if definition not in DEFINITIONS:
        raise InputError(f"definition: {definition!r} is not one of {', '.join(DEFINITIONS)}")
    if definition in _PUBLISHED:
        published.require_unit_market(market, definition)


def least_epsilon(
    market: Market, candidate: Candidate, definition: str, allowed: Fraction | None, cheapest: bool
) -> LeastEpsilon:
    """For a market that the definition covers. Only `relative` has a cheapest-bundle rule."""
    given = whole(market, candidate)
    if definition in _PUBLISHED:
        measures, relaxed = _PUBLISHED[definition]
        worst = worst_of_each(measures(market, given))
        clauses = tuple(_clause(each, each.condition in relaxed) for each in worst)
    else:  # forcing is optional, so the candidate gets the better of the strongest and none
        forcings = dict.fromkeys([strongest_forcing(market), None])
        readings = (_relative_clauses(relative(market, given, y, cheapest)) for y in forcings)
        clauses = min(readings, key=_greatest_amount)
    is_met = all(clause.epsilon is not None for clause in clauses)
    epsilon = _greatest_amount(clauses) if is_met else None
    return LeastEpsilon(market, candidate, definition, epsilon, clauses, allowed)


def _relative_clauses(measures: Iterable[Measure]) -> tuple[Clause, ...]:
    in_units = (each._replace(amount=each.amount / each.unit) for each in measures)
    return tuple(_clause(each, relaxed=True) for each in worst_of_each(in_units))


def _clause(worst: Measure, relaxed: bool) -> Clause:
    amount = public(worst.amount)
    epsilon = amount if relaxed or not amount else None
    return Clause(worst.condition, relaxed, amount, epsilon, worst.agent, worst.item, worst.limit)


def _greatest_amount(clauses: Iterable[Clause]) -> Number:
    return max(clause.amount for clause in clauses)
