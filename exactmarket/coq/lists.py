"""The theorem that a complete list becomes: these equilibria exist, and there is no other kind."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from exactmarket.certificate.claims.checker import Proof
from exactmarket.coq.claims.script import ClaimScript, claim_script
from exactmarket.coq.existence import CertificateScript, certificate_script
from exactmarket.coq.statement import Precision


@dataclass(frozen=True)
class ListScript:
    """Each part is proved in a module of its own, so that their names do not meet."""

    listed: Sequence[CertificateScript]
    no_other: ClaimScript

    modules: ClassVar = (*CertificateScript.modules, *ClaimScript.modules)

    @property
    def parts(self) -> list[CertificateScript | ClaimScript]:
        return [*self.listed, self.no_other]

    @property
    def proposition(self) -> str:
        return " /\\\n  ".join(part.proposition for part in self.parts)

    @property
    def precision(self) -> Precision:
        digits = {part.precision.digits for part in self.listed}
        exact = all(part.precision.exact for part in self.listed)
        return Precision(exact, min((d for d in digits if d is not None), default=None))

    def stated(self) -> str:
        results = "".join(f"\n{part.statement.definitions}" for part in self.listed)
        return replace(self.no_other, tables=self.no_other.tables + results).stated()

    def asked(self) -> str:
        return _in_modules([part.asked() for part in self.parts])

    def proved(self) -> str:
        steps = "".join(f"  split; [exact Part{k}.certified|].\n" for k in range(len(self.listed)))
        return (
            f"{_in_modules([part.proved() for part in self.parts])}"
            f"Theorem certified : the_claim.\nProof.\n{steps}"
            f"  exact Part{len(self.listed)}.certified.\nQed.\n"
        )

    def require_no_objection(self, answer: str) -> None:
        for part, verdict in zip(self.parts, answer.split(" : verdict"), strict=False):
            part.require_no_objection(verdict.strip())


def list_script(certificates: Sequence[object], proof: Proof) -> ListScript:
    """From the documents of some certificates, and the proof of a claim about the same market."""
    listed = [certificate_script(found, f"_{k}") for k, found in enumerate(certificates)]
    conclusion = "conclusion (market_of the_market) (names_in the_market) [] the_question"
    return ListScript(listed, replace(claim_script(proof), name=conclusion))


def _in_modules(texts: Sequence[str]) -> str:
    return "".join(f"Module Part{k}.\n{text}End Part{k}.\n\n" for k, text in enumerate(texts))
