"""The theorem that a certificate becomes: its market has this equilibrium."""

import re
from dataclasses import dataclass
from typing import ClassVar

from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate import reader
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.coq.evidence import evidence
from exactmarket.coq.statement import Precision, Statement, statement
from exactmarket.errors import InputError, Rejected
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MAX_ENTRIES = 10**6  # Coq needs some kilobytes of memory for each number that it reads


@dataclass(frozen=True)
class CertificateScript:
    market: Market
    statement: Statement
    evidence: str

    modules: ClassVar = ("Statement", "Tables")

    @property
    def proposition(self) -> str:
        return self.statement.proposition

    @property
    def precision(self) -> Precision:
        return self.statement.precision

    def stated(self) -> str:
        return f"Local Open Scope Q_scope.\n\n{self.statement.market}\n{self.statement.definitions}"

    def asked(self) -> str:
        question = f"Eval vm_compute in check ({self.statement.claim}) the_evidence."
        return f"Import Tables.\n{self.evidence}\n{question}\n"

    def proved(self) -> str:
        return (
            f"Import Tables.\n{self.evidence}\n"
            f"Theorem certified : {self.proposition}.\n"
            "Proof.\n"
            f"  apply (check_sound ({self.statement.claim}) the_evidence).\n"
            "  vm_cast_no_check (eq_refl Accepted).  (* Qed runs the checker *)\n"
            "Qed.\n"
        )

    def require_no_objection(self, answer: str) -> None:
        market = self.market
        if answer.startswith("= NoRoot"):
            raise Rejected("coq", "Coq does not prove that the system has a root")
        if (found := re.match(r'= Unproved \("([a-z ]*)"\S*, \[([^\]]*)\]', answer)) is None:
            return
        name, place = found[1], [int(index) for index in re.findall(r"\d+", found[2])]
        reason = f"Coq does not prove the condition {name!r}"
        if not place:
            raise Rejected("coq", reason)
        if name.startswith(("shared limit", "limit price", "forcing limit", "stated limit")):
            raise Rejected("coq", f"{reason} of {market.shared_limits[place[0]].label}")
        if name in ("capacity", "clearing", "forcing clearing", "cutoff", "stated price"):
            raise Rejected("coq", reason, item=market.items[place[0]])
        is_of_item = len(place) == 2 and not name.endswith(("limit", "multiplier"))
        item = market.items[place[0]] if is_of_item else None
        raise Rejected("coq", reason, market.agents[place[-1]], item)


def certificate_script(document: object, suffix: str = "") -> CertificateScript:
    """The rules of an equilibrium are not checked here, so a false claim gets a script too.

    `suffix` tells the result from others in the same file.
    """
    certificate, node = reader.read(document), Node(document, "")
    _require_small(certificate)
    tick("writing the evidence for Coq")
    stated = statement(certificate, node, suffix)
    return CertificateScript(certificate.market, stated, evidence(certificate, node))


def _require_small(certificate: Certificate) -> None:
    """The file has one or two numbers for each pair, and a square matrix for a box's unknowns."""
    domain = certificate.domain
    unknowns = domain.system.unknowns if isinstance(domain, RootBox) else 0
    tables = 2 if certificate.market.has_entitlements else 1
    if (entries := tables * certificate.market.cells + unknowns**2) > MAX_ENTRIES:
        twice = " (twice, with priorities or endowments)" if tables == 2 else ""
        raise InputError(
            f"the certificate is too large for Coq: its agents × items{twice}, plus the square "
            f"of its unknowns, come to {entries:,}, beyond the limit of {MAX_ENTRIES:,}"
        )
