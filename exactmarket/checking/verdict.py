"""One verdict on a candidate: exact, near, refuted or undecided.

Two searches take turns. One looks for a proof that the box around the candidate holds no
equilibrium (`refutations/`). The other looks for certified equilibria, and measures how far each
is (`nearby/`).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product
from math import prod

from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.box import Box, without_bundle
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.finding import Finding
from exactmarket.checking.nearby.attempts import Neighbour
from exactmarket.checking.nearby.cutoffs import guessed_cutoffs
from exactmarket.checking.nearby.distance import rounded_up
from exactmarket.checking.nearby.order import noise_levels, stages
from exactmarket.checking.nearby.twin_columns import at_cutoffs
from exactmarket.checking.refutations.evidence import Refutation
from exactmarket.checking.refutations.joint import joint_refutation
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.checking.refutations.priorities import Bounds, at_any_cutoffs
from exactmarket.checking.violations import Violation, violations
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.market.prices import has_allowances
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import tick, within_steps

HINT_STEPS = 200_000  # in which the closest equilibrium is sought, once a candidate is refuted
_PAIRS_IN_A_STEP = 4  # for an attempt's work on arrays, which counts no steps of its own
MOST_CUTOFFS = 500  # ways to set them all, that are tried one by one
_PLAUSIBLE = 100  # an equilibrium within this many times the noise is the one that was meant


def judge(market: Market, candidate: Candidate, tolerance: Fraction, cheapest: bool) -> Finding:
    """The verdict. At the time limit it is "undecided", unless a refutation is already in hand."""
    asked = Finding("undecided", market, candidate, tolerance, cheapest)
    try:
        reduced = reduce(market, merge=False, to_solve=False)
        forcing = reduced.forcing if has_allowances(market) else None
        box = Box.around(market, candidate, tolerance, cheapest, forcing)
        if market.priorities is not None:
            return _with_priorities(asked, reduced, box)
        inquiry = _Inquiry(asked, reduced, box)
    except Undecided as stop:
        return replace(asked, reason=str(stop))
    finding = inquiry.decide()
    if finding.verdict == "refuted":
        with suppress(Undecided):
            finding = replace(finding, only_cheapest=_passes_if_weak(asked, reduced, box))
    return inquiry.with_hint(finding)


def _with_priorities(asked: Finding, reduced: Reduced, box: Box) -> Finding:
    """At the candidate's cut-offs. Without those, a refutation must hold at all possible ones."""

    def inquiry_at(cutoffs: Sequence[int]) -> _Inquiry | None:
        if (narrowed := box.at(cutoffs)) is None:
            return None
        return _Inquiry(asked, at_cutoffs(reduced, narrowed), narrowed)

    def refuted(refutation: Refutation, inquiry: _Inquiry | None) -> Finding:
        finding = replace(inquiry.asked if inquiry else asked, verdict="refuted")
        finding = replace(finding, refutation=refutation)
        return inquiry.with_hint(finding) if inquiry else finding

    if (given := asked.candidate.cutoffs) is not None:
        if inquiry := inquiry_at(given):
            return inquiry.with_hint(inquiry.decide())
        return refuted(_left_with_nothing(box, given), None)

    roughness = max((each.amount for each in violations(box)), default=ZERO)
    guesses = guessed_cutoffs(box.within(ZERO), noise_levels(roughness))
    if refutation := local_refutation(box) or at_any_cutoffs(bounds := Bounds.of(box)):
        hint = None
        with suppress(Undecided), within_steps(HINT_STEPS):
            hint = next(filter(None, map(inquiry_at, guesses)), None)
        return refuted(refutation, hint)

    possible = list(map(bounds.cutoffs, range(len(box.market.items))))
    are_few = prod(map(len, possible)) <= MOST_CUTOFFS
    tried: dict[tuple[int, ...], tuple[_Inquiry, Finding] | None] = {}
    for cutoffs in chain(guesses, product(*possible) if are_few else ()):
        tick()
        if cutoffs not in tried:
            inquiry = inquiry_at(cutoffs)
            tried[cutoffs] = found = (inquiry, inquiry.decide()) if inquiry else None
            if found and found[1]:
                return found[1]
    inquiries = [(cutoffs, *found) for cutoffs, found in tried.items() if found]
    if not inquiries:
        if are_few:
            return refuted(_left_with_nothing(box, next(iter(tried))), None)
        return replace(asked, reason="no cut-offs were found to fit; give the candidate `cutoffs`")
    cutoffs, inquiry, finding = next((each for each in inquiries if each[2].reason), inquiries[0])
    if finding.refutation is None:
        return finding
    if not are_few:
        reason = "the likely cut-offs fail, and too many others are possible; give `cutoffs`"
        return replace(
            inquiry.with_hint(finding), verdict="undecided", refutation=None, reason=reason
        )
    reason = (
        f"the candidate fails at all the cut-offs that it leaves possible; "
        f"at {', '.join(map(str, cutoffs))}, {finding.refutation.reason}"
    )
    return refuted(replace(finding.refutation, reason=reason), inquiry)


def _left_with_nothing(box: Box, cutoffs: Sequence[int]) -> Refutation:
    name = without_bundle(box.market, cutoffs)
    return Refutation("closed", f"the cut-offs leave {name!r} too few open items", name)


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
        self.asked, self._box = replace(asked, violations=violations(box)), box
        self._roughness = max((each.amount for each in self.asked.violations), default=ZERO)
        self._stages = stages(reduced, asked.candidate, box.within(ZERO), self._roughness)
        self._closest: Neighbour | None = None
        self._is_plausible = False

    def decide(self) -> Finding:
        """Take the cheapest steps first, until one settles the matter."""
        box, asked = self._box, self.asked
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

    def with_hint(self, finding: Finding) -> Finding:
        """If refuted, go on with the attempts until one finds what the candidate stands for."""
        if finding.verdict != "refuted":
            return finding
        with suppress(Undecided), within_steps(HINT_STEPS):
            while not self._is_plausible and (stage := next(self._stages, None)):
                tick(steps=self._box.market.cells // _PAIRS_IN_A_STEP)
                noise, attempt = stage
                for found in attempt:
                    self._note(found, noise)
        return self.with_closest(finding)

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
        finding = replace(self.asked, certificate=found.certificate)
        if found.distance:
            bound = min(rounded_up(found.distance), finding.tolerance)
            return replace(finding, verdict="near", distance=bound)
        # An irrational candidate was measured on its decimals, which are not quite exact.
        none = tuple(Violation(each.condition, Fraction(0)) for each in finding.violations)
        return replace(finding, verdict="exact", distance=Fraction(0), violations=none)
