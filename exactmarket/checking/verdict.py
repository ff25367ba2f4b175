"""One verdict on a candidate: exact, near, refuted or undecided.

Two searches take turns. One looks for a proof that the box around the candidate holds no
equilibrium (`refutations/`). The other looks for certified equilibria, and measures how far each
is (`nearby/`).
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.finding import Finding
from exactmarket.checking.nearby.attempts import Neighbour
from exactmarket.checking.nearby.distance import rounded_up
from exactmarket.checking.nearby.order import stages
from exactmarket.checking.refutations.joint import joint_refutation
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.checking.violations import Violation, violations
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import watching

HINT_SECONDS = 10  # for which the closest equilibrium is sought, once a candidate is refuted
_PLAUSIBLE = 100  # an equilibrium within this many times the noise is the one that was meant


def judge(market: Market, candidate: Candidate, tolerance: Fraction, cheapest: bool) -> Finding:
    """The verdict. At the time limit it is "undecided", unless a refutation is already in hand."""
    asked = Finding("undecided", market, candidate, tolerance, cheapest)
    try:
        reduced = reduce(market, merge=False)
        box = Box.around(market, candidate, tolerance, cheapest, reduced.forcing)
        inquiry = _Inquiry(asked, reduced, box)
    except Undecided as stop:
        return replace(asked, reason=str(stop))
    finding = inquiry.decide()
    if finding.verdict != "refuted":
        return finding
    with suppress(Undecided):
        finding = replace(finding, only_cheapest=_passes_if_weak(asked, reduced, box))
        with watching(HINT_SECONDS):
            inquiry.seek_closest()
    return inquiry.with_closest(finding)


def _passes_if_weak(asked: Finding, reduced: Reduced, box: Box) -> bool:
    """For a refuted box. The cheapest-bundle rule matters only to those with several favourites."""
    has_ties = any(problem.regrets.count(ZERO) > 1 for problem in box.problems)
    if not (box.cheapest and has_ties and box.market.is_plain):
        return False
    weak = replace(box, cheapest=False)
    if local_refutation(weak) or joint_refutation(weak):  # which is likely, and quick
        return False
    return bool(_Inquiry(asked, reduced, weak).decide())


class _Inquiry:
    """The two searches for one box, and the closest equilibrium so far."""

    def __init__(self, asked: Finding, reduced: Reduced, box: Box) -> None:
        self._asked, self._box = replace(asked, violations=violations(box)), box
        self._roughness = max((each.amount for each in self._asked.violations), default=ZERO)
        self._stages = stages(reduced, asked.candidate, box.within(ZERO), self._roughness)
        self._closest: Neighbour | None = None
        self._is_plausible = False

    def decide(self) -> Finding:
        """Take the cheapest steps first, until one settles the matter."""
        box, asked = self._box, self._asked
        reason = "no equilibrium was found within the tolerance, and none was ruled out"
        try:
            if self._roughness and (refutation := local_refutation(box)):
                return replace(asked, verdict="refuted", refutation=refutation)
            for number, (noise, attempt) in enumerate(self._stages):
                for found in attempt:
                    if found.distance <= asked.tolerance:
                        return self._passed(found)
                    self._note(found, noise)
                if number == 0 and (refutation := joint_refutation(box)):
                    return replace(asked, verdict="refuted", refutation=refutation)
        except Undecided as stop:
            reason = str(stop)
        return self.with_closest(replace(asked, reason=reason))

    def seek_closest(self) -> None:
        """Go on with the attempts, until one finds what the candidate seems to stand for."""
        while not self._is_plausible and (stage := next(self._stages, None)):
            noise, attempt = stage
            for found in attempt:
                self._note(found, noise)

    def with_closest(self, finding: Finding) -> Finding:
        if self._closest is None:
            return finding
        closest = self._closest
        return replace(finding, closest=closest.certificate, distance=rounded_up(closest.distance))

    def _note(self, found: Neighbour, noise: Rational) -> None:
        self._is_plausible |= found.distance <= _PLAUSIBLE * noise
        if self._closest is None or found.distance < self._closest.distance:
            self._closest = found

    def _passed(self, found: Neighbour) -> Finding:
        finding = replace(self._asked, certificate=found.certificate)
        if found.distance:
            bound = min(rounded_up(found.distance), finding.tolerance)
            return replace(finding, verdict="near", distance=bound)
        # An irrational candidate was measured on its decimals, which are not quite exact.
        none = tuple(Violation(each.condition, Fraction(0)) for each in finding.violations)
        return replace(finding, verdict="exact", distance=Fraction(0), violations=none)
