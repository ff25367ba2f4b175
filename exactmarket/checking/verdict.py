"""One verdict on a candidate: exact, near, refuted or undecided."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from exactmarket.certificate.claim import Certificate
from exactmarket.checking import completion
from exactmarket.checking.box import Box, Candidate
from exactmarket.checking.evidence import Refutation
from exactmarket.checking.joint_refutations import joint_refutation
from exactmarket.checking.local_refutations import local_refutation
from exactmarket.checking.violations import Violation, violations
from exactmarket.errors import Rejected, Undecided
from exactmarket.market.model import Market


@dataclass(frozen=True)
class Finding:
    """What `check` proved. It is true if the verdict is "exact" or "near".

    Those two have a `certificate`, and "refuted" has a `refutation`. "undecided" has a `reason`,
    and the `closest` equilibrium found, if any. `distance` bounds that of either certificate.
    `only_cheapest` says that the candidate would pass without the cheapest-bundle rule.
    """

    verdict: Literal["exact", "near", "refuted", "undecided"]
    market: Market
    candidate: Candidate
    tolerance: Fraction
    cheapest: bool
    violations: tuple[Violation, ...] = ()
    certificate: Certificate | None = None
    distance: Fraction | None = None
    refutation: Refutation | None = None
    only_cheapest: bool = False
    closest: Certificate | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.verdict in ("exact", "near")

    def __repr__(self) -> str:
        return f"<Finding for {self.market.size}: {self.verdict}>"


def judge(market: Market, candidate: Candidate, tolerance: Fraction, cheapest: bool) -> Finding:
    box = Box.around(market, candidate, tolerance, cheapest)
    finding = Finding("undecided", market, candidate, tolerance, cheapest)
    finding = _decided(box, finding)
    # The two definitions differ only for agents with several favourites.
    tied = any(box.reduced.regrets[i].count(0) > 1 for i in box.agents)
    if cheapest and tied and finding.verdict == "refuted":
        weak = _decided(replace(box, cheapest=False), replace(finding, verdict="undecided"))
        return replace(finding, only_cheapest=bool(weak))
    return finding


def _decided(box: Box, finding: Finding) -> Finding:
    try:
        finding = replace(finding, violations=violations(box))
        for step in _steps(box, not any(each.amount for each in finding.violations)):
            if isinstance(step, Refutation):
                return replace(
                    finding, verdict="refuted", refutation=step, closest=None, distance=None
                )
            certificate, distance = step
            if distance <= box.radius:
                finding = replace(finding, certificate=certificate, distance=distance, closest=None)
                return replace(finding, verdict="near" if distance else "exact")
            if finding.distance is None or distance < finding.distance:
                finding = replace(finding, closest=certificate, distance=distance)
    except (Undecided, Rejected) as stop:  # to fail our own certificate is not to refute hers
        return replace(finding, reason=str(stop))
    reason = "no equilibrium was found within the tolerance, and none was ruled out"
    return replace(finding, reason=reason)


def _steps(box: Box, flawless: bool) -> Iterator[Refutation | tuple[Certificate, Fraction]]:
    """Refutations, and equilibria with their distances, the cheapest to find first."""
    if not flawless and (refutation := local_refutation(box)):
        yield refutation
    from exactmarket.checking import nearest  # it loads NumPy

    if flawless and (exact := _completed(box)):
        yield nearest.as_written(exact), Fraction(0)
    yield from ((found, nearest.distance(box, found)) for found in nearest.first_guesses(box))
    if refutation := joint_refutation(box):
        yield refutation
    yield from ((found, nearest.distance(box, found)) for found in nearest.other_guesses(box))


def _completed(box: Box) -> Box | None:
    if not box.shares:
        return completion.exact_shares(box)
    return box if box.prices else completion.exact_prices(box)
