"""A certificate or a proof as a file that ends in a theorem, and Coq's verdict on it."""

import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from textwrap import shorten
from typing import Protocol

from exactmarket.certificate.claims import checker as claims
from exactmarket.coq import library
from exactmarket.coq.claims.script import claim_script
from exactmarket.coq.existence import certificate_script
from exactmarket.coq.statement import Precision
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick

_OPENING = """\
(** A theorem about a market, written by exactmarket.

    To check it, run coqc on this file. It needs Coq 8.16 and its library Bignums (on Debian,
    apt-get install coq libcoq-bignums), and a name that is one word, such as Result.v.

    Part 1 defines an equilibrium. Part 2 has the market and the claim: read these two.
    Parts 3 and 4 are the proof, which Coq checks. You need not read them if you exported this file
    yourself. If you did not, export it again from the certificate or the proof, and compare. *)
"""
# Newer releases of Coq and long decimals bring warnings, none of which is about the proof.
_QUIET = 'Set Warnings "-all".\n'
_CONFIRMATION = "Check (certified : Claim.the_claim).\n"
_MOST_SHOWN = 1000  # characters of a proposition, in the verdict


class Script(Protocol):
    """The parts of a file that are particular to one document."""

    @property
    def modules(self) -> tuple[str, ...]:
        """Those of the library that it uses."""

    @property
    def proposition(self) -> str:
        """What the theorem says. It is defined as `the_claim`, after `stated`."""

    @property
    def precision(self) -> Precision | None:
        """That of the equilibria that it states, if any."""

    def stated(self) -> str:
        """The definitions that the proposition refers to."""

    def proved(self) -> str:
        """The evidence, and the theorem `certified`."""

    def asked(self) -> str:
        """The evidence, and a command that prints the checker's verdict on it."""

    def require_no_objection(self, answer: str) -> None:
        """Raise Rejected if that verdict, on one line, is against the claim."""


@dataclass(frozen=True)
class CoqTheorem:
    """What Coq accepted: the `proposition`, by this `version` of Coq."""

    proposition: str
    version: str
    precision: Precision | None

    def __str__(self) -> str:
        shown = shorten(self.proposition, _MOST_SHOWN, placeholder=" …")
        accepts = f"{library.product(self.version)} {self.version} accepts the theorem: {shown}."
        return accepts if self.precision is None else f"{accepts} {self.precision}"

    def to_dict(self) -> dict[str, object]:
        said = {"verdict": "accepted", "version": self.version, "theorem": self.proposition}
        return {**said, **({} if self.precision is None else asdict(self.precision))}


def script_of(document: object) -> Script:
    """For a certificate or a claim's proof, whose rules are not checked here."""
    if claims.is_proof(document):
        return claim_script(claims.read(document))
    return certificate_script(document)


def claim_module(script: Script) -> str:
    """The statement. Only the definitions are in scope there, and nothing of a checker."""
    definitions = " ".join(name for name in script.modules if name in library.DEFINITIONS)
    return (
        f"Module Claim.\nImport {definitions}.\n{script.stated()}\n"
        f"Definition the_claim : Prop := {script.proposition}.\nEnd Claim.\nImport Claim.\n"
    )


def standalone(script: Script) -> str:
    """One file with the library in it, so that checking it needs nothing of exactmarket."""
    needed = library.needed_by(script.modules)
    return "\n".join(
        [
            _OPENING,
            _QUIET,
            "(** * Part 1. The definitions *)\n",
            library.embedded([name for name in needed if name in library.DEFINITIONS]),
            "(** * Part 2. The market and the claim *)\n",
            claim_module(script),
            "(** * Part 3. A checker, and the proof that it accepts only true claims *)\n",
            library.embedded([name for name in needed if name not in library.DEFINITIONS]),
            "(** * Part 4. The evidence, and the theorem *)\n",
            script.proved(),
            f"{_CONFIRMATION}Print Assumptions certified.\n",
        ]
    )


def prove(script: Script) -> CoqTheorem:
    """Have Coq check the theorem, with the library that was built once.

    Raises Rejected with Coq's reason if it does not accept, Undecided if it fails in another way,
    and InputError if it is not installed.
    """
    run = run_with_library(claim_module(script) + script.proved() + _CONFIRMATION, script.modules)
    if run.returncode == 0 and run.stdout.split()[:3] == ["certified", ":", "the_claim"]:
        one_line = " ".join(line.strip() for line in script.proposition.splitlines())
        return CoqTheorem(one_line, library.version(), script.precision)
    if run.returncode == 1:  # an error of Coq's, not a crash; a second run asks for the place
        answer = run_with_library(claim_module(script) + script.asked(), script.modules)
        script.require_no_objection(" ".join(answer.stdout.split()))
    raise Undecided(f"Coq gave no verdict: {library.complaint(run)}")


def run_with_library(text: str, modules: Iterable[str]) -> subprocess.CompletedProcess[str]:
    """Compile the text. If the library that was kept does not load, it is built again."""
    opening = f"From {library.NAMESPACE} Require {' '.join(modules)}.\n{_QUIET}"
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
