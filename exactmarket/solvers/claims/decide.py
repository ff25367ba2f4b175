"""Decide a claim about all equilibria: find a proof, or an equilibrium that breaks it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from exactmarket.algebra.facts import System, all_of
from exactmarket.algebra.lp import interior
from exactmarket.algebra.numbers import Exact, Unproved
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims import checker
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.family_scope import CertificateAt
from exactmarket.certificate.claims.language import read_claim
from exactmarket.certificate.claims.meaning import where
from exactmarket.certificate.claims.scope import ALL_PRICES, Equilibria, require_within_caps
from exactmarket.certificate.claims.tree import Step
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.market.class_conditions import ClassConditions
from exactmarket.market.family import Family, sample_of
from exactmarket.market.feasibility import strongest_forcing
from exactmarket.market.model import Market
from exactmarket.market.prices import has_allowances
from exactmarket.market.reduction import reduce
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims import members
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.search import Solution
from exactmarket.solvers.claims.whole import refute
from exactmarket.solvers.path import method as path

# Equilibria from the path method are tried first: more of them where the search would take longer.
_SEEDS = ((20, 2), (30, 4), (40, 12))  # up to so many rows × items, so many seeds
_MOST_SEEDS = 40
_RANK_OF_LONG_CLAIM = 5  # above that of every clause of the conditions
_MOST_IRRATIONAL = 4  # values of a parameter that are passed over, for want of a certificate


def equilibria_of(market: Market | Family, scope: str) -> Equilibria:
    """Raises InputError if the market is beyond the size caps, or has no feasible allocation."""
    require_within_caps(sample := sample_of(market))
    if sample.has_entitlements:  # their equilibria need have no free item
        scope = ALL_PRICES
    return Equilibria(market, scope, strongest_forcing(sample))


def decide(
    equilibria: Equilibria,
    claim: str,
    workers: Workers | None = None,
    known: Iterable[Certificate] | None = None,
    is_long: bool = False,
) -> ClaimVerdict:
    """A checked proof, or a certified counterexample. Raises Undecided otherwise.

    `known` has equilibria to try first. By default, they are a few from the path method. A claim
    that `is_long` is an "or" of many cases, each of which joins comparisons by "and".
    """
    market, scope = equilibria.subject, equilibria.scope
    broken = where(False, read_claim(claim, market), equilibria.quantity)
    found = find(equilibria, broken, workers, known, is_long)
    if isinstance(found, Certificate):
        return ClaimVerdict(market, claim, scope, counterexample=found)
    allocation = _interior_allocation(equilibria) if has_allowances(equilibria.market) else ()
    try:
        return checker.check(checker.document(equilibria, claim, found, allocation), market)
    except Rejected as failure:  # a fault of ours, which must not read as a proved no
        raise AssertionError(f"the checker rejects our own proof: {failure}") from None
    except InputError as reason:
        raise Undecided(f"the proof that was found is too large to check: {reason}") from None


def find(
    equilibria: Equilibria,
    wanted: System,
    workers: Workers | None = None,
    known: Iterable[Certificate] | None = None,
    is_long: bool = False,
) -> Certificate | list[Step]:
    """An equilibrium that meets `wanted`, or unchecked steps which show that none does."""
    for certificate in some_equilibria(equilibria) if known is None else known:
        if meets(equilibria, certificate, wanted):
            return certificate
    hints = market_hints(equilibria)
    if is_long:
        ranks = {**hints.ranks, **dict.fromkeys(wanted.clauses, _RANK_OF_LONG_CLAIM)}
        hints = replace(hints, ranks=ranks, last=frozenset(wanted.clauses))
    passed_over: list[members.IrrationalParameter] = []
    while len(passed_over) <= _MOST_IRRATIONAL:
        system = all_of(equilibria.system, wanted, *(value.elsewhere for value in passed_over))
        found = refute(system, hints, workers)
        if not isinstance(found, Solution):
            if passed_over:
                break
            return found
        try:
            point = members.with_rational_parameters(equilibria, found)
            certificate = certificate_at(equilibria, point)
        except members.IrrationalParameter as value:
            passed_over.append(value)
            continue
        if not meets(equilibria, certificate, wanted):
            raise AssertionError("the equilibrium that was found is not as wanted")
        return certificate
    raise passed_over[0]


def meets(equilibria: Equilibria, certificate: Certificate, wanted: System) -> bool:
    """Whether the equilibrium is proved to be in scope, and to meet the system."""
    if equilibria.scope != ALL_PRICES:
        wanted = all_of(equilibria.some_item_is_free, wanted)
    try:
        return certificate.forcing == equilibria.forcing and wanted.holds(
            equilibria.point(certificate)
        )
    except Unproved:
        return False


def some_equilibria(equilibria: Equilibria) -> Iterator[Certificate]:
    if isinstance(family := equilibria.subject, Family):
        for at in members.some_values(family):
            with suppress(Undecided):
                yield CertificateAt.of(path.solve(reduce(family.at(at)), 0), at)
            tick()
        return
    try:
        reduced = reduce(equilibria.market)
    except InputError:  # with entitlements, the path method takes only markets that must have one
        return
    cells = equilibria.market.cells
    for seed in range(next((seeds for most, seeds in _SEEDS if cells <= most), _MOST_SEEDS)):
        with suppress(Undecided):
            yield path.solve(reduced, seed)
        tick()


def certificate_at(equilibria: Equilibria, point: Mapping[int, Exact]) -> Certificate:
    """The checked certificate of a solution of the conditions."""
    subject, conditions = equilibria.subject, equilibria.conditions
    at = members.values_at(equilibria, point)
    market = subject.at(at) if isinstance(subject, Family) else subject
    value = {name: point.get(k, ZERO) for name, k in equilibria.variable.items()}
    prices = [value[f"p_{j}"] if seats else ZERO for j, seats in enumerate(market.capacities)]
    limit_prices = [value.get(f"q_{k}", ZERO) for k in range(len(market.limits))]
    holdings = [{j: value[name] for j, name in shares.items()} for shares in conditions.shares]
    lams = [value[f"lam_{i}"] for i in range(len(market.agents))]
    cutoffs = conditions.cutoffs(value) if isinstance(conditions, ClassConditions) else []
    try:
        checked = check_claim(
            assemble(market, prices, holdings, lams, limit_prices, equilibria.forcing, cutoffs)
        )
    except Rejected as failure:
        raise AssertionError(f"a solution of the conditions is no equilibrium: {failure}") from None
    return CertificateAt.of(checked, at) if at else checked


def _interior_allocation(equilibria: Equilibria) -> list[list[Rational]]:
    """A feasible allocation that reaches only the bounds that every feasible one reaches."""
    variable, shares = equilibria.variable, equilibria.conditions.shares
    unknowns = {variable[name] for hers in shares for name in hers.values()}
    facts = [fact for fact in equilibria.system.facts if fact.poly.variables() <= unknowns]
    found = interior(*([f.poly for f in facts if f.relation == r] for r in ("==", ">=")))
    assert found is not None, "the forcing prices came from a feasible flow"
    items = range(len(equilibria.market.items))
    return [[found[0][variable[hers[j]]] if j in hers else ZERO for j in items] for hers in shares]
