"""The result of `check`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from exactmarket.certificate.claim import Certificate
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.refutations.evidence import Refutation
from exactmarket.checking.violations import Violation
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown


@dataclass(frozen=True, repr=False)
class Finding(Shown):
    """What `check` proved. It is true if the verdict is "exact" or "near".

    It prints as the command shows it, and `to_json()` gives what `--json` prints.

    Attributes
    ----------
    verdict
        "exact", "near", "refuted" or "undecided".
    market, candidate, tolerance, cheapest
        What was asked, as it was read.
    violations
        For each condition, its worst failure by the candidate as written.
    certificate
        If exact or near: an equilibrium within the tolerance.
    closest
        If refuted or undecided: the closest equilibrium that was found, if any was.
    distance
        An upper bound on the distance of `certificate` or `closest`. With this as the tolerance,
        the verdict is "near".
    refutation
        If refuted: why no equilibrium lies within the tolerance.
    only_cheapest
        Whether a refuted candidate passes without the cheapest-bundle rule.
    reason
        If undecided: why.

    Examples
    --------
    >>> from exactmarket import check
    >>> found = check([[1, 0], [1, 0]], prices=[1.9, 0])
    >>> found.verdict, found.distance
    ('refuted', Fraction(1, 20))
    >>> check([[1, 0], [1, 0]], prices=[1.9, 0], tolerance=found.distance).verdict
    'near'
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
