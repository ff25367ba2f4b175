"""The whole search of a system, in this process or shared among workers."""

from contextlib import closing, suppress

from exactmarket.algebra.facts import System
from exactmarket.certificate.claims.tree import Step
from exactmarket.errors import Undecided
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.hints import Hints
from exactmarket.solvers.claims.linear_first import LinearFirst
from exactmarket.solvers.claims.proofs import Refutation, steps_of
from exactmarket.solvers.claims.search import Search, Solution, Solved

_CASES_FOR_A_JOB = 8  # about; cases differ greatly in size, so each job should have several
_JOBS_OF_A_CLUSTER = 16


class NoProof(Undecided):
    """There is no solution. But in some case that rests on the cell engine, with no proof."""


def refute(system: System, hints: Hints, workers: Workers | None = None) -> list[Step] | Solution:
    """The steps of a refutation, or a solution. Raises Undecided if neither is found."""
    try:
        refutation = _search(hints)(system, hints, _least_share(workers)).refute()
    except Solved as found:
        return found.solution
    if workers is not None:
        shared = _with_open_cases(refutation, system, hints, workers)
        if isinstance(shared, Solution):
            return shared
        refutation = shared
    if any(isinstance(node, System) for node in refutation.nodes):
        raise NoProof("the search found no counterexample in any case, but one case has no proof")
    return list(steps_of(refutation, system))


def solution_of(system: System, hints: Hints, workers: Workers | None) -> Solution | None:
    """None if there is none, with or without a proof of that."""
    with suppress(NoProof):
        if isinstance(found := refute(system, hints, workers), Solution):
            return found
    return None


def _search(hints: Hints) -> type[Search]:
    return LinearFirst if hints.last else Search


def _least_share(workers: Workers | None) -> float:
    if workers is None:
        return 0.0
    return 1 / (_CASES_FOR_A_JOB * (_JOBS_OF_A_CLUSTER if workers.scheduler else workers.jobs))


def _with_open_cases(
    refutation: Refutation, system: System, hints: Hints, workers: Workers
) -> Refutation | Solution:
    """With each open case replaced by what a worker makes of it."""
    cases = {k: node for k, node in enumerate(refutation.nodes) if isinstance(node, System)}
    calls = ((k, (system, hints, case)) for k, case in cases.items())
    pieces = [refutation.nodes[k : k + 1] for k in range(len(refutation.nodes))]
    shortfall = None
    with closing(workers.spread(_refute_case, calls)) as results:
        for k, found in results if cases else ():
            if isinstance(found, Solution):
                return found
            if isinstance(found, Undecided):
                shortfall = found  # another case may still have a solution
            else:
                pieces[k] = found.nodes
    if shortfall is not None:
        raise shortfall
    return Refutation(tuple(node for piece in pieces for node in piece), refutation.needs)


def _refute_case(system: System, hints: Hints, case: System) -> Refutation | Solution:
    try:
        return _search(hints)(system, hints).refute_case(case)
    except Solved as found:
        return found.solution
