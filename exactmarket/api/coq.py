"""What `verify --coq` and `export --coq` give to Coq, for each kind of source."""

from collections.abc import Mapping
from typing import Any

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims import checker as claims
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.certificate.writer import DIGITS, document
from exactmarket.coq.lists import list_script
from exactmarket.coq.theorem import Script, script_of


def script_for(
    checked: Certificate | CompleteList | ClaimVerdict,
    found: Mapping[str, Any] | None = None,
    digits: int = DIGITS,
) -> Script:
    """A certificate is stated as the document `found` has it, or else to these digits."""
    if isinstance(checked, Certificate):
        return script_of(document(checked, digits) if found is None else found)
    if isinstance(checked, ClaimVerdict):
        return script_of(checked.proved())
    listed = [document(one, digits) for of_pattern in checked.certificates for one in of_pattern]
    return list_script(listed, claims.read(_as_claim(checked).proved()))


def _as_claim(checked: CompleteList) -> ClaimVerdict:
    """Coq does not replay a division of price space, so such a list is proved anew."""
    if checked.claim is not None:
        return checked.claim
    from exactmarket.solvers.complete.proving.by_claim import proved_list

    pairs = zip(checked.certificates, checked.isolated, strict=True)
    points = [one for of_pattern, is_isolated in pairs if is_isolated for one in of_pattern]
    return proved_list(checked.market, checked.scope, points, checked.open_patterns)
