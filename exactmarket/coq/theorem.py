"""A certificate as a file that ends in a theorem, and Coq's verdict on it."""

import re
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from exactmarket.algebra.rootbox import RootBox
from exactmarket.certificate import reader
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.coq import library
from exactmarket.coq.evidence import evidence
from exactmarket.coq.statement import Precision, Statement, statement
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MAX_ENTRIES = 10**6  # Coq needs some kilobytes of memory for each number that it reads

_OPENING = """\
(** A theorem about one market, written by exactmarket.

    To check it, run coqc on this file. It needs Coq 8.16 and its library Bignums (on Debian,
    apt-get install coq libcoq-bignums), and a name that is one word, such as Result.v.

    Part 1 defines an equilibrium. Part 2 has the market, the result and the claim: read these two.
    Parts 3 and 4 are the proof, which Coq checks. You need not read them if you exported this file
    yourself. If you did not, export it again from the certificate, and compare. *)
"""
# Newer releases of Coq and long decimals bring warnings, none of which is about the proof.
_QUIET = 'Set Warnings "-all".\n'


@dataclass(frozen=True)
class CoqTheorem:
    """What Coq accepted: the `proposition` of theory/Statement.v, by this `version` of Coq."""

    proposition: str
    version: str
    precision: Precision

    def __str__(self) -> str:
        return f"Coq {self.version} accepts the theorem: {self.proposition}. {self.precision}"

    def to_dict(self) -> dict[str, object]:
        said = {"verdict": "accepted", "version": self.version, "theorem": self.proposition}
        return {**said, **asdict(self.precision)}


@dataclass(frozen=True)
class Script:
    """The parts of a file that are particular to one certificate."""

    market: Market
    statement: Statement
    evidence: str

    def stated(self) -> str:
        return f"Local Open Scope Q_scope.\n\n{self.statement.market}\n{self.statement.definitions}"

    def question(self) -> str:
        """It has Coq print the checker's verdict, which says where a proof fails."""
        return f"Eval vm_compute in check ({self.statement.claim}) the_evidence.\n"

    def proved(self) -> str:
        return (
            f"{self.evidence}\n"
            f"Theorem certified : {self.statement.proposition}.\n"
            "Proof.\n"
            f"  apply (check_sound ({self.statement.claim}) the_evidence).\n"
            "  vm_cast_no_check (eq_refl Accepted).  (* Qed runs the checker *)\n"
            "Qed.\n"
        )


def script_of(document: object) -> Script:
    """The rules of an equilibrium are not checked here, so a false claim gets a script too."""
    certificate, node = reader.read(document), Node(document, "")
    certificate.market.require_no_entitlements("the checker in Coq")
    certificate.market.require_no_entitlements("a theorem of Coq")
    _require_small(certificate)
    tick("writing the evidence for Coq")
    return Script(certificate.market, statement(certificate, node), evidence(certificate, node))


def _require_small(certificate: Certificate) -> None:
    """The file has a value for each pair, and a square matrix for a box's unknowns."""
    domain = certificate.domain
    unknowns = domain.system.unknowns if isinstance(domain, RootBox) else 0
    if (entries := certificate.market.cells + unknowns**2) > MAX_ENTRIES:
        raise InputError(
            f"the certificate is too large for Coq: its agents × items, plus the square of its "
            f"unknowns, come to {entries:,}, beyond the limit of {MAX_ENTRIES:,}"
        )


def standalone(script: Script) -> str:
    """One file with the whole library in it, so that checking it needs nothing of exactmarket."""
    proposition = script.statement.proposition
    return "\n".join(
        [
            _OPENING,
            _QUIET,
            "(** * Part 1. The definitions *)\n",
            library.embedded(library.DEFINITIONS),
            "(** * Part 2. The market, the result and the claim *)\n",
            "Module Claim.\nImport Statement.",
            script.stated(),
            f"Definition the_claim : Prop := {proposition}.\nEnd Claim.\n",
            "(** * Part 3. A checker, and the proof that it accepts only true claims *)\n",
            library.embedded(library.CHECKER),
            "(** * Part 4. The evidence, and the theorem *)\n",
            "Import Tables Claim.\n",
            script.proved(),
            "Check (certified : Claim.the_claim).\nPrint Assumptions certified.\n",
        ]
    )


def prove(script: Script) -> CoqTheorem:
    """Have Coq check the theorem, with the library that was built once.

    Raises Rejected with Coq's reason if it does not accept, Undecided if it fails in another way,
    and InputError if it is not installed.
    """
    proposition = script.statement.proposition
    run = run_with_library(f"{script.stated()}\n{script.proved()}Check certified.\n")
    if run.returncode == 0 and run.stdout.split() == ["certified", ":", *proposition.split()]:
        return CoqTheorem(proposition, library.version(), script.statement.precision)
    if run.returncode == 1:  # an error of Coq's, not a crash; a second run asks for the place
        answer = run_with_library(f"{script.stated()}\n{script.evidence}\n{script.question()}")
        _require_no_objection(" ".join(answer.stdout.split()), script.market)
    raise Undecided(f"Coq gave no verdict: {library.complaint(run)}")


def run_with_library(text: str) -> subprocess.CompletedProcess[str]:
    """Compile the text. If the library that was kept does not load, it is built again."""
    opening = f"From {library.NAMESPACE} Require Import Tables.\n{_QUIET}"
    with tempfile.TemporaryDirectory() as place:
        folder = Path(place)
        (folder / "Result.v").write_text(opening + text, encoding="utf-8")
        for afresh in (False, True):
            with library.built(afresh=afresh) as compiled:
                tick("Coq is checking the theorem")
                paths = "-Q", str(compiled), library.NAMESPACE
                run = library.coqc("-noglob", *paths, "Result.v", folder=folder)
            if run.returncode == 0 or ", line 1, " not in run.stderr:
                break
    return run


def _require_no_objection(answer: str, market: Market) -> None:
    """Raise Rejected if Coq's answer is a verdict of theory/Signs.v against the claim."""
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
    if name in ("capacity", "clearing", "forcing clearing", "stated price"):
        raise Rejected("coq", reason, item=market.items[place[0]])
    is_of_item = len(place) == 2 and not name.endswith(("limit", "multiplier"))
    item = market.items[place[0]] if is_of_item else None
    raise Rejected("coq", reason, market.agents[place[-1]], item)
