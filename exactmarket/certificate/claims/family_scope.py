"""A family where a market would stand: in a document, and under a counterexample."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction

from exactmarket.certificate import reader
from exactmarket.certificate.checker import same_market
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.errors import InputError, Rejected
from exactmarket.market.family import Family
from exactmarket.market.model import Market


@dataclass(frozen=True, repr=False)
class CertificateAt(Certificate):
    """A certificate for the market that a family has `at` these values of its parameters."""

    at: Mapping[str, Fraction] = field(default_factory=dict, compare=False)

    @staticmethod
    def of(certificate: Certificate, at: Mapping[str, Fraction]) -> CertificateAt:
        parts = {part.name: getattr(certificate, part.name) for part in fields(Certificate)}
        return CertificateAt(**parts, at=dict(at))


def subject_of(node: Node) -> Market | Family:
    """The market or the family in a document."""
    if "parameters" not in (layout := node.mapping()):
        return reader.market_of(node)
    try:
        return Family.from_dict(layout)
    except InputError as error:
        node.fail(str(error))


def same_subject(ours: Market | Family, theirs: Market | Family) -> None:
    """Linear forms are equal if they are so at one point, and a step along each parameter."""
    if not (isinstance(ours, Family) and isinstance(theirs, Family)):
        if isinstance(ours, Family) or isinstance(theirs, Family):
            kind = "a family of markets" if isinstance(ours, Family) else "one market, not a family"
            raise Rejected("market", f"it is for {kind}")
        same_market(ours, theirs)
        return
    if set(ours.parameters) != set(theirs.parameters):
        raise Rejected("market", f"it is for another range of markets, namely {ours.ranges}")
    middle = {parameter.name: parameter.middle for parameter in ours.parameters}
    for point in [middle, *(middle | {p.name: (p.middle + p.high) / 2} for p in ours.parameters)]:
        same_market(ours.at(point), theirs.at(point))
