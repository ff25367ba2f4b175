"""Decide a claim about all equilibria: find a proof, or an equilibrium that breaks it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from exactmarket.algebra.facts import System, all_of
from exactmarket.algebra.lp import interior
from exactmarket.algebra.numbers import Exact, Unproved
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims import checker
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.language import read_claim
from exactmarket.certificate.claims.meaning import where
from exactmarket.certificate.claims.scope import ALL_PRICES, Equilibria, require_within_caps
from exactmarket.certificate.claims.tree import Step
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.market.feasibility import strongest_forcing
from exactmarket.market.model import Market
from exactmarket.market.prices import has_allowances
from exactmarket.market.reduction import reduce
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.search import Solution
from exactmarket.solvers.claims.whole import refute
from exactmarket.solvers.path import method as path

_SEEDS = 2  # of the path method, whose equilibria are tried before any search


def equilibria_of(market: Market, scope: str) -> Equilibria:
    """Raises InputError if the market is beyond the size caps, or has no feasible allocation."""
    require_within_caps(market)
    return Equilibria(market, scope, strongest_forcing(market))


def decide(
    equilibria: Equilibria,
    claim: str,
    workers: Workers | None = None,
    known: Iterable[Certificate] | None = None,
) -> ClaimVerdict:
    """A checked proof, or a certified counterexample. Raises Undecided otherwise.

    `known` has equilibria to try first. By default, they are a few from the path method.
    """
    market, scope = equilibria.market, equilibria.scope
    broken = where(False, read_claim(claim, market), equilibria.quantity)
    found = find(equilibria, broken, workers, known)
    if isinstance(found, Certificate):
        return ClaimVerdict(market, claim, scope, counterexample=found)
    allocation = _interior_allocation(equilibria) if has_allowances(market) else ()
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
) -> Certificate | list[Step]:
    """An equilibrium that meets `wanted`, or unchecked steps which show that none does."""
    for certificate in some_equilibria(equilibria) if known is None else known:
        if meets(equilibria, certificate, wanted):
            return certificate
    found = refute(all_of(equilibria.system, wanted), market_hints(equilibria), workers)
    if not isinstance(found, Solution):
        return found
    certificate = certificate_at(equilibria, found.point)
    if not meets(equilibria, certificate, wanted):
        raise AssertionError("the equilibrium that was found is not as wanted")
    return certificate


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
    reduced = reduce(equilibria.market)
    for seed in range(_SEEDS):
        with suppress(Undecided):
            yield path.solve(reduced, seed)
        tick()


def certificate_at(equilibria: Equilibria, point: Mapping[int, Exact]) -> Certificate:
    """The checked certificate of a solution of the conditions."""
    market, conditions = equilibria.market, equilibria.conditions
    value = {name: point.get(k, ZERO) for name, k in equilibria.variable.items()}
    prices = [value[f"p_{j}"] if seats else ZERO for j, seats in enumerate(market.capacities)]
    limit_prices = [value.get(f"q_{k}", ZERO) for k in range(len(market.limits))]
    holdings = [{j: value[name] for j, name in shares.items()} for shares in conditions.shares]
    lams = [value[f"lam_{i}"] for i in range(len(market.agents))]
    try:
        return check_claim(
            assemble(market, prices, holdings, lams, limit_prices, equilibria.forcing)
        )
    except Rejected as failure:
        raise AssertionError(f"a solution of the conditions is no equilibrium: {failure}") from None


def _interior_allocation(equilibria: Equilibria) -> list[list[Rational]]:
    """A feasible allocation that reaches only the bounds that every feasible one reaches."""
    variable, shares = equilibria.variable, equilibria.conditions.shares
    unknowns = {variable[name] for hers in shares for name in hers.values()}
    facts = [fact for fact in equilibria.system.facts if fact.poly.variables() <= unknowns]
    found = interior(*([f.poly for f in facts if f.relation == r] for r in ("==", ">=")))
    assert found is not None, "the forcing prices came from a feasible flow"
    items = range(len(equilibria.market.items))
    return [[found[0][variable[hers[j]]] if j in hers else ZERO for j in items] for hers in shares]
