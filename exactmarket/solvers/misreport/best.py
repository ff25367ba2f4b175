"""The greatest true utility of one agent, over all her reports and all their equilibria.

`market/report_conditions.py` states those as one system, with no unknown for the report. Its
supremum is found as any other. A report is then read off the point that attains it, and the
certificate of that report shows that the best is reached.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from exactmarket.algebra.facts import Fact, System, all_of, any_of
from exactmarket.algebra.formulas import Term
from exactmarket.algebra.numbers import Algebraic, Exact, Number, between, public
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import Quantity
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO, Equilibria
from exactmarket.errors import Undecided
from exactmarket.market.entries import Value
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.decide import decide, equilibria_of, find
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.optimum import bound_claim, exceeds
from exactmarket.solvers.claims.suprema import Face, rising_suprema
from exactmarket.solvers.claims.whole import NoProof, solution_of
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
from exactmarket.solvers.misreport import reports

NEAR = Fraction(1, 10**9)  # how close a certificate comes to a best that no rational report attains
_CLOSE = Fraction(1, 10**4)  # a face that comes this close to an irrational best is maximised


@dataclass(frozen=True)
class Misreport(Shown):
    """The most that one agent can get by any report, in any equilibrium with least price 0.

    Every utility is by her true values. The others tell the truth, and her bars stay as they are.

    Attributes
    ----------
    market, agent
        The market with the true values, in which she has a row of her own; and her name.
    truthful : EquilibriumRange
        Her utility over all equilibria, if she tells the truth.
    best : number
        The most that she can get.
    ratio : number or None
        `best` over the greatest truthful utility, if that is positive.
    report, certificate
        Rational values, and an equilibrium of the market in which she reports them. It gives her
        `best` if that is `attained`, and otherwise comes within 1e-9 of it.
    worst : number or None
        The least that this report may bring her; None if time ran out.
    complete, shortfall
        If the work was cut short, a greater utility may be possible, and `shortfall` says why.
    proof, unproved
        A `ClaimVerdict` with the proof that no report gives more; or why there is none.

    Examples
    --------
    >>> from exactmarket import misreport
    >>> found = misreport("several", "A1")
    >>> found.complete, found.best >= found.truthful.max.value
    (True, True)
    """

    market: Market
    agent: str
    truthful: EquilibriumRange
    best: Number
    certificate: Certificate
    worst: Number | None = None
    shortfall: str | None = None
    proof: ClaimVerdict | None = None
    unproved: str | None = None

    @property
    def complete(self) -> bool:
        return self.shortfall is None

    @property
    def ratio(self) -> Number | None:
        honest = self.truthful.max.value
        return public(self.best / honest) if honest > 0 else None

    @property
    def report(self) -> tuple[Value, ...]:
        return tuple(self.certificate.market.values[self._row])

    @property
    def attained(self) -> bool:
        shares = self.certificate.holdings[self._row]
        return self.market.valuations[self._row].utility(shares) == self.best

    @property
    def _row(self) -> int:
        return self.market.agents.index(self.agent)

    def __repr__(self) -> str:
        return f"<Misreport of {self.agent!r}>"


def best_misreport(
    truthful: EquilibriumRange, agent: str, prove: bool, workers: Workers | None
) -> Misreport:
    """From her range under the truth. At the time limit, the best that has been certified."""
    market, start = truthful.max.certificate.market, truthful.max
    found = Misreport(market, agent, truthful, start.value, start.certificate)
    equilibria = replace(equilibria_of(market, LEAST_PRICE_ZERO), reporter=agent)
    try:
        for value, certificate in _rising(
            equilibria, market.agents.index(agent), start.value, workers
        ):
            found = replace(found, best=public(value), certificate=certificate)
        found = replace(found, worst=_worst(found, workers), shortfall=truthful.shortfall)
    except Undecided as reason:
        return replace(found, shortfall=str(reason))
    if not (prove and found.complete):
        return found
    claim = bound_claim(str(Quantity("utility", (agent,))), "<=", found.best)
    try:
        return replace(found, proof=decide(equilibria, claim, workers, known=()))
    except Undecided as reason:
        return replace(found, unproved=str(reason))


def _rising(
    equilibria: Equilibria, i: int, best: Exact, workers: Workers | None
) -> Iterator[tuple[Exact, Certificate]]:
    """Row i's ever greater utilities, each with a certificate. If this ends, none exceeds the last.

    An irrational best is often a point of tangency, and it is slow to show that nothing exceeds
    it. So then every face that comes close to it is maximised instead, and set aside.
    """
    utility = equilibria.polynomial(f"u_{i}")
    hints, system = market_hints(equilibria), equilibria.system
    always = {*system.facts, *(hint.fact for hint in hints.implications if not hint.given)}
    elsewhere: list[System] = []  # each fails just on a face whose supremum is at most `best`
    while True:
        bound = between(best - _CLOSE, best) if isinstance(best, Algebraic) else best
        wanted = all_of(exceeds(utility, bound), *elsewhere)
        if (found := solution_of(all_of(system, wanted), hints, workers)) is None:
            return
        only_wanted = set(wanted.every_fact()) - set(system.every_fact()) - always
        facts = tuple(fact for fact in found.facts if fact not in only_wanted)
        face = Face(replace(found, facts=facts), utility)
        value, _ = face.supremum()
        if value > best:
            best = value
            yield best, _certificate(equilibria, i, face.points_near(best, NEAR / 2), best)
        if isinstance(best, Algebraic):
            cases = (fact for fact in dict.fromkeys(facts) if fact not in always)
            elsewhere.append(any_of(*(other for fact in cases for other in fact.opposites())))


def _certificate(
    equilibria: Equilibria, i: int, points: Iterator[Mapping[int, Exact]], best: Exact
) -> Certificate:
    """For a rational report that one of these points suggests, with a true utility near `best`."""
    market, conditions = equilibria.market, equilibria.conditions
    problem = conditions.problems[i]
    for point in points:

        def at(term: Term, point: Mapping[int, Exact] = point) -> Exact:
            return equilibria.polynomial(term)(point)

        bundle = {j: x for j, share in conditions.shares[i].items() if (x := at(share))}
        if at(conditions.spent(problem)) < at(conditions.money(problem)):
            justifying = [reports.rewarding_bounds(problem.menu, bundle)]
        else:
            charges = [at(conditions.charge(problem, j)) for j in range(len(market.items))]
            justifying = reports.at_charges(problem.menu, bundle, charges)
        reached = at(f"u_{i}")
        for report in justifying:
            reported = equilibria_of(reports.reporting(market, i, report), equilibria.scope)
            utility = _true_utility(reported, market, i)
            wanted = all_of(Fact(utility - between(best - NEAR, best - NEAR / 2), ">"))
            if len(justifying) == 1:  # then the point itself is an equilibrium of that report
                wanted = exceeds(utility, reached, or_equals=True)
            with suppress(NoProof):
                if isinstance(found := find(reported, wanted), Certificate):
                    return found
    raise Undecided("a greater utility is possible, but no rational report was found for it")


def _worst(found: Misreport, workers: Workers | None) -> Number:
    if found.certificate.market == found.market:
        return found.truthful.min.value
    reported = equilibria_of(found.certificate.market, LEAST_PRICE_ZERO)
    loss = -_true_utility(reported, found.market, found.market.agents.index(found.agent))
    *_, last = rising_suprema(reported, loss, workers)
    return public(-last.value)


def _true_utility(reported: Equilibria, market: Market, i: int) -> Poly:
    values, shares = market.valuations[i], reported.conditions.shares[i]
    return Poly.sum(reported.polynomial(share) * values.value(j) for j, share in shares.items())
