"""What `verify --coq` and `export --coq` give to Coq, for each kind of source."""

from collections.abc import Mapping
from typing import Any

from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.certificate.writer import DIGITS, document
from exactmarket.coq.theorem import Script, script_of
from exactmarket.errors import InputError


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
    raise InputError("Coq takes a certificate or the proof of a claim, and this is neither")
